"""The registry of growth-rate methods. Tables, command line, report and docs all read it.

α is age at first reproduction, ω age at last reproduction, b daughters per female per year, lα survival
from birth to α and p annual adult survival.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lotka.core.arrays import Bools, Floats
from lotka.core.settings import Assumptions
from lotka.demography.vitals import SUPPLIED_BY, Vitals

Rate = Callable[[Vitals, Assumptions], Floats]
Condition = Callable[[Vitals, Assumptions], Bools]

CEILING, MAXIMUM, REALISED = "ceiling", "maximum", "realised"
MAMMALS, BIRDS = ("Mammalia",), ("Aves",)
# A method that gives the young the survival of adults is void for animals that leave eggs or larvae to chance.
CARING = (*MAMMALS, *BIRDS)
# The calibrated maximum rate stands among the methods' rows under this name.
HEADLINE = "maximum"
ANNUAL = ("alpha", "omega", "b")
LITTERS = (*ANNUAL, "litters", "spacing")
TRAITS, LIFE_TABLE, FITTED_CURVE, IMPUTED = BASES = ("traits", "life_table", "fitted_curve", "imputed")


@dataclass(frozen=True)
class Method:
    """A way to estimate r.

    `rate` sees only the fields of `Vitals` in `needs`. Where a condition in `undefined` holds, the estimate
    is withheld under that status; `rate` must still return its limiting value there, because dropping such
    draws would tilt an interval towards fast growth.
    """

    name: str
    symbol: str
    citation: str
    assumptions: str
    needs: tuple[str, ...]
    bases: tuple[str, ...]
    rate: Rate
    kind: str = MAXIMUM
    # The classes that it is valid for; empty for any. Outside them it gives no verdict.
    taxa: tuple[str, ...] = ()
    undefined: Mapping[str, Condition] = field(default_factory=dict)
    flags: tuple[str, ...] = ()
    # Its coefficients were fitted to its taxa, so that it gives no number for others.
    fitted: bool = False
    # Needs a regression across species, and takes its interval from that.
    calibrated: bool = False
    # Jumps at thresholds of a trait, so that it has no elasticities.
    stepwise: bool = False

    def kind_on(self, basis: str) -> str:
        """With one population's own schedule, a method that aims at a maximum says what that population did."""
        return REALISED if self.kind == MAXIMUM and basis in (LIFE_TABLE, FITTED_CURVE) else self.kind

    @property
    def inputs(self) -> list[str]:
        return [SUPPLIED_BY[need] for need in self.needs if need in SUPPLIED_BY]


METHODS: dict[str, Method] = {}


def method(symbol: str, citation: str, assumptions: str, **details: Any) -> Callable[[Rate], Rate]:
    """Registers the function as the method of its name."""

    def register(rate: Rate) -> Rate:
        METHODS[rate.__name__] = Method(rate.__name__, symbol, citation, assumptions, rate=rate, **details)
        return rate

    return register
