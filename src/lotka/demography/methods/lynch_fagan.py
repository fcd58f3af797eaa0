"""Lynch and Fagan (2009): litters at their true spacing, under three shapes of survivorship."""

import numpy as np

from lotka.core.arrays import Floats, Ints, Ragged
from lotka.core.settings import Assumptions
from lotka.demography.euler import schedule_rate, two_stage_rate
from lotka.demography.methods.registry import (
    CARING,
    CEILING,
    FITTED_CURVE,
    IMPUTED,
    LITTERS,
    REALISED,
    TRAITS,
    method,
)
from lotka.demography.survivorship.curves import beta_survivorship
from lotka.demography.vitals import Vitals

LYNCH = "Lynch and Fagan 2009"
LYNCH_BASES = (TRAITS, FITTED_CURVE, IMPUTED)


def _litter_count(v: Vitals, last_age: Floats) -> Floats:
    """How many of the ages α, α + Δ, ... are reached by `last_age`."""
    intervals = (last_age - v.alpha) / v.spacing
    return 1 + (np.floor(intervals + 1e-9) if v.whole_litters else intervals)


def _rate_without_deaths(v: Vitals, last_age: Floats, daughters: Floats) -> Floats:
    # With Δ as the unit of time, a schedule of litters is Cole's equation.
    count, first = _litter_count(v, last_age), v.alpha / v.spacing
    rate = two_stage_rate(first, first + np.maximum(count - 1, 0), daughters) / v.spacing
    return np.where(count < 1 - 1e-9, -np.inf, rate)


@method(
    "λ_step",
    LYNCH,
    "Litters at their true spacing from α to ω, and no deaths before ω. Inflated, most for fast breeders.",
    needs=LITTERS,
    bases=LYNCH_BASES,
    kind=CEILING,
    taxa=CARING,
)
def step(v: Vitals, _: Assumptions) -> Floats:
    rate = _rate_without_deaths(v, v.omega, v.b / v.litters)
    return v.broods.rate_or(rate, v.b) if v.broods else rate


@method(
    "λ_exp",
    f"Pereira and Daily 2006; {LYNCH}, eq. 3",
    "Litters at their true spacing, and a constant death rate of one over the mean life span.",
    needs=(*LITTERS, "mean_lifespan", "origin"),
    bases=LYNCH_BASES,
    taxa=CARING,
)
def exponential(v: Vitals, assumed: Assumptions) -> Floats:
    origin = np.minimum(v.origin, v.alpha)
    last_age = np.minimum(v.omega, origin + (assumed.exponential_cutoff or np.inf) * v.mean_lifespan)
    daughters = v.b / v.litters * np.exp(origin / v.mean_lifespan)
    return _rate_without_deaths(v, last_age, daughters) - 1 / v.mean_lifespan


_LITTERS_AT_A_TIME = 500_000


@method(
    "λ_beta",
    f"{LYNCH}, eq. 4",
    "Litters at their true spacing, and survival from the beta curve fitted to a life table.",
    needs=(*LITTERS, "curve", "origin"),
    bases=(FITTED_CURVE,),
    kind=REALISED,
)
def beta(v: Vitals, _: Assumptions) -> Floats:
    counts = np.nan_to_num(_litter_count(v, np.minimum(v.omega, v.curve[:, 2])))
    counts = np.clip(counts, 1, _LITTERS_AT_A_TIME).astype(int)
    daughters, at_origin = v.b / v.litters, beta_survivorship(v.origin, *v.curve.T)

    def solve(cases: Ints) -> Floats:
        layout = Ragged(counts[cases])
        ages = layout.spread(v.alpha[cases]) + layout.position * layout.spread(v.spacing[cases])
        lx = np.minimum(beta_survivorship(ages, *layout.spread(v.curve[cases].T)) / layout.spread(at_origin[cases]), 1)
        return schedule_rate(layout, ages, lx * layout.spread(daughters[cases]))

    ends = np.flatnonzero(np.diff(np.cumsum(counts) // _LITTERS_AT_A_TIME)) + 1
    return np.concatenate([solve(cases) for cases in np.split(np.arange(len(counts)), ends)])
