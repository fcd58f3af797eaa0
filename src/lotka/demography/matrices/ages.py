"""Age from stage: the life table of a cohort of newborns that is followed through a matrix.

After x steps the cohort is U^x n0. Its sum is l(x), and the sum of F U^x n0 is the young that it adds to the next
census.
"""

from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Bools, Floats
from lotka.demography.life_tables.tails import LAST_ADULTS, UNDERFLOW
from lotka.demography.matrices.model import MatrixModel, dies_out, leads_to

# The stages have stopped changing once no more than this share of the cohort is out of its final place.
SETTLED = 0.05
# The table closes with an open class once that misplaces no more than this share of lives or births.
_NEGLIGIBLE = 1e-6
_STEPS = 512
_FEWEST_OPEN_ROWS, _MOST_ROWS = 3, 300


@dataclass(frozen=True)
class AgeTable:
    """A row for each step of age. An open last class has a survival; the rows from `tail` on are an artefact."""

    lx: Floats
    mx: Floats
    open_survival: float = np.nan
    tail: int | None = None
    last_survival_assumed: bool = False
    pre_breeding: bool = False


def age_table(model: MatrixModel, pre_breeding: bool) -> AgeTable:
    """Before breeding, the first row is one step old and mx is the matrix's. After it, the first row is newborn."""
    lived = model.lived
    survival, newborns = model.survival[np.ix_(lived, lived)], model.newborns[lived]
    daughters = model.fecundity[np.ix_(model.life_cycle, lived)].sum(axis=0)
    shares, lx = _cohort(survival, newborns)
    births = daughters @ shares * lx
    # Where nobody outlives the first step, there is no later row to hold the births of a post-breeding table.
    pre_breeding = pre_breeding or len(lx) == 1
    if dies_out(survival) or len(lx) < _FEWEST_OPEN_ROWS:
        table = _closed(lx, births, pre_breeding)
    else:
        tail, last = _tail_and_last_row(shares, lx, births)
        growth = model.eigenvalue if model.breeds else 1.0
        # Pooled in their stable proportions, the later ages keep the growth rate exactly.
        pooled = np.linalg.solve(np.eye(len(survival)) - survival / growth, shares[:, last])
        # Rounding must put no animal in a stage that the cohort has left, or the very old would breed again.
        pooled = np.maximum(pooled, 0) * (leads_to(survival) @ (shares[:, last] > 0))
        later_births, pooled_survival = (daughters @ pooled, survival.sum(axis=0) @ pooled) / pooled.sum()
        lx = lx[: last + 1]
        if pre_breeding:
            mx = np.append(births[:last] / lx[:last], later_births)
        else:
            mx = np.append(0, births[:last] / lx[1:])
            mx[last] = mx[last] / pooled.sum() + later_births / growth
        table = AgeTable(lx, mx, pooled_survival, tail, pre_breeding=pre_breeding)
    table.mx[:] = table.mx if model.breeds else np.nan
    return table


def _cohort(survival: Floats, newborns: Floats) -> tuple[Floats, Floats]:
    """The shares of the survivors in each stage, a column for each step that has any, and their number lx."""
    cohort, power = newborns[:, None], survival
    # Each product doubles the number of steps.
    while cohort.shape[1] < _STEPS:
        cohort, power = np.hstack([cohort, power @ cohort]), power @ power
    lx = cohort.sum(axis=0)
    steps = _count(lx > UNDERFLOW)
    return cohort[:, :steps] / lx[:steps], lx[:steps]


def _closed(lx: Floats, births: Floats, pre_breeding: bool) -> AgeTable:
    if pre_breeding:
        return AgeTable(np.append(lx, 0), np.append(births / lx, 0), pre_breeding=True)
    # After breeding, a matrix leaves out those who have just borne their last young, and so hides their number.
    hidden = bool(births[-1] > 0)
    lx = np.append(lx, lx[-1] ** 2 / lx[-2]) if hidden else lx
    mx = births[: len(lx) - 1] / lx[1:]
    return AgeTable(np.append(lx, 0), np.concatenate([[0], mx, [0]]), last_survival_assumed=hidden)


def _tail_and_last_row(shares: Floats, lx: Floats, births: Floats) -> tuple[int, int]:
    """The first row that only repeats the final survival, and the row that becomes the open class."""
    out_of_place = np.abs(shares - shares[:, -1:]).sum(axis=0) / 2
    still_to_move = np.maximum.accumulate(out_of_place[::-1])[::-1]
    adults = lx[np.argmax(births > 0)]
    # A cohort that settles slowly or never is followed until few are left.
    few_left = max(_count(lx >= LAST_ADULTS * adults), len(shares) - 1)
    settled = min(_count(still_to_move > SETTLED), few_left)
    # The row after it shows the final survival once.
    tail = settled + 2
    births_to_come = np.cumsum(births[::-1])[::-1] / (births.sum() or 1)
    at_stake = still_to_move * np.maximum(births_to_come, lx / adults)
    last = max(_count(at_stake > _NEGLIGIBLE) + 1, tail)
    last = min(last, max(_MOST_ROWS, len(shares)), len(lx) - 1)
    return min(tail, last), last


def _count(holds: Bools) -> int:
    return int(holds.sum())
