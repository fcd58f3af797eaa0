"""Niel and Lebreton (2005): the maximum growth per generation is nearly the same in all birds."""

from collections.abc import Mapping

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.core.settings import Assumptions
from lotka.demography.euler import newton
from lotka.demography.methods.registry import (
    BIRDS,
    CARING,
    TRAITS,
    Condition,
    method,
)
from lotka.demography.vitals import Vitals

NIEL = "Niel and Lebreton 2005"
IMMORTAL: Mapping[str, Condition] = {"no_adult_deaths": lambda v, _: v.p >= 1}


# ln maximum life span = 3.22 + 0.24 ln mass_kg, and the share alive at it is the mean of Beta(3.34, 101.24).
_LIFESPAN_INTERCEPT, _LIFESPAN_SLOPE = 3.22, 0.24
_SHARE_AT_LIFESPAN = 3.34 / (3.34 + 101.24)


def long_lived_rate(alpha: Floats, p: Floats) -> Floats:
    # In s = λ - 1, (λ - 1) T = 1 is α s² + (1 - p)(α - 1) s - (1 - p) = 0.
    deaths = np.maximum(1 - p, 1e-12)
    linear = deaths * (alpha - 1)
    return np.log1p(2 * deaths / (linear + np.sqrt(linear**2 + 4 * alpha * deaths)))


def survival_from_mass(mass_kg: Floats, alpha: Floats) -> Floats:
    """A bird's adult survival under the best conditions (Johnson et al. 2012), as popharvest has it."""
    lifespan = np.exp(_LIFESPAN_INTERCEPT) * mass_kg**_LIFESPAN_SLOPE
    # A small bird that breeds late, such as a storm petrel, outlives its mass: allow as many years again.
    return _SHARE_AT_LIFESPAN ** (1 / np.maximum(lifespan - alpha, alpha))


@method(
    "λ_NL",
    NIEL,
    "(λ - 1) T = 1, with generation time T = α + p/(λ - p). For long-lived species, and p under the best conditions.",
    needs=("alpha", "p"),
    bases=(TRAITS,),
    undefined=IMMORTAL,
    taxa=CARING,
)
def niel_lebreton_long(v: Vitals, _: Assumptions) -> Floats:
    return long_lived_rate(v.alpha, v.p)


@method(
    "λ_NS",
    NIEL,
    "ln(λ) T = 1, with the same generation time. For short-lived species.",
    needs=("alpha", "p"),
    bases=(TRAITS,),
    undefined=IMMORTAL,
    taxa=CARING,
)
def niel_lebreton_short(v: Vitals, assumed: Assumptions) -> Floats:
    survival = np.minimum(v.p, 1 - 1e-12)

    def equation(r: Floats, cases: Ints) -> tuple[Floats, Floats]:
        p = survival[cases]
        adult_span = p / (np.expm1(r) + (1 - p))
        return 1 / r - v.alpha[cases] - adult_span, adult_span * (1 + adult_span) - 1 / r**2

    # 1/r - T is convex and decreasing, and the long-lived form's root lies to the left of its own.
    return newton(equation, niel_lebreton_long(v, assumed))


@method(
    "λ_NM",
    f"{NIEL}; Johnson et al. 2012",
    "The long-lived form, with the adult survival that a bird of this mass has under the best conditions.",
    needs=("alpha", "mass"),
    bases=(TRAITS,),
    taxa=BIRDS,
    fitted=True,
    flags=("scatter_not_in_interval",),
)
def niel_lebreton_mass(v: Vitals, _: Assumptions) -> Floats:
    return long_lived_rate(v.alpha, survival_from_mass(v.mass, v.alpha))
