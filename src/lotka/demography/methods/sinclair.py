"""Sinclair (2003): the growth rate of the average mammal of a given mass."""

from lotka.core.arrays import Floats
from lotka.core.settings import Assumptions
from lotka.demography.methods.registry import MAMMALS, TRAITS, method
from lotka.demography.vitals import Vitals


@method(
    "λ_S",
    "Sinclair 2003",
    "r = 1.375 × mass^-0.315, in kg: the average mammal of this size. Far too high for bats and primates.",
    needs=("mass",),
    bases=(TRAITS,),
    taxa=MAMMALS,
    fitted=True,
    flags=("scatter_not_in_interval",),
)
def sinclair(v: Vitals, _: Assumptions) -> Floats:
    return 1.375 * v.mass**-0.315
