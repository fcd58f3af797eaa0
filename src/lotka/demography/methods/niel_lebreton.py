"""Niel and Lebreton (2005): the maximum growth per generation is nearly the same in all birds."""

from collections.abc import Mapping

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.core.settings import Assumptions
from lotka.demography.euler import newton
from lotka.demography.methods.registry import (
    TRAITS,
    Condition,
    method,
)
from lotka.demography.vitals import Vitals

NIEL = "Niel and Lebreton 2005"
IMMORTAL: Mapping[str, Condition] = {"no_adult_deaths": lambda v, _: v.p >= 1}


@method(
    "λ_NL",
    NIEL,
    "(λ - 1) T = 1, with generation time T = α + p/(λ - p). For long-lived species, and p under the best conditions.",
    needs=("alpha", "p"),
    bases=(TRAITS,),
    undefined=IMMORTAL,
)
def niel_lebreton_long(v: Vitals, _: Assumptions) -> Floats:
    # In s = λ - 1 this is α s² + (1 - p)(α - 1) s - (1 - p) = 0.
    deaths = np.maximum(1 - v.p, 1e-12)
    linear = deaths * (v.alpha - 1)
    return np.log1p(2 * deaths / (linear + np.sqrt(linear**2 + 4 * v.alpha * deaths)))


@method(
    "λ_NS",
    NIEL,
    "ln(λ) T = 1, with the same generation time. For short-lived species.",
    needs=("alpha", "p"),
    bases=(TRAITS,),
    undefined=IMMORTAL,
)
def niel_lebreton_short(v: Vitals, assumed: Assumptions) -> Floats:
    survival = np.minimum(v.p, 1 - 1e-12)

    def equation(r: Floats, cases: Ints) -> tuple[Floats, Floats]:
        p = survival[cases]
        adult_span = p / (np.expm1(r) + (1 - p))
        return 1 / r - v.alpha[cases] - adult_span, adult_span * (1 + adult_span) - 1 / r**2

    # 1/r - T is convex and decreasing, and the long-lived form's root lies to the left of its own.
    return newton(equation, niel_lebreton_long(v, assumed))
