"""Tests for a common slope and a common elevation among groups, as in smatr (Warton et al. 2006)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc, chdtri

from lotka.core.moments import Fit, Moments


def compare_groups(groups: list[Moments], line: str) -> Fit:
    """`line` is `sma` or `ma`."""

    def deviance(slope: Any, lost: float) -> Any:
        return -sum((group.n - lost) * np.log1p(-group.misfit(line, slope)) for group in groups)

    # The deviance cannot tell a line from its mirror image, so the pooled covariance sets the sign.
    sign = np.copysign(1.0, sum((group.n - 1) * group.xy for group in groups))
    own = np.log([max(abs(group.slope(line)), 1e-8) for group in groups])
    grid = np.linspace(own.min() - 0.01, own.max() + 0.01, 201)
    best, step = grid[np.argmin(deviance(sign * np.exp(grid), 0))], grid[1] - grid[0]
    found = minimize_scalar(
        lambda size: deviance(sign * np.exp(size), 0), bounds=(best - step, best + step), options={"xatol": 1e-11}
    )
    slope = float(sign * np.exp(found.x))

    statistic, degrees = float(deviance(slope, 2.5)), len(groups) - 1
    limit = statistic + chdtri(1, 0.05)
    low, high = (_crossing(lambda b: deviance(b, 2.5) - limit, slope, way * abs(slope)) for way in (-1, 1))
    slope_variance = 1 / sum(1 / max(group.slope_variance(line, slope), 1e-300) for group in groups)
    wald = _elevation_statistic(groups, slope, slope_variance)
    return {
        "common_slope": slope,
        "common_slope_low": low,
        "common_slope_high": high,
        "slope_statistic": statistic,
        "p_common_slope": float(chdtrc(degrees, statistic)),
        "elevation_statistic": wald,
        "p_common_elevation": float(chdtrc(degrees, wald)),
    }


def _crossing(excess: Callable[[Any], Any], start: float, scale: float) -> float:
    """The nearest zero of `excess` in the direction of `scale`."""
    path = start + scale * np.append(0, np.geomspace(1e-4, 1e3, 200))
    beyond = np.flatnonzero(excess(path) > 0)
    return float(brentq(excess, path[beyond[0] - 1], path[beyond[0]], xtol=1e-12) if len(beyond) else scale * np.inf)


def _elevation_statistic(groups: list[Moments], slope: float, slope_variance: float) -> float:
    n, mean_x, mean_y = (np.array([getattr(group, name) for group in groups]) for name in ("n", "mean_x", "mean_y"))
    scatter = np.array([group.residual_variance(slope) for group in groups]) * (n - 1) / (n - 2)
    covariance = np.diag(scatter / n) + slope_variance * np.outer(mean_x, mean_x)
    contrasts = np.column_stack([np.ones(len(n) - 1), -np.eye(len(n) - 1)])
    gaps = contrasts @ (mean_y - slope * mean_x)
    return float(gaps @ np.linalg.pinv(contrasts @ covariance @ contrasts.T) @ gaps)
