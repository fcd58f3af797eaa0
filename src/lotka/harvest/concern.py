"""The headline's probabilities, and the concern that a harvest raises short of the road to extinction."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import KEY, SITE
from lotka.core.settings import Take
from lotka.demography.draws import lognormal
from lotka.demography.euler import finite_rate
from lotka.demography.methods.charnov_zuo import hunting_mortality, scaled_mortality
from lotka.demography.methods.hone import even_levels
from lotka.harvest.take import crowding_shape
from lotka.maximum.distribution import chance_below
from lotka.maximum.realised import TREND

NOT_SHOWN = "not_shown"
CONCERNS = ("extinction", "decline", "depletion", NOT_SHOWN)
_HARVEST_LEVELS = 50


def site_concerns(
    harvest: pd.DataFrame,
    maximum: pd.DataFrame,
    realised: pd.DataFrame,
    trends: pd.DataFrame,
    take: Take,
    rates_include_hunting: bool,
) -> pd.DataFrame:
    """For each site that has a rate and a maximum. `trends` are the rows of `count_trends`."""
    of_maximum = maximum.loc[maximum["status"] == "ok", [*KEY, "r_max", "log_sd", "evidence", "measure_next"]]
    rows = harvest.loc[harvest["status"] == "ok", [*SITE, "harvest_rate", "harvest_cv"]].merge(of_maximum, on=KEY)
    rows = _with_observed(rows, realised, trends)
    hunting, r = hunting_mortality(rows["harvest_rate"].to_numpy()), rows["r_max"].to_numpy()
    theta = crowding_shape(finite_rate(r) - 1, take)
    best_yield = theta / (1 + theta)

    # Counts already hold the hunted deaths, so they are never taken off again.
    unhunted = rows["vital_r"].to_numpy(float) + hunting * rates_include_hunting
    by_counts, by_rates = (
        (rows["trend"] < 0).to_numpy(),
        (unhunted < hunting - 1e-12) & ~(rows["trend_low"] > 0).to_numpy(),
    )
    counts_lead = rows["trend"].notna().to_numpy() & (by_counts | ~by_rates)
    return rows.assign(
        hunting_mortality=hunting,
        concern=np.select([hunting > r, by_counts | by_rates, hunting > r * best_yield], CONCERNS[:3], NOT_SHOWN),
        p_overharvest=_chance_above(rows, 1.0),
        p_depletion=_chance_above(rows, best_yield),
        depletion_rate=-np.expm1(-r * best_yield),
        r_realised=np.where(counts_lead, rows["trend"], rows["vital_r"]),
        realised_from=np.where(counts_lead, TREND, rows["observed"].fillna("")),
        theta=theta,
        r_short=np.where(by_rates, unhunted, np.nan),
    )


def _with_observed(rows: pd.DataFrame, realised: pd.DataFrame, trends: pd.DataFrame) -> pd.DataFrame:
    """Each site's trend, and the growth that its population's vital rates give, or else its species'."""
    vital = realised[realised["leads"].astype(bool) & (realised["observed"] != TREND)]
    vital = vital[KEY].assign(
        vital_r=vital["r"], vital_sd=(vital["r_high"] - vital["r_low"]) / 3.92, observed=vital["observed"]
    )
    own = rows[KEY].merge(vital, on=KEY, how="left")
    of_species = rows[KEY].assign(population="").merge(vital, on=KEY, how="left")
    observed = own.mask(own["vital_r"].isna(), of_species, axis=0).drop(columns=KEY)
    return rows.join(observed).merge(trends[[*SITE, "trend", "trend_low"]], on=SITE, how="left")


def _chance_above(rows: pd.DataFrame, share_of_maximum: Floats | float) -> Floats:
    """That F exceeds this share of the maximum rate, over the errors of both. It needs no draws."""
    rate, cv, r, log_sd = (
        rows[[name]].fillna(0).to_numpy() for name in ("harvest_rate", "harvest_cv", "r_max", "log_sd")
    )
    hunting = scaled_mortality(rate, lognormal(cv, even_levels(_HARVEST_LEVELS)))
    return chance_below(hunting, r * np.reshape(share_of_maximum, (-1, 1)), log_sd).mean(axis=1)
