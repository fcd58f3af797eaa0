"""The counts that would be made in the ten years after the last one."""

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.settings import BEFORE_HARVEST
from lotka.demography.crowding import next_size, year_variance
from lotka.monitoring.kalman import LEAST_COUNT_VARIANCE, Paths
from lotka.monitoring.priors import Parameters
from lotka.monitoring.series import Series

FORECAST_YEARS = 10
# Keeps a capacity that takes enormous steps finite and above zero.
_LARGEST_LOG = 50.0
# A count or two of none is common at the bottom of a cycle. After this many, fewer than one animal is none.
_ZEROS_OF_A_LOSS = 3


def count_error(series: Series, parameters: Parameters) -> Floats:
    """The sd of ln count for each draw: the estimated one, or the root mean square if every count states its own."""
    known = series.known_variances[series.counts > 0]
    variance = parameters.count_sd**2 if np.isnan(known).any() else np.full(len(parameters.r), known.mean())
    return np.sqrt(variance + LEAST_COUNT_VARIANCE)


def future_counts(series: Series, parameters: Parameters, paths: Paths, generator: np.random.Generator) -> Floats:
    """Years × draws, in the units of the counts.

    Up to today the sizes are those of `paths`, which have borne the recorded bags. From there each draw goes on by
    `crowding.next_size` under today's harvest, with good and bad years and a wandering capacity.
    """
    sizes = list(np.exp(paths.log_sizes[series.last + 1 :][:FORECAST_YEARS]))
    size, log_capacity, counted = np.exp(paths.log_sizes[-1]), paths.log_capacity_today, series.site.counted
    if series.demographic_variance and not series.counts[-_ZEROS_OF_A_LOSS:].any():
        size = np.where(size < 1, 0, size)
    for time in range(series.today, series.last + FORECAST_YEARS):
        of_year, of_capacity = generator.standard_normal((2, len(size)))
        year_effect = np.exp(of_year * np.sqrt(year_variance(parameters.year_sd, size, series.demographic_variance)))
        bag, surviving = _harvest(series, time)
        before, after = (surviving, 1.0) if counted == BEFORE_HARVEST else (1.0, surviving)
        capacity = np.exp(np.clip(log_capacity, -_LARGEST_LOG, _LARGEST_LOG))
        offtake = np.asarray(bag / parameters.scale)
        # Crowding that overflows leaves none, which is the right limit.
        with np.errstate(over="ignore"):
            size = next_size(size * before, parameters.growth, capacity, year_effect, offtake, counted) * after
        log_capacity = log_capacity + parameters.capacity_sd * of_capacity
        sizes.append(size)
    errors = count_error(series, parameters) * generator.standard_normal((FORECAST_YEARS, len(size)))
    return np.array(sizes) * np.exp(errors)


def chance_below_half(series: Series, counts: Floats) -> Floats:
    """For each year of `counts`, the chance that any count so far is below half of the last that was not zero."""
    last_seen = series.yearly_counts[series.yearly_counts > 0][-1]
    return np.logical_or.accumulate(counts < last_seen / 2).mean(axis=1)


def _harvest(series: Series, time: int) -> tuple[float, float]:
    """A step's bag in animals, and the share that outlives a stated rate: as recorded, or else as today.

    An index with no scale cannot lose a number of animals.
    """
    site, year = series.site, time + series.lag
    recorded = [(series.offtake[year], series.harvest_rate[year])] if year <= series.today else []
    today = (site.offtake_today if site.offtake_today > 0 else np.nan, site.harvest_rate_today)
    for bag, rate in [*recorded, today]:
        if bag >= 0 and (series.fits_scale or not site.is_index):
            return bag, 1.0
        if rate >= 0:
            return 0.0, float(np.exp(-series.mortality(np.asarray(rate))))
    return 0.0, 1.0
