"""What is said of the columns that were not used, or were used on trust."""

import numpy as np

from lotka.core.columns import KINDS
from lotka.core.prose import listed
from lotka.ingest.files.grids import IN_MEMORY
from lotka.ingest.headers.advice import Choice, likely_meanings, options_among
from lotka.ingest.headers.matching import IGNORE, Match, column_as, targets_by_position
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.headers.vocabulary import LABELS
from lotka.ingest.layout.locating import Located, try_header
from lotka.ingest.layout.refusals import flag_of
from lotka.ingest.layout.table import Table
from lotka.ingest.meaning.findings import Findings

_NOT_MEASURED = {
    *LABELS,
    "code",
    "number",
    "row",
    "lat",
    "latitude",
    "lon",
    "long",
    "longitude",
    "ref",
    "refs",
    "year",
    "x",
}
# What a life table works out from its other columns.
_WORKED_OUT = {"lx", "mx", "bx", "ex", "tx", "vx", "kx", "ax", "cx", "gx", "expectancy", "log", "ln"}


def report_columns(table: Table, located: Located, matches: list[Match], unused: list[int], findings: Findings) -> None:
    file, issues = findings.source.label, findings.issues
    for match in matches:
        if match.by_convention and not match.mapped:
            unit = ", in years" if match.column.quantity == "time" else ""
            message = f"Read as {match.name}: {match.column.label.lower()}{unit}. If it is not, rename or map it."
            findings.remark("note", "read_by_convention", match, message)
        elif match.name in ("count", "population_size") and phrase(match.header).words == ("population",):
            message = (
                f"It holds numbers, so it is read as {match.name}. If they only name populations, map it to population."
            )
            findings.remark("warning" if findings.kind == "harvest" else "note", "read_by_values", match, message)
        elif match.name == "count" and "offtake" in phrase(match.header).words:
            message = "It is read as counts, but the trend of a bag follows the hunters' effort and is no growth rate."
            findings.remark("warning", "bag_as_count", match, message)
    if unused:
        names = ", ".join(table.header[position] for position in unused)
        issues.add("note", "columns_unused", f"Columns not used: {names}.", file=file)
    if located.database or located.grid.form == IN_MEMORY:
        return
    explained = findings.accounted_for | set(targets_by_position(located.header, findings.source.columns))
    idle = [position for position in unused if position not in explained]
    elsewhere = _of_other_kinds(located, idle, findings) if idle else set()
    idle = [position for position in idle if position not in elsewhere]
    _report_near_misses(table, idle, {match.name for match in matches}, findings)
    _report_idle_numbers(table, located, idle, findings)


def _of_other_kinds(located: Located, idle: list[int], findings: Findings) -> set[int]:
    """The unused columns that the file would give as another kind of table."""
    found: set[int] = set()
    for kind in (kind for kind in KINDS if kind != located.kind):
        other = try_header(located.grid, located.header_row, findings.source, kind, kind_given=False)
        is_a_bag = kind == "harvest" and other.lacking == [("species", "epithet")]
        if (other.lacking and not is_a_bag) or (other.guessed and not (other.shape and other.shape.by_year)):
            continue
        essential = KINDS[kind].required[-1]
        in_full = [match for match in other.all_matches if match.factor is not None or kind == "harvest"]
        if gained := [m for m in in_full if m.position in idle and m.column.numeric and m.name in essential]:
            headers = listed([f"'{match.header}'" for match in gained], 3)
            what = f" ({gained[0].column.label.lower()})" if len({match.name for match in gained}) == 1 else ""
            message = f"{headers}{what} would be used if the file were also given as {flag_of(kind)}."
            findings.issues.add("note", "also_another_kind", message, file=findings.source.label)
            found |= {match.position for match in gained if not other.guessed}
    return found


def _report_near_misses(table: Table, idle: list[int], present: set[str], findings: Findings) -> None:
    for position in idle:
        header = table.header[position]
        meanings = [
            found
            for found in likely_meanings(header, findings.kind)
            if found.name not in present
            and bool(table.holds_numbers(position, found.column.quantity)) == found.column.numeric
        ]
        if options := options_among(meanings, findings.kind):
            names = " or ".join(map(repr, options))
            guess = f"Did you mean {names}? If so," if len(options) == 1 else f"It could be {names}. To say which,"
            message = f"This column is not used. {guess} rename or map it."
            findings.remark("warning", "column_near_miss", column_as("species", "traits", header, position), message)
            findings.advice.append(Choice(position, options))


def _report_idle_numbers(table: Table, located: Located, idle: list[int], findings: Findings) -> None:
    def is_measured(position: int) -> bool:
        said = set(phrase(table.header[position]).tokens)
        worked_out = findings.kind == "life_tables" and bool(said & _WORKED_OUT)
        return (
            not (said <= _NOT_MEASURED and said)
            and "id" not in said
            and not worked_out
            and bool(table.holds_numbers(position))
        )

    numbers = [table.header[position] for position in idle if is_measured(position)]
    used = sum(match.column.numeric for match in located.all_matches)
    names, file = listed([f"'{name}'" for name in numbers], 6), findings.source.label
    if len(numbers) > used:
        message = (
            f"Most of its numbers are not used as {findings.kind.replace('_', ' ')}: those under {names}. "
            "If any is a column that Lotka knows, rename or map it."
        )
        findings.issues.add("note" if findings.source.columns else "warning", "numbers_unused", message, file=file)
    if findings.kind == "life_tables" and not any(match.name == "mx" for match in located.all_matches):
        for position in (
            at for at in idle if is_measured(at) and table.numbers(at)[0] == 0 <= np.nanmin(table.numbers(at))
        ):
            message = "It starts at 0, as fecundity does, but is not used. If it is daughters per female, map it to mx."
            findings.remark(
                "warning", "numbers_unused", column_as("mx", findings.kind, table.header[position], position), message
            )
            options = {"mx": "if it is daughters per female, and not all the young", IGNORE: "if it is not"}
            findings.advice.append(Choice(position, options))
