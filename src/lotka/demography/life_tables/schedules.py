"""Many life tables as flat arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints, Ragged
from lotka.core.columns import KEY
from lotka.demography.euler import schedule_rate


@dataclass(frozen=True)
class Schedules:
    """`age`, `lx` and `mx` have a cell for each age; the other fields have one for each table."""

    layout: Ragged
    age: Floats
    lx: Floats
    mx: Floats
    # Survival per step in an open last class; zero where the table just ends.
    tail_survival: Floats
    pre_breeding: Bools
    # Animals counted at the first age; NaN where the table has no counts.
    cohort_size: Floats

    def take(self, tables: Ints) -> "Schedules":
        layout, cells = self.layout.take(tables)
        per_table = (self.tail_survival[tables], self.pre_breeding[tables], self.cohort_size[tables])
        return Schedules(layout, self.age[cells], self.lx[cells], self.mx[cells], *per_table)

    @cached_property
    def width(self) -> Floats:
        """Years to the next age. The last class is as wide as the one before it."""
        last = self.layout.last
        final = np.where(self.layout.lengths > 1, self.age[last] - self.age[last - 1], 1.0)
        return self.layout.following(self.age, self.age[last] + final) - self.age

    @property
    def first_age(self) -> Floats:
        return self.age[self.layout.first]

    @property
    def first_observed_age(self) -> Floats:
        """The first age after birth at which the table says anything."""
        return self.layout.min(np.where(self.age > 0, self.age, np.inf))

    @property
    def closed(self) -> Bools:
        return self.lx[self.layout.last] == 0

    @property
    def even(self) -> Bools:
        return self.layout.max(self.width) < self.layout.min(self.width) * (1 + 1e-6)

    @property
    def rising(self) -> Bools:
        return self.layout.any(self.layout.following(self.lx, 0.0) > self.lx * (1 + 1e-9))

    def caveats(self) -> dict[str, Bools]:
        return {
            "censored": ~self.closed & (self.tail_survival == 0),
            "open_class": self.tail_survival > 0,
            "rising_survivorship": self.rising,
            "uneven_steps": ~self.even,
        }

    def refusals(self) -> dict[str, Bools]:
        """Why a table gives no growth rate."""
        return {
            "fecundity_unknown": self.layout.any(np.isnan(self.mx)),
            "starts_after_birth": ~self.pre_breeding & (self.first_age > 0),
            "no_fecundity": ~self.layout.any(self.lx * self.mx > 0),
        }

    def with_fecundity(self, mx: Floats) -> "Schedules":
        return replace(self, mx=mx)

    def class_weight(self, r: Floats | float) -> tuple[Floats, Floats]:
        """How often each class counts in a sum discounted at r, and its mean age: 1 and x, unless it is open."""
        last = self.layout.last
        step = self.width[last]
        with np.errstate(all="ignore"):
            carried = np.where(self.tail_survival > 0, self.tail_survival * np.exp(-r * step), 0.0)
            repeats = np.where(carried < 1, 1 / (1 - carried), np.nan)
        weight, age = np.ones(len(self.age)), self.age.copy()
        weight[last] = repeats
        age[last] += step * carried * repeats
        return weight, age

    def rate(self) -> Floats:
        """The exact Euler-Lotka root."""
        last_step = self.width[self.layout.last]
        return schedule_rate(self.layout, self.age, self.lx * self.mx, self.tail_survival, last_step)

    def lifetime_output(self) -> tuple[Floats, Floats]:
        """R0 = Σ lx mx and the cohort generation time G = Σ x lx mx / R0."""
        weight, age = self.class_weight(0.0)
        output = self.lx * self.mx * weight
        total = self.layout.sum(output)
        with np.errstate(invalid="ignore"):
            return total, self.layout.sum(output * age) / total

    def approximate_rate(self) -> Floats:
        """r ≈ ln(R0) / G."""
        total, generation_time = self.lifetime_output()
        with np.errstate(all="ignore"):
            return np.where(total == 0, -np.inf, np.log(total) / generation_time)


def to_schedules(life_tables: pd.DataFrame) -> tuple[pd.DataFrame, Schedules]:
    """The keys and arrays of canonical life tables, whose rows are sorted by key and age."""
    starts = np.flatnonzero(~life_tables.duplicated(KEY).to_numpy())
    layout = Ragged(np.diff(starts, append=len(life_tables)))
    age, lx, mx, sx, alive = (life_tables[name].to_numpy(float) for name in ("age_y", "lx", "mx", "sx", "alive"))
    schedules = Schedules(
        layout,
        age,
        lx,
        mx,
        np.where(life_tables["open_class"].to_numpy(bool), sx, 0.0)[layout.last],
        (life_tables["census"] == "pre").to_numpy()[starts],
        alive[starts],
    )
    return life_tables[KEY].iloc[starts].reset_index(drop=True), schedules
