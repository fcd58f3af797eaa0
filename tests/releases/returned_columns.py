"""The columns that the public functions return. Run on a release, it prints that release's `returned_columns.json`."""

import json
import warnings
from pathlib import Path

import pandas as pd

import lotka

INPUTS = Path(__file__).with_name("release_2")


def returned_columns():
    """The name and type of each column, by the call that returned it."""
    with warnings.catch_warnings(action="ignore", category=lotka.DataWarning):
        traits = lotka.read_traits(INPUTS / "traits.csv")
        life_tables = lotka.read_life_tables(INPUTS / "life_tables.csv")
        matrices = lotka.read_matrices(INPUTS / "matrices.csv")
        frames = {
            "read_traits": traits,
            "read_life_tables": life_tables,
            "read_matrices": matrices,
            "estimate": lotka.estimate(traits),
            "maximum_growth of traits": lotka.maximum_growth(traits),
            "maximum_growth of a name": lotka.maximum_growth("Tapirus terrestris"),
            "analyse_life_tables": lotka.analyse_life_tables(life_tables),
            "fit_survivorship": lotka.fit_survivorship(life_tables),
            "regress": lotka.regress(pd.DataFrame({"x": [1, 2, 3, 4, 5], "y": [2, 3, 5, 4, 7]})),
        }
        for name in ("matrix_summary", "matrix_stages", "matrix_entries", "life_tables"):
            frames[f"analyse_matrices to {name}"] = lotka.analyse_matrices(matrices, name)
    return {call: [f"{name} {kind}" for name, kind in frame.dtypes.items()] for call, frame in frames.items()}


if __name__ == "__main__":
    print("{\n" + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in returned_columns().items()) + "\n}")
