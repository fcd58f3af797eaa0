"""Which rows under a header hold data."""

import re
from collections import Counter
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd

from lotka.core.issues import Issues
from lotka.ingest.files.delimited import regular_columns
from lotka.ingest.files.grids import Rows
from lotka.ingest.files.source import Source
from lotka.ingest.parsing.locating import Located
from lotka.ingest.parsing.units import squash

_SUMMARY_WORDS = {"total", "totals", "sum", "σ", "mean", "average", "grandtotal"}
_NAME_LIKE = re.compile(r"[^\W\d_][\w.'’×-]*( [\w.'’×(),&-]+){0,6}")
_MISALIGNED = "(misaligned row)"


def data_columns(located: Located, source: Source, issues: Issues) -> tuple[dict[int, pd.Series], list[int]]:
    """The cells of the recognised columns, by position, and the row number of each."""
    positions = [match.position for match in located.matches]
    if (frame := located.grid.frame) is not None:
        return _frame_columns(frame, positions)
    if located.database and located.first_data_row == 1 and (columns := regular_columns(located.grid, positions)):
        return columns, list(range(2, len(columns[positions[0]]) + 2))
    rows, lines = _data_rows(located, source, issues)
    return {position: _column([row[position] for row in rows]) for position in positions}, lines


def _frame_columns(frame: pd.DataFrame, positions: list[int]) -> tuple[dict[int, pd.Series], list[int]]:
    filled = frame[frame.notna().any(axis=1)]
    columns = {position: filled.iloc[:, position] for position in positions}
    cells = {position: _frame_column(column) for position, column in columns.items()}
    return cells, (filled.index + 1).tolist()


def _frame_column(column: pd.Series) -> pd.Series:
    if column.dtype == "str":
        return column.fillna("")
    if column.dtype.kind in "iuf":
        return column.astype(float)
    return _column(column.astype(object).where(column.notna(), "").tolist())


def _column(cells: list[Any]) -> pd.Series:
    """Text, or numbers among text. Anything else, such as a date or TRUE, becomes text."""
    types = set(map(type, cells))
    if types <= {str}:
        return pd.Series(cells, dtype="str")
    numbers = {kind for kind in types if issubclass(kind, Real | Decimal) and kind is not bool}
    return pd.Series([float(cell) if type(cell) in numbers else str(cell) for cell in cells], dtype=object)


def _data_rows(located: Located, source: Source, issues: Issues) -> tuple[Rows, list[int]]:
    """The rows under the header, each as wide as it is, without blanks, comments, totals and footnotes."""
    everything, all_lines = located.grid.load()
    width, header = len(located.header), everything[located.header_row]
    source.check_shape(len(everything), width)
    numbered = [
        (line, row)
        for line, row in zip(all_lines[located.first_data_row :], everything[located.first_data_row :], strict=False)
        if row and (row[0] != "" or any(cell != "" for cell in row)) and row != header
    ]
    if _has_row_numbers([row for _, row in numbered], width):
        numbered = [(line, row[1:]) for line, row in numbered]
    usual = max(width, Counter(len(row) for _, row in numbered).most_common(1)[0][0]) if numbered else width
    labels = [match.position for match in located.matches if match.name in ("species", "age_y", "year")]
    numbers = [match.position for match in located.matches if match.column.numeric]
    rows, lines = [], []
    for line, row in numbered:
        aside = _aside(row, labels)
        if not aside:
            rows.append(_fitted(row, width, usual, numbers, issues, source, line))
            lines.append(line)
        elif aside != "blank":
            issues.add("note", "row_skipped", f"Skipped as {aside}.", file=source.label, row=line)
    if not rows:
        raise source.error("it has a header but no rows of data. Fill it in, or leave the file out.")
    return rows, lines


def _has_row_numbers(rows: Rows, width: int) -> bool:
    """R's write.table numbers its rows and gives that column no header."""
    margin = [str(row[0]) for row in rows]
    longer = all(len(row) == width + 1 for row in rows) and any(row[-1] != "" for row in rows)
    return longer and len(set(margin)) == len(margin) and all(cell.isdecimal() and int(cell) for cell in margin)


def _aside(row: list[Any], labels: list[int]) -> str:
    filled = [text for cell in row if (text := str(cell).strip()).strip("-")]
    if not filled:
        return "blank"
    if filled[0].startswith("#") and not re.match(r"#[A-Z/0]+[!?A]$", filled[0]):
        return "a comment"
    if any(isinstance(row[at], str) and squash(row[at]) in _SUMMARY_WORDS for at in labels if at < len(row)):
        return "a row of totals"
    if len(filled) == 1 and not filled[0][0].isdigit() and not _NAME_LIKE.fullmatch(filled[0]):
        return "a footnote"
    return ""


def _fitted(
    row: list[Any], width: int, usual: int, numbers: list[int], issues: Issues, source: Source, line: int
) -> list[Any]:
    if width <= len(row) <= usual and not any(str(cell).strip() for cell in row[width:]):
        return row
    shape = f"The row has {len(row)} cells, and the header {width}."
    if any(str(cell).strip() for cell in row[width:]):
        cure = "Its numbers may be in the wrong columns, and are not used. Quote any cell that holds the delimiter."
        issues.add("error", "row_too_long", f"{shape} {cure}", file=source.label, row=line)
        return [_MISALIGNED if position in numbers else cell for position, cell in enumerate(row)]
    issues.add(
        "warning", "row_uneven", f"{shape} Check that its values are in the right columns.", file=source.label, row=line
    )
    return row + [""] * (width - len(row))
