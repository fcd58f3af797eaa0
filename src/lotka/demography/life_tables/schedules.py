"""Many life tables as flat arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints, Ragged, Texts
from lotka.core.columns import KEY
from lotka.core.flags import flag_masks, join_flags
from lotka.demography.euler import schedule_rate

_PER_CELL = ("age", "lx", "mx", "interpolated", "in_matrix_tail")
_PER_TABLE = ("last_width", "tail_survival", "pre_breeding", "cohort_size", "flags")


@dataclass(frozen=True)
class Schedules:
    """The fields from `age` to `in_matrix_tail` have a cell for each age; the later ones have one for each table."""

    layout: Ragged
    age: Floats
    lx: Floats
    mx: Floats
    # Rows that were filled in within a wide class.
    interpolated: Bools
    # Rows of a matrix's table at which the cohort's stages no longer change.
    in_matrix_tail: Bools
    # Years in the last class, or in each step of an open one.
    last_width: Floats
    # Survival per step in an open last class; zero where the table just ends.
    tail_survival: Floats
    pre_breeding: Bools
    # Animals counted at the first age; NaN where the table has no counts.
    cohort_size: Floats
    # The flags that came with any of the table's rows.
    flags: Texts

    def _at(self, layout: Ragged, cells: Ints | Bools) -> "Schedules":
        return replace(self, layout=layout, **{name: getattr(self, name)[cells] for name in _PER_CELL})

    def take(self, tables: Ints) -> "Schedules":
        return replace(
            self._at(*self.layout.take(tables)), **{name: getattr(self, name)[tables] for name in _PER_TABLE}
        )

    def only(self, cells: Bools) -> "Schedules":
        """These rows, of which each table must have one. A table that loses its last row is no longer open."""
        kept = self._at(Ragged(self.layout.sum(cells.astype(int))), cells)
        last_width = self.width[cells][kept.layout.last]
        return replace(kept, last_width=last_width, tail_survival=self.tail_survival * cells[self.layout.last])

    def extended(self, lengths: Ints) -> "Schedules":
        """The same tables, with each open class written out until its table has at least so many rows."""
        own = self.layout.lengths
        layout = Ragged(np.where(self.tail_survival > 0, np.maximum(lengths, own), own))
        steps = np.maximum(layout.position - layout.spread(own - 1), 0)
        copied = self._at(layout, layout.spread(self.layout.first) + layout.position - steps)
        age = copied.age + steps * layout.spread(self.last_width)
        return replace(copied, age=age, lx=copied.lx * layout.spread(self.tail_survival) ** steps)

    @cached_property
    def width(self) -> Floats:
        """Years to the next age."""
        width = np.roll(self.age, -1) - self.age
        width[self.layout.last] = self.last_width
        return width

    def flagged(self, flag: str) -> Bools:
        return flag_masks(self.flags).get(flag, np.zeros(len(self.layout), dtype=bool))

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

    @property
    def censored(self) -> Bools:
        return ~self.closed & (self.tail_survival == 0)

    def caveats(self) -> dict[str, Bools]:
        return flag_masks(self.flags) | {
            "censored": self.censored,
            "open_class": self.tail_survival > 0,
            "rising_survivorship": self.rising,
            "uneven_steps": ~self.even,
        }

    def rate_caveats(self) -> dict[str, Bools]:
        """For a growth rate that counts the table's own births."""
        born_at_zero = self.layout.any((self.age == 0) & (self.mx > 0))
        return self.caveats() | {"rate_lower_bound": self.censored, "breeds_at_age_zero": born_at_zero}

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
        last, step = self.layout.last, self.last_width
        with np.errstate(all="ignore"):
            carried = np.where(self.tail_survival > 0, self.tail_survival * np.exp(-r * step), 0.0)
            repeats = np.where(carried < 1, 1 / (1 - carried), np.nan)
        weight, age = np.ones(len(self.age)), self.age.copy()
        weight[last] = repeats
        age[last] += step * carried * repeats
        return weight, age

    def rate(self) -> Floats:
        """The exact Euler-Lotka root."""
        return schedule_rate(self.layout, self.age, self.lx * self.mx, self.tail_survival, self.last_width)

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
    flags, nowhere = flag_masks(life_tables["flags"]), np.zeros(len(age), dtype=bool)
    schedules = Schedules(
        layout,
        age,
        lx,
        mx,
        flags.get("interpolated", nowhere),
        flags.get("matrix_tail", nowhere),
        np.where(layout.lengths > 1, age[layout.last] - age[layout.last - 1], 1.0),
        np.where(life_tables["open_class"].to_numpy(bool), sx, 0.0)[layout.last],
        (life_tables["census"] == "pre").to_numpy()[starts],
        alive[starts],
        join_flags(len(layout), {flag: layout.any(rows) for flag, rows in flags.items()}),
    )
    return life_tables[KEY].iloc[starts].reset_index(drop=True), schedules
