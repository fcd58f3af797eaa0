"""Counts and harvests by year, read together: the `count_trends` table."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from lotka.core.arrays import Floats
from lotka.core.columns import KEY, SITE
from lotka.core.frames import no_rows
from lotka.core.moments import Moments
from lotka.demography.methods.charnov_zuo import hunting_mortality

FEWEST_COUNTS = 3
_NUMBERS = "n_counts first_year last_year trend trend_low trend_high mu mu_se sigma_squared hunting_mortality"
_TYPES = dict.fromkeys(SITE, "str") | dict.fromkeys(
    [*_NUMBERS.split(), "r_unhunted", "r_unhunted_low", "r_unhunted_high"], float
)


def count_trends(counts: pd.DataFrame, harvest: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """A row for each site with a series, and for each series that is no site's.

    A site's series is its own sizes by year, or else the counts of the population that bears its name, or else
    those of its population.
    """
    series = {key: rows[["year", "count"]] for key, rows in counts.groupby(KEY)}
    by_site = dict(iter(years.groupby(SITE)))
    counted = harvest[harvest["species"].isin({*counts["species"].unique(), *years["species"].unique()})]
    found, claimed = [], set()
    for species, population, site, rate in counted[[*SITE, "harvest_rate"]].itertuples(index=False):
        own = by_site.get((species, population, site), years[:0])
        names = [(species, name) for name in (", ".join(filter(None, (population, site))), site or None, population)]
        name = next((name for name in names if name in series), None)
        claimed.add(name)
        sizes = own.loc[own["population_size"] > 0, ["year", "population_size"]].set_axis(["year", "count"], axis=1)
        # One size written on every row is a single estimate, not a series.
        has_own = len(sizes) >= FEWEST_COUNTS and sizes["count"].nunique() > 1
        if has_own or name:
            found.append(_row((species, population, site), sizes if has_own or not name else series[name], own, rate))
    taken = {tuple(row[name] for name in SITE) for row in found if row}
    found += [
        _row((*key, ""), rows, years[:0], np.nan)
        for key, rows in series.items()
        if key not in claimed and (*key, "") not in taken
    ]
    return (
        pd.DataFrame([row for row in found if row], columns=list(_TYPES)).astype(_TYPES) if found else no_rows(_TYPES)
    )


def diffusion(year: Floats, log_count: Floats) -> tuple[float, float]:
    """μ and σ² of yearly log growth, with gaps allowed (Dennis et al. 1991, with σ² unbiased)."""
    gaps, growth = np.diff(year), np.diff(log_count)
    mu = growth.sum() / gaps.sum()
    return mu, float(np.sum((growth - mu * gaps) ** 2 / gaps) / (len(gaps) - 1))


def _row(site: tuple[str, ...], counts: pd.DataFrame, harvests: pd.DataFrame, rate: float) -> dict[str, object]:
    logs = np.log(counts["count"]).groupby(counts["year"]).mean()
    if len(logs) < FEWEST_COUNTS:
        return {}
    year, log_count = logs.index.to_numpy(float), logs.to_numpy()
    line, t = Moments.of(year, log_count), stdtrit(len(year) - 2, 0.975)
    trend = line.slope("ols")
    margin = t * np.sqrt(line.residual_variance(trend) / line.xx / (line.n - 2))
    mu, variance = diffusion(year, log_count)
    mu_se = np.sqrt(variance / np.ptp(year))
    hunting = _mean_hunting(harvests, year, rate)
    numbers = (len(year), year[0], year[-1], trend, trend - margin, trend + margin, mu, mu_se, variance, hunting)
    unhunted = (mu + hunting + shift * t * mu_se for shift in (0, -1, 1))
    return dict(zip(_TYPES, (*site, *numbers, *unhunted), strict=True))


def _mean_hunting(harvests: pd.DataFrame, year: Floats, rate: float) -> float:
    """F over the years between the first and last count. A bag with no size is set against the sizes around it."""
    sized = harvests[harvests["population_size"] > 0]
    between = harvests[(harvests["year"] >= year[0]) & (harvests["year"] < year[-1])]
    rates = between["harvest_rate"]
    if len(sized):
        sizes = np.exp(np.interp(between["year"], sized["year"], np.log(sized["population_size"])))
        rates = rates.fillna(between["offtake_per_year"] / sizes)
    return float(hunting_mortality(rates.dropna().to_numpy() if rates.notna().any() else np.array([rate])).mean())
