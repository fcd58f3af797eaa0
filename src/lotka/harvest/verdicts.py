"""Overharvest verdicts. A harvest below the allowable rate is `not_shown`, and never called safe (Slade et al.)."""

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.flags import flag_masks, join_flags, union_masks
from lotka.core.frames import with_columns
from lotka.core.settings import Take
from lotka.demography.census import harvest_rate_for, hunting_mortality
from lotka.demography.euler import finite_rate
from lotka.demography.methods import FITTED_CURVE, HEADLINE, LIFE_TABLE
from lotka.demography.methods.registry import REALISED
from lotka.demography.methods.slade import juvenile_survival_for
from lotka.harvest import take as formulas
from lotka.harvest.concern import NOT_SHOWN
from lotka.harvest.exceedance import PAIRING, pair_with_rates

OVERHARVESTED = "overharvested"
_OF_SITE = [
    *(*SITE, "counted", "harvest_rate", "harvest_cv", "offtake_per_year", "bag_weight", "population_size"),
    *("population_cv", "minimum_population_size", "recovery_factor", "statutory_r_max", "flags", "p_overharvest"),
    *("reported_rate", "reported_size", "r_max", "r_max_low", "r_max_high"),
]


def judge(sites: pd.DataFrame, rates: pd.DataFrame, exceedance: pd.DataFrame, take: Take) -> pd.DataFrame:
    """The `harvest` table: each of the `sites` against each of the growth `rates` of its population.

    A harvest is `overharvested` if its F is above r, which before the harvest is Slade et al.'s test of h against
    (λ - 1)/λ. The row of the maximum has the site's own rate and size where its counts were fitted. The published
    methods take the harvest as it was reported, and their probabilities from `exceedance`.
    """
    rows = _paired(sites, rates, exceedance)
    h, r, size = (rows[name].to_numpy(float) for name in ("harvest_rate", "r", "population_size"))
    alpha, omega, b, p = (rows[name].to_numpy(float) for name in ("alpha_y", "omega_y", "fecundity", "adult_survival"))
    counted, weight = rows["counted"].to_numpy(object), rows["bag_weight"].replace(0, np.nan).to_numpy()
    hunting, allowable, production = hunting_mortality(h, counted), harvest_rate_for(r, counted), finite_rate(r) - 1
    surplus = np.where(np.isfinite(production), np.maximum(production, 0), np.nan)
    caveats = {
        "rate_from_species": rows["rate_population"] != rows["population"],
        "realised_growth": rows["kind"] == REALISED,
        "declines_unhunted": r < 0,
        "harvest_taken_as_exact": rows["harvest_cv"].isna(),
    }
    judged = {
        "lambda": finite_rate(r),
        "allowable_rate": allowable,
        "allowable_rate_low": harvest_rate_for(rows["r_low"].to_numpy(), counted),
        "allowable_rate_high": harvest_rate_for(rows["r_high"].to_numpy(), counted),
        "production": production,
        "allowable_offtake": np.maximum(allowable, 0) * size / weight,
        "verdict": np.where(hunting > np.maximum(r, 0), OVERHARVESTED, NOT_SHOWN),
        "required_juvenile_survival": juvenile_survival_for(hunting, alpha, omega, b, 1.0),
        "minimum_juvenile_survival": juvenile_survival_for(0.0, alpha, omega, b, p),
        "minimum_juvenile_survival_cole": juvenile_survival_for(0.0, alpha, omega, b, 1.0),
        "peg": formulas.potential_excess_growth(surplus, size, take),
        "ptl": formulas.prescribed_take_level(surplus, size, take),
        "pbr": formulas.potential_biological_removal(surplus, rows, take),
        "flags": join_flags(len(rows), union_masks(flag_masks(rows["flags"]), flag_masks(rows["site_flags"]), caveats)),
    }
    return with_columns(rows, judged)


def _paired(sites: pd.DataFrame, rates: pd.DataFrame, exceedance: pd.DataFrame) -> pd.DataFrame:
    """Each site with a harvest rate beside each estimate that can speak for it."""
    hunted = sites.loc[sites["harvest_rate"].notna() & sites["status"].isin(["ok", "no_growth_rate"]), _OF_SITE]
    hunted = hunted.rename(columns={"flags": "site_flags", "p_overharvest": "p_by_maximum"})
    # A method outside its taxa shows nothing, and a lower bound on growth cannot show that a harvest is too high.
    usable = (rates["status"] == "ok") & ~rates["flags"].str.contains("outside_valid_taxa|rate_lower_bound")
    rows = pair_with_rates(hunted, rates[usable])
    own = rows["rate_population"] == rows["population"]
    if not own.all():
        # The species' rates stand in only where the population has no data of that kind.
        from_table = rows["basis"].isin([LIFE_TABLE, FITTED_CURVE])
        kind_of_data = np.select([rows["method"] == HEADLINE, from_table], ["maximum", "life_table"], "traits")
        rows = rows[own | ~own.groupby([*(rows[column] for column in SITE), kind_of_data]).transform("any")]
    rows = rows.merge(exceedance, on=PAIRING, how="left") if len(exceedance) else rows.assign(p_overharvest=np.nan)

    is_maximum = (rows["method"] == HEADLINE).to_numpy()
    as_reported = ~is_maximum & rows["reported_rate"].notna().to_numpy()
    of_maximum = {"r": "r_max", "r_low": "r_max_low", "r_high": "r_max_high", "p_overharvest": "p_by_maximum"}
    of_report = {"harvest_rate": "reported_rate", "population_size": "reported_size"}
    chosen = {name: np.where(is_maximum, rows[source], rows[name]) for name, source in of_maximum.items()}
    chosen |= {name: np.where(as_reported, rows[source], rows[name]) for name, source in of_report.items()}
    return with_columns(rows, chosen)
