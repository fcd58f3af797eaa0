"""Reads one table: its records, its numeric cells, and an account of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.issues import Issues
from lotka.ingest.files.decoding import guess_encoding
from lotka.ingest.files.formats import candidate_grids
from lotka.ingest.files.grids import IN_MEMORY, Grid, frame_grid
from lotka.ingest.files.source import Source
from lotka.ingest.headers.advice import config_lines
from lotka.ingest.headers.matching import Match
from lotka.ingest.layout.locating import Located
from lotka.ingest.layout.refusals import locate_or_refuse
from lotka.ingest.layout.rows import data_table
from lotka.ingest.layout.table import Table
from lotka.ingest.meaning.findings import Findings
from lotka.ingest.meaning.leftovers import report_columns
from lotka.ingest.meaning.series import without_mixed_series
from lotka.ingest.meaning.settling import settle
from lotka.ingest.meaning.units import with_units
from lotka.ingest.parsing.cells import RawColumn, as_range, choose_decimals, no_cells, read_cells
from lotka.ingest.parsing.records import text_records


@dataclass
class Reading:
    """`records` has the file, row and text columns of each data row; `cells` points into it by `record`."""

    source: Source
    located: Located
    decimal: str
    records: pd.DataFrame
    cells: pd.DataFrame
    issues: Issues
    # The headers that were not used, and the config lines that would put the unclear ones to use.
    unused: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return any(match.name == name for match in self.located.matches)

    def values(self, name: str, part: str = "value") -> Floats:
        chosen = (self.cells["name"] == name).to_numpy()
        column = np.full(len(self.records), np.nan)
        column[self.cells["record"].to_numpy()[chosen]] = self.cells[part].to_numpy()[chosen]
        return column

    def marked(self, names: Iterable[str], marks: Iterable[str]) -> Bools:
        """The records in which one of these columns bears one of these marks."""
        cells = self._marked_cells
        chosen = cells["mark"].isin(list(marks)) & cells["name"].isin(list(names))
        return np.bincount(cells["record"][chosen].to_numpy(int), minlength=len(self.records)) > 0

    @cached_property
    def _marked_cells(self) -> pd.DataFrame:
        return self.cells.loc[self.cells["mark"] != "", ["record", "name", "mark"]]


def read_table(source: Source, kind: str | None = None, grid: Grid | None = None) -> Reading:
    located = locate_or_refuse([grid] if grid else candidate_grids(source), source, kind)
    issues = Issues()
    findings = Findings(source, located.kind, located.header, issues)
    table, matches = data_table(located, source, issues), located.matches
    if not located.database:
        table, matches = settle(table, located, findings)
    elif source.columns:
        matches = with_units(table, matches, False, findings)
    texts = {match.name: table.cells(match.position) for match in reversed(matches) if not match.column.numeric}
    _check_encoding(located, source, [table.cells(match.position) for match in matches], issues)
    records = text_records(texts, table.lines, located, source, issues)
    cells, decimal = _numeric_cells(table, matches, records, located, source, issues)
    if located.kind == "counts":
        cells = without_mixed_series(records, cells, issues)

    used = {match.position for match in matches} | findings.used
    unused = [position for position, header in enumerate(located.header) if header and position not in used]
    report_columns(table, located, matches, unused, findings)
    advice = config_lines(source, located.kind, located.header, findings.advice) if findings.advice else []
    names = [located.header[position] for position in unused]
    located = replace(located, matches=matches, shape=None, sample=None)
    reading = Reading(source, located, decimal, records, cells, issues, names, advice)
    if "species" in records:
        _report_nameless(reading)
    return reading


def _numeric_cells(
    table: Table, matches: list[Match], records: pd.DataFrame, located: Located, source: Source, issues: Issues
) -> tuple[pd.DataFrame, str]:
    """All the filled cells, and the file's decimal mark."""
    numeric = [RawColumn.of(match, table.cells(match.position)) for match in matches if match.column.numeric]
    decimals = choose_decimals(numeric, np.array(table.lines), located.grid.delimiter, source)
    parts: dict[tuple[str, str], pd.DataFrame] = {}
    for column, mark in zip(numeric, decimals, strict=True):
        match = column.match
        places = records.assign(column=table.origins[match.position]) if match.position in table.origins else records
        cells = read_cells(column, mark, places, issues)
        if (earlier := parts.get((match.name, match.bound))) is not None:
            # Of two columns for one quantity, the second only fills the first's gaps.
            cells = pd.concat([earlier, cells[~cells["record"].isin(earlier["record"])]])
        parts[match.name, match.bound] = cells
    for name in dict.fromkeys(name for name, bound in parts if bound):
        parts[name, ""] = as_range(*(parts.pop((name, end), no_cells()) for end in ("lower_bound", "upper_bound")))
    cells = pd.concat(parts.values(), ignore_index=True) if parts else no_cells()
    return cells, "," if "," in decimals else "."


def read_frame_as(frame: pd.DataFrame, kind: str, label: str = IN_MEMORY, **settings: Any) -> Reading:
    """A data frame goes through the same checks as a file, with the same settings, but keeps its names as they are."""
    source = Source.of("unnamed", label, verbatim_names=True, **settings)
    return read_table(source, kind, frame_grid(frame, IN_MEMORY))


def _check_encoding(located: Located, source: Source, columns: list[pd.Series], issues: Issues) -> None:
    text = located.grid.text
    if not text or text.certainty == "marked":
        return
    foreign = next((cell for column in columns for cell in column if not str(cell).isascii()), None)
    if foreign and text.certainty == "unknown":
        raise source.error(
            f"it is not UTF-8, and its encoding cannot be told for sure (one cell reads '{foreign[:40]}' in cp1252). "
            f"Save it as UTF-8, or set `encoding` for this file; {guess_encoding(source.read_bytes())} may be right."
        )
    if foreign:
        message = f"Not UTF-8, so read as Windows-1252. If '{foreign[:40]}' is misspelt, set `encoding` for this file."
        issues.add("warning", "encoding_assumed", message, file=source.label)


def _report_nameless(reading: Reading) -> None:
    nameless = reading.records[reading.records["species"] == ""]
    if len(nameless) and reading.located.kind == "life_tables":
        message = "the species is empty, so a life table would lose a row. Fill it in on every row."
        raise reading.source.error(message, int(nameless["row"].iloc[0]))
    reading.issues.add_rows(
        "error", "species_missing", nameless, "The row names no species, and is not used. Fill the name in."
    )
