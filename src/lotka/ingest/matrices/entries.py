"""The one form of all matrices: a row for each entry."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats, Ints
from lotka.core.columns import KEY, RANKS
from lotka.core.issues import Issues

MAX_STAGES = 500
PARTS = ["survival", "fecundity", "value"]
TYPES = (
    dict.fromkeys([*KEY, "from_stage", "to_stage"], "str")
    | dict.fromkeys([*PARTS, "step_y"], "float64")
    | dict.fromkeys(["census", *RANKS, "matrix_id", "flags"], "str")
)


@dataclass(frozen=True)
class MatrixFile:
    """`records` has the `file` and `row` of each entry, and the columns in `TYPES`."""

    form: str
    records: pd.DataFrame
    issues: Issues
    # A database's faults are not the user's to mend, so they are shown by statuses and not as issues.
    is_database: bool = False


def filled_places(total: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of the entries to keep, column by column. The diagonal names every stage in order."""
    columns, rows = np.nonzero((total != 0).T | np.eye(len(total), dtype=bool))
    return rows, columns


def distinct_names(names: list[str]) -> list[str]:
    """Stages that have no name, or share one, are told apart by their positions."""
    uses = Counter(map(str.casefold, names))
    return [
        f"{name} ({position})" if name and uses[name.casefold()] > 1 else name or f"stage {position}"
        for position, name in enumerate(names, 1)
    ]
