"""The moments of a cloud of points, from which every line through it follows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lotka.core.arrays import Floats

Fit = dict[str, Any]


@dataclass(frozen=True)
class Moments:
    n: int
    mean_x: float
    mean_y: float
    xx: float
    xy: float
    yy: float

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "Moments":
        dx, dy = x - x.mean(), y - y.mean()
        return cls(
            len(x), x.mean(), y.mean(), *(np.sum(product) / (len(x) - 1) for product in (dx * dx, dx * dy, dy * dy))
        )

    @property
    def r_squared(self) -> float:
        return min(self.xy**2 / (self.xx * self.yy), 1.0)

    def slope(self, line: str) -> float:
        if line == "ols":
            return self.xy / self.xx
        if line == "sma":
            return float(np.copysign(np.sqrt(self.yy / self.xx), self.xy))
        return float(np.tan(np.arctan2(2 * self.xy, self.xx - self.yy) / 2))

    def residual_variance(self, slope: Any) -> Any:
        """The variance of y - slope x."""
        return np.maximum(self.yy - 2 * slope * self.xy + slope**2 * self.xx, 0.0)

    def axis_terms(self, line: str, slope: Any) -> tuple[Any, Any]:
        """The variance of the scores along the line, and their covariance with the residuals."""
        on_x, on_y = {"sma": (slope, 1.0), "ma": (1.0, slope), "ols": (1.0, 0.0)}[line]
        variance = on_x**2 * self.xx + 2 * on_x * on_y * self.xy + on_y**2 * self.yy
        return variance, on_x * (self.xy - slope * self.xx) + on_y * (self.yy - slope * self.xy)

    def misfit(self, line: str, slope: Any) -> Any:
        """The squared correlation of residuals with scores along the line: zero at the fitted slope."""
        variance, covariance = self.axis_terms(line, slope)
        return np.minimum(covariance**2 / np.maximum(variance * self.residual_variance(slope), 1e-20), 1 - 1e-16)

    def slope_variance(self, line: str, slope: float) -> float:
        if line == "ols":
            return self.yy / self.xx * (1 - self.r_squared) / (self.n - 2)
        across, along = self.residual_variance(slope), self.axis_terms(line, slope)[0]
        scale = 2 * slope / (along + across) if line == "sma" else (1 + slope**2) / (along - across)
        return float(scale**2 * across * along / (self.n - 2))
