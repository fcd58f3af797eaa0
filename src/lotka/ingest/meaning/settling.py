"""From the columns that headers claim to one long table in which each column has one meaning."""

from dataclasses import replace

import pandas as pd

from lotka.core.prose import listed
from lotka.ingest.files.grids import Uncalculated
from lotka.ingest.headers.matching import IGNORE, Match, column_as, targets_by_position
from lotka.ingest.headers.phrases import phrase
from lotka.ingest.layout.locating import Located
from lotka.ingest.layout.shapes import Block, Shape
from lotka.ingest.layout.stacking import stack
from lotka.ingest.layout.table import Table
from lotka.ingest.meaning.bags import check_blocks_are_sites, check_rows_are_alike, is_by_single_years, parts_of_bags
from lotka.ingest.meaning.findings import Findings
from lotka.ingest.meaning.life_tables import judge_life_table
from lotka.ingest.meaning.rivals import one_for_each
from lotka.ingest.meaning.series import find_labels, joined, labels_of, named_groups, refined
from lotka.ingest.meaning.survival_readings import FORMS
from lotka.ingest.meaning.units import check_shares, with_units
from lotka.ingest.parsing.names import are_scientific_names

_IN_SERIES = ("life_tables", "counts", "harvest")


def settle(table: Table, located: Located, findings: Findings) -> tuple[Table, list[Match]]:
    shape = located.shape
    labels: list[int] = []
    spoken_for = {match.position for match in located.all_matches if match.column.numeric}
    spoken_for |= set(targets_by_position(located.header, findings.source.columns))
    free = [position for position in range(len(table.header)) if position not in spoken_for]
    if shape:
        table, matches, labels = _stacked(table, located, shape, free, findings)
    else:
        matches = _settled(table, located.matches, free, False, findings)
    _check_calculated(table, matches, findings)
    if findings.kind in _IN_SERIES or labels:
        matches = _with_series(table, matches, labels, free, bool(shape and shape.by_year), findings)
    return table, matches


def _unclaimed(free: list[int], matches: list[Match]) -> list[int]:
    taken = {match.position for match in matches}
    return [position for position in free if position not in taken]


def _settled(table: Table, matches: list[Match], free: list[int], by_year: bool, findings: Findings) -> list[Match]:
    """The columns of one block, or of a table that has none."""
    kind = findings.kind
    if kind == "life_tables":
        judged = [match for match in matches if match.name in (*FORMS, "mx")]
        matches = with_units(
            table, one_for_each(table, [m for m in matches if m not in judged], findings), False, findings
        )
        groups = named_groups(table, matches)
        for position in find_labels(table, matches, kind, _unclaimed(free, matches), groups):
            groups = refined(groups, table.texts(position))
        matches = judge_life_table(table, [*matches, *judged], groups, findings)
    by_year = kind == "harvest" and (by_year or is_by_single_years(table, matches))
    matches = with_units(table, one_for_each(table, matches, findings), by_year, findings)
    check_shares(table, matches, findings)
    return matches


def _stacked(
    table: Table, located: Located, shape: Shape, free: list[int], findings: Findings
) -> tuple[Table, list[Match], list[int]]:
    kind, shared = findings.kind, located.matches
    if kind == "harvest" and not shape.by_year and len(shape.blocks) > 1:
        check_blocks_are_sites(shape, shared, findings)
    if shape.by_year and shape.guessed:
        check_rows_are_alike(table, _unclaimed(free, shared), findings)
    blocks = []
    for block in _with_fecundity_of_females(shape.blocks):
        common = [match for match in shared if match.name not in {own.name for own in block.matches}]
        common = [match for match in common if match.name != "mx" or not _is_male(block)]
        blocks.append(Block(block.label, _settled(table, [*common, *block.matches], free, shape.by_year, findings)))
    findings.used.update(match.position for block in blocks for match in block.matches)
    common = [match for match in blocks[0].matches if all(match in block.matches for block in blocks[1:])]
    common = [match for match in common if match.position not in {own.position for own in shape.matches}]
    blocks = [Block(block.label, [match for match in block.matches if match not in common]) for block in blocks]
    table, matches, position = stack(table, blocks, "(the headers)")
    if not table.lines:
        raise findings.source.error("it has a header but no numbers under it. Fill it in, or leave the file out.")
    _report_shape(shape, matches, findings)
    if shape.by_year:
        return table, [*common, column_as("year", kind, table.header[position], position), *matches], []
    return table, [*common, *matches], [position] if len(blocks) > 1 else []


def _is_male(block: Block) -> bool:
    said = phrase(block.label).words
    return "male" in said and "female" not in said


def _with_fecundity_of_females(blocks: list[Block]) -> list[Block]:
    """One column of mx beside blocks for both sexes is the females'."""
    births = [match for block in blocks for match in block.matches if match.name == "mx"]
    if len(births) != 1 or not any(_is_male(block) and births[0] in block.matches for block in blocks):
        return blocks
    without = [replace(block, matches=[match for match in block.matches if match.name != "mx"]) for block in blocks]
    return [block if _is_male(block) else replace(block, matches=[*block.matches, *births]) for block in without]


def _report_shape(shape: Shape, matches: list[Match], findings: Findings) -> None:
    source = findings.source
    labels = listed([f"'{block.label or block.matches[0].header}'" for block in shape.blocks], 4)
    if shape.guessed:
        what = matches[0].column.label.lower()
        cure = f"Map any that is not to `{IGNORE}`" + (
            ", or give a table of bags as --harvest." if findings.kind == "counts" else "."
        )
        message = (
            f"No header says what the numbers under {labels} are. They are read as {matches[0].name}: {what}. {cure}"
        )
        findings.issues.add("note" if shape.by_year else "warning", "cells_assumed", message, file=source.label)
    elif not shape.by_year:
        findings.issues.add("note", "series_split", f"The blocks {labels} are kept apart.", file=source.label)


def _check_calculated(table: Table, matches: list[Match], findings: Findings) -> None:
    for match in matches:
        cells = table.cells(match.position)
        for line, cell in zip(table.lines, cells, strict=True) if cells.dtype == object else ():
            if isinstance(cell, Uncalculated):
                raise findings.source.error(
                    f"column '{match.header}' holds a formula that was never calculated ({cell[:40]}). Open the file "
                    "in a spreadsheet program, let it recalculate, and save it.",
                    line,
                )


def _with_series(
    table: Table, matches: list[Match], labels: list[int], free: list[int], wide: bool, findings: Findings
) -> list[Match]:
    """Puts what tells the series apart into the population, or the site of a harvest, or else the species."""
    kind, source = findings.kind, findings.source
    groups = within = named_groups(table, matches)
    for position in labels:
        within = refined(within, table.texts(position))
    found = find_labels(table, matches, kind, _unclaimed(free, matches), within) if kind in _IN_SERIES else []
    for position in found:
        within = refined(within, table.texts(position))
    found += parts_of_bags(table, matches, _unclaimed(free, matches), within, findings) if kind == "harvest" else []
    for position in found:
        message = (
            f"Its values tell several series apart, and each is kept on its own. If they do not, map it to `{IGNORE}`."
        )
        findings.remark(
            "note", "series_split", column_as("population", kind, table.header[position], position), message
        )
    rows = pd.Series([f"row {line}" for line in table.lines], dtype="str") if wide else None
    if rows is not None and kind == "counts" and refined(within, rows).max() > within.max():
        found.append(table.add("(the rows)", rows))
    labels = [*found, *labels]
    if not {"species", "epithet"} & {*source.constants, *(match.name for match in matches)}:
        for position in [at for at in labels if are_scientific_names(list(table.texts(at).unique()))][:1]:
            matches = [*matches, column_as("species", kind, table.header[position], position)]
            labels, groups = [at for at in labels if at != position], named_groups(table, matches)
    if not labels:
        return matches
    name = "site" if kind == "harvest" else "population"
    own = [match for match in matches if match.name == name][:1]
    names = table.texts(own[0].position) if own else pd.Series([""] * len(table.lines), dtype="str")
    names = joined(names.mask(names == "", source.constants.get(name, "")), labels_of(table, labels, groups))
    positions = [*(match.position for match in own), *labels]
    findings.used.update(positions)
    header = " + ".join(table.header[position] for position in positions)
    return [
        *(match for match in matches if match.name != name),
        column_as(name, kind, header, table.add(header, names)),
    ]
