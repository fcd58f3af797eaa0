"""Headers held against the first values under them: which claims to drop, and which columns name themselves."""

import numpy as np

from lotka.core.classes import CLASS_SYNONYMS, is_group
from lotka.core.columns import RANKS
from lotka.ingest.headers.matching import Match, column_as
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.headers.vocabulary import LABELS
from lotka.ingest.layout.table import Table
from lotka.ingest.parsing.names import are_scientific_names, is_binomial

_SIZE_OF = {"counts": "count", "harvest": "population_size"}
GIVE_A_RATE = ("population_size", "harvest_rate", "density_per_km2", "carrying_capacity")
# A population may be called 1, 2 or 3, but hardly by a number this large that no other row shares.
_SMALLEST_POPULATION = 30
_NAMING = {"name", "species", "taxon", "scientific", "binomial", "animal", "organism"}


def weigh_claims(
    sample: Table, matches: list[Match], kind: str, mapped: frozenset[int], species_given: bool
) -> list[Match]:
    if kind == "synonyms" or not sample.lines:
        return matches
    matches = [match for match in matches if match.mapped or _could_be(sample, match, kind)]
    matches = _with_species(sample, matches, kind, mapped, species_given) if matches else matches
    matches = _with_harvest_terms(sample, matches) if kind == "harvest" else matches
    if kind in _SIZE_OF:
        return _with_population_as_size(sample, matches, kind)
    return _with_life_table_columns(sample, matches, mapped) if kind == "life_tables" else matches


def _could_be(sample: Table, match: Match, kind: str) -> bool:
    if match.name in RANKS or (match.loose and match.name in ("species", "genus")):
        return not sample.holds_numbers(match.position)
    if not match.column.numeric:
        return True
    if (match.name, kind) == ("year", "harvest") and (sample.values(match) % 1 > 0).any():
        return False
    if match.loose and match.column.quantity == "count" and sample.numbers_its_rows(match.position):
        return False
    # "Area" and "P" head columns of names as often as of numbers.
    easily_confused = match.loose or len(match.header) == 1 or (match.name, match.factor) == ("area_km2", None)
    if easily_confused or match.name == "year":
        return sample.holds_numbers(match.position, match.column.quantity) is not False
    return True


def _names(sample: Table, position: int) -> list[str]:
    return [name for name in sample.texts(position).unique() if name]


def _with_species(
    sample: Table, matches: list[Match], kind: str, mapped: frozenset[int], species_given: bool
) -> list[Match]:
    """One column for the species: the one whose values are most like scientific names."""
    claims = [match for match in matches if match.name == "species"]
    others = [match for match in matches if match.name != "species"]
    if any(match.mapped for match in claims) or (len(claims) == 1 and claims[0].header == "species"):
        return matches
    groups = [match for match in claims if (names := _names(sample, match.position)) and all(map(is_group, names))]
    claims = [match for match in claims if match not in groups]
    if kind == "traits" and not any(match.name == "class" for match in others):
        classes = [
            match for match in groups if CLASS_SYNONYMS.keys() >= {n.title() for n in _names(sample, match.position)}
        ]
        others += [match.read_as("class", kind) for match in classes[:1]]
    if not claims and not species_given and not any(match.name == "epithet" for match in others):
        taken = mapped | {match.position for match in matches}
        claims = [
            column_as("species", kind, header, position)
            for position, header in enumerate(sample.header)
            if position not in taken and _names_species(sample, position)
        ][:1]
    if len(claims) < 2 or len({match.header for match in claims}) == 1:
        return [*claims, *others]

    def likeness(match: Match) -> tuple[bool, ...]:
        names, said = _names(sample, match.position), set(phrase(match.header).words)
        binomials = 2 * sum(map(is_binomial, names)) > len(names)
        epithets = all(name.islower() and " " not in name for name in names)
        canonical = match.header == "species" and not epithets
        return bool(names), canonical, binomials, not match.loose, are_scientific_names(names), "species" not in said

    best = max(claims, key=likeness)
    # Two columns of scientific names that are headed as plainly are rivals.
    rivals = [match for match in claims if match != best and likeness(match)[:-1] == likeness(best)[:-1]]
    return [best, *(rivals if are_scientific_names(_names(sample, best.position)) else []), *others]


def _names_species(sample: Table, position: int) -> bool:
    said, names = set(phrase(sample.header[position]).words), _names(sample, position)
    if said & LABELS or not names:
        return False
    return are_scientific_names(names) or (bool(said) and said <= _NAMING and all(map(is_binomial, names)))


def _with_harvest_terms(sample: Table, matches: list[Match]) -> list[Match]:
    """Headers that mean one thing in a harvest table only by their values, or by the company that they keep."""
    is_a_stock = any(match.name in ("minimum_population_size", "recovery_factor") for match in matches)
    weighed = []
    for match in matches:
        if match.mapped:
            weighed.append(match)
        elif match.name == "counted" and sample.holds_numbers(match.position):
            weighed.append(column_as("population_size", "harvest", match.header, match.position))
        elif match.name == "statutory_r_max" and match.by_convention:
            weighed += [match] if is_a_stock else []
        elif match.name in ("index", "effort", "recovery_factor"):
            is_measured = sample.holds_numbers(match.position) is not False
            weighed += [match] if is_measured and not sample.numbers_its_rows(match.position) else []
        else:
            weighed.append(match)
    return weighed


def _with_population_as_size(sample: Table, matches: list[Match], kind: str) -> list[Match]:
    """Under "Population", a table that has no other count holds counts, and not names."""
    names = {match.name for match in matches}
    if names.intersection(("count",) if kind == "counts" else GIVE_A_RATE):
        return matches

    def is_size(match: Match) -> bool:
        if match.name != "population" or match.mapped or phrase(match.header).words != ("population",):
            return False
        values = sample.numbers(match.position, "count") if sample.holds_numbers(match.position) else np.array([])
        values = values[~np.isnan(values)]
        varies = len(np.unique(values)) > len(values) / 2
        return bool(len(values)) and (varies if kind == "counts" else np.median(values) >= _SMALLEST_POPULATION)

    return [column_as(_SIZE_OF[kind], kind, m.header, m.position) if is_size(m) else m for m in matches]


def _with_life_table_columns(sample: Table, matches: list[Match], mapped: frozenset[int]) -> list[Match]:
    """Caughley's fx is a frequency of survivors, and ages may stand under the bare name of their unit."""
    kind, weighed = "life_tables", []
    ages = [match for match in matches if match.name == "age_y"]
    labels = [
        m
        for m in ages
        if not m.mapped and (sample.numbers_its_rows(m.position, 1) or not sample.holds_numbers(m.position, "time"))
    ]
    if len(labels) < len(ages):
        matches = [match for match in matches if match not in labels]
    for match in matches:
        if match.name != "mx" or not match.loose or not _look_like_survivors(sample.numbers(match.position)):
            weighed.append(match)
        elif "fx" in phrase(match.header).words:
            weighed.append(match.read_as("alive", kind))
    names = {match.name for match in weighed}
    if "age_y" in names or not names & {"lx", "sx", "qx", "mx"}:
        return weighed
    for position, header in enumerate(sample.header):
        said = phrase(header)
        if not said.words and said.factor("time") and position not in mapped and sample.numbers(position)[0] in (0, 1):
            return [*weighed, column_as("age_y", kind, header, position).read_as("age_y", kind, said.factor("time"))]
    return weighed


def _look_like_survivors(values: np.ndarray) -> bool:
    first = values[~np.isnan(values)][:4]
    return len(first) > 2 and first[0] >= 10 and first[0] == first.max() > first[-1] and (first == first.round()).all()
