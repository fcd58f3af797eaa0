"""Headers that take two rows: names over their units, or groups over their parts."""

import re
from typing import Any

from lotka.ingest.headers.matching import match_header
from lotka.ingest.parsing.numbers import is_missing
from lotka.ingest.parsing.units import UNIT_EXAMPLES, UNITS, squash

_ALL_UNITS = {unit for units in UNITS.values() for unit in units}
_YEAR = re.compile(r"(1[6-9]|20)\d\d([-/]\d+)?")


def as_texts(row: list[Any]) -> list[str]:
    """A workbook holds the header 2001 as the number 2001.0."""
    cells = (int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row)
    return [" ".join(str(cell).split()) for cell in cells]


def holds_data(row: list[str]) -> bool:
    """Whether any cell is a number other than a year."""
    return any(re.match(r"[-+<>~.]?\d[\d.,+%-]*$", cell) and not _YEAR.fullmatch(cell) for cell in row)


def _own_cells(header: list[str], below: list[str]) -> list[str]:
    """The row below, as wide as the header, without the cells that are merged with it."""
    padded = below + [""] * len(header)
    return ["" if cell == name else cell for name, cell in zip(header, padded, strict=False)]


def with_units(header: list[str], below: list[str], kind: str) -> list[str] | None:
    """The header with the units under it, if that row is one of units."""
    units = _own_cells(header, below)
    cells = list(filter(None, map(squash, units)))
    known = [cell in _ALL_UNITS for cell in cells]
    if not any(known) or not (all(known) or not squash(units[0])) or any(cell[0].isdigit() for cell in cells):
        return None
    return [_with_unit(name, unit, kind) for name, unit in zip(header, units, strict=True)]


def _with_unit(header: str, unit: str, kind: str) -> str:
    """The two as one header, unless the unit only repeats the header's own, or the column needs none."""
    own = match_header(header, kind)
    if own and not own.loose:
        factor = UNITS[own.column.quantity].get(squash(unit))
        needs_none = factor is None and own.column.quantity not in UNIT_EXAMPLES
        if needs_none or (factor == own.factor and not own.by_convention):
            return header
    return f"{header} {unit}".strip()


def with_parts(header: list[str], below: list[str], kind: str) -> list[str] | None:
    """Each group's name before each of the names under it, if that row holds names and no data."""
    header = header + [""] * (len(below) - len(header))
    parts = _own_cells(header, below)
    filled = [part for part in parts if not is_missing(part)]
    if len(filled) < 2 or holds_data(filled) or sum(map(bool, header)) < 2:
        return None
    joined, group = [], ""
    for name, part in zip(header, parts, strict=True):
        own = match_header(name, kind)
        if own and part and (not own.column.numeric or own.name == "year") and not match_header(part, kind):
            return None
        group = name or (group if part else "")
        joined.append(f"{group} {part}".strip())
    return joined
