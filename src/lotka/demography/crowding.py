"""One year in the life of a crowded, hunted population. Projections and fits to counts share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.settings import AFTER_HARVEST, BEFORE_HARVEST, DEMOGRAPHIC_VARIANCE

# λ^θ stays well inside single precision. Such a population is back at its capacity within the year anyway.
_FASTEST = 30.0
# Stands in for a size of zero under a division.
_TINY = 1e-30


def default_year_sd(r_max: Floats | float) -> Floats:
    """The standard deviation of ln N that good and bad years cause, where no counts measure it: 0.2 √r.

    Real series bear out its level, and disagree about the power of r (docs/validation.md, "Counts and bags").
    """
    return 0.2 * np.sqrt(r_max)


def year_variance(year_sd: Floats, size: Floats, demographic_variance: Floats | float = DEMOGRAPHIC_VARIANCE) -> Floats:
    """The variance of a year's change in ln N: σ² from good and bad years, plus σd²/N from single births and deaths.

    `size` is N at the last count, in animals. Fewer than one count as one, which keeps the variance finite.
    """
    return year_sd**2 + demographic_variance / np.maximum(size, 1)


@dataclass(frozen=True)
class ThetaLogistic:
    """Growth at the maximum rate `r` when sparse, slowing to none at the carrying capacity (Gilpin and Ayala 1973).

    A larger `theta` puts the crowding off until nearer the capacity. At 1 this is the logistic.
    """

    r: Floats
    theta: Floats | float = 1.0

    @cached_property
    def terms(self) -> tuple[Floats, Floats]:
        """λ and λ^θ - 1."""
        r = np.minimum(self.r, np.asarray(_FASTEST / np.maximum(self.theta, 1), self.r.dtype))
        return np.exp(r), np.expm1(self.theta * r)

    @cached_property
    def _is_logistic(self) -> bool:
        return bool(np.all(self.theta == 1))

    def factor(self, share_of_capacity: Floats) -> Floats:
        """The factor by which a population at this N/K multiplies in a year.

        It is the exact solution N' = K [1 + ((K/N)^θ - 1) exp(-θ r)]^(-1/θ), written as
        N'/N = λ / (1 + (λ^θ - 1) (N/K)^θ)^(1/θ), which also holds at N = 0 and for an infinite K. Unlike the
        Ricker form, it cannot turn chaotic for a fast breeder.
        """
        growth, crowding = self.terms
        if self._is_logistic:
            return growth / (1 + crowding * share_of_capacity)
        return growth / (1 + crowding * share_of_capacity**self.theta) ** (1 / self.theta)


def next_size(
    size: Floats, growth: ThetaLogistic, capacity: Floats, year_effect: Floats | float, offtake: Floats, counted: str
) -> Floats:
    """The size at the next count, after a year of growth and an offtake of so many animals.

    `year_effect` is the factor by which the year is good or bad. `counted` puts the take before growth or after it,
    or spreads it over the year. In each case the take is the F of `census.hunting_mortality`, so a size stays
    the same exactly where its growth equals that F.
    """
    if counted == BEFORE_HARVEST:
        left = size - np.minimum(offtake, size)
        return left * growth.factor(left / capacity) * year_effect
    grown = size * growth.factor(size / capacity) * year_effect
    if counted == AFTER_HARVEST:
        return grown - np.minimum(offtake, grown)
    return grown * np.exp(-offtake / np.maximum(size, _TINY))
