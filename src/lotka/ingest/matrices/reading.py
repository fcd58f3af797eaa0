"""Reads a file of matrices, in whichever form it has them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.errors import LotkaError
from lotka.core.flags import add_flags
from lotka.core.issues import Issues
from lotka.ingest.files.formats import candidate_grids
from lotka.ingest.files.grids import Grid, frame_grid
from lotka.ingest.files.source import Source
from lotka.ingest.layout.refusals import locate_or_refuse
from lotka.ingest.matrices.comadre import read_comadre
from lotka.ingest.matrices.entries import PARTS, TYPES, MatrixFile
from lotka.ingest.matrices.r_data import is_r_data
from lotka.ingest.matrices.splitting import square_entries
from lotka.ingest.matrices.square import is_nearly_square, read_squares
from lotka.ingest.parsing.reading import Reading, read_table
from lotka.ingest.parsing.units import squash


def read_matrix_file(source: Source) -> MatrixFile:
    data = source.read_bytes()
    if is_r_data(data):
        return read_comadre(data, source)
    grids = candidate_grids(source)
    squares = read_squares(grids, source) if _plainly_square(grids) else []
    try:
        if not squares:
            return from_long_table(read_table(source, "matrices"))
    except LotkaError:
        kind = _kind_of(source)
        if kind == "synonyms" and _names_both_stages(grids):
            message = "it names stages, but has no column survival, fecundity or value. Rename or map one."
            raise source.error(message) from None
        squares = [] if kind or _names_both_stages(grids) else read_squares(grids, source)
        if not squares:
            raise
    issues = Issues()
    entries = square_entries(squares, source, issues)
    lines = entries.pop("row").to_numpy()
    # As a long table, it gets its names and settings as any other file does.
    found = from_long_table(read_table(replace(source, columns={}), "matrices", frame_grid(entries, "square matrix")))
    found.issues.extend(issues)
    return replace(found, form="a square matrix", records=found.records.assign(row=lines[found.records["row"] - 1]))


def holds_matrices(source: Source) -> bool:
    """For a file whose kind is not given. A faulty table of another kind may well have a square of numbers."""
    if is_r_data(source.read_bytes()):
        return True
    grids = candidate_grids(source)
    if _has_twin_margins(grids):
        return True
    if kind := _kind_of(source):
        return kind == "matrices"
    try:
        squares = read_squares(grids, source)
    except LotkaError:
        return _plainly_square(grids)
    return bool(squares) and all(square.unmistakable for square in squares)


def _kind_of(source: Source) -> str:
    """The kind of its header, even if its rows would then be refused."""
    try:
        return locate_or_refuse(candidate_grids(source), source, None).kind
    except LotkaError:
        return ""


def _plainly_square(grids: list[Grid]) -> bool:
    """Even if faulty, it is then best judged as a matrix, and not as some other table that lacks its columns."""
    return _has_twin_margins(grids) or (all(grid.text for grid in grids) and any(map(is_nearly_square, grids)))


def _has_twin_margins(grids: list[Grid]) -> bool:
    """The same names across the top and down the side, though a stage may be called as a trait is."""
    for head in ([row for row in grid.head if row] for grid in grids):
        across = {cell for row in head[:1] for cell in row[1:]}
        if len(across) > 1 and "" not in across and across == {row[0] for row in head[1:]}:
            return True
    return False


def _names_both_stages(grids: list[Grid]) -> bool:
    """Whether it was meant as a long table, so that what is wrong with it as one should be said."""
    rows = ({squash(str(cell)).removesuffix("stage") for cell in row} for grid in grids for row in grid.head)
    return any(row >= {"from", "to"} for row in rows)


def from_long_table(reading: Reading) -> MatrixFile:
    source, records = reading.source, reading.records
    survival, fecundity, value, step = (reading.values(name) for name in (*PARTS, "step_y"))
    survival, fecundity, total = _parts(survival, fecundity, value)
    unreadable = reading.marked(PARTS, ["invalid"]) | (np.abs(total - value) > 1e-6 * (1 + total))
    if np.isnan(step).all() and "step_y" not in source.constants:
        message = "No step is given, so a matrix is taken to project one year. Set `step_y` if it does not."
        reading.issues.add("note", "matrix_step_assumed", message, file=source.label)
    faults = {"entries_missing": unreadable, "step_unknown": reading.marked(["step_y"], ["invalid"])}
    records = records.assign(
        survival=survival,
        fecundity=fecundity,
        value=np.where(unreadable, np.nan, total),
        step_y=pd.Series(step, index=records.index).fillna(_step_setting(source)),
        flags=add_flags(records["flags"], faults),
    )
    named = records[records["species"] != ""]
    if len(named) < len(records):
        row = int(records.loc[records["species"] == "", "row"].iloc[0])
        raise source.error("the species is empty, so a matrix would lose an entry. Fill it in on every row.", row)
    return MatrixFile(f"a long table in {reading.located.grid.form}", named[["file", "row", *TYPES]], reading.issues)


def _parts(survival: Floats, fecundity: Floats, value: Floats) -> tuple[Floats, Floats, Floats]:
    """Survival, fecundity and their sum. Beside a number, an empty cell is the rest of `value`, or else 0."""
    apart = ~np.isnan(survival) | ~np.isnan(fecundity)
    rest = np.maximum(np.nan_to_num(value - np.fmax(survival, fecundity)), 0)
    # Beside a 0, the empty cell is what the row was written for, unless fecundity is left empty wherever it is 0.
    unknown = np.isnan(survival) & (fecundity == 0) | np.isnan(fecundity) & (survival == 0) & (fecundity == 0).any()
    filled = apart & ~(unknown & np.isnan(value))
    survival, fecundity = (np.where(np.isnan(part) & filled, rest, part) for part in (survival, fecundity))
    return survival, fecundity, np.where(apart, survival + fecundity, value)


def _step_setting(source: Source) -> float:
    if "step_y" not in source.constants:
        return np.nan
    step = pd.to_numeric(source.constants["step_y"], errors="coerce")
    if not 0 < step < np.inf:
        raise source.error(f"step_y is {source.constants['step_y']}. Give the years that the matrix projects, above 0.")
    return float(step)
