"""What makes a series of counts, and what stands in for a count of none."""

import numpy as np
import pandas as pd

HALF_AN_ANIMAL = 0.5
# The years that a series needs for a trend or a fit.
FEWEST_COUNTS = 3


def log_counts(rows: pd.DataFrame, series: list[str]) -> pd.Series:
    """ln of each row's `count`, for a trend. The rows are in order of year, and `series` are the columns of their key.

    A zero counts as half an animal, or as half the series' least count if that is less, so that a population that
    has vanished shows a decline. Zeros before the first animal was seen are NaN: they would pass an arrival for growth.
    """
    count, by = rows["count"], [rows[name] for name in series]
    if (count > 0).all():
        return np.log(count)
    least = count.where(count > 0).groupby(by).transform("min")
    has_arrived = (count > 0).groupby(by).cummax()
    return np.log(count.mask(count == 0, np.minimum(least / 2, HALF_AN_ANIMAL)).where(has_arrived))
