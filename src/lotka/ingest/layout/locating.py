"""Finds the table in a file: its sheet or delimiter, its header row, its kind and its columns."""

from collections import Counter
from dataclasses import dataclass, field

from lotka.core.columns import KINDS
from lotka.ingest.files.grids import Grid, turned
from lotka.ingest.files.source import Source
from lotka.ingest.headers.advice import check_mapping
from lotka.ingest.headers.matching import Match, match_row, targets_by_position
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.layout.claims import weigh_claims
from lotka.ingest.layout.header_rows import as_texts, holds_data, with_parts, with_units
from lotka.ingest.layout.shapes import Heading, Shape, find_shape
from lotka.ingest.layout.table import Table
from lotka.ingest.parsing.databases import Database, recognise

_SAMPLE_ROWS = 50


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
    # The columns that stand side by side, which `matches` leaves out.
    shape: Shape | None = None
    sample: Table | None = field(default=None, compare=False)

    @property
    def all_matches(self) -> list[Match]:
        return [*self.matches, *(self.shape.matches if self.shape else [])]

    @property
    def guessed(self) -> bool:
        return bool(self.shape and self.shape.guessed)


class NoTableError(Exception):
    """No header is complete. `nearest` is the best attempt in each grid."""

    def __init__(self, nearest: list[Located]) -> None:
        self.nearest = nearest


def locate(grids: list[Grid], source: Source, kind: str | None) -> Located:
    """The best reading of the file as this kind of table, or as any kind."""
    grids = _without_false_splits(grids)
    tried = _best_in_each(grids, source, kind)
    complete = [located for located in tried if not located.lacking]
    if not complete:
        on_their_side = _best_in_each([side for grid in grids if (side := turned(grid))], source, kind)
        complete = [found for found in on_their_side if not found.lacking and not found.guessed]
    if not complete:
        raise NoTableError(tried)
    complete = [located for located in complete if not located.guessed] or complete
    if len(complete) > 1 and complete[0].grid.sheet:
        sheets = ", ".join(f"'{located.grid.sheet}'" for located in complete)
        raise source.error(f"several sheets hold a table that could be meant: {sheets}. Choose one with `sheet`.")
    best = max(complete, key=merit)
    check_mapping(best.header, best.kind, source)
    return best


def _without_false_splits(grids: list[Grid]) -> list[Grid]:
    """Any text can be split at its spaces, so that is tried only if no other delimiter makes a table of it."""

    def is_tabular(grid: Grid) -> bool:
        widths = Counter(len(row) for row in grid.head if any(row))
        width, rows = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
        return width > 1 and rows == widths.total()

    others = [grid for grid in grids if grid.delimiter != " "]
    return others if any(grid.delimiter and is_tabular(grid) for grid in others) else grids


def _best_in_each(grids: list[Grid], source: Source, kind: str | None) -> list[Located]:
    found = []
    for best in filter(None, (_best_header(grid, source, kind) for grid in grids)):
        found.append(best)
        if best.grid.delimiter and not best.lacking and len(best.header) > 1:
            break
    return found


def merit(located: Located) -> tuple[bool, float, int]:
    """A kind is the likelier the more of the numbers it explains, and the more plainly their headers name them."""
    telling = {name for group in KINDS[located.kind].required for name in group} if located.kind != "traits" else ()
    weights: dict[str, float] = {}
    for match in located.all_matches:
        if match.column.numeric:
            vague = match.by_convention or (match.loose and match.factor is None) or len(match.header) == 1
            weight = 0.75 if vague else 1.1 if match.name in telling else 1.0
            weights[match.name] = max(weight, weights.get(match.name, 0))
    if located.shape and located.shape.by_year:
        weights["year"] = len(located.shape.blocks)
    explained = sum(weights.values()) * (0.7 if located.guessed else 1)
    return not located.lacking, explained, len({match.name for match in located.all_matches})


def _best_header(grid: Grid, source: Source, kind: str | None) -> Located | None:
    source.check_shape(1, max(map(len, grid.head), default=0))
    widest = max((sum(cell != "" for cell in row) for row in grid.head[:_SAMPLE_ROWS]), default=0)
    tried: list[Located] = []
    for index, row in enumerate(grid.head):
        if len(row) > 1 or (any(row) and not tried):
            kinds = [kind] if kind else list(KINDS)
            found = max((try_header(grid, index, source, name, bool(kind)) for name in kinds), key=merit)
            # A row of data may hold a word that is also a header, but is not the row to complain of.
            if not (found.lacking and tried and holds_data(as_texts(row))):
                tried.append(found)
            # A title such as "Annual harvest" can pass for a header, so the rows under it get their turn.
            may_be_title = sum(cell != "" for cell in row) < min(3, widest)
            if not may_be_title and any(not located.lacking for located in tried):
                break
    return max(tried, key=merit, default=None)


def try_header(grid: Grid, index: int, source: Source, kind: str, kind_given: bool) -> Located:
    """The reading of this row, and perhaps the one under it, as the header of this kind of table."""

    def read(header: list[str], top: int, rows: int) -> Located:
        return _read_header(grid, header, top, top + rows, source, kind, kind_given)

    header, below = as_texts(grid.head[index]), as_texts(grid.head[index + 1]) if index + 1 < len(grid.head) else []
    if joined := with_units(header, below, kind):
        return read(joined, index, 2)
    alone = read(header, index, 1)
    if alone.database or not (joined := with_parts(header, below, kind)):
        return alone
    # Groups over a row that is a whole header by itself only name its blocks.
    lower = read(below, index + 1, 1)
    if alone.lacking and not lower.lacking and not lower.guessed:
        return alone
    both = read(joined, index, 2)
    return alone if both.lacking else both


def _read_header(
    grid: Grid, header: list[str], index: int, first_data_row: int, source: Source, kind: str, kind_given: bool
) -> Located:
    database, shape, sample = recognise(header), None, None
    if database and database.kind != kind:
        return Located(grid, kind, None, header, index, first_data_row, [], list(KINDS[kind].required))
    if database:
        matches = match_row(header, kind, {**database.columns, **source.columns}, only_mapped=True)
    else:
        matches = match_row(header, kind, source.columns, only_mapped=False)
        unnamed = kind == "traits" and matches and not {"species", "epithet"} & {m.name for m in matches}
        if unnamed and "species" not in source.constants and _has_names_in_margin(grid, header, first_data_row):
            header = header if not header[0] else ["", *header]
            matches = match_row(["species", *header[1:]], kind, source.columns, only_mapped=False)
        sample = _sample(grid, header, first_data_row, source)
        mapped = frozenset(targets_by_position(header, source.columns))
        matches = weigh_claims(sample, matches, kind, mapped, "species" in source.constants)
        titles = [
            source.path.stem,
            grid.sheet,
            *(" ".join(as_texts(row)) for row in grid.head[max(index - 3, 0) : index]),
        ]
        about_harvest = any("offtake" in phrase(title).words for title in titles)
        above = as_texts(grid.head[index - 1]) if index else []
        shape = find_shape(Heading(kind, sample, matches, mapped, above, about_harvest, kind_given))
    names = {match.name for match in matches} | set(source.constants)
    if shape:
        in_blocks = {match.position for match in shape.matches}
        matches = [match for match in matches if match.position not in in_blocks]
        names |= {match.name for match in shape.matches} | ({"year"} if shape.by_year else set())
        names |= {"species"} if shape.names_species else set()
    lacking = [group for group in KINDS[kind].required if not names.intersection(group)]
    return Located(grid, kind, database, header, index, first_data_row, matches, lacking, shape, sample)


def _sample(grid: Grid, header: list[str], first_data_row: int, source: Source) -> Table:
    if grid.frame is not None:
        return Table.of_frame(header, grid.frame.head(_SAMPLE_ROWS), source.decimal)
    rows = [row for row in grid.head[first_data_row:] if sum(cell != "" for cell in row) > 1]
    if rows and all(len(row) == len(header) + 1 and row[-1] != "" for row in rows):
        rows = [row[1:] for row in rows]
    rows = [row for row in rows if as_texts(row) != header]
    return Table.of_rows(header, rows, range(len(rows)), source.decimal)


def _has_names_in_margin(grid: Grid, header: list[str], first_data_row: int) -> bool:
    """R writes row names under an empty header, or under none."""
    rows = [as_texts(row) for row in grid.head[first_data_row:] if any(row)]
    in_margin = not header[0] or (grid.delimiter != " " and all(len(row) == len(header) + 1 for row in rows))
    return bool(rows) and in_margin and all(row[0][:1].isalpha() for row in rows)
