"""Tables whose rates settle and never end: an open class, or the same thing written out in full."""

import numpy as np

from lotka.core.arrays import Bools, Floats, Ints
from lotka.demography.life_tables.schedules import Schedules

# Such a table has no last age. That of the last 1% of adults stands in, as Slade et al. (1998) leave 1% alive at ω.
LAST_ADULTS = 0.01
_LONGEST_TAIL = 500
# So long a run of constant rates, with so few left at its end, is an open class written out.
_RUN_ROWS, _RUN_LEAVES = 10, 1e-3
# Ratios of survivorship are noise near the smallest number that can be stored.
UNDERFLOW = 1e-200


def rows_that_count(tables: Schedules) -> tuple[Ints, Bools]:
    """How many rows describe each table, which may be more than an open one has, and whether it is endless."""
    layout, lx, position = tables.layout, tables.lx, tables.layout.position
    is_open = tables.tail_survival > 0
    start, end = _constant_run(tables)
    ends_in_run = (end - start >= _RUN_ROWS) & (lx[layout.first + end] < _RUN_LEAVES * lx[layout.first + start])
    endless = is_open | ends_in_run

    # A matrix's rates only approach their limits.
    start = np.minimum(start, layout.min(np.where(tables.in_matrix_tail, position - 1, layout.spread(start))))
    breeds = (lx * tables.mx > 0) & (tables.age > 0)
    adults = np.where(layout.any(breeds), layout.max(lx * breeds), 1.0)
    fewest = LAST_ADULTS * adults * (1 - 1e-9)
    last_with_enough = layout.max(position * (lx >= layout.spread(fewest)))
    with np.errstate(all="ignore"):
        steps_to_go = np.log(fewest / lx[layout.last]) / np.log(tables.tail_survival)
    later = np.where(is_open & (steps_to_go > 0), np.floor(steps_to_go), 0)
    # One row more than the run's first shows its survival.
    last = np.clip(last_with_enough + later, start + 1, start + _LONGEST_TAIL)
    return np.where(endless, last + 1, layout.lengths).astype(int), endless


def _constant_run(tables: Schedules) -> tuple[Ints, Ints]:
    """The first and last positions of the run of rows that have the survival, fecundity and width of the last."""
    layout, lx, position = tables.layout, tables.lx, tables.layout.position
    next_lx = layout.following(lx, lx[layout.last] * tables.tail_survival)
    end = layout.max(position * (next_lx > UNDERFLOW))

    def as_at_end(values: Floats) -> Bools:
        return np.isclose(values, layout.spread(values[layout.first + end]), rtol=1e-6, atol=0, equal_nan=True)

    with np.errstate(divide="ignore", invalid="ignore"):
        constant = as_at_end(next_lx / lx) & as_at_end(tables.mx) & as_at_end(tables.width)
    return layout.max(np.where(~constant & (position < layout.spread(end)), position + 1, 0)), end
