"""Which rows under a header hold data."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.columns import KINDS
from lotka.core.issues import Issues
from lotka.ingest.files.delimited import regular_columns
from lotka.ingest.files.grids import ERROR_CELL, Rows
from lotka.ingest.files.source import Source
from lotka.ingest.layout.header_rows import as_texts
from lotka.ingest.layout.locating import Located
from lotka.ingest.layout.table import Table
from lotka.ingest.parsing.units import squash

_SUMMARY_WORDS = {"total", "totals", "sum", "σ", "mean", "average", "grandtotal"}
_RESULTS = {"r0", "ro", "r", "g", "t", "tc", "λ", "lambda", "e0", "grr", "netreproductiverate", "generationtime"}
_RESULTS |= _SUMMARY_WORDS
_NAME_LIKE = re.compile(r"[^\W\d_][\w.'’×-]*( [\w.'’×(),&-]+){0,6}")
_MISALIGNED = "(misaligned row)"


def data_table(located: Located, source: Source, issues: Issues) -> Table:
    if (frame := located.grid.frame) is not None:
        return Table.of_frame(located.header, frame, source.decimal)
    positions = [match.position for match in located.matches]
    if located.database and located.first_data_row == 1 and (columns := regular_columns(located.grid, positions)):
        return Table(list(located.header), list(range(2, len(columns[positions[0]]) + 2)), columns.__getitem__)
    everything, all_lines = located.grid.load()
    source.check_shape(len(everything), len(located.header))
    titles, starts = _parts(everything, located)
    title_rows = {start - 1 for start, title in zip(starts, titles, strict=True) if title}
    headers = set(starts)
    body = range(located.first_data_row, len(everything))
    numbered = [(all_lines[at], everything[at]) for at in body if at not in title_rows and at not in headers]
    rows, lines = _data_rows(numbered, located, source, issues)
    table = Table.of_rows(located.header, rows, lines, source.decimal)
    if len(starts) > 1:
        named = all(titles) and len(set(titles)) > 1
        names = titles if named else [f"part {number}" for number in range(1, len(starts) + 1)]
        part = np.searchsorted([all_lines[start] for start in starts], lines, side="right") - 1
        # Without titles, the header may only have been repeated for a new page.
        table.add("(series)" if named else "(part)", pd.Series(names, dtype="str").take(part).reset_index(drop=True))
    return table


def _parts(rows: Rows, located: Located) -> tuple[list[str], list[int]]:
    """Where the header stands, each time that it does, and the title right above it."""
    header = rows[located.header_row]
    starts = [at for at in range(located.header_row, len(rows)) if rows[at] == header]
    above = [[text for text in as_texts(rows[start - 1]) if text] if start else [] for start in starts]
    return [texts[0] if len(texts) == 1 and not texts[0].startswith("#") else "" for texts in above], starts


def _data_rows(
    numbered: list[tuple[int, list[Any]]], located: Located, source: Source, issues: Issues
) -> tuple[Rows, list[int]]:
    """The rows under the header, each as wide as it is, without blanks, comments, totals and footnotes."""
    width = len(located.header)
    numbered = [(line, row) for line, row in numbered if row and (row[0] != "" or any(cell != "" for cell in row))]
    if _has_row_numbers([row for _, row in numbered], width):
        numbered = [(line, row[1:]) for line, row in numbered]
    usual = max(width, Counter(len(row) for _, row in numbered).most_common(1)[0][0]) if numbered else width
    labels = [match.position for match in located.all_matches if match.name in ("species", "age_y", "year")]
    labels += [0] if located.shape and located.shape.by_year else []
    numbers = [match.position for match in located.all_matches if match.column.numeric]
    worked_out = _results_below(numbered, located) if located.kind == "life_tables" else set()
    rows, lines = [], []
    for line, row in numbered:
        aside = _aside(row, labels) or ("a result that was worked out under the table" if line in worked_out else "")
        if not aside:
            rows.append(_fitted(row, width, usual, numbers, issues, source, line))
            lines.append(line)
        elif aside != "blank":
            issues.add("note", "row_skipped", f"Skipped as {aside}.", file=source.label, row=line)
    if not rows:
        raise source.error("it has a header but no rows of data. Fill it in, or leave the file out.")
    return rows, lines


def _results_below(numbered: list[tuple[int, list[Any]]], located: Located) -> set[int]:
    """The last lines, if they give such things as R0 and G, or sums with neither an age nor survivors."""
    ages = [match.position for match in located.all_matches if match.name == "age_y"]
    survivors = [match.position for match in located.all_matches if match.name in KINDS[located.kind].required[-1]]
    lines = set()
    for line, row in reversed(numbered):
        texts = as_texts(row) + [""] * len(located.header)
        label = next(filter(None, texts), "").partition("=")[0]
        has_age = any(re.match(r"[<>]? ?[\d.]", texts[at]) for at in ages)
        has_survivors = any(texts[at] for at in (*ages, *survivors))
        if has_age or (has_survivors and squash(label) not in _RESULTS and not _aside(row, ages)):
            break
        lines.add(line)
    return lines


def _has_row_numbers(rows: Rows, width: int) -> bool:
    """R's write.table numbers its rows and gives that column no header."""
    margin = [str(row[0]) for row in rows]
    longer = all(len(row) == width + 1 for row in rows) and any(row[-1] != "" for row in rows)
    return longer and len(set(margin)) == len(margin) and all(cell.isdecimal() and int(cell) for cell in margin)


def _aside(row: list[Any], labels: list[int]) -> str:
    filled = [text for cell in row if (text := str(cell).strip()).strip("-")]
    if not filled:
        return "blank"
    if filled[0].startswith("#") and not ERROR_CELL.fullmatch(filled[0]):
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
