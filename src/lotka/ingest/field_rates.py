"""Growth rates seen in the field: given as such, or as the slope of ln N on time in a series of counts."""

import numpy as np
import pandas as pd

from lotka.core.columns import KEY
from lotka.core.frames import no_rows
from lotka.core.issues import Issues
from lotka.ingest.parsing.reading import Reading

_FEWEST_COUNTS = 3
_TYPES = dict.fromkeys(["file", *KEY, "origin"], "str") | dict.fromkeys(["r_max", "r_max_se", "n_counts"], float)


def count_rows(reading: Reading, records: pd.DataFrame) -> pd.DataFrame:
    return records.join(pd.DataFrame({name: reading.values(name) for name in ("year", "count")}))


def build_field_rates(readings: list[Reading], records: list[pd.DataFrame], issues: Issues) -> pd.DataFrame:
    parts = [no_rows(_TYPES | {"row": int})]
    if not readings:
        return parts[0]
    for reading, kept in zip(readings, records, strict=True):
        kept = kept[kept["species"] != ""]
        if reading.located.kind == "counts":
            parts.append(_trends(count_rows(reading, kept), issues))
        else:
            parts.append(kept.assign(r_max=reading.values("r_max")[kept.index], origin="given").dropna(subset="r_max"))
    rates = pd.concat(parts).astype(_TYPES).sort_values([*KEY, "origin", "r_max"], ignore_index=True)
    message = "The rate is not positive, so it is no maximum, and is left out of Hone's regression."
    issues.add_rows("warning", "field_rate_not_positive", rates[rates["r_max"] <= 0], message)
    return rates


def _trends(counts: pd.DataFrame, issues: Issues) -> pd.DataFrame:
    undated = counts["year"].isna() & counts["count"].notna()
    issues.add_rows("error", "count_without_year", counts[undated], "The count has no year, and is not used.", "year")
    issues.add_rows(
        "warning",
        "count_of_zero",
        counts[counts["count"] == 0],
        "A count of zero has no logarithm, and is not used.",
        "count",
    )
    counts = counts[(counts["count"] > 0) & counts["year"].notna()].sort_values([*KEY, "year", "count"])
    counts = counts.assign(log_count=np.log(counts["count"]))
    centred = counts[["year", "log_count"]] - counts.groupby(KEY)[["year", "log_count"]].transform("mean")
    x, y = centred["year"], centred["log_count"]
    series = counts.assign(xx=x * x, xy=x * y, yy=y * y).groupby(KEY, as_index=False)
    sums = series.agg(
        file=("file", "first"),
        row=("row", "min"),
        n_counts=("year", "size"),
        years=("year", "nunique"),
        **{name: (name, "sum") for name in ("xx", "xy", "yy")},
    )
    short = sums["years"] < _FEWEST_COUNTS
    issues.add_rows(
        "error",
        "series_too_short",
        sums[short],
        f"A series needs counts in {_FEWEST_COUNTS} years or more, and is not used.",
    )
    sums = sums[~short]
    message = "The trend of the counts is taken as a maximum rate, which holds only if the population was sparse."
    issues.add_rows("note", "trend_as_maximum", sums, message)
    slope = sums["xy"] / sums["xx"]
    variance = (sums["yy"] - slope * sums["xy"]).clip(lower=0) / (sums["n_counts"] - 2) / sums["xx"]
    return sums[["file", "row", *KEY, "n_counts"]].assign(r_max=slope, r_max_se=np.sqrt(variance), origin="counts")
