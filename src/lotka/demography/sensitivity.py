"""What to measure next: the elasticity of λ to each trait, and each trait's part in its uncertainty."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats, Ints
from lotka.core.columns import KEY, RANKS, TRAIT_NAMES
from lotka.core.flags import first_reason, join_flags
from lotka.demography.bases import parameters
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.draws import log_sd
from lotka.demography.growth import evaluate, keys_with_basis, methods_on, point_estimate
from lotka.demography.life_tables.bootstrap import has_counts
from lotka.demography.methods import LIFE_TABLE, METHODS, Method

_NUDGE = 1e-5
ESTIMATE = [*KEY, "basis", "method"]


def trait_sensitivity(cases: TraitCases, methods: list[Method] | None = None) -> pd.DataFrame:
    """Rows of the `sensitivity` table.

    The elasticity is d ln λ / d ln trait, by central differences. A trait's share of the variance of r is
    taken to first order, as if the traits' errors were independent.
    """
    frames = [pd.DataFrame(columns=[*ESTIMATE, "trait", "elasticity", "relative_sd", "uncertainty"])]
    for method in methods or [method for method in methods_on(cases.basis) if not method.stepwise]:
        solved = point_estimate(cases, method)[1] == "ok"
        if not solved.any():
            continue
        keys = keys_with_basis(cases, cases.flags(method))
        for trait, used in cases.used(method.needs).items():
            rows = np.flatnonzero(solved & used)
            low, high = (_nudged_rate(cases, method, trait, nudge, rows) for nudge in (-_NUDGE, _NUDGE))
            variation = cases.variation[trait]
            with np.errstate(invalid="ignore"):
                elasticity = (high - low) / (2 * _NUDGE)
            frames.append(
                keys.iloc[rows].assign(
                    method=method.name,
                    trait=trait,
                    elasticity=np.where(np.isfinite(elasticity), elasticity, np.nan),
                    relative_sd=log_sd(variation.cv[rows]),
                    uncertainty=join_flags(len(solved), variation.sources)[rows],
                )
            )
    table = pd.concat(frames[1:] or frames, ignore_index=True).sort_values([*ESTIMATE, "trait"], ignore_index=True)
    variance = ((table["elasticity"] * table["relative_sd"]) ** 2).astype(float).fillna(0)
    by_estimate = variance.groupby([table[column] for column in ESTIMATE])
    return table.assign(
        variance_share=variance / by_estimate.transform("sum"),
        measure_next=(by_estimate.rank(method="first", ascending=False) == 1) & (variance > 0),
    )


def _nudged_rate(cases: TraitCases, method: Method, trait: str, nudge: float, rows: Ints) -> Floats:
    vitals = cases.derive(cases.scaled({trait: np.exp(nudge)}), np.arange(len(cases.keys)), method.needs)
    smooth = replace(vitals, whole_litters=False, calibration=cases.vitals.calibration)
    return evaluate(method, smooth, rows, cases.assumed)


def table_sensitivity(cases: TableCases) -> pd.DataFrame:
    """The same for life tables, through the two-stage summary of each. Counts give the standard errors."""
    tables, v = cases.tables, cases.vitals
    spread = tables.layout.spread
    cohort = np.where(has_counts(tables), tables.cohort_size, np.nan)
    adult_years = cohort * tables.layout.sum(tables.lx * (tables.age >= spread(v.alpha)) * tables.width)
    with np.errstate(divide="ignore", invalid="ignore"):
        measured = {
            parameters.AFR: (v.alpha, 0.0),
            parameters.LAST: (v.omega, 0.0),
            parameters.DAUGHTERS: (v.b, np.sqrt(v.b / adult_years)),
            parameters.JUVENILE: (v.l_alpha, np.sqrt(v.l_alpha * (1 - v.l_alpha) / cohort)),
            parameters.ADULT: (v.p, np.sqrt(v.p * (1 - v.p) / adult_years)),
        }
    traits = cases.keys.assign(**dict.fromkeys(TRAIT_NAMES, np.nan), **dict.fromkeys([*RANKS, "flags"], ""))
    for trait, (value, sd) in measured.items():
        traits[trait], traits[f"{trait}_sd"] = value, sd
    usable = first_reason(len(traits), tables.refusals()) == "ok"
    rows = trait_sensitivity(TraitCases(traits[usable], cases.assumed, cases.simulation), [METHODS["slade_pm"]])
    return rows.assign(basis=LIFE_TABLE, uncertainty=rows["uncertainty"].replace("stated_sd", "counts"))
