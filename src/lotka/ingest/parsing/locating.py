"""Finds the table in a file: its sheet or delimiter, its header row, its kind and its columns."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from lotka.core.columns import KINDS
from lotka.core.errors import did_you_mean
from lotka.ingest.files.decoding import decode
from lotka.ingest.files.delimited import DELIMITERS, text_grid
from lotka.ingest.files.grids import Grid
from lotka.ingest.files.source import Source
from lotka.ingest.files.workbooks import parquet_grid, sheet_grids
from lotka.ingest.parsing.databases import Database, recognise
from lotka.ingest.parsing.headers import IGNORE, Match, match_header, match_row, suggest_column
from lotka.ingest.parsing.units import UNIT_EXAMPLES, UNITS, squash

_ALL_UNITS = {unit for units in UNITS.values() for unit in units}


@dataclass(frozen=True)
class Located:
    grid: Grid
    kind: str
    database: Database | None
    header: list[str]
    header_row: int
    first_data_row: int
    matches: list[Match]
    lacking: list[tuple[str, ...]]


def candidate_grids(source: Source) -> list[Grid]:
    """The format is told from the content, never from the file's name."""
    data = source.read_bytes()
    if data.startswith(b"PAR1"):
        return [parquet_grid(source)]
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return sheet_grids(data, source)
    if data.startswith((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ")):
        raise source.error("it is compressed. Unpack it, and give the table inside.")
    text = decode(data, source)
    delimiters = ["\t" if source.delimiter == "tab" else source.delimiter] if source.delimiter else DELIMITERS
    return [text_grid(text, delimiter, source) for delimiter in delimiters]


def locate(grids: list[Grid], source: Source, kind: str | None) -> Located:
    """The best reading of the file as this kind of table, or as any kind."""
    kinds = [kind] if kind else list(KINDS)
    best_by_grid = []
    for best in filter(None, (_best_header(grid, source, kinds) for grid in grids)):
        best_by_grid.append(best)
        if best.grid.delimiter and not best.lacking:
            break
    complete = [located for located in best_by_grid if not located.lacking]
    if not complete:
        raise source.error(_why_not(grids, best_by_grid, source, kind))
    if len(complete) > 1:
        sheets = ", ".join(f"'{located.grid.sheet}'" for located in complete)
        raise source.error(f"several sheets hold a table that could be meant: {sheets}. Choose one with `sheet`.")
    best = complete[0]
    _check_mapping(best, source)
    return replace(best, matches=_one_for_each_column(best, source))


def _merit(located: Located) -> tuple[bool, int]:
    return not located.lacking, len({match.name for match in located.matches})


def _best_header(grid: Grid, source: Source, kinds: list[str]) -> Located | None:
    source.check_shape(1, max(map(len, grid.head), default=0))
    tried: list[Located] = []
    for index, row in enumerate(grid.head):
        if len(row) > 1 or (any(row) and not tried):
            tried.append(max((_try_header(grid, index, source, kind) for kind in kinds), key=_merit))
            if not tried[-1].lacking:
                break
    return max(tried, key=_merit, default=None)


def _texts(row: list[Any]) -> list[str]:
    return [" ".join(str(cell).split()) for cell in row]


def _try_header(grid: Grid, index: int, source: Source, kind: str) -> Located:
    header, first_data_row = _texts(grid.head[index]), index + 1
    below = _texts(grid.head[first_data_row]) if first_data_row < len(grid.head) else []
    if _is_row_of_units(below):
        header = [_with_unit(name, unit, kind) for name, unit in zip(header, below + [""] * len(header), strict=False)]
        first_data_row += 1
    database = recognise(header)
    if database and database.kind != kind:
        return Located(grid, kind, None, header, index, first_data_row, [], list(KINDS[kind].required))
    mapping = {**(database.columns if database else {}), **source.columns}
    matches = match_row(header, kind, mapping, only_mapped=database is not None)
    names = {match.name for match in matches} | set(source.constants)
    unnamed = kind == "traits" and matches and not names & {"species", "epithet"}
    if unnamed and _has_names_in_margin(grid, header, first_data_row):
        header = header if not header[0] else ["", *header]
        matches = match_row(["species", *header[1:]], kind, mapping, only_mapped=False)
        names.add("species")
    lacking = [group for group in KINDS[kind].required if not names.intersection(group)]
    return Located(grid, kind, database, header, index, first_data_row, matches, lacking)


def _is_row_of_units(row: list[str]) -> bool:
    cells = list(filter(None, map(squash, row)))
    known = [cell in _ALL_UNITS for cell in cells]
    return any(known) and (all(known) or not squash(row[0])) and not any(cell[0].isdigit() for cell in cells)


def _with_unit(header: str, unit: str, kind: str) -> str:
    """The two as one header, unless the unit only repeats the header's own, or the column needs none."""
    own = match_header(header, kind)
    if own and not match_header(f"{header} {unit}", kind):
        factor = UNITS[own.column.quantity].get(squash(unit))
        if factor == own.factor or (factor is None and own.column.quantity not in UNIT_EXAMPLES):
            return header
    return f"{header} {unit}".strip()


def _has_names_in_margin(grid: Grid, header: list[str], first_data_row: int) -> bool:
    """R writes row names under an empty header, or under none."""
    rows = [_texts(row) for row in grid.head[first_data_row:] if any(row)]
    in_margin = not header[0] or (grid.delimiter != " " and all(len(row) == len(header) + 1 for row in rows))
    return bool(rows) and in_margin and all(row[0][:1].isalpha() for row in rows)


def _why_not(grids: list[Grid], tried: list[Located], source: Source, kind: str | None) -> str:
    if not tried:
        return "it holds no table. Give it a header row and rows of data."
    others = [best for grid in grids if (best := _best_header(grid, source, list(KINDS))) and not best.lacking]
    if kind and others:
        found = others[0].kind
        return (
            f"it was given as {kind}, but its columns are those of {found}. "
            f"Give it as --{found.replace('_', '-')}, or under `{found}` in the config."
        )
    best = max(tried, key=lambda located: (*_merit(located), located.grid.delimiter != " ", len(located.header)))
    _check_mapping(best, source)
    wanted = "; and ".join(group[0] if len(group) == 1 else "one of " + ", ".join(group) for group in best.lacking)
    seen = ", ".join(f"'{header[:40]}'" for header in best.header[:12] if header)
    return (
        f"no header row has the columns that {best.kind} need: {wanted.replace('one of species, epithet', 'species')}. "
        f"The likeliest header holds {seen}. Rename the columns, or map them with `columns` in the config."
    )


def _check_mapping(located: Located, source: Source) -> None:
    headers = set(map(squash, located.header))
    for header, target in source.columns.items():
        if squash(header) not in headers:
            hint = did_you_mean(header, located.header)
            raise source.error(f"`columns` maps '{header}', which is not one of its headers.{hint}")
        if target != IGNORE and not match_header(target, located.kind):
            hint = suggest_column(target, located.kind)
            raise source.error(f"`columns` maps '{header}' to '{target}', which is no column of {located.kind}.{hint}")


def _one_for_each_column(located: Located, source: Source) -> list[Match]:
    if located.database:
        return located.matches
    rivals = defaultdict(list)
    for match in located.matches:
        rivals[match.name].append(match)
    chosen = []
    for name, matches in rivals.items():
        best = [match for match in matches if _claim(match) == max(map(_claim, matches))]
        if len(best) > 1:
            raise source.error(
                f"the columns '{best[0].header}' and '{best[1].header}' would both be {name}. "
                f"Delete one, or map it to `{IGNORE}` with `columns` in the config."
            )
        chosen += best
    return sorted(chosen, key=lambda match: match.position)


def _claim(match: Match) -> tuple[bool, bool, bool]:
    """How strongly a header claims its column: mapped by the user, canonical, or at least with a unit."""
    return match.mapped, match.header == match.name, match.factor is not None and not match.by_convention
