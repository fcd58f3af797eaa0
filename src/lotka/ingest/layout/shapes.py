"""Tables that hold several series side by side: in blocks, or with a column for each year or each site."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lotka.core.columns import KINDS
from lotka.ingest.headers.matching import Match, column_as, match_header, match_labelled
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.headers.vocabulary import (
    CLASSES_OF_ANIMAL,
    DERIVED,
    LABELS,
    NEUTRAL,
    NEUTRAL_FOR,
    NOT_ANIMALS,
    SYMBOLS,
)
from lotka.ingest.layout.table import Table
from lotka.ingest.parsing.names import are_scientific_names

_YEAR = re.compile(r"(?<![\d.])(1[6-9]\d\d|20\d\d)(?:\.0|\s?[-–/_.]\s?(?:\d\d){1,2})?(?![\d.])")
_BEFORE_A_YEAR = {"x", "y", "yr", "year", "season"}
_ALSO_IN_PLACE_NAMES = {"lower", "upper", "long", "snow", "area"}
_RADIXES = (1, 100, 1000, 10_000, 100_000)
# What the cells are, in a table whose headers only say where or when.
_CELLS = {"counts": "count", "harvest": "offtake_per_year", "life_tables": "lx"}
_SIZES = {"counts": "count", "harvest": "population_size"}


@dataclass(frozen=True)
class Block:
    label: str
    matches: list[Match]


@dataclass(frozen=True)
class Shape:
    """`guessed` where no header says what the cells are."""

    blocks: list[Block]
    by_year: bool = False
    guessed: bool = False

    @property
    def matches(self) -> list[Match]:
        return [match for block in self.blocks for match in block.matches]

    @property
    def names_species(self) -> bool:
        return are_scientific_names([block.label for block in self.blocks])


@dataclass(frozen=True)
class Heading:
    """A header row as one kind of table, with the first rows under it."""

    kind: str
    sample: Table
    matches: list[Match]
    # The columns that the user has mapped, or set aside.
    mapped: frozenset[int]
    above: list[str]
    # Whether the file's name or its title speaks of a harvest, and whether the user named the kind.
    about_harvest: bool
    kind_given: bool

    def has(self, *names: str) -> bool:
        return any(match.name in names for match in self.matches)

    def open_columns(self) -> dict[int, str]:
        """The headers that nothing has claimed for certain."""
        taken = self.mapped | {match.position for match in self.matches if not match.loose}
        return {at: header for at, header in enumerate(self.sample.header) if header and at not in taken}


def find_shape(heading: Heading) -> Shape | None:
    if heading.kind not in _CELLS:
        return _repeated_blocks(heading) if heading.kind == "traits" else None
    finders = (_repeated_blocks, _mapped_series, _year_columns, _labelled_columns, _bare_columns)
    return next(filter(None, (find(heading) for find in finders)), None)


def _repeated_blocks(heading: Heading) -> Shape | None:
    """Runs of the same headers, each named by the text above it."""
    matches = sorted(heading.matches, key=lambda match: match.position)
    times = Counter(match.header for match in matches)
    repeated = {match.header for match in matches if times[match.header] > 1 and match.column.numeric}
    if not repeated:
        return None
    start = next(index for index, match in enumerate(matches) if times[match.header] > 1)
    runs: list[list[Match]] = [[]]
    for match in matches[start:]:
        if match.header in {earlier.header for earlier in runs[-1]}:
            runs.append([])
        if times[match.header] > 1 or (match.column.numeric and match.name not in ("age_y", "year")):
            runs[-1].append(match)
    edges = [matches[start - 1].position if start else -1, *(run[-1].position for run in runs)]
    labels = [" ".join(dict.fromkeys(filter(None, heading.above[a + 1 : b + 1]))) for a, b in pairwise(edges)]
    named = all(labels) and len(set(labels)) == len(labels)
    if len(repeated) < 2 and not (named and heading.kind != "traits"):
        return None
    if not named:
        labels = [f"block {number}" for number in range(1, len(runs) + 1)]
    by_year = heading.kind in _SIZES and not heading.has("year") and all(map(_YEAR.fullmatch, labels))
    return Shape([Block(label, run) for label, run in zip(labels, runs, strict=True)], by_year)


def _mapped_series(heading: Heading) -> Shape | None:
    """Several columns that the user has all mapped to the table's cells are a series each."""
    cells = [match for match in heading.matches if match.mapped and match.name == _CELLS[heading.kind]]
    if len(cells) < 2:
        return None
    by_year = heading.kind in _SIZES and not heading.has("year") and all(_YEAR.search(m.header) for m in cells)
    return Shape([Block(_year_in(m.header) if by_year else m.header, [m]) for m in cells], by_year)


def _year_in(header: str) -> str:
    found = _YEAR.search(header)
    return found[1] if found else ""


def _year_columns(heading: Heading) -> Shape | None:
    kind = heading.kind
    if heading.has("year"):
        return None
    by_year, bare = defaultdict(list), 0
    for position, header in heading.open_columns().items():
        rest = _YEAR.sub(" ", header, count=1).strip(" _.,()")
        if rest == header.strip(" _.,()"):
            continue
        if _BEFORE_A_YEAR.issuperset(phrase(rest).tokens):
            found, bare = column_as(_CELLS[kind], kind, header, position), bare + 1
        elif phrase(rest).words == ("population",) and kind in _SIZES:
            found = column_as(_SIZES[kind], kind, header, position)
        elif not (named := match_header(rest, kind)) or not named.column.numeric or named.name in ("year", "age_y"):
            continue
        else:
            found = replace(named, header=header, position=position, loose=True)
        by_year[_year_in(header)].append(found)
    shape = Shape([Block(year, matches) for year, matches in by_year.items()], kind in _SIZES, guessed=bare > 0)
    names = [(block.label, match.name) for block in shape.blocks for match in block.matches]
    if not names or len(set(names)) < len(names) or any(heading.has(name) for _, name in names):
        return None
    if 2 * sum(heading.sample.holds_numbers(match.position) is False for match in shape.matches) > len(names):
        return None
    if not bare:
        return shape
    # Two numbers in a row of data could pass for years.
    if bare < (2 if heading.matches else 3) or not _may_guess(heading, shape.matches):
        return None
    return _as_rates(heading, shape) if kind == "harvest" else shape


def _as_rates(heading: Heading, shape: Shape) -> Shape:
    """Cells that are all shares of one are harvest rates."""
    cells = np.concatenate([heading.sample.numbers(match.position) for match in shape.matches])
    if heading.has("population_size", "density_per_km2") or (cells >= 1).any() or not (cells > 0).any():
        return shape
    blocks = [Block(b.label, [match.read_as("harvest_rate", "harvest") for match in b.matches]) for b in shape.blocks]
    return replace(shape, blocks=blocks)


def _may_guess(heading: Heading, cells: list[Match]) -> bool:
    """Whether cells under bare years or names can be taken for this kind's own. A bag is never taken for a count."""
    if heading.kind == "life_tables":
        return heading.has("age_y") and all(_falls_from_a_radix(heading.sample, match) for match in cells)
    if heading.kind == "harvest":
        return heading.kind_given or heading.about_harvest or heading.has("population_size", "density_per_km2")
    of_bags = any("offtake" in phrase(header).words for header in heading.sample.header)
    return not of_bags and (heading.kind_given or not heading.about_harvest)


def _falls_from_a_radix(sample: Table, match: Match) -> bool:
    values = sample.numbers(match.position)
    values = values[~np.isnan(values)]
    return len(values) > 2 and values[0] in _RADIXES and bool((np.diff(values) <= 0).all())


def _labelled_columns(heading: Heading) -> Shape | None:
    """Headers such as "lx male" and "lx female", or the "lx" and "lx.1" that R and pandas make of repeats."""
    kind, by_label = heading.kind, defaultdict(list)
    for position, header in heading.open_columns().items():
        if (found := match_labelled(header, kind)) and heading.sample.holds_numbers(position) is not False:
            by_label[found[1]].append(replace(found[0], header=header, position=position))
    labelled = {match.position for matches in by_label.values() for match in matches}
    names = {match.name for matches in by_label.values() for match in matches}
    plain = [match for match in heading.matches if match.position not in labelled and match.name in names]
    if len(plain) > 1 and all(label.isdecimal() for label in by_label):
        by_label = defaultdict(list, {f"block {n}": run for n, run in enumerate([plain, *by_label.values()], 1)})
        plain = []
    essential = set(KINDS[kind].required[-1])
    whole = {label: matches for label, matches in by_label.items() if essential & {match.name for match in matches}}
    shared = set.intersection(*({match.name for match in run} for run in whole.values())) if whole else set()
    if len(whole) < 2 or not shared & essential or essential & {match.name for match in plain}:
        return None
    return Shape([Block(label, matches) for label, matches in whole.items()])


def _bare_columns(heading: Heading) -> Shape | None:
    """Columns of numbers beside the years or ages, each under the name of a site or a species."""
    kind, sample = heading.kind, heading.sample
    if not heading.has("year", "age_y") or heading.has(*KINDS[kind].required[-1]):
        return None
    claimed = {match.position for match in heading.matches}
    cells = [
        column_as(_CELLS[kind], kind, header, position)
        for position, header in heading.open_columns().items()
        if position not in claimed and _may_name_a_series(header) and _may_be_animals(heading, position)
    ]
    totals = [match for match in cells if phrase(match.header).words in (("total",), ("all",))]
    parts = [match for match in cells if match not in totals]
    of_one_population = len(parts) < 2 or any(CLASSES_OF_ANIMAL & set(phrase(m.header).words) for m in parts)
    cells = totals if totals and of_one_population else parts
    if not cells or not _may_guess(heading, cells) or len(sample.lines) < 2:
        return None
    return Shape([Block(match.header if len(cells) > 1 else "", [match]) for match in cells], guessed=True)


def _may_name_a_series(header: str) -> bool:
    said = phrase(header)
    measured = {*DERIVED, *NOT_ANIMALS, *SYMBOLS}.intersection(said.words)
    if measured <= _ALSO_IN_PLACE_NAMES and set(said.words) - measured - NEUTRAL - NEUTRAL_FOR["count"] - {
        "limit",
        "bound",
        "95",
    }:
        measured = set()
    is_label = {*LABELS, "number", "code", "x", "row", "index", "unnamed"}.issuperset(said.words) or "id" in said.words
    return not (measured or is_label or any(part.dimension != "scale" for part in said.unit))


def _may_be_animals(heading: Heading, position: int) -> bool:
    if not heading.sample.holds_numbers(position):
        return False
    values = heading.sample.numbers(position)
    values = values[~np.isnan(values)]
    whole = heading.kind_given or heading.kind == "life_tables" or (values == values.round()).all()
    return bool(whole and (values >= 0).all())
