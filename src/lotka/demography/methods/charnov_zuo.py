"""Charnov and Zuo (2011): the hunting mortality above which a population goes extinct."""

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.core.settings import Assumptions
from lotka.demography.euler import newton
from lotka.demography.methods.registry import TRAITS, method
from lotka.demography.vitals import Vitals

# ln M = -0.38 - 0.25 ln W, in kg and years, fitted without bats and primates (their figure 2a).
MORTALITY_INTERCEPT = -0.38
MORTALITY_SLOPE = -0.25
ORDERS_OUTSIDE_ALLOMETRY = ("Chiroptera", "Primates")


def mortality_from_mass(mass_kg: Floats) -> Floats:
    return np.exp(MORTALITY_INTERCEPT) * mass_kg**MORTALITY_SLOPE


def threshold_ratio(alpha_m: Floats | float, r0_max: Floats | float, exploitable: Floats | float = 1.0) -> Floats:
    """C in exp(-C q αM) / (1 + C) = 1 / R0max: their equation 2, with q of juvenile life exploitable."""
    exposure, room = np.broadcast_arrays(np.multiply(alpha_m, exploitable), np.log(np.maximum(r0_max, 1.0)))
    shape, exposure, room = room.shape, exposure.ravel(), room.ravel()

    def equation(ratio: Floats, cases: Ints) -> tuple[Floats, Floats]:
        return room[cases] - exposure[cases] * ratio - np.log1p(ratio), -exposure[cases] - 1 / (1 + ratio)

    return newton(equation, room / (1 + exposure)).reshape(shape)


def critical_mass(ratio: Floats, hunting: Floats) -> Floats:
    """The mass in kg above which an average mammal with threshold ratio C cannot bear F."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (hunting / (ratio * np.exp(MORTALITY_INTERCEPT))) ** (1 / MORTALITY_SLOPE)


@method(
    "λ_CZ",
    "Charnov and Zuo 2011, eq. 2",
    "r = C M: the mortality, added at all ages, that a sparse population can just bear. Rests on an assumed R0max.",
    needs=("mortality", "alpha_m", "r0_max"),
    bases=(TRAITS,),
    undefined={"no_adult_deaths": lambda v, _: v.mortality <= 0},
    flags=("scatter_not_in_interval",),
)
def charnov_zuo(v: Vitals, _: Assumptions) -> Floats:
    # The threshold equals the maximum growth rate only when juveniles are fully exploited, hence q = 1.
    return threshold_ratio(v.alpha_m, v.r0_max) * v.mortality
