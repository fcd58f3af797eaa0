"""Slade et al. (1998): table 1, and the survival that a harvest needs. `euler` solves their equations 3 and 4."""

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.settings import Assumptions
from lotka.demography.euler import log_geometric_sum, two_stage_rate
from lotka.demography.methods.registry import (
    ANNUAL,
    BASES,
    CARING,
    CEILING,
    IMPUTED,
    LIFE_TABLE,
    REALISED,
    TRAITS,
    method,
)
from lotka.demography.vitals import Vitals

SLADE = "Slade et al. 1998"
SLADE_BASES = (TRAITS, LIFE_TABLE, IMPUTED)


def _two_stage(v: Vitals, l_alpha: Floats | float = 1.0, p: Floats | float = 1.0) -> Floats:
    """Equation 4, with a brood each year or, for a life table, at the ages at which it has one."""
    yearly = two_stage_rate(v.alpha, v.omega, v.b, l_alpha, p)
    return v.broods.rate_or(yearly, v.b, l_alpha, p) if v.broods else yearly


@method(
    "λ_C",
    f"Cole 1954; {SLADE}, eq. 1",
    "No animal dies before ω, and all young come in one pulse a year. Good conditions can better it.",
    needs=ANNUAL,
    bases=BASES,
    kind=CEILING,
    taxa=CARING,
)
def cole(v: Vitals, _: Assumptions) -> Floats:
    return _two_stage(v)


@method(
    "λ_RR",
    f"Robinson and Redford 1991; {SLADE}, eq. 2",
    "Cole's surplus λ - 1, times 0.6, 0.4 or 0.2 for a longevity under 5, under 10, or of 10 years and more.",
    needs=(*ANNUAL, "longevity"),
    bases=SLADE_BASES,
    stepwise=True,
    taxa=CARING,
)
def robinson_redford(v: Vitals, assumed: Assumptions) -> Floats:
    factor = np.where(v.longevity < 5, 0.6, np.where(v.longevity < 10, 0.4, 0.2))
    return np.logaddexp(np.log1p(-factor), np.log(factor) + cole(v, assumed))


def constant_survival(omega: Floats, assumed: Assumptions) -> Floats:
    """The annual survival, at all ages, that leaves 1% alive at ω."""
    return assumed.survival_to_omega ** (1 / omega)


@method(
    "λ_L",
    f"{SLADE}, table 1",
    "The same survival at every age, such that 1% reach ω. Often too harsh for long-lived species.",
    needs=ANNUAL,
    bases=SLADE_BASES,
    taxa=CARING,
)
def slade_l(v: Vitals, assumed: Assumptions) -> Floats:
    p = constant_survival(v.omega, assumed)
    return _two_stage(v, p**v.alpha, p)


@method(
    "λ_P",
    f"{SLADE}, table 1",
    "Observed survival to α, and no adult dies before ω.",
    needs=(*ANNUAL, "l_alpha"),
    bases=SLADE_BASES,
    kind=CEILING,
)
def slade_p(v: Vitals, _: Assumptions) -> Floats:
    return _two_stage(v, v.l_alpha)


def implied_adult_survival(alpha: Floats, omega: Floats, l_alpha: Floats, assumed: Assumptions) -> Floats:
    """p′, which takes survival from lα at α to 1% at ω."""
    return np.minimum(assumed.survival_to_omega / l_alpha, 1.0) ** (1 / (omega - alpha))


@method(
    "λ_PL",
    f"{SLADE}, table 1",
    "Observed survival to α, then the constant adult survival that leaves 1% at ω.",
    needs=(*ANNUAL, "l_alpha"),
    bases=SLADE_BASES,
    undefined={"implied_survival_above_one": lambda v, assumed: v.l_alpha < assumed.survival_to_omega},
    kind=REALISED,
)
def slade_pl(v: Vitals, assumed: Assumptions) -> Floats:
    p = implied_adult_survival(v.alpha, v.omega, v.l_alpha, assumed)
    return _two_stage(v, v.l_alpha, p)


@method(
    "λ_PM",
    f"Lande 1988; {SLADE}, eq. 4",
    "Observed survival to α and observed mean adult survival, with the same fecundity at every adult age.",
    needs=(*ANNUAL, "l_alpha", "p"),
    bases=SLADE_BASES,
    kind=REALISED,
)
def slade_pm(v: Vitals, _: Assumptions) -> Floats:
    return _two_stage(v, v.l_alpha, v.p)


@method(
    "λ_PA",
    f"{SLADE}, table 1",
    "Observed survival at every age, with the same fecundity from α to ω.",
    needs=(*ANNUAL, "schedules"),
    bases=(LIFE_TABLE,),
    kind=REALISED,
)
def slade_pa(v: Vitals, _: Assumptions) -> Floats:
    assert v.broods
    return v.broods.rate_with_own_survival(v.b)


@method(
    "λ_COM",
    f"{SLADE}, eq. 3",
    "The exact Euler-Lotka root: the growth realised under the conditions of the study, not a maximum.",
    needs=("schedules",),
    bases=(LIFE_TABLE,),
    kind=REALISED,
)
def life_table(v: Vitals, _: Assumptions) -> Floats:
    return v.tables.rate()


def juvenile_survival_for(r: Floats | float, alpha: Floats, omega: Floats, b: Floats, p: Floats | float) -> Floats:
    """The lα that gives the growth rate r: equation A4 of Slade et al. (1998). It may exceed 1.

    With r = 0 this is their A5, and with p = 1 as well their A6.
    """
    with np.errstate(all="ignore"):
        u, n = np.broadcast_arrays(r - np.log(p), np.where(omega >= alpha, omega - alpha + 1, np.nan))
        return np.where(b > 0, np.exp(r * alpha - log_geometric_sum(u, n)[0]) / b, np.nan)
