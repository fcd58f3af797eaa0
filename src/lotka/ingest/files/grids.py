"""A table as cells, before anything is known of what they mean."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import pandas as pd

from lotka.ingest.files.decoding import Text

# A number that was stored as a number stays one, so no decimal mark can be misread in it.
Rows = list[list[Any]]
HEAD_ROWS = 50
IN_MEMORY = "data frame"
ERROR_CELL = re.compile(r"#[A-Z/0]+[!?A]|Err:\d+")


class Percentage(str):
    """A number that its cell shows as a percentage, so that no unit in its header applies to it."""

    share: float

    @classmethod
    def of(cls, share: float) -> "Percentage":
        """The cell for a share of one: 0.25 reads as "25%"."""
        cell = cls(f"{share * 100:.15g}%")
        cell.share = share
        return cell


class Uncalculated(str):
    """A formula whose result the workbook does not hold."""


@dataclass(frozen=True)
class Grid:
    """One way to see a file as a table: a sheet, or its text split at one delimiter."""

    form: str
    head: Rows
    # All the rows, and the line or spreadsheet row at which each starts.
    load: Callable[[], tuple[Rows, Sequence[int]]]
    sheet: str = ""
    delimiter: str = ""
    text: Text | None = None
    # A table that came as columns, and has no rows to split.
    frame: pd.DataFrame | None = None


def turned(grid: Grid) -> Grid | None:
    """A short table with its rows as columns, for one that has its headers down the side."""
    rows = [row for row in grid.head if sum(cell != "" for cell in row) > 1]
    if grid.frame is not None or len(grid.head) >= HEAD_ROWS or len(rows) < 2:
        return None
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    form = f"{grid.form}, with a row for each column of the file"
    return replace(grid, form=form, head=columns[:HEAD_ROWS], load=lambda: (columns, range(1, len(columns) + 1)))


def frame_grid(frame: pd.DataFrame, form: str) -> Grid:
    """A data frame as a grid. A named index becomes a column, and `form` says in messages where the frame is from."""
    if any(frame.index.names):
        frame = frame.reset_index(drop=all(name in frame.columns for name in frame.index.names))
    head = [[str(name) for name in frame.columns]]
    return Grid(form, head, lambda: (head, [0]), frame=frame.reset_index(drop=True))
