"""A back-test of the projection: Baltic grey seals from their counts up to 2010, with the bags really taken since."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from lotka.analysis.in_memory import Analysis
from lotka.harvest.risk.projection import Paths, project
from lotka.harvest.risk.sites import Draws
from scripts.databases import DATABASES

LAST_KNOWN = 2010
# The source takes the count as this share of the population.
SEEN = 0.7


def back_test(path: Path, count: int = 10_000) -> pd.DataFrame:
    """The later counts, and the median and 95% band projected for them with every default as it is."""
    rows = pd.read_csv(path)
    known, later = rows[rows["year"] <= LAST_KNOWN], rows[rows["year"] > LAST_KNOWN]
    harvest = known[["species", "year", "offtake_per_year"]].assign(population_size=known["count"] / SEEN)
    analysis = Analysis({"harvest": [{"frame": harvest}]})
    site = next(analysis["projected_sites"].itertuples())
    drawn = Draws.of(site, count, len(later))
    r, deficit = drawn.growth(site, drawn.fullness)
    # The autumn hunt of one year comes before the next spring's count. A year with no record repeats the one before.
    bags = iter(rows["offtake_per_year"].ffill().shift()[later.index] / site.population_size)
    offtake = np.zeros(count)

    def luck() -> Iterator[np.ndarray]:
        for normal in drawn.luck:
            offtake[:] = next(bags) * drawn.pressure
            yield np.exp(site.year_sd * normal)

    paths = Paths(r, 1 / drawn.fullness, site.theta, np.exp(-deficit), offtake)
    bands = [np.quantile(sizes, [0.025, 0.5, 0.975]) * site.population_size * SEEN for sizes in project(paths, luck())]
    return later[["year", "count"]].assign(**dict(zip(("low", "median", "high"), np.transpose(bands), strict=True)))


if __name__ == "__main__":
    years = back_test(DATABASES / "baltic_grey_seal.csv")
    print(years.assign(width=years["high"] / years["low"]).round(1).to_string(index=False))
