"""The one root finder, and the two forms of the Euler-Lotka equation that it solves.

The logarithm of Σ l(x) m(x) exp(-r x) is convex and decreasing in r. Newton's method therefore converges
from any start, and no bracket is needed. Where no finite root exists the limit is returned: -inf if nobody
breeds, +inf if newborns alone replace their mothers.
"""

from collections.abc import Callable

import numpy as np

from lotka.core.arrays import Floats, Ints, Ragged

# Convergence is quadratic, so the error left after a step this small is near rounding.
_LAST_STEP = 1e-8
_MAX_STEPS = 200
# Cases solved at a time, few enough for the temporaries to stay in the processor's cache.
_CHUNK = 8192

Equation = Callable[[Floats, Ints], tuple[Floats, Floats]]


def newton(equation: Equation, start: Floats) -> Floats:
    """Roots of convex, decreasing functions. `equation(x, cases)` gives their values and slopes.

    Each case stops on its own, so its root does not depend on the others. A start that is not finite
    is returned as it is.
    """
    root = np.array(start, dtype=float)
    cases = np.flatnonzero(np.isfinite(root))
    x = root[cases]
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            if not len(cases):
                break
            value, slope = equation(x, cases)
            step = value / slope
            x -= step
            moving = np.abs(step) > _LAST_STEP * (1 + np.abs(x))
            if not moving.all():
                root[cases] = x
                still = np.flatnonzero(moving)
                cases, x = cases[still], x[still]
    root[cases] = np.nan
    return root


def log_geometric_sum(u: Floats, n: Floats) -> tuple[Floats, Floats]:
    """ln[(1 - exp(-n u)) / (1 - exp(-u))] and its slope in u, for real n ≥ 1 and u of either sign."""
    minus_v = np.minimum(-np.abs(u), -1e-100)
    minus_nv = n * minus_v
    one, many = np.expm1(minus_v), np.expm1(minus_nv)
    span = n - 1
    value = np.log(many / one)
    slope = 1 / one - n / many - span
    near_zero = minus_nv > -1e-5
    if near_zero.any():
        slope[near_zero] = -span[near_zero] / 2
    # Counting the terms backwards turns a negative u into a positive one, without overflow.
    negative = np.flatnonzero(u < 0)
    value[negative] -= span[negative] * u[negative]
    slope[negative] = -span[negative] - slope[negative]
    return value, slope


def two_stage_rate(
    alpha: Floats, omega: Floats, b: Floats, l_alpha: Floats | float = 1.0, p: Floats | float = 1.0
) -> Floats:
    """r from equation 4 of Slade et al. (1998), with its spurious root λ = p divided out (their A3):

    lα b λ^-α (1 - (p/λ)^n) / (1 - p/λ) = 1, where n = ω - α + 1 is real and not rounded.
    """
    inputs = np.broadcast_arrays(alpha, omega, b, l_alpha, p)
    rate = np.empty(len(inputs[0]))
    with np.errstate(all="ignore"):
        for start in range(0, len(rate), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            # NumPy rounds logarithms differently in the last bit when an array is not contiguous.
            rate[chunk] = _solve_two_stage_chunk(*(np.ascontiguousarray(values[chunk]) for values in inputs))
    return rate


def _solve_two_stage_chunk(alpha: Floats, omega: Floats, b: Floats, l_alpha: Floats, p: Floats) -> Floats:
    # In u = ln(λ/p) the equation reads level - α u + ln Σ = 0.
    log_p = np.log(p)
    n = omega - alpha + 1
    level = np.log(l_alpha * b) - alpha * log_p

    def equation(u: Floats, cases: Ints) -> tuple[Floats, Floats]:
        age = alpha[cases]
        value, slope = log_geometric_sum(u, n[cases])
        return value + (level[cases] - age * u), slope - age

    # The tangent at u = 0 bounds the root from below; a growing population is near its ω = ∞ solution.
    tangent = 2 * (level + np.log(n)) / (alpha + omega)
    endless = np.log1p(alpha * np.exp(np.minimum(level, 700))) / alpha
    start = np.where(tangent > 0, np.fmax(tangent, endless), tangent)
    start[(alpha == 0) & (level >= 0)] = np.inf
    rate = newton(equation, start) + log_p
    breeds_once = p == 0
    rate[breeds_once] = np.log(l_alpha * b)[breeds_once] / alpha[breeds_once]
    return rate


def schedule_rate(
    layout: Ragged, age: Floats, lx_mx: Floats, tail_survival: Floats | float = 0.0, tail_step: Floats | float = 1.0
) -> Floats:
    """r from Σ lx mx λ^-x = 1 (Slade et al. 1998, equation 3), one schedule to a row of `layout`.

    In an open last class, `tail_survival` of the animals live on and breed again after every `tail_step`.
    """
    with np.errstate(all="ignore"):
        log_output = np.log(lx_mx)
        step = np.broadcast_to(tail_step, len(layout))
        log_tail = np.where(lx_mx[layout.last] > 0, np.log(tail_survival), -np.inf)

        def equation(r: Floats, cases: Ints) -> tuple[Floats, Floats]:
            rows, cells = layout.take(cases)
            ages = age[cells]
            terms = log_output[cells] - rows.spread(r) * ages
            carried = np.exp(log_tail[cases] - r * step[cases])
            terms[rows.last] -= np.log1p(-carried)
            ages[rows.last] += step[cases] * carried / (1 - carried)
            peak = rows.max(terms)
            weights = np.exp(terms - rows.spread(peak))
            total = rows.sum(weights)
            return peak + np.log(total), -rows.sum(weights * ages) / total

        # Any one term's own root lies left of the true one. So does a point close enough to the tail's pole.
        start = layout.max(np.where(age > 0, log_output / age, -np.inf))
        pole, last_age = log_tail / step, age[layout.last]
        margin = np.minimum(np.exp(log_output[layout.last] - pole * last_age - 1) / step, 1 / (last_age + 1))
        start = np.where(np.isfinite(pole), np.maximum(start, pole + np.maximum(margin, 1e-14)), start)
        start[layout.any((age == 0) & (lx_mx >= 1))] = np.inf
    return newton(equation, start)


def finite_rate(r: Floats) -> Floats:
    """λ = exp(r), which is infinite past r = 709."""
    with np.errstate(over="ignore"):
        return np.exp(r)


def removable_share(r: Floats) -> Floats:
    """The harvest rate that stops growth, (λ - 1)/λ (Slade et al. 1998; Hone et al. 2010, equation 1)."""
    return -np.expm1(-np.maximum(r, -700))
