"""The `count_trends` table: the simple summaries of a series, which need no model of crowding."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.counts import FEWEST_COUNTS, log_counts
from lotka.core.moments import Moments
from lotka.demography.census import hunting_mortality


def count_trends(series: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """For each series: the slope of ln count on time, μ and σ² of its growth, and μ with the harvest added back.

    `series` and `years` are those of `records.monitored_records`.
    """
    counted = years[years["count"].notna()]
    logs = log_counts(counted, SITE).reindex(years.index).to_numpy()
    year, offtake, rate = (years[name].to_numpy(float) for name in ("year", "offtake", "harvest_rate"))
    rows_of, found = years.groupby(SITE).indices, []
    for one in series.itertuples():
        rows = rows_of[one.species, one.population, one.site]
        seen = rows[~np.isnan(logs[rows])]
        dates, date = np.unique(year[seen], return_inverse=True)
        if len(dates) < FEWEST_COUNTS:
            continue
        log_count = np.bincount(date, logs[seen]) / np.bincount(date)
        between = rows[(year[rows] >= dates[0]) & (year[rows] < dates[-1])]
        sizes = np.nan if one.is_index else np.exp(np.interp(year[between], dates, log_count))
        rates = np.where(np.isnan(rate[between]), offtake[between] / sizes, rate[between])
        hunting = hunting_mortality(rates[~np.isnan(rates)], one.counted)
        mean_hunting = hunting.mean() if len(hunting) and np.isfinite(hunting).all() else np.nan
        found.append({name: getattr(one, name) for name in SITE} | _summary(dates, log_count, mean_hunting))
    return pd.DataFrame(found)


def diffusion(year: Floats, log_count: Floats) -> tuple[float, float]:
    """μ and σ² of yearly log growth, with gaps allowed (Dennis et al. 1991, with σ² unbiased)."""
    gaps, growth = np.diff(year), np.diff(log_count)
    mu = growth.sum() / gaps.sum()
    return mu, float(np.sum((growth - mu * gaps) ** 2 / gaps) / (len(gaps) - 1))


def _summary(year: Floats, log_count: Floats, hunting: float) -> dict[str, float]:
    line, t = Moments.of(year, log_count), stdtrit(len(year) - 2, 0.975)
    trend = line.slope("ols")
    trend_se = np.sqrt(line.residual_variance(trend) / line.xx / (line.n - 2))
    mu, variance = diffusion(year, log_count)
    mu_se = np.sqrt(variance / np.ptp(year))
    summary = {"n_counts": len(year), "first_year": year[0], "last_year": year[-1]}
    summary |= {"mu": mu, "mu_se": mu_se, "sigma_squared": variance, "hunting_mortality": hunting}
    for name, value, error in (("trend", trend, trend_se), ("r_unhunted", mu + hunting, mu_se)):
        summary |= {name: value, f"{name}_low": value - t * error, f"{name}_high": value + t * error}
    return summary
