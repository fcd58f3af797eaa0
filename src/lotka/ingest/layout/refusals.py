"""Why no table was found in a file, and what would cure that."""

from lotka.core.columns import KINDS
from lotka.core.errors import LotkaError
from lotka.core.prose import listed
from lotka.ingest.files.grids import Grid
from lotka.ingest.files.source import Source
from lotka.ingest.headers.advice import Choice, check_mapping, likely_meanings, options_for, unclear
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.layout.locating import Located, NoTableError, locate, merit

_GIVE_A_RATE = {"harvest_rate", "population_size", "density_per_km2", "carrying_capacity"}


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
    sized = _GIVE_A_RATE.intersection(match.name for match in located.all_matches)
    lacks = listed(["species", *([] if sized else ["population size"])])
    size_cure = "" if sized else " Add a population_size column, or density_per_km2 and area_km2."
    given = f"it was given as {kind}, but " if kind and kind != "harvest" else ""
    trend = " The trend of a bag is no growth rate." if kind == "counts" else ""
    return (
        f"{given}it is a harvest table that lacks {lacks}.{trend} "
        f"Add a species column, or set `species` for this file.{size_cure}"
    )


def _candidates(located: Located) -> list[Choice]:
    """The unused columns whose headers are nearly those of a column that is lacking."""
    lacking = {name for group in located.lacking for name in group}
    used = {match.position for match in located.all_matches}
    choices = []
    for position, header in enumerate(located.header):
        if position in used or "offtake" in phrase(header).words:
            continue
        meanings = [found for found in likely_meanings(header, located.kind) if found.name in lacking]
        options: dict[str, str] = {}
        for found in meanings:
            label = KINDS[located.kind].column(found.name).label
            options |= options_for(found, located.kind, f"if it is: {label}")
        choices += [Choice(position, options)] if options else []
    return choices
