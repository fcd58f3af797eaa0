"""A table as cells, before anything is known of what they mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lotka.ingest.files.decoding import Text

# A number that was stored as a number stays one, so no decimal mark can be misread in it.
Rows = list[list[Any]]
HEAD_ROWS = 50
IN_MEMORY = "data frame"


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


def frame_grid(frame: pd.DataFrame, form: str) -> Grid:
    if any(frame.index.names):
        frame = frame.reset_index(drop=all(name in frame.columns for name in frame.index.names))
    head = [[str(name) for name in frame.columns]]
    return Grid(form, head, lambda: (head, [0]), frame=frame.reset_index(drop=True))
