"""Every matrix's growth rate, stages, elasticities and life table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats, Ints, Ragged
from lotka.core.columns import KEY, RANKS
from lotka.core.flags import split_flags
from lotka.core.glossary.life_tables import CARRIED_FLAGS, MATRIX_FAULTS
from lotka.demography.euler import finite_rate
from lotka.demography.matrices.ages import age_table
from lotka.demography.matrices.model import MatrixModel, dies_out

Columns = dict[str, Any]
_PARTS = ("value", "survival", "fecundity")
_NO_NUMBERS = {"entries_missing", "entry_repeated", "too_many_stages", "not_square"}
# Up to this, a survival above 1 comes from rounding the entries, and still gives a life table.
_ROUNDED_SURVIVAL = 1.011


@dataclass(frozen=True)
class MatrixResults:
    """Rows of `matrix_summary`, `matrix_stages` and `matrix_entries`, and canonical life tables."""

    summary: pd.DataFrame
    stages: pd.DataFrame
    entries: pd.DataFrame
    life_tables: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"matrix_summary": self.summary, "matrix_stages": self.stages, "matrix_entries": self.entries}

    def joined_to(self, life_tables: pd.DataFrame) -> pd.DataFrame:
        if self.life_tables.empty:
            return life_tables
        both = pd.concat([life_tables, self.life_tables[list(life_tables)].astype(life_tables.dtypes)])
        return both.sort_values([*KEY, "age_y"], ignore_index=True)


def analyse_matrices(matrices: pd.DataFrame) -> MatrixResults:
    """From canonical entries, which are sorted by matrix and column, with an entry for each stage's diagonal."""
    starts = np.flatnonzero(~matrices.duplicated(KEY).to_numpy())
    layout = Ragged(np.diff(starts, append=len(matrices)))
    about = matrices.iloc[starts][[*KEY, *RANKS, "matrix_id", "step_y", "census", "flags"]].reset_index(drop=True)
    columns, rows, sensitivity = (np.zeros(len(matrices), dtype=kind) for kind in (int, int, float))
    summaries, stages, tables = [], {}, {}
    for number, (matrix, (cells, names, model)) in enumerate(
        zip(about.itertuples(), _models(matrices, layout, rows, columns), strict=True)
    ):
        summary, flags = _summarise(model, matrix.step_y, set(split_flags(matrix.flags)))
        sensitivity[cells], census = np.nan, matrix.census
        if summary["status"] == "ok":
            with np.errstate(divide="ignore", invalid="ignore"):
                sensitivities = model.sensitivities()
            sensitivity[cells] = sensitivities[rows[cells], columns[cells]]
            stages[number] = _stage_columns(model, names, sensitivities)
        if summary["life_table_status"] == "ok":
            tables[number] = _age_columns(model, matrix.step_y, census, flags)
            census = tables[number]["census"][0]
        summaries.append(summary | {"census": census, "flags": ";".join(sorted(flags - MATRIX_FAULTS.keys()))})

    found = pd.DataFrame(summaries, columns=None if summaries else ["status", "life_table_status", "r"])
    summary = about.assign(**found).assign(**{"lambda": finite_rate(found["r"].to_numpy(float))})
    entries = matrices.assign(from_position=columns + 1, to_position=rows + 1)
    for part, name in zip(_PARTS, ("elasticity", "elasticity_survival", "elasticity_fecundity"), strict=True):
        entries[name] = entries[part] * sensitivity
    return MatrixResults(summary, _stacked(about, stages), entries[entries["value"] != 0], _stacked(about, tables))


def _models(
    matrices: pd.DataFrame, layout: Ragged, rows: Ints, columns: Ints
) -> Iterator[tuple[slice, list[str], MatrixModel]]:
    """Each matrix with its cells and stages. `rows` and `columns` are filled with the places of the entries."""
    numbers = matrices[list(_PARTS)].to_numpy(float).T
    from_stages, to_stages = matrices["from_stage"].tolist(), matrices["to_stage"].tolist()
    for first, last in zip(layout.first, layout.last, strict=True):
        cells = slice(first, last + 1)
        place = {name: position for position, name in enumerate(dict.fromkeys(from_stages[cells]))}
        rows[cells], columns[cells] = ([place[name] for name in names[cells]] for names in (to_stages, from_stages))
        parts = np.zeros((len(_PARTS), len(place), len(place)))
        parts[:, rows[cells], columns[cells]] = numbers[:, cells]
        yield cells, list(place), MatrixModel(*parts)


def _first(reasons: dict[str, Any]) -> str:
    return next((reason for reason, holds in reasons.items() if holds), "ok")


def _summarise(model: MatrixModel, step: float, flags: set[str]) -> tuple[Columns, set[str]]:
    faults = {fault: fault in flags for fault in MATRIX_FAULTS}
    if flags & _NO_NUMBERS:
        return {"r": np.nan, "status": _first(faults), "life_table_status": _first(faults)}, flags
    split = model.is_split
    breeds, most_survival = split and model.breeds, model.survival.sum(axis=0).max()
    barren = split and not model.fecundity.any()
    no_rate = {"no_fecundity": barren, "dies_before_breeding": dies_out(model.total)}
    no_table = {
        "not_split": not split,
        "immortal_stage": split and model.immortal,
        "eigenvalue_outside_life_cycle": split and not barren and not (breeds and model.grows_by_births),
    }
    raised = no_table | {
        "survival_above_one": most_survival > 1 + 1e-9,
        "reducible": not model.paths.all(),
        "periodic": model.periodic,
        "several_newborn_stages": breeds and np.count_nonzero(model.newborns) > 1,
    }
    summary: Columns = {
        "eigenvalue": model.eigenvalue,
        "n_stages": len(model.total),
        "r": np.nan,
        "status": _first(faults | no_rate),
        "life_table_status": _first(faults | no_table | {"survival_above_one": most_survival > _ROUNDED_SURVIVAL}),
    }
    if summary["status"] == "ok":
        summary["r"] = np.log(model.eigenvalue) / step
        if split and not breeds:
            summary["net_reproductive_rate"] = 0.0
        elif split and not model.immortal:
            r0, steps = model.generation()
            # The two times meet as growth stops.
            replacement = np.log(r0) / summary["r"] if abs(r0 - 1) > 1e-7 else steps * step
            summary |= {"net_reproductive_rate": r0, "generation_time_y": steps * step}
            summary["replacement_time_y"] = replacement if model.grows_by_births else np.nan
    return summary, flags | {flag for flag, holds in raised.items() if holds}


def _stage_columns(model: MatrixModel, names: list[str], sensitivities: Floats) -> Columns:
    return {
        "position": np.arange(len(names)) + 1,
        "stage": np.array(names, dtype=object),
        "survival": model.survival.sum(axis=0),
        "fecundity": model.fecundity.sum(axis=0),
        "stable_share": model.stable_shares,
        "reproductive_value": model.reproductive_values,
        "elasticity": (model.total * sensitivities).sum(axis=0),
    }


def _age_columns(model: MatrixModel, step: float, census: str, flags: set[str]) -> Columns:
    table = age_table(model, census == "pre")
    rows = np.arange(len(table.lx))
    carried = {"from_matrix", *(flags & CARRIED_FLAGS.keys()), *["last_survival_assumed"] * table.last_survival_assumed}
    early, late = (";".join(sorted(carried | extra)) for extra in (set(), {"matrix_tail"}))
    return {
        "age_y": (rows + table.pre_breeding) * step,
        "alive": np.full(len(rows), np.nan),
        "lx": table.lx,
        "sx": np.append(table.lx[1:] / table.lx[:-1], table.open_survival),
        "mx": table.mx,
        "census": np.full(len(rows), "pre" if table.pre_breeding else "post", dtype=object),
        "open_class": (rows == rows[-1]) & (table.tail is not None),
        "flags": np.array([early, late], dtype=object)[(rows >= (table.tail or len(rows))).astype(int)],
    }


def _stacked(about: pd.DataFrame, parts: dict[int, Columns]) -> pd.DataFrame:
    """The columns of some matrices end to end, under their keys."""
    names = list(next(iter(parts.values()), {}))
    owners = np.repeat(np.array(list(parts), dtype=int), [len(part[names[0]]) for part in parts.values()])
    keys = about[KEY].take(owners).reset_index(drop=True)
    return keys.assign(**{name: np.concatenate([part[name] for part in parts.values()]) for name in names})
