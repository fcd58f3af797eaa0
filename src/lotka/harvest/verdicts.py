"""Overharvest verdicts. A harvest below the allowable rate is `not_shown`, and never called safe (Slade et al.)."""

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE
from lotka.core.flags import flag_masks, join_flags, union_masks
from lotka.core.glossary import STATUSES, advice
from lotka.core.issues import Issues
from lotka.core.settings import Take
from lotka.demography.euler import removable_share
from lotka.demography.methods import FITTED_CURVE, HEADLINE, LIFE_TABLE
from lotka.demography.methods.charnov_zuo import hunting_mortality
from lotka.demography.methods.registry import REALISED
from lotka.demography.methods.slade import juvenile_survival_for
from lotka.harvest import take as formulas
from lotka.harvest.concern import CONCERNS, NOT_SHOWN
from lotka.harvest.exceedance import PAIRING, no_exceedance, pair_with_rates

OVERHARVESTED = "overharvested"
_OF_CONCERN = [
    "concern",
    "p_depletion",
    "depletion_rate",
    "hunting_mortality",
    "r_max",
    "evidence",
    "r_realised",
    "realised_from",
]


def judge(
    harvest: pd.DataFrame, rates: pd.DataFrame, exceedance: pd.DataFrame, concerns: pd.DataFrame, take: Take
) -> pd.DataFrame:
    """Rows of the `harvest` table: one for each site and each estimate of its population's growth."""
    sites = harvest[harvest["status"] == "ok"].drop(columns="status").rename(columns={"flags": "site_flags"})
    rows = pair_with_rates(sites, rates[rates["status"] == "ok"])
    # A method outside its taxa shows nothing, and a lower bound on growth cannot show that a harvest is too high.
    rows = rows[~rows["flags"].str.contains("outside_valid_taxa|rate_lower_bound")]
    # The species' rates stand in only where the population has no data of that kind.
    own, from_table = (rows["rate_population"] == rows["population"], rows["basis"].isin([LIFE_TABLE, FITTED_CURVE]))
    sort = from_table.astype(int).mask(rows["method"] == HEADLINE, 2)
    has_own = own.groupby([*(rows[column] for column in SITE), sort]).transform("any")
    rows = rows[own | ~has_own].merge(exceedance if len(exceedance) else no_exceedance(), on=PAIRING, how="left")
    of_headline = rows[SITE].merge(concerns[[*SITE, "p_overharvest"]], on=SITE, how="left")["p_overharvest"]
    rows["p_overharvest"] = rows["p_overharvest"].mask(rows["method"] == HEADLINE, of_headline)

    h, r, size = (rows[name].to_numpy(float) for name in ("harvest_rate", "r", "population_size"))
    alpha, omega, b, p = (rows[name].to_numpy(float) for name in ("alpha_y", "omega_y", "fecundity", "adult_survival"))
    allowable, production = removable_share(r), rows["lambda"].to_numpy() - 1
    surplus = np.where(np.isfinite(production), np.maximum(production, 0), np.nan)
    flags = union_masks(
        flag_masks(rows["flags"]),
        flag_masks(rows["site_flags"]),
        {
            "rate_from_species": rows["rate_population"] != rows["population"],
            "realised_growth": rows["kind"] == REALISED,
            "declines_unhunted": r < 0,
            "harvest_taken_as_exact": rows["harvest_cv"].isna(),
        },
    )
    return rows.assign(
        allowable_rate=allowable,
        allowable_rate_low=removable_share(rows["r_low"].to_numpy()),
        allowable_rate_high=removable_share(rows["r_high"].to_numpy()),
        production=production,
        allowable_offtake=np.maximum(allowable, 0) * size,
        verdict=np.where(hunting_mortality(h) > np.maximum(r, 0), OVERHARVESTED, NOT_SHOWN),
        required_juvenile_survival=juvenile_survival_for(hunting_mortality(h), alpha, omega, b, 1.0),
        minimum_juvenile_survival=juvenile_survival_for(0.0, alpha, omega, b, p),
        minimum_juvenile_survival_cole=juvenile_survival_for(0.0, alpha, omega, b, 1.0),
        peg=formulas.potential_excess_growth(surplus, size, take),
        ptl=formulas.prescribed_take_level(surplus, size, take),
        pbr=formulas.potential_biological_removal(surplus, size, rows["population_cv"].to_numpy(float), take),
        flags=join_flags(len(rows), flags),
    )


def most_urgent_first(summary: pd.DataFrame) -> pd.DataFrame:
    """By concern, then by the probability of overharvest. Sites with no verdict come last."""
    gravity = summary["concern"].map({concern: rank for rank, concern in enumerate(CONCERNS)}).astype(float)
    return summary.assign(gravity=gravity).sort_values(
        ["gravity", "p_overharvest"], ascending=[True, False], kind="stable"
    )


def summarise_sites(
    harvest: pd.DataFrame, verdicts: pd.DataFrame, concerns: pd.DataFrame, maximum: pd.DataFrame, issues: Issues
) -> pd.DataFrame:
    """Rows of `harvest_summary`: each site's verdict by its maximum rate, its concern, and how others side."""
    over = verdicts["verdict"] == OVERHARVESTED
    label = verdicts["method"].where(verdicts["basis"] == "traits", verdicts["method"] + " (" + verdicts["basis"] + ")")
    sides = verdicts.assign(over=over, label=label).sort_values("label")
    counts = sides.groupby(SITE).agg(n_estimates=("over", "size"), n_overharvested=("over", "sum"))
    counts["overharvested_by"] = sides[sides["over"]].groupby(SITE)["label"].agg(", ".join)
    counts["methods_disagree"] = counts["n_overharvested"].between(0, counts["n_estimates"], inclusive="neither")
    best = verdicts[verdicts["method"] == HEADLINE].merge(concerns[[*SITE, *_OF_CONCERN]], on=SITE).set_index(SITE)
    best = best[best.columns.difference(harvest.columns).append(pd.Index(["flags"]))]
    summary = harvest.drop(columns="flags").join(best, on=SITE).join(counts, on=SITE)
    unrated = (summary["status"] == "ok") & summary["verdict"].isna()
    wanted = summary[KEY].merge(maximum[[*KEY, "status", "measure_next"]], on=KEY, how="left").set_axis(summary.index)
    summary["measure_next"] = wanted["measure_next"].where(summary["status"] == "ok")
    messages = (
        f"There is no maximum growth rate, as {STATUSES[row.status]}, so the row gets no verdict. "
        f"{advice(row.measure_next, False)}"
        for row in wanted[unrated].itertuples()
    )
    issues.add_rows("error", "no_growth_rate", summary[unrated], messages)
    return summary.assign(status=summary["status"].mask(unrated, "no_growth_rate"))
