"""Hone et al. (2010): the maximum growth rate predicted from age at first reproduction alone."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from lotka.core.arrays import Floats
from lotka.core.settings import Assumptions
from lotka.demography.methods.registry import CARING, CEILING, MAMMALS, TRAITS, method
from lotka.demography.vitals import Vitals

HONE = "Hone et al. 2010"


@dataclass(frozen=True)
class Calibration:
    """The sufficient statistics of the regression of log10 r on log10 α.

    With a flat prior the posterior predictive distribution of log10 r is a Student t on n - 2 degrees of
    freedom, so no sampler is needed.
    """

    source: str
    n: int
    mean_x: float
    sum_squares_x: float
    intercept: float
    slope: float
    residual_sd: float

    @classmethod
    def fit(cls, source: str, alpha: Floats, r: Floats) -> "Calibration":
        x, y = np.log10(alpha), np.log10(r)
        centred = x - x.mean()
        sum_squares = float(np.sum(centred**2))
        slope = float(np.sum(centred * y) / sum_squares)
        intercept = float(y.mean() - slope * x.mean())
        residual_sd = float(np.sqrt(np.sum((y - intercept - slope * x) ** 2) / (len(x) - 2)))
        return cls(source, len(x), float(x.mean()), sum_squares, intercept, slope, residual_sd)

    def joined(self, alpha: Floats, r: Floats) -> "Calibration":
        """The regression on these species and its own together."""
        x, y = np.log10(alpha) - self.mean_x, np.log10(r / self.median(alpha))
        # About the old line and the old mean, the old species add nothing to any sum but the two of squares.
        n = self.n + len(x)
        xx, xy = self.sum_squares_x + x @ x - x.sum() ** 2 / n, x @ y - x.sum() * y.sum() / n
        yy = self.residual_sd**2 * (self.n - 2) + y @ y - y.sum() ** 2 / n
        mean_x = self.mean_x + x.sum() / n
        intercept = self.intercept + y.sum() / n - xy / xx * mean_x
        return Calibration(
            self.source, n, mean_x, xx, intercept, self.slope + xy / xx, np.sqrt((yy - xy**2 / xx) / (n - 2))
        )

    @property
    def from_field(self) -> bool:
        return self.source == "field_rates"

    def median(self, alpha: Floats) -> Floats:
        return 10 ** (self.intercept + self.slope * np.log10(alpha))

    def t(self, levels: Floats) -> Floats:
        return stdtrit(self.n - 2, levels)

    def quantiles(self, alpha: Floats, alpha_log_sd: Floats, t: Floats) -> Floats:
        """r at these quantiles of t, a row for each α. A stated error in ln α widens them."""
        leverage = 1 / self.n + (np.log10(alpha) - self.mean_x) ** 2 / self.sum_squares_x
        variance = self.residual_sd**2 * (1 + leverage) + (self.slope * alpha_log_sd / np.log(10)) ** 2
        exponent = np.sqrt(variance)[:, None] * t
        return self.median(alpha)[:, None] * 10 ** np.minimum(exponent, 300)


def even_levels(count: int) -> Floats:
    """Evenly spaced probabilities, whose quantiles stand in for random draws without their noise."""
    return (np.arange(count) + 0.5) / count


@method(
    "λ_Hb",
    f"{HONE}, eq. 2",
    "r = ln(b) / α: no deaths, and so many young that only the first brood matters.",
    needs=("alpha", "b"),
    bases=(TRAITS,),
    undefined={"fecundity_not_above_one": lambda v, _: v.b <= 1},
    kind=CEILING,
    taxa=CARING,
)
def hone_fecundity(v: Vitals, _: Assumptions) -> Floats:
    return np.log(v.b) / v.alpha


@method(
    "λ_Hα",
    HONE,
    "Predicted from α by a regression of field rates across species.",
    needs=("alpha",),
    bases=(TRAITS,),
    calibrated=True,
    taxa=MAMMALS,
)
def hone_regression(v: Vitals, _: Assumptions) -> Floats:
    assert v.calibration is not None
    return v.calibration.median(v.alpha)
