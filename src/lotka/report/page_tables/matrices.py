"""The report's tables of matrix models."""

import pandas as pd

from lotka.core.glossary import STATUSES
from lotka.core.prose import figure
from lotka.demography.euler import finite_rate
from lotka.demography.matrices.weights import study_means, study_of
from lotka.report.page_tables.cells import Table, numbers, whole, words
from lotka.tables.files import Results

_AVERAGED = ["r", "net_reproductive_rate", "generation_time_y", "n_stages"]


def tables(results: Results) -> dict[str, Table]:
    summary = results["matrix_summary"].astype({"n_stages": float})
    solved = summary[summary["status"] == "ok"]
    study = study_of(solved["population"])
    means = study_means(solved, study, ["species"], _AVERAGED)
    spread = solved.groupby("species")["lambda"].agg(["size", "min", "max"])
    lowest, highest = (spread[end].where(spread["size"] > 1) for end in ("min", "max"))
    reasons = pd.concat(
        [
            summary["status"].value_counts().to_frame().assign(lacks="growth rate"),
            solved["life_table_status"].value_counts().to_frame().assign(lacks="life table"),
        ]
    ).drop("ok", errors="ignore")
    return {
        "matrices": Table(
            "Each species' matrices: the mean of its studies, and the range of λ",
            [
                words("Species", means.index, "species"),
                numbers("Studies", study.groupby(solved["species"]).nunique(), whole),
                numbers("Matrices", spread["size"], whole),
                numbers("λ per year (range)", finite_rate(means["r"].to_numpy()), _four_digits, lowest, highest),
                numbers("R0", means["net_reproductive_rate"]),
                numbers("Generation (years)", means["generation_time_y"]),
                numbers("Stages", means["n_stages"], whole),
            ],
        ),
        "matrix_faults": Table(
            "Matrices that lack a result",
            [
                numbers("Matrices", reasons["count"], whole),
                words("Have no", reasons["lacks"]),
                words("Because", [STATUSES[reason] for reason in reasons.index]),
            ],
        ),
    }


def _four_digits(value: float) -> str:
    return figure(value, 4)
