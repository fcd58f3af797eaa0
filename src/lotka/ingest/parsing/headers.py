"""Which canonical column a header stands for, and in what unit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from lotka.core.columns import KINDS, MASS_CHECKS, Column
from lotka.core.errors import did_you_mean
from lotka.ingest.parsing.units import UNIT_EXAMPLES, UNITS, squash, words

IGNORE = "ignore"
_SD_WORDS = {"sd", "se", "stdev"}


@dataclass(frozen=True)
class Match:
    """`factor` converts to the canonical unit, and is None where the header names no unit but needs one."""

    name: str
    column: Column
    factor: float | None = 1.0
    by_convention: bool = False
    header: str = ""
    position: int = -1
    # Named in the config or by a database's profile.
    mapped: bool = False

    @property
    def only_checks(self) -> bool:
        return self.column in MASS_CHECKS


def _stem(column: Column) -> str:
    for suffix in ("_per_km2_per_year", "_per_year", "_per_km2", "_km2", "_kg", "_y"):
        if column.name.endswith(suffix):
            return column.name.removesuffix(suffix)
    return column.name


@cache
def _spellings(kind: str) -> dict[str, Match]:
    known: dict[str, Match] = {}
    for column in (*KINDS[kind].columns, *(MASS_CHECKS if kind == "traits" else ())):
        bare = None if column.quantity in UNIT_EXAMPLES else 1.0
        names = {squash(alias): (bare, False) for alias in (_stem(column), *column.aliases.split(","))}
        names |= {squash(symbol): (1.0, True) for symbol in column.symbols.split(",")}
        names.pop("", None)
        for name, (factor, by_convention) in names.items():
            if by_convention or column.quantity != "yield":
                known[name] = Match(column.name, column, factor, by_convention)
            for unit, unit_factor in UNITS[column.quantity].items():
                known.setdefault(name + unit, Match(column.name, column, unit_factor))
    return known


def match_header(header: str, kind: str) -> Match | None:
    spellings, parts = _spellings(kind), words(header)
    if found := spellings.get("".join(parts)):
        return found
    for suffix, markers in (("_sd", _SD_WORDS), ("_spread", {"spread"})):
        found = spellings.get("".join(word for word in parts if word not in markers))
        if found and found.column.numeric and KINDS[kind].takes_sd:
            return replace(found, name=found.name + suffix)
    return None


def match_row(row: list[str], kind: str, mapping: Mapping[str, str], only_mapped: bool) -> list[Match]:
    """The recognised cells of a header row. `mapping` renames headers first, and its order is kept."""
    renamed = {squash(header): (rank, target) for rank, (header, target) in enumerate(mapping.items())}
    matches = []
    for position, header in enumerate(row):
        rank, target = renamed.get(squash(header), (len(mapping), IGNORE if only_mapped else header))
        if found := match_header(target, kind):
            matches.append((rank, replace(found, header=header, position=position, mapped=rank < len(mapping))))
    return [match for _, match in sorted(matches, key=lambda ranked: ranked[0])]


def suggest_column(header: str, kind: str) -> str:
    return did_you_mean("_".join(words(header)), [column.name for column in KINDS[kind].columns])
