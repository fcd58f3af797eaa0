"""Back-tests of the forecasts from counts: `python -m benchmarks.forecasts`."""

import time

import numpy as np
import pandas as pd

from benchmarks.monitored import Monitored, fit, gpdd, hunted_records, living_planet, with_species_priors
from lotka.core.columns import SITE
from scripts.databases import DATABASES

HIDDEN_YEARS = 10
HORIZONS = (2, 5, 10)
LEVELS = {"count_low": 0.025, "count_25": 0.25, "count_median": 0.5, "count_75": 0.75, "count_high": 0.975}


def hide_last_years(data: Monitored, fewest_known: int = 3) -> tuple[Monitored, pd.DataFrame]:
    """The series without their last ten years, and the hidden counts. Series with a zero are left out."""
    series, years = data
    years = years[years.groupby(SITE)["count"].transform("min") > 0]
    is_known = years["year"] <= years.groupby(SITE)["year"].transform("max") - HIDDEN_YEARS
    known = years[is_known]
    known = known[known.groupby(SITE)["count"].transform("count") >= fewest_known]
    return (series.merge(known[SITE].drop_duplicates()), known), years.loc[~is_known, [*SITE, "year", "count"]]


def score(forecast: pd.DataFrame, known: pd.DataFrame, hidden: pd.DataFrame) -> dict[str, float]:
    """The pinball loss of ln count and the share within the 95% band at 2, 5 and 10 years, each averaged within
    and then over series; the median width of the band at ten years; and the Brier score of a fall below half."""
    last = known.sort_values("year").groupby(SITE, as_index=False).last()[[*SITE, "year", "count"]]
    ahead = forecast.merge(last, on=SITE, suffixes=("", "_last")).rename(columns={"count": "count_last"})
    rows = ahead.merge(hidden, on=[*SITE, "year"]).sort_values("year")
    errors = np.log(rows[["count"]].to_numpy() / rows[list(LEVELS)].to_numpy())
    levels = np.array(list(LEVELS.values()))
    rows["loss"] = np.maximum(levels * errors, (levels - 1) * errors).mean(axis=1)
    rows["held"] = rows["count"].between(rows["count_low"], rows["count_high"])
    rows["halved"] = rows["count"] < rows["count_last"] / 2
    scored = rows[(rows["year"] - rows["year_last"]).isin(HORIZONS)].groupby(SITE)[["loss", "held"]].mean()
    outcomes = rows.groupby(SITE).agg(halved=("halved", "any"), chance=("p_below_half", "last"))
    tenth = ahead[ahead["year"] - ahead["year_last"] == HIDDEN_YEARS]
    return {
        "series": len(scored),
        "loss": scored["loss"].mean(),
        "band_holds": scored["held"].mean(),
        "band_width": (tenth["count_high"] / tenth["count_low"]).median(),
        "brier": ((outcomes["chance"] - outcomes["halved"]) ** 2).mean(),
        "halved": outcomes["halved"].mean(),
    }


def back_test(data: Monitored, fewest_known: int = 3, seed: int = 1) -> dict[str, float]:
    """Hide the last ten years of each series, forecast them, and `score` the forecasts."""
    known, hidden = hide_last_years(data, fewest_known)
    return score(fit(known, seed)["population_forecast"], known[1], hidden)


def random_walk(data: Monitored, fewest_known: int = 3) -> dict[str, float]:
    """The same scores for a random walk without drift from the last count, with the variance of the past steps."""
    (_, known), hidden = hide_last_years(data, fewest_known)
    generator, parts = np.random.default_rng(1), []
    for key, rows in known.sort_values("year").groupby(SITE):
        logs, years = np.log(rows["count"].to_numpy()), rows["year"].to_numpy()
        sd = np.sqrt(np.mean(np.diff(logs) ** 2 / np.diff(years)))
        walks = sd * generator.standard_normal((HIDDEN_YEARS, 4000)).cumsum(axis=0)
        part = {name: np.exp(logs[-1] + np.quantile(walks, level, axis=1)) for name, level in LEVELS.items()}
        part["p_below_half"] = np.logical_or.accumulate(walks < np.log(0.5)).mean(axis=1)
        part["year"] = years[-1] + np.arange(1, HIDDEN_YEARS + 1)
        parts.append(pd.DataFrame(part | dict(zip(SITE, key, strict=True))))
    return score(pd.concat(parts), known, hidden)


def rolling_errors(records: pd.DataFrame, stated: dict[str, bool], fewest_known: int = 8) -> dict[str, float]:
    """The mean absolute error in ln count three years ahead, from each year with enough counts behind it.

    The forecast is given the bags that were really taken meanwhile, but the fit ends with the last count it knows.
    """
    counts = records.dropna(subset="count").set_index("year")["count"]
    origins = [year for year in counts.index[fewest_known - 1 :] if year + 3 in counts.index]
    parts = [
        records[records["year"] < origin + 3].assign(
            site=str(origin), count=lambda rows, origin=origin: rows["count"].where(rows["year"] <= origin)
        )
        for origin in origins
    ]
    forecast = fit(with_species_priors(pd.concat(parts), **stated))["population_forecast"]
    third = forecast[forecast["year"] == forecast["site"].astype(int) + 3].set_index("year")
    seen = counts[third.index].to_numpy()
    return {
        "forecasts": len(third),
        "model": np.abs(np.log(third["count_median"] / seen)).mean(),
        "last_count": np.abs(np.log(counts[third.index - 3].to_numpy() / seen)).mean(),
        "band_holds": ((third["count_low"] <= seen) & (seen <= third["count_high"])).mean(),
    }


def main() -> None:
    tuned, untouched = gpdd(DATABASES), living_planet(DATABASES)
    scores = {
        "GPDD": back_test(tuned),
        "GPDD, random walk": random_walk(tuned),
        "Living Planet": back_test(untouched, fewest_known=5),
        "Living Planet, random walk": random_walk(untouched, fewest_known=5),
    }
    print(pd.DataFrame(scores).T.round(4).to_string())
    rolling = {name: rolling_errors(*records) for name, records in hunted_records(DATABASES).items()}
    print(pd.DataFrame(rolling).T.round(3))
    start = time.process_time()
    fits = fit(tuned)["population_fits"]
    print(f"{len(fits)} whole series in {time.process_time() - start:.1f} s of CPU time")
    print(f"{(fits['status'] == 'ok').sum()} ok, with at least {fits['effective_draws'].min():.0f} effective draws")


if __name__ == "__main__":
    main()
