"""Fit every monitored population, and put the results in tables."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.flags import join_flags
from lotka.core.seeds import row_seeds
from lotka.core.settings import Simulation
from lotka.demography.crowding import year_variance
from lotka.maximum.distribution import limits
from lotka.monitoring.decline import DECLINE_EVIDENCE, judge_decline
from lotka.monitoring.forecast import FORECAST_YEARS, chance_below_half, count_error, future_counts
from lotka.monitoring.posterior import Fit, Posterior, fit_series, prior_level
from lotka.monitoring.series import YEAR_COLUMNS, Series, Site

__all__ = ["DECLINE_EVIDENCE", "POSTERIOR_DRAWS", "fit_populations"]

POSTERIOR_DRAWS = 1000
# The scale of an index is found if the ends of its 95% interval differ by no more than this factor.
_WIDEST_SCALE = 5.0
# r is far above its prior when its median passes this point of it.
_SURPRISING_RATE = 0.95
_FORECAST_LEVELS = {"count_low": 0.025, "count_25": 0.25, "count_median": 0.5, "count_75": 0.75, "count_high": 0.975}


def _with_limits(*names: str) -> list[str]:
    return [name + end for name in names for end in ("", "_low", "_high")]


_COLUMNS = {
    "population_fits": [
        *("n_counts", "first_year", "last_year", "year"),
        *_with_limits("r_max", "r_prior", "size", "capacity"),
        *("year_sd", "capacity_sd", "count_sd"),
        *_with_limits("animals_per_index", "change", "recent_trend"),
        *("recent_years", "p_decline", "effective_draws", "status", "flags"),
    ],
    "population_forecast": ["year", *_FORECAST_LEVELS, "p_below_half"],
    "population_history": ["year", "count", "offtake", "fitted_low", "fitted", "fitted_high"],
    "posterior_draws": ["r", "size", "capacity", "year_sd", "capacity_sd", "demographic_variance"],
}
_TYPES = {"n_counts": int, "status": object, "flags": object}

# Some columns of one series' rows. A single value stands for every row, and an absent column is NaN.
Rows = dict[str, Any]


def fit_populations(series: pd.DataFrame, years: pd.DataFrame, simulation: Simulation) -> dict[str, pd.DataFrame]:
    """Fit the state-space model of docs/monitoring.md to each series of counts and bags.

    `series` has a row for each series: species, population, site and the fields of `series.Site`. `years` has its
    records: the same key, and year, count, count_sd, offtake and harvest_rate. Returns four tables, sorted by key:

    - `population_fits`: a row for each series, with medians and 95% intervals. Unless `status` is `ok` they are NaN.
    - `population_forecast`: for each fit that is `ok`, the counts of the ten years after the last.
    - `population_history`: every year's count and bag, and the true size in the units of the counts.
    - `posterior_draws`: `POSTERIOR_DRAWS` joint draws for each fit that is `ok`. Size and capacity are today's, in
      animals unless the series is an index with no bags. `demographic_variance` is the σd² that the fit used.

    Each series is fitted alone, with random numbers from `simulation.seed` and its key, so that its results do not
    depend on the other series or on the order of the rows.
    """
    series = series.sort_values(SITE, ignore_index=True)
    seeds = row_seeds(simulation.seed, *(series[column] for column in SITE))
    results = []
    for seed, one in zip(seeds, _each_series(series, years), strict=True):
        generator = np.random.default_rng(seed)
        results.append(_tables_of(one, fit_series(one, generator), generator))
    return {name: _stacked(series[SITE], [result.get(name, {}) for result in results], name) for name in _COLUMNS}


def _each_series(series: pd.DataFrame, years: pd.DataFrame) -> Iterator[Series]:
    rows_of = years.groupby(SITE).indices
    records = {name: years[name].to_numpy(dtype=float, na_value=np.nan) for name in YEAR_COLUMNS}
    sites = series.astype({field.name: field.type for field in fields(Site)}).to_dict("records")
    for site in sites:
        rows = rows_of.get(tuple(site[column] for column in SITE), [])
        stated = Site(**{field.name: site[field.name] for field in fields(Site)})
        yield Series.of(stated, {name: values[rows] for name, values in records.items()})


def _tables_of(series: Series, fit: Fit, generator: np.random.Generator) -> dict[str, Rows]:
    """One series' rows of each table."""
    summary = _description(series) | {"status": fit.status, "effective_draws": fit.effective_draws}
    calendar = series.start + np.arange(series.today + 1)
    history: Rows = {"year": calendar, "count": series.yearly_counts, "offtake": series.offtake}
    tables = {"population_fits": summary, "population_history": history}
    if fit.posterior is not None:
        summary |= _estimates(series, fit.posterior)
        history |= _interval("fitted", np.exp(fit.posterior.paths.log_sizes))
        tables["population_forecast"] = _forecast(series, fit.posterior, generator)
        tables["posterior_draws"] = _draws(series, fit.posterior)
    summary["flags"] = _flags(series, fit.posterior, has_size="size" in summary)
    return tables


def _description(series: Series) -> Rows:
    """What is known of a series without a fit."""
    described: Rows = {"n_counts": len(series.counts)}
    if len(series.counts):
        times = {"first_year": series.first, "last_year": series.last, "year": series.today}
        described |= {name: series.start + time for name, time in times.items()}
    if series.site.has_prior:
        low, high = limits(np.asarray(series.site.r_max), np.asarray(series.site.log_sd))
        described |= {"r_prior": series.site.r_max, "r_prior_low": low, "r_prior_high": high}
    return described


def _estimates(series: Series, posterior: Posterior) -> Rows:
    parameters, paths = posterior.parameters, posterior.paths
    counted_years = paths.log_sizes[series.first : series.last + 1]
    largest = np.exp(counted_years.max(axis=0))
    variance = year_variance(parameters.year_sd, largest, series.demographic_variance)
    decline = judge_decline(counted_years, np.sqrt(variance))
    estimates: Rows = {
        "year_sd": np.median(parameters.year_sd),
        "capacity_sd": np.median(parameters.capacity_sd),
        "count_sd": np.median(count_error(series, parameters)),
        "recent_years": decline.years,
        "p_decline": decline.chance,
        **_interval("change", np.exp(counted_years[-1] - counted_years[0])),
        **_interval("recent_trend", decline.trends),
    }
    if series.site.has_prior:
        estimates |= _interval("r_max", parameters.r)
    if series.fits_scale:
        scale = _interval("animals_per_index", np.asarray(parameters.scale))
        if scale["animals_per_index_high"] <= _WIDEST_SCALE * scale["animals_per_index_low"]:
            estimates |= scale
    if not series.site.is_index or "animals_per_index" in estimates:
        size, capacity = _today(posterior)
        estimates |= _interval("size", size) | _interval("capacity", capacity)
    return estimates


def _today(posterior: Posterior) -> tuple[Floats, Floats]:
    """The draws of today's size and capacity, in animals where there is a scale."""
    paths, scale = posterior.paths, posterior.parameters.scale
    return np.exp(paths.log_sizes[-1]) * scale, np.exp(paths.log_capacity_today) * scale


def _forecast(series: Series, posterior: Posterior, generator: np.random.Generator) -> Rows:
    counts = future_counts(series, posterior.parameters, posterior.paths, generator)
    return {
        "year": series.start + series.last + np.arange(1, FORECAST_YEARS + 1),
        **_quantiles(counts, _FORECAST_LEVELS),
        "p_below_half": chance_below_half(series, counts),
    }


def _draws(series: Series, posterior: Posterior) -> Rows:
    parameters, (size, capacity) = posterior.parameters, _today(posterior)
    draws = {"r": parameters.r, "size": size, "capacity": capacity}
    draws |= {"year_sd": parameters.year_sd, "capacity_sd": parameters.capacity_sd}
    kept: Rows = {name: values[:POSTERIOR_DRAWS].copy() for name, values in draws.items()}
    return kept | {"demographic_variance": series.demographic_variance}


def _flags(series: Series, posterior: Posterior | None, has_size: bool) -> str:
    site, has_counts = series.site, len(series.counts) > 0
    is_fitted = posterior is not None
    raised = {
        "r_far_above_prior": posterior is not None and prior_level(series, posterior.parameters) > _SURPRISING_RATE,
        "scale_unknown": site.is_index and not has_size,
        "no_prior_rate": not site.has_prior,
        "bag_missing": series.misses_a_bag,
        "ends_in_zeros": has_counts and series.yearly_counts[series.last] == 0,
        "counts_not_whole": is_fitted and not site.is_index and series.demographic_variance == 0,
    }
    return str(join_flags(1, raised)[0])


def _interval(name: str, draws: Floats) -> Rows:
    """The median and central 95% along the last axis."""
    return _quantiles(draws, {f"{name}_low": 0.025, name: 0.5, f"{name}_high": 0.975})


def _quantiles(draws: Floats, levels: Mapping[str, float]) -> Rows:
    ordered = np.sort(draws, axis=-1)
    return {name: ordered[..., int(level * draws.shape[-1])].copy() for name, level in levels.items()}


def _stacked(keys: pd.DataFrame, parts: list[Rows], table: str) -> pd.DataFrame:
    """One table from the rows of each series, with the series' key in front."""
    columns = _COLUMNS[table]
    lengths = [np.size(part.get(columns[0], [])) for part in parts]
    stacked = keys.take(np.repeat(np.arange(len(keys)), np.array(lengths, dtype=int))).reset_index(drop=True)
    for name in columns:
        kind = _TYPES.get(name, float)
        cells: list[Floats] = [
            np.full(length, part.get(name, np.nan), kind) for part, length in zip(parts, lengths, strict=True)
        ]
        values = np.concatenate([np.empty(0, kind), *cells])
        stacked[name] = pd.Series(values, dtype="str" if kind is object else kind)
    return stacked
