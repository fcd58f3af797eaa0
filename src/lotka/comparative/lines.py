"""Lines through bivariate data: SMA, MA and OLS, with the intervals and tests of Warton et al. (2006)."""

import numpy as np
from scipy.special import fdtrc, stdtrit

from lotka.core.arrays import Floats
from lotka.core.moments import Fit, Moments

LINES = ("sma", "ma", "ols")


def critical_t(degrees: int) -> float:
    return float(stdtrit(degrees, 0.975))


def p_from_f(statistic: float, degrees: int, terms: int = 1) -> float:
    return float(fdtrc(terms, degrees, statistic))


def fit_line(x: Floats, y: Floats, line: str, expected_slope: float | None = None) -> Fit:
    m = Moments.of(x, y)
    degrees, slope = m.n - 2, m.slope(line)
    t = critical_t(degrees)
    intercept = m.mean_y - slope * m.mean_x
    with np.errstate(divide="ignore", invalid="ignore"):
        scatter = m.residual_variance(slope) * (m.n - 1) / degrees
        margin = t * np.sqrt(scatter / m.n + m.slope_variance(line, slope) * m.mean_x**2)
        low, high = sorted(_slope_interval(m, line, slope, t))
    fit: Fit = {
        "slope": slope,
        "slope_low": low,
        "slope_high": high,
        "intercept": intercept,
        "intercept_low": intercept - margin,
        "intercept_high": intercept + margin,
        "r_squared": m.r_squared,
        "p_correlation": p_from_f(degrees * m.r_squared / max(1 - m.r_squared, 1e-300), degrees),
    }
    if expected_slope is not None:
        misfit = m.misfit(line, expected_slope)
        statistic = degrees * misfit / (1 - misfit)
        p = p_from_f(statistic, degrees)
        # The test is blind to the sign. A line that leans the other way is as sure as its correlation.
        if line != "ols" and slope * expected_slope < 0:
            p = min(p, fit["p_correlation"])
        fit |= {"f_expected_slope": statistic, "p_expected_slope": p}
    return fit


def _slope_interval(m: Moments, line: str, slope: float, t: float) -> list[float]:
    if line == "ols":
        margin = t * np.sqrt(m.slope_variance(line, slope))
        return [slope - margin, slope + margin]
    b = t**2 * (1 - m.r_squared) / (m.n - 2)
    if line == "sma":
        return [slope * (np.sqrt(b + 1) + sign * np.sqrt(b)) for sign in (-1, 1)]
    q, gap = b * m.xx * m.yy, m.yy - m.xx
    reach = gap**2 + 4 * m.xy**2 - 4 * q
    limits = [(gap + np.sqrt(max(reach, 0))) / (2 * (m.xy + sign * np.sqrt(q))) for sign in (-1, 1)]
    # A round cloud has no direction, and a steep one may lean either way.
    return limits if reach > 0 and min(limits) - 1e-9 <= slope <= max(limits) + 1e-9 else [-np.inf, np.inf]


def unbiasedness(predicted: Floats, observed: Floats) -> Fit:
    """The OLS line of observed on predicted, with the joint F test of slope 1 and intercept 0."""
    fit = fit_line(predicted, observed, "ols", expected_slope=1.0)
    degrees = len(observed) - 2
    free = np.sum((observed - fit["intercept"] - fit["slope"] * predicted) ** 2)
    statistic = max(np.sum((observed - predicted) ** 2) - free, 0) / 2 / max(free / degrees, 1e-24)
    return fit | {"f_unbiased": statistic, "p_unbiased": p_from_f(statistic, degrees, terms=2)}
