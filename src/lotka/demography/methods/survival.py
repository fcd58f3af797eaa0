"""Equation 4 of Slade et al. (1998) for a population of which only the adult survival was observed."""

from lotka.core.arrays import Floats
from lotka.core.settings import Assumptions
from lotka.demography.euler import two_stage_rate
from lotka.demography.methods.registry import ANNUAL, CARING, IMPUTED, REALISED, TRAITS, method
from lotka.demography.vitals import Vitals


@method(
    "λ_M",
    "After Slade et al. 1998, eq. 4",
    "Observed adult survival, and young that survive as well as adults. They seldom do, so it errs high.",
    needs=(*ANNUAL, "p"),
    bases=(TRAITS, IMPUTED),
    kind=REALISED,
    taxa=CARING,
)
def observed_adults(v: Vitals, _: Assumptions) -> Floats:
    return two_stage_rate(v.alpha, v.omega, v.b, v.p**v.alpha, v.p)
