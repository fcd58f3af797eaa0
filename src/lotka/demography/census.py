"""How an offtake becomes a death rate, which depends on when the animals were counted."""

import numpy as np

from lotka.core.arrays import Floats, Texts
from lotka.core.settings import AFTER_HARVEST, BEFORE_HARVEST


def hunting_mortality(harvest_rate: Floats, counted: Texts | str = BEFORE_HARVEST) -> Floats:
    """The instantaneous death rate F that a harvest imposes. Every verdict, limit and projection takes it from here.

    `harvest_rate` is the offtake over the counted size, h = C/N, and `counted` says when that count was made:

    - `before_harvest`: F = -ln(1 - h), as in Slade et al. (1998). At h ≥ 1 nothing is left, and F is infinite.
    - `after_harvest`: F = ln(1 + h), as there were N + C animals before the hunt.
    - `all_year`: F = h, as births and hunting go on together (Baranov's catch equation, with N the mean size).
    """
    with np.errstate(divide="ignore"):
        before = -np.log1p(-np.minimum(harvest_rate, 1))
    return np.where(
        counted == BEFORE_HARVEST, before, np.where(counted == AFTER_HARVEST, np.log1p(harvest_rate), harvest_rate)
    )


def harvest_rate_for(mortality: Floats, counted: Texts | str = BEFORE_HARVEST) -> Floats:
    """The inverse of `hunting_mortality`: the offtake, over the counted size, that imposes this F.

    At F = r it is the most that growth could replace: (λ - 1)/λ before the harvest, λ - 1 after it, and r all year.
    """
    bounded = np.clip(mortality, -700, 700)
    return np.where(
        counted == BEFORE_HARVEST, -np.expm1(-bounded), np.where(counted == AFTER_HARVEST, np.expm1(bounded), mortality)
    )
