"""The parameters that growth-rate methods read, whatever they were derived from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.demography.life_tables.broods import Broods
from lotka.demography.life_tables.schedules import Schedules

if TYPE_CHECKING:
    from lotka.demography.methods.hone import Calibration

_ABSENT = partial(np.empty, 0)


@dataclass(frozen=True)
class Vitals:
    """One cell for each case: a species, or one draw of a species. Times are in years."""

    alpha: Floats = field(default_factory=_ABSENT)
    omega: Floats = field(default_factory=_ABSENT)
    b: Floats = field(default_factory=_ABSENT)
    litters: Floats = field(default_factory=_ABSENT)
    spacing: Floats = field(default_factory=_ABSENT)
    longevity: Floats = field(default_factory=_ABSENT)
    l_alpha: Floats = field(default_factory=_ABSENT)
    p: Floats = field(default_factory=_ABSENT)
    mean_lifespan: Floats = field(default_factory=_ABSENT)
    mass: Floats = field(default_factory=_ABSENT)
    mortality: Floats = field(default_factory=_ABSENT)
    alpha_m: Floats = field(default_factory=_ABSENT)
    r0_max: Floats = field(default_factory=_ABSENT)
    # The age from which survival is counted: birth, or the first age of a table that starts later.
    origin: Floats = field(default_factory=_ABSENT)
    # Rows of the beta curve's a, b and L.
    curve: Floats = field(default_factory=_ABSENT)
    schedules: Schedules | None = None
    # A life table's own ages of breeding, which stand in for one brood a year from α to ω.
    broods: Broods | None = None
    calibration: "Calibration | None" = None
    # False lets the last litter count in part, which makes r smooth in ω for elasticities.
    whole_litters: bool = True

    @property
    def tables(self) -> Schedules:
        assert self.schedules is not None
        return self.schedules

    def take(self, cases: Ints, needs: Iterable[str]) -> "Vitals":
        """The chosen cases of the fields named; the others are left out, so a method cannot read them."""
        chosen = {name: getattr(self, name) for name in needs}
        taken: dict[str, Any] = {
            name: value.take(cases) if isinstance(value, Schedules) else value[cases] for name, value in chosen.items()
        }
        if self.broods and "b" in chosen:
            taken["broods"] = self.broods.take(cases)
        return replace(Vitals(calibration=self.calibration, whole_litters=self.whole_litters), **taken)


# What supplies each parameter, for telling a user what a method lacks.
SUPPLIED_BY = {
    "alpha": "age at first reproduction or at maturity",
    "omega": "age at last reproduction or longevity",
    "b": "daughters per year, or litter size and frequency",
    "l_alpha": "survival to first reproduction",
    "p": "adult survival",
    "mean_lifespan": "mean life span or longevity",
    "mass": "body mass",
    "mortality": "adult survival or body mass",
    "schedules": "a life table with fecundity",
    "curve": "a life table",
}
