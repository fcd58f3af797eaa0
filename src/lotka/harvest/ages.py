"""Which ages to take (the handout's question 7): the `harvest_by_age` table."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import KEY
from lotka.core.flags import first_reason
from lotka.demography.matrices.weights import from_matrix


def harvest_by_age(
    life_tables: pd.DataFrame, summary: pd.DataFrame, stages: pd.DataFrame, entries: pd.DataFrame
) -> pd.DataFrame:
    """From the result tables of life tables and matrices. A matrix answers by its own stages."""
    rows = pd.concat([_of_life_tables(life_tables, summary), _of_matrices(stages, entries)], ignore_index=True)
    mean_value = (
        (rows["reproductive_value"] * rows["stable_share"]).groupby([rows[name] for name in KEY]).transform("sum")
    )
    reasons = {"not_growing": rows["stopping_share"] == 0, "class_too_small": ~(rows["stopping_share"] <= 1)}
    status = first_reason(len(rows), reasons)
    return rows.assign(
        relative_cost=rows["reproductive_value"] / mean_value,
        stopping_share=rows["stopping_share"].where(status == "ok"),
        status=status,
    )


def _of_life_tables(life_tables: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Growth stops when R0 falls to 1. Taking the share h of an age takes h of all the young still to come from it."""
    solved = summary.loc[(summary["status"] == "ok") & ~from_matrix(summary), [*KEY, "net_reproductive_rate", "r"]]
    rows = life_tables[life_tables["lx"] > 0].merge(solved, on=KEY)
    surplus, to_come = rows["net_reproductive_rate"] - 1, rows["lx"] * rows["residual_reproduction"]
    # Animals stay in an open class, and run the risk at every census. Its young to come are a geometric series.
    is_open = rows["open_class"].astype(bool)
    staying = rows["sx"].where(is_open, 0.0)
    share = surplus * (1 - staying) / (to_come - surplus * staying)
    return rows[[*KEY, "age_y", "reproductive_value"]].assign(
        position=rows.groupby(KEY).cumcount() + 1,
        stage=[f"{age:.4g}{'+' * last}" for age, last in zip(rows["age_y"], is_open, strict=True)],
        stable_share=rows["stable_age_share"],
        stopping_share=share.where(surplus <= to_come, np.inf).where(rows["r"] > 0, 0.0),
    )


def _of_matrices(stages: pd.DataFrame, entries: pd.DataFrame) -> pd.DataFrame:
    of_matrix = entries.groupby(KEY).indices
    row, column = (entries[name].to_numpy(int) - 1 for name in ("to_position", "from_position"))
    values, shares = entries["value"].to_numpy(), np.full(len(stages), np.nan)
    for key, places in stages.groupby(KEY).indices.items():
        matrix, cells = np.zeros((len(places), len(places))), of_matrix[key]
        matrix[row[cells], column[cells]] = values[cells]
        shares[places] = stopping_shares(matrix)
    return stages[[*KEY, "position", "stage", "reproductive_value", "stable_share"]].assign(stopping_share=shares)


def stopping_shares(matrix: Floats) -> Floats:
    """For each stage, the share h of it to take before every step that brings the dominant eigenvalue to 1.

    That scales one column, so det(I - A) is linear in h. It is 0 without growth, and infinite where all is too little.
    """
    size, eigenvalues = len(matrix), np.linalg.eigvals(matrix)
    if np.abs(eigenvalues).max() <= 1 + 1e-12:
        return np.zeros(size)
    without = matrix * (1 - np.eye(size))[:, None, :]
    with_stage, without_stage = np.linalg.det(np.eye(size) - matrix), np.linalg.det(np.eye(size) - without)
    enough = np.abs(np.linalg.eigvals(without)).max(axis=1) <= 1
    return np.where(enough, with_stage / np.where(enough, with_stage - without_stage, 1), np.inf)
