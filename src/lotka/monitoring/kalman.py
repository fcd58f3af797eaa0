"""The likelihood of a series and its true sizes, by an extended Kalman filter over many sets of parameters at once.

The state is n = ln N and k = ln K, in the units of the counts. With g the growth of `crowding.ThetaLogistic`:

    n' = n + g(n - k) + ε,   ε ~ Normal(0, year_sd² + σd²/N)
    k' = k + η,              η ~ Normal(0, capacity_sd²)
    ln count = n + e,        e ~ Normal(0, count_sd²)

and the bag is taken where `crowding.next_size` takes it. The filter follows each function by its tangent. That
fails for ln(N - C) when the bag C is much of the population, so in such a year the state is split into narrow
normals, each with its own tangent, which are merged again after the next count (a Gaussian sum filter).

Every array has one element for each set of parameters, and a leading axis of components while the state is split.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from lotka.core.arrays import Floats
from lotka.core.settings import AFTER_HARVEST, ALL_YEAR, BEFORE_HARVEST
from lotka.demography.crowding import ThetaLogistic, year_variance
from lotka.monitoring.priors import STATED_CAPACITY_CV, Parameters
from lotka.monitoring.series import Series

# No count is trusted to better than 1%, or a run of equal counts would have an infinite likelihood.
LEAST_COUNT_VARIANCE = 0.01**2
# The state is split in a year whose bag is over this share of the count.
_HEAVY_BAG = 0.2
# A standard normal as a sum of nine narrow ones: their centres, weights and common variance.
_CENTRES = np.linspace(-3, 3, 9)[:, None]
_WEIGHTS = np.exp(-(_CENTRES**2) / 1.68) / np.exp(-(_CENTRES**2) / 1.68).sum()
_NARROW = 1 - float((_WEIGHTS * _CENTRES**2).sum())
# Hunting all year can take more than the mean size, but is not believed to outrun growth by more than this F.
_GREATEST_NET_MORTALITY = 3.0
# A bound this many standard deviations below the mean is no bound, and one this far above is as good as impossible.
_FAR_BELOW, _FAR_ABOVE = 6.0, 30.0
# Hindsight moves n by at most this many of its standard deviations. Through a long gap with heavy bags, the errors of
# the tangents could otherwise grow from year to year.
_FARTHEST_SHIFT = 8.0
# Keeps exp(θ (n - k)) finite.
_LARGEST_EXPONENT = 200.0
# The variance of ln N at the first bag, about the first count, where bags begin earlier.
_EARLY_VARIANCE = 0.5**2


class State(NamedTuple):
    """A normal distribution of n and k: the two means, and the three entries of the covariance."""

    n: Floats
    k: Floats
    nn: Floats
    nk: Floats
    kk: Floats


class Step(NamedTuple):
    """A year's growth as the filter saw it, which is what the backward pass needs."""

    before: State
    after: State
    # The derivatives of n' by n and by k.
    by_n: Floats
    by_k: Floats
    log_weights: Floats | float


@dataclass(frozen=True)
class Paths:
    """One draw of the true course of the population for each set of parameters, in the units of the counts."""

    # Years × draws, from the start of the series to today.
    log_sizes: Floats
    log_capacity_today: Floats


def log_likelihood(series: Series, parameters: Parameters) -> Floats:
    """ln p(later counts, and that every bag could be taken | first count), for each set of parameters."""
    return _filter(series, parameters, None)[1]


def draw_paths(series: Series, parameters: Parameters, generator: np.random.Generator) -> Paths:
    """Draw the true sizes given all the counts, by filtering forwards and sampling backwards.

    Years before the first count are reconstructed from their bags in the same way, but have no say in the fit.
    """
    steps = _early_steps(series, parameters)
    state, _ = _filter(series, parameters, steps)
    n, k = _draw(state, generator)
    capacity_today, sizes = k, [n]
    for time in reversed(range(series.today)):
        bag, mortality = _take_of(series, parameters, time)
        if series.site.counted == AFTER_HARVEST:
            n = _put_back(n, bag, mortality)
        n, k = _draw(_given_next(steps[time], n, k, generator), generator)
        if series.site.counted == BEFORE_HARVEST:
            n = _put_back(n, bag, mortality)
        sizes.append(n)
    return Paths(np.array(sizes[::-1]), capacity_today)


def log_growth(growth: ThetaLogistic, log_share: Floats) -> tuple[Floats, Floats]:
    """ln(N'/N) at ln(N/K), and its derivative by ln K, which is minus that by ln N.

    With b = (λ^θ - 1) (N/K)^θ, the growth is r - ln(1 + b)/θ and the derivative is b/(1 + b).
    """
    share = np.exp(np.clip(log_share, -_LARGEST_EXPONENT, _LARGEST_EXPONENT / np.maximum(growth.theta, 1)))
    brake = growth.terms[1] * (share if growth.theta == 1 else share**growth.theta)
    return np.log(growth.factor(share)), brake / (1 + brake)


def _filter(series: Series, parameters: Parameters, steps: list[Step] | None) -> tuple[State, Floats]:
    """The state today and the log likelihood. Each year's growth is appended to `steps`, if that is a list."""
    estimated = parameters.count_sd**2 + LEAST_COUNT_VARIANCE
    variances = [estimated if np.isnan(known) else known + LEAST_COUNT_VARIANCE for known in series.known_variances]
    # With a flat prior on n, the first count alone gives the first state.
    state = _first_state(parameters, series.log_counts[0], variances[0])
    total, next_count = np.zeros(len(parameters.r)), 1
    for time in range(series.first, series.today + 1):
        log_weights: Floats | float = 0.0
        if time > series.first:
            state, log_weights, step = _advance(series, parameters, state, time - 1)
            if steps is not None:
                steps.append(step)
        while next_count < len(series.times) and series.times[next_count] == time:
            state, log_density = _observe(state, series.log_counts[next_count], variances[next_count])
            log_weights = log_weights + log_density
            next_count += 1
        state, log_weights = _merge(state, log_weights)
        total += log_weights
    site = series.site
    if site.carrying_capacity > 0 and (series.fits_scale or not site.is_index):
        cv = site.capacity_cv if site.capacity_cv >= 0 else STATED_CAPACITY_CV
        stated = np.log(site.carrying_capacity / parameters.scale)
        swapped, log_density = _observe(_swap(state), stated, np.log1p(cv**2) + LEAST_COUNT_VARIANCE)
        return _swap(swapped), total + log_density
    return state, total


def _early_steps(series: Series, parameters: Parameters) -> list[Step]:
    state, steps = _first_state(parameters, series.log_counts[0], 0.0), []
    state = state._replace(nn=state.nn + _EARLY_VARIANCE)
    for time in range(series.first):
        state, log_weights, step = _advance(series, parameters, state, time)
        state, _ = _merge(state, log_weights)
        steps.append(step)
    return steps


def _first_state(parameters: Parameters, log_count: float, variance: Floats | float) -> State:
    n, spread = np.full(len(parameters.r), log_count), np.zeros(len(parameters.r)) + variance
    return State(n, n + np.log(parameters.room), spread, spread, spread)


def _take_of(series: Series, parameters: Parameters, time: int) -> tuple[Floats | float | None, float]:
    """A step's bag in the units of the counts, or None, and its stated F."""
    bags, mortalities = series.takes
    has_bag = bags[time] > 0 and (series.fits_scale or not series.site.is_index)
    return bags[time] / parameters.scale if has_bag else None, mortalities[time]


def _advance(series: Series, parameters: Parameters, state: State, time: int) -> tuple[State, Floats | float, Step]:
    """The state a year on, the log weight of each component, and the step of growth between."""
    counted, (bag, mortality) = series.site.counted, _take_of(series, parameters, time)
    is_heavy = bag is not None and _is_heavy(series, time)
    log_weights: Floats | float = 0.0
    if bag is not None and counted != AFTER_HARVEST:
        least = bag if counted == BEFORE_HARVEST else bag / (parameters.r + _GREATEST_NET_MORTALITY)
        state, log_weights = _at_least(state, np.log(least), is_heavy)
    noise = year_variance(parameters.year_sd, np.exp(np.minimum(state.n, 50)), series.demographic_variance)
    if counted == BEFORE_HARVEST:
        state = _take(state, bag, mortality)
    growth, by_k = log_growth(parameters.growth, state.n - state.k)
    by_n = 1 - by_k
    if counted == ALL_YEAR:
        share = 0.0 if bag is None else bag * np.exp(-state.n)
        growth, by_n = growth - share - mortality, by_n + share
    with_n, with_k = by_n * state.nn + by_k * state.nk, by_n * state.nk + by_k * state.kk
    variance = by_n * with_n + by_k * with_k + noise
    grown = State(state.n + growth, state.k, variance, with_k, state.kk + parameters.capacity_sd**2)
    step = Step(state, grown, by_n, by_k, log_weights)
    if counted == AFTER_HARVEST:
        if bag is not None:
            grown, log_weights = _at_least(grown, np.log(bag), is_heavy)
        grown = _take(grown, bag, mortality)
    return grown, log_weights, step


def _is_heavy(series: Series, time: int) -> bool:
    """Whether a step's bag may be much of the population: it is, or the size is too little known to say."""
    is_in_gap = np.isnan(series.yearly_counts[max(time - 1, 0) : time + 1]).all()
    is_large = series.takes[0][time] > _HEAVY_BAG * series.rough_sizes[time : time + 2].min()
    return bool(series.fits_scale or is_in_gap or is_large)


def _at_least(state: State, bound: Floats, split: bool) -> tuple[State, Floats | float]:
    """The state given that n exceeds `bound`, by the moments of a truncated normal, and the log chance that it does.

    With `split` the state is first divided into narrow components, and each chance includes its component's weight.
    """
    log_weights: Floats | float = 0.0
    if split:
        state, log_weights = _with_size(state, np.sqrt(state.nn) * _CENTRES, _NARROW), np.log(_WEIGHTS)
    sd = np.sqrt(state.nn)
    score = (state.n - bound) / sd
    near = score < _FAR_BELOW
    if not near.any():
        return state, log_weights
    log_chance, shift, kept = np.zeros(score.shape), np.zeros(score.shape), np.ones(score.shape)
    actual = score[near]
    limited = np.maximum(actual, -_FAR_ABOVE)
    log_tail = log_ndtr(limited)
    hazard = np.exp(-(limited**2) / 2 - log_tail) / np.sqrt(2 * np.pi)
    log_chance[near] = log_tail - (actual**2 - limited**2) / 2
    shift[near] = hazard + limited - actual
    kept[near] = 1 - hazard * (hazard + limited)
    return _with_size(state, shift * sd, kept), log_weights + log_chance


def _with_size(state: State, shift: Floats, kept: Floats | float) -> State:
    """Move the mean of n by `shift` and keep a share of its variance. k follows by its regression on n."""
    slope = state.nk / state.nn
    kk = state.kk - slope * state.nk * (1 - kept)
    return State(state.n + shift, state.k + slope * shift, state.nn * kept, state.nk * kept, kk)


def _take(state: State, bag: Floats | float | None, mortality: float) -> State:
    """n becomes ln(N - C), whose derivative is N/(N - C); or n - F."""
    if bag is None:
        return state._replace(n=state.n - mortality) if mortality else state
    left = np.maximum(1 - bag * np.exp(-state.n), 1e-12)
    return State(state.n + np.log(left), state.k, state.nn / left**2, state.nk / left, state.kk)


def _put_back(n: Floats, bag: Floats | float | None, mortality: float) -> Floats:
    """The inverse of `_take`."""
    return n + mortality if bag is None else np.logaddexp(n, np.log(bag))


def _observe(state: State, observed: Floats | float, variance: Floats | float) -> tuple[State, Floats]:
    """The Kalman update for an observation of n, and its log density without the constant -ln(2π)/2."""
    precision, surprise = 1 / (state.nn + variance), observed - state.n
    pull, kept = surprise * precision, variance * precision
    kk = state.kk - state.nk * state.nk * precision
    updated = State(state.n + state.nn * pull, state.k + state.nk * pull, state.nn * kept, state.nk * kept, kk)
    return updated, (np.log(precision) - surprise * pull) / 2


def _swap(state: State) -> State:
    return State(state.k, state.n, state.kk, state.nk, state.nn)


def _merge(state: State, log_weights: Floats | float) -> tuple[State, Floats | float]:
    """One normal with the mean and covariance of all the components, and the log of their total weight."""
    if state.n.ndim == 1:
        return state, log_weights
    peak = np.max(log_weights, axis=0)
    weights = np.exp(np.maximum(log_weights - peak, -_LARGEST_EXPONENT))
    total = weights.sum(axis=0)
    weights /= total
    n, k = (weights * state.n).sum(axis=0), (weights * state.k).sum(axis=0)
    off_n, off_k = state.n - n, state.k - k
    spreads = (state.nn + off_n * off_n, state.nk + off_n * off_k, state.kk + off_k * off_k)
    return State(n, k, *((weights * spread).sum(axis=0) for spread in spreads)), peak + np.log(total)


def _given_next(step: Step, n: Floats, k: Floats, generator: np.random.Generator) -> State:
    """The state before a step of growth, given n and k after it. Of several components, one is drawn."""
    if step.after.n.ndim > 1:
        step = _draw_component(step, n, k, generator)
    before, after = step.before, step.after
    # Each of n and k before the step, by its covariances with n' and k'. Those two are conditioned on in turn.
    n_with_n = step.by_n * before.nn + step.by_k * before.nk
    k_with_n = step.by_n * before.nk + step.by_k * before.kk
    slope, k_variance, off_n, off_k = _residuals(after, n, k)
    n_with_k, k_with_k = before.nk - slope * n_with_n, before.kk - slope * k_with_n
    shift, farthest = n_with_n * off_n / after.nn + n_with_k * off_k / k_variance, _FARTHEST_SHIFT * np.sqrt(before.nn)
    return State(
        before.n + np.clip(shift, -farthest, farthest),
        before.k + k_with_n * off_n / after.nn + k_with_k * off_k / k_variance,
        before.nn - n_with_n**2 / after.nn - n_with_k**2 / k_variance,
        before.nk - n_with_n * k_with_n / after.nn - n_with_k * k_with_k / k_variance,
        before.kk - k_with_n**2 / after.nn - k_with_k**2 / k_variance,
    )


def _residuals(state: State, n: Floats, k: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The slope of k on n, the variance of k given n, and how far n, and k given n, are from their means."""
    slope, off_n = state.nk / state.nn, n - state.n
    return slope, np.maximum(state.kk - slope * state.nk, 1e-14), off_n, k - state.k - slope * off_n


def _draw_component(step: Step, n: Floats, k: Floats, generator: np.random.Generator) -> Step:
    _, k_variance, off_n, off_k = _residuals(step.after, n, k)
    misfit = off_n**2 / step.after.nn + off_k**2 / k_variance + np.log(step.after.nn * k_variance)
    # The greatest of log weights plus Gumbel noise is a draw in proportion to the weights.
    chosen = np.argmax(step.log_weights - misfit / 2 + generator.gumbel(size=misfit.shape), axis=0)

    def pick(values: Floats) -> Floats:
        return np.broadcast_to(values, misfit.shape)[chosen, np.arange(len(chosen))]

    before, after = State(*map(pick, step.before)), State(*map(pick, step.after))
    return Step(before, after, pick(step.by_n), pick(step.by_k), 0.0)


def _draw(state: State, generator: np.random.Generator) -> tuple[Floats, Floats]:
    first, second = generator.standard_normal((2, len(state.n)))
    sd = np.sqrt(np.maximum(state.nn, 1e-14))
    shared = state.nk / sd
    return state.n + sd * first, state.k + shared * first + np.sqrt(np.maximum(state.kk - shared**2, 0)) * second
