"""Keeps a study's many yearly matrices from outweighing other studies and species.

Matrices of one species belong to one study if their populations' names are the same up to a colon.
"""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.columns import KEY


def from_matrix(rows: pd.DataFrame) -> Bools:
    return rows["flags"].str.contains("from_matrix").to_numpy(bool)


def study_of(populations: pd.Series) -> pd.Series:
    return populations.str.replace(r":.*", "", regex=True)


def study_names(rows: pd.DataFrame) -> pd.Series:
    """The study of each row that comes from a matrix, and NaN for the others."""
    return study_of(rows["population"]).where(from_matrix(rows))


def study_weights(rows: pd.DataFrame, study: pd.Series, within: list[str]) -> Floats:
    """1 for each row, or for each study's rows together, among the rows that agree in the columns `within`."""
    sizes = study.groupby([*(rows[column] for column in within), study]).transform("size")
    return 1 / sizes.fillna(1).to_numpy(float)


def study_means(rows: pd.DataFrame, study: pd.Series, by: list[str], columns: list[str]) -> pd.DataFrame:
    """The means of these columns in each group, in which a study counts as one row. NaN is skipped."""
    weights, groups = study_weights(rows, study, by)[:, None], [rows[column] for column in by]
    return (rows[columns] * weights).groupby(groups).sum() / (rows[columns].notna() * weights).groupby(groups).sum()


def representatives(fits: pd.DataFrame) -> Bools:
    """Among fits of one model, every life table's, and for each species that of the matrix with most points."""
    ranked = fits[KEY].assign(
        doubtful=(fits["status"] != "ok") | fits["flags"].str.contains("males_only"),
        fewer=-fits["n_points"].astype(float),
        place=np.arange(len(fits)),
    )[from_matrix(fits)]
    best = ranked.sort_values(["doubtful", "fewer", "population"]).drop_duplicates("species")
    return ~from_matrix(fits) | np.isin(np.arange(len(fits)), best["place"])
