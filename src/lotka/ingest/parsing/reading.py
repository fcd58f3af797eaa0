"""Reads one table: its records, its numeric cells, and an account of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.issues import Issues
from lotka.ingest.files.decoding import guess_encoding
from lotka.ingest.files.grids import IN_MEMORY, Grid, frame_grid
from lotka.ingest.files.source import Source
from lotka.ingest.parsing.cells import RawColumn, choose_decimals, no_cells, read_cells
from lotka.ingest.parsing.headers import Match, suggest_column
from lotka.ingest.parsing.locating import Located, candidate_grids, locate
from lotka.ingest.parsing.records import text_records
from lotka.ingest.parsing.rows import data_columns
from lotka.ingest.parsing.units import squash


@dataclass
class Reading:
    """`records` has the file, row and text columns of each data row; `cells` points into it by `record`."""

    source: Source
    located: Located
    decimal: str
    records: pd.DataFrame
    cells: pd.DataFrame
    issues: Issues

    @property
    def unused(self) -> list[str]:
        used = {match.position for match in self.located.matches}
        return [header for position, header in enumerate(self.located.header) if header and position not in used]

    def has(self, name: str) -> bool:
        return any(match.name == name for match in self.located.matches)

    def values(self, name: str, part: str = "value") -> Floats:
        chosen = (self.cells["name"] == name).to_numpy()
        column = np.full(len(self.records), np.nan)
        column[self.cells["record"].to_numpy()[chosen]] = self.cells[part].to_numpy()[chosen]
        return column

    def marked(self, names: Iterable[str], marks: Iterable[str]) -> Bools:
        """The records in which one of these columns bears one of these marks."""
        chosen = self.cells["mark"].isin(list(marks)) & self.cells["name"].isin(list(names))
        return np.isin(np.arange(len(self.records)), self.cells["record"][chosen])


def read_table(source: Source, kind: str | None = None, grid: Grid | None = None) -> Reading:
    located = locate([grid] if grid else candidate_grids(source), source, kind)
    issues = Issues()
    raw, lines = data_columns(located, source, issues)
    matches = _with_sd_units(located.matches)
    texts = {match.name: raw[match.position] for match in reversed(matches) if not match.column.numeric}
    _check_encoding(located, source, [*raw.values()], issues)
    records = text_records(texts, lines, located, source, issues)

    numeric = [RawColumn.of(match, raw[match.position]) for match in matches if match.column.numeric]
    decimals = choose_decimals(numeric, np.array(lines), located.grid.delimiter, source)
    parts = [read_cells(column, mark, records, source, issues) for column, mark in zip(numeric, decimals, strict=True)]
    for later, column in enumerate(numeric):
        # Where a database has two columns for one trait, the second only fills the first's gaps.
        for earlier in (index for index in range(later) if numeric[index].match.name == column.match.name):
            parts[later] = parts[later][~parts[later]["record"].isin(parts[earlier]["record"])]
    cells = pd.concat(parts, ignore_index=True) if parts else no_cells()
    reading = Reading(source, located, "," if "," in decimals else ".", records, cells, issues)
    _report_columns(reading)
    if "species" in records:
        _report_nameless(reading)
    return reading


def read_frame_as(frame: pd.DataFrame, kind: str, **settings: Any) -> Reading:
    """A data frame goes through the same checks as a file, but keeps its names as they are."""
    source = Source(Path("unnamed"), IN_MEMORY, verbatim_names=True, **settings)
    return read_table(source, kind, frame_grid(frame, IN_MEMORY))


def _with_sd_units(matches: list[Match]) -> list[Match]:
    """A standard deviation whose header names no unit has that of its own column."""
    factors = {match.name: match.factor for match in matches}
    return [
        replace(match, factor=factors.get(match.column.name, match.factor))
        if match.name.endswith("_sd") and (match.factor is None or _unitless_share(match))
        else match
        for match in matches
    ]


def _unitless_share(match: Match) -> bool:
    return match.column.quantity == "share" and match.factor == 1 and not match.mapped


def _check_encoding(located: Located, source: Source, columns: list[pd.Series], issues: Issues) -> None:
    text = located.grid.text
    if not text or text.certainty == "marked":
        return
    foreign = next((cell for column in columns for cell in column if not cell.isascii()), None)
    if foreign and text.certainty == "unknown":
        raise source.error(
            f"it is not UTF-8, and its encoding cannot be told for sure (one cell reads '{foreign[:40]}' in cp1252). "
            f"Save it as UTF-8, or set `encoding` for this file; {guess_encoding(source.read_bytes())} may be right."
        )
    if foreign:
        message = f"Not UTF-8, so read as Windows-1252. If '{foreign[:40]}' is misspelt, set `encoding` for this file."
        issues.add("warning", "encoding_assumed", message, file=source.label)


def _report_columns(reading: Reading) -> None:
    located, file, issues = reading.located, reading.source.label, reading.issues
    for match in located.matches:
        if match.by_convention and not match.mapped:
            unit = ", in years" if match.column.quantity == "time" else ""
            message = f"Read as {match.name}: {match.column.label.lower()}{unit}. If it is not, rename or map it."
            issues.add("note", "read_by_convention", message, file=file, column=match.header)
    if reading.unused:
        issues.add("note", "columns_unused", "Columns not used: " + ", ".join(reading.unused) + ".", file=file)
    mapped = set(map(squash, reading.source.columns))
    for header in [] if located.database or located.grid.form == IN_MEMORY else reading.unused:
        if squash(header) not in mapped and (hint := suggest_column(header, located.kind)):
            issues.add(
                "warning",
                "column_near_miss",
                f"This column is not used.{hint} If so, rename or map it.",
                file=file,
                column=header,
            )


def _report_nameless(reading: Reading) -> None:
    nameless = reading.records[reading.records["species"] == ""]
    if len(nameless) and reading.located.kind == "life_tables":
        message = "the species is empty, so a life table would lose a row. Fill it in on every row."
        raise reading.source.error(message, int(nameless["row"].iloc[0]))
    reading.issues.add_rows(
        "error", "species_missing", nameless, "The row names no species, and is not used. Fill the name in."
    )
