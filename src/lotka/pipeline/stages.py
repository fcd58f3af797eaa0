"""Which stages have anything to do, and what their jobs ask of a cluster."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

INGESTED_TABLES = (
    *("traits", "trait_sources", "screened_values", "unmatched_names", "field_rates"),
    *("matrix_summary", "matrix_stages", "matrix_entries"),
)
_TABLES_OF = {
    "life_tables": ("life_tables", "life_table_summary", "leslie_matrices", "projections", "harvest_by_age"),
    "hone": ("removable", "hone_calibration"),
    "fill_gaps": ("imputation_accuracy",),
    "allometry": ("allometry", "allometry_groups"),
    "accuracy": ("method_accuracy", "field_bias", "field_comparison", "field_accuracy"),
    "harvest": ("harvest", "harvest_summary", "extinction_thresholds", "count_trends"),
    "risk": ("harvest_risk", "risk_curves", "risk_limits", "risk_paths", "risk_conventions"),
}
# Rows that take about ten seconds at 1,000 draws.
ROWS_PER_TEN_SECONDS = {"traits": 2500, "life_tables": 32, "sites": 2500}
_TIME_MARGIN, _LEAST_MINUTES = 10, 5


def idle_stages(config: Mapping[str, Any]) -> set[str]:
    traits, tables = config["traits"], config["life_tables"] or config["matrices"]
    has_input = {
        "life_tables": tables,
        "hone": traits,
        "fill_gaps": traits and config["impute"],
        "imputed_rates": traits and config["impute"],
        "allometry": traits or tables,
        "accuracy": traits or tables,
        "harvest": traits or config["harvest"] or config["counts"],
        "risk": config["harvest"],
        "harvest_figures": config["harvest"],
    }
    return {stage for stage, given in has_input.items() if not given}


def tables_of(stage: str) -> tuple[str, ...]:
    return _TABLES_OF.get(stage, ())


def idle_tables(idle: Iterable[str] = _TABLES_OF) -> set[str]:
    return {name for stage in idle for name in tables_of(stage)}


def minutes_for(kind: str, rows: int, draws: int) -> int:
    seconds = 10 * rows / ROWS_PER_TEN_SECONDS[kind] * max(draws / 1000, 1)
    return _LEAST_MINUTES + math.ceil(_TIME_MARGIN * seconds / 60)


def megabytes_for(kind: str, rows: int, draws: int) -> int:
    """Draws are made in blocks of species, so they count once and not for each row."""
    return 100 * math.ceil(10 + 2 * rows / ROWS_PER_TEN_SECONDS[kind] + draws / 10_000)
