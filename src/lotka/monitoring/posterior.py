"""The fit of one series: its posterior, or the reason that it has none to trust."""

from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.counts import FEWEST_COUNTS
from lotka.maximum.distribution import chance_below
from lotka.monitoring.kalman import Paths, draw_paths, log_likelihood
from lotka.monitoring.priors import Parameters, Prior
from lotka.monitoring.sampling import Sample, sample_posterior
from lotka.monitoring.series import Series

# Sampling stops at this many effective draws, and a fit that cannot reach the second number has failed.
WANTED_DRAWS, FEWEST_EFFECTIVE_DRAWS = 2000, 200
# The equally weighted draws behind every estimate.
_DRAWS = 4000
# Bags are unexplained if they need an r above this point of its prior,
_INCREDIBLE_RATE = 0.999
# or if the counts are far likelier with no bags at all: e^5 times, and twice more for each count, up to e^20.
# The allowance grows because the small errors of real bags add up over a long series.
_LOG_ODDS, _LOG_ODDS_PER_COUNT, _HIGHEST_LOG_ODDS = 5.0, np.log(2), 20.0


@dataclass(frozen=True)
class Posterior:
    """Equally weighted joint draws, in random order."""

    parameters: Parameters
    paths: Paths


@dataclass(frozen=True)
class Fit:
    """`posterior` is None unless `status` is `ok`."""

    status: str
    effective_draws: float = np.nan
    posterior: Posterior | None = None


def fit_series(series: Series, generator: np.random.Generator) -> Fit:
    """Sample the parameters of a series, check the result, and draw its true sizes."""
    if len(set(series.times)) < FEWEST_COUNTS:
        return Fit("too_few_counts")
    if not series.counts.any():
        return Fit("never_seen")
    prior = Prior.of(series)
    sample = sample_parameters(series, prior, WANTED_DRAWS, generator)
    parameters = prior.parameters(sample.resample(_DRAWS, generator))
    if series.is_hunted and _bags_are_unexplained(series, sample, parameters, generator):
        return Fit("bags_unexplained", sample.effective_draws)
    if sample.effective_draws < FEWEST_EFFECTIVE_DRAWS:
        return Fit("too_few_effective_draws", sample.effective_draws)
    return Fit("ok", sample.effective_draws, Posterior(parameters, draw_paths(series, parameters, generator)))


def sample_parameters(series: Series, prior: Prior, wanted: int, generator: np.random.Generator) -> Sample:
    """Weighted points of `prior`, drawn from the posterior. Their `log_evidence` compares priors or bags."""

    def log_posterior(points: Floats) -> Floats:
        # The filter can overflow at absurd parameters, which the sampler then counts as impossible.
        with np.errstate(all="ignore"):
            return prior.log_density(points) + log_likelihood(series, prior.parameters(points))

    return sample_posterior(log_posterior, len(prior.medians), wanted, generator)


def prior_level(series: Series, parameters: Parameters) -> float:
    """The prior chance of an r below the posterior median. NaN where the species has no maximum, or an exact one."""
    site = series.site
    if not site.has_prior or site.log_sd == 0:
        return np.nan
    return float(chance_below(np.median(parameters.r), np.asarray(site.r_max), np.asarray(site.log_sd)))


def _bags_are_unexplained(
    series: Series, sample: Sample, parameters: Parameters, generator: np.random.Generator
) -> bool:
    """A model this flexible can fit any bag, by an absurd r or absurd errors. This detects both."""
    if prior_level(series, parameters) > _INCREDIBLE_RATE:
        return True
    unhunted = series.unhunted()
    without_bags = sample_parameters(unhunted, Prior.of(unhunted), FEWEST_EFFECTIVE_DRAWS, generator)
    allowed = min(_LOG_ODDS + _LOG_ODDS_PER_COUNT * len(series.counts), _HIGHEST_LOG_ODDS)
    return bool(without_bags.log_evidence - sample.log_evidence > allowed)
