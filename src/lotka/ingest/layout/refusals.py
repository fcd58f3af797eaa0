"""Why no table was found in a file, and what would cure that."""

import numpy as np

from lotka.core.columns import KINDS
from lotka.core.errors import LotkaError
from lotka.ingest.files.grids import Grid
from lotka.ingest.files.source import Source
from lotka.ingest.headers.advice import Choice, check_mapping, likely_meanings, options_among, unclear
from lotka.ingest.headers.matching import IGNORE, Match
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.headers.vocabulary import DERIVED, NOT_ANIMALS
from lotka.ingest.layout.locating import Located, NoTableError, locate, merit
from lotka.ingest.layout.table import Table

_MOST_CANDIDATES = 6


def locate_or_refuse(grids: list[Grid], source: Source, kind: str | None) -> Located:
    try:
        return locate(grids, source, kind)
    except NoTableError as failure:
        raise _why_not(grids, failure.nearest, source, kind) from None


def flag_of(kind: str) -> str:
    return f"--{kind.replace('_', '-')}"


def _why_not(grids: list[Grid], tried: list[Located], source: Source, kind: str | None) -> LotkaError:
    if not tried:
        return source.error("it holds no table. Give it a header row and rows of data.")
    best, any_kind = _likeliest(tried), tried
    if kind:
        try:
            other = locate(grids, source, None)
        except NoTableError as failure:
            any_kind = failure.nearest
        except LotkaError:
            pass
        else:
            if not other.guessed:
                return source.error(
                    f"it was given as {kind}, but lacks {_wanted(best)}; its columns are those of {other.kind}. "
                    f"Give it as {flag_of(other.kind)}, or under `{other.kind}` in the config."
                )
    bag = _likeliest(any_kind)
    if bag.kind == "harvest" and bag.lacking == [("species", "epithet")]:
        return source.error(_about_a_bag(bag, kind))
    check_mapping(best.header, best.kind, source)
    seen = ", ".join(f"'{header[:40]}'" for header in best.header[:12] if header)
    doubt = (
        f"no header row has the columns that {best.kind} need: {_wanted(best)}. "
        f"The likeliest header holds {seen}. Rename the columns, or map them with `columns` in the config."
    )
    return unclear(source, best.kind, best.header, doubt, _candidates(best))


def _likeliest(tried: list[Located]) -> Located:
    def rank(located: Located) -> tuple[object, ...]:
        has_bag = located.kind == "harvest" and located.lacking == [("species", "epithet")]
        return has_bag, *merit(located), located.grid.delimiter != " ", len(located.header)

    return max(tried, key=rank)


def _wanted(located: Located) -> str:
    groups = (
        group[0] if len(group) == 1 or "species" in group else "one of " + ", ".join(group) for group in located.lacking
    )
    return "; and ".join(groups)


def _about_a_bag(located: Located, kind: str | None) -> str:
    given = f"it was given as {kind}, but " if kind and kind != "harvest" else ""
    trend = " The trend of a bag is no growth rate." if kind == "counts" else ""
    return (
        f"{given}it is a harvest table that lacks species.{trend} Add a species column, or set `species` for this file."
    )


def _candidates(located: Located) -> list[Choice]:
    """The unused columns that could be one that is lacking: by a slip in the header, or else by their values."""
    lacking, kind = {name for group in located.lacking for name in group}, located.kind
    used = {match.position for match in located.all_matches}
    if not used or located.sample is None:
        return []
    by_header, by_values = [], []
    for position, header in enumerate(located.header):
        if not header or position in used or "offtake" in phrase(header).words:
            continue
        if meanings := [found for found in likely_meanings(header, kind) if found.name in lacking]:
            by_header.append(Choice(position, options_among(meanings, kind)))
        elif (DERIVED | NOT_ANIMALS if kind == "counts" else DERIVED) & set(phrase(header).words):
            continue
        elif columns := [KINDS[kind].column(name) for name in _fitting(located.sample, position) if name in lacking]:
            said = phrase(header)
            fitting = [
                Match(c.name, c, said.factor(c.quantity)) for c in columns if not said.unit or said.factor(c.quantity)
            ]
            options = options_among(fitting, kind) | {IGNORE: "if it is something else"}
            by_values += [Choice(position, options)] if fitting else []
    return [*by_header, *by_values[:_MOST_CANDIDATES]]


def _fitting(sample: Table, position: int) -> list[str]:
    """The required columns that could hold these values."""
    if not sample.holds_numbers(position):
        return ["species"] if sample.holds_numbers(position) is False else []
    values = sample.numbers(position)
    values = values[~np.isnan(values)]
    if len(values) < 2 or (values < 0).any():
        return []
    steps, are_years = np.diff(values[:4]), bool(((values > 1600) & (values < 2100)).all())
    fits = {
        "year": are_years,
        "count": not are_years,
        "age_y": values[0] <= 1 and (steps > 0).all(),
        "alive": values[0] > 1 and (steps <= 0).all(),
        "lx": values[0] <= 1 and (steps <= 0).all(),
        "sx": values.max() <= 1,
        "qx": values.max() <= 1,
        "deaths": values.max() > 1 and not (values % 1).any() and not (steps > 0).all(),
    }
    return [name for name, fit in fits.items() if fit]
