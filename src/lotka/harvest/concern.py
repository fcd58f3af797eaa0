"""The concern that a harvest raises, and how sure that is."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats, Texts
from lotka.core.columns import KEY, SITE
from lotka.core.flags import add_flags
from lotka.core.frames import looked_up, with_columns
from lotka.core.settings import CENSUS_DATES
from lotka.demography.census import harvest_rate_for, hunting_mortality
from lotka.demography.draws import lognormal
from lotka.demography.methods.hone import even_levels
from lotka.harvest.take import greatest_yield_share
from lotka.maximum.distribution import chance_below
from lotka.maximum.realised import TREND

EXTINCTION, DECLINE, DEPLETION, NOT_SHOWN = CONCERNS = ("extinction", "decline", "depletion", "not_shown")
_HARVEST_LEVELS = 50
# The width of a 95% interval in standard deviations.
_INTERVAL_WIDTH = 3.92


def with_concerns(
    sites: pd.DataFrame, realised: pd.DataFrame, posterior: pd.DataFrame, rates_include_hunting: bool
) -> pd.DataFrame:
    """The `sites` of `sites.with_growth`, each with its concern under its own census date and under the others.

    With F the hunting mortality, the concern is the first of these that holds:

    - `extinction`, if F is above the maximum rate r;
    - `decline`, if its counts clearly fall, or its `realised` vital rates do not replace the harvest;
    - `depletion`, if F is above r θ/(1 + θ), which holds it below the size of greatest yield;
    - else `not_shown`.

    A site that cannot be judged has none, unless its counts fall. `p_overharvest` and `p_depletion` are the chances of
    the two limits being passed, from the `posterior` draws where the site's counts were fitted.
    """
    rate, r, counted = sites["harvest_rate"].to_numpy(), sites["r_max"].to_numpy(), sites["counted"].to_numpy(object)
    judged, depleting_share = sites["is_judged"].to_numpy(), greatest_yield_share(sites["theta"].to_numpy())
    falling, rising = sites["is_falling"].to_numpy(bool), sites["is_rising"].to_numpy(bool)
    vital = _vital_rates(sites, realised)
    vital_r = vital["r"].to_numpy(float)

    def falls_short(hunting: Floats) -> Floats:
        """Counts that clearly rise overrule this. They hold the hunted deaths, which are never taken off again."""
        return (vital_r < (0 if rates_include_hunting else hunting) - 1e-12) & ~rising

    def concern_if(date: Texts | str) -> Texts:
        hunting = hunting_mortality(rate, date)
        holds = [
            judged & (hunting > r),
            falling | (judged & falls_short(hunting)),
            judged & (hunting > r * depleting_share),
            judged,
        ]
        return np.select(holds, CONCERNS, "")

    hunting, concern = hunting_mortality(rate, counted), concern_if(counted)
    otherwise = {f"concern_if_{date}": concern_if(date) for date in CENSUS_DATES}
    is_short = judged & falls_short(hunting)
    counts_lead = sites["trend"].notna().to_numpy() & (falling | ~is_short)
    date_matters = np.any([other != concern for other in otherwise.values()], axis=0)
    found = {
        "hunting_mortality": hunting,
        "concern": concern,
        **otherwise,
        "p_overharvest": _chance_above(sites, posterior, np.ones(len(sites))),
        "p_depletion": _chance_above(sites, posterior, depleting_share),
        "depletion_rate": harvest_rate_for(r * depleting_share, counted),
        "r_realised": np.where(counts_lead, sites["trend"], vital_r),
        "realised_from": np.where(counts_lead, TREND, vital["observed"].fillna("")),
        # The growth without the harvest, where the vital rates show too little of it. The projection starts from this.
        "poor_growth": np.where(is_short, vital_r + (hunting if rates_include_hunting else 0), np.nan),
        "poor_growth_sd": (vital["r_high"] - vital["r_low"]).fillna(0).to_numpy(float) / _INTERVAL_WIDTH,
        "flags": pd.array(add_flags(sites["flags"], {"census_date_matters": date_matters}), dtype="str"),
    }
    return with_columns(sites, found)


def _vital_rates(sites: pd.DataFrame, realised: pd.DataFrame) -> pd.DataFrame:
    """The growth that each site's population realises by its vital rates, or else its species."""
    leading = realised[realised["leads"].astype(bool) & (realised["observed"] != TREND)]
    columns = ["r", "r_low", "r_high", "observed"]
    own = looked_up(sites, leading, KEY, columns)
    if leading.empty:
        return own
    return own.mask(own["r"].isna(), looked_up(sites[KEY].assign(population=""), leading, KEY, columns), axis=0)


def _chance_above(sites: pd.DataFrame, posterior: pd.DataFrame, share_of_r: Floats) -> Floats:
    """The probability that F exceeds this share of the maximum rate, over the errors of both.

    Without a fit, it is the mean over even levels of the harvest's log-normal error, and needs no random numbers.
    """
    rate, r, log_sd = (sites[name].to_numpy(float)[:, None] for name in ("harvest_rate", "r_max", "log_sd"))
    errors = lognormal(sites["harvest_cv"].fillna(0).to_numpy()[:, None], even_levels(_HARVEST_LEVELS))
    hunting = hunting_mortality(rate * errors, sites["counted"].to_numpy(object)[:, None])
    chance = chance_below(hunting, r * share_of_r[:, None], log_sd).mean(axis=1)

    fitted = np.flatnonzero(sites["is_fitted"] & sites["is_judged"])
    rows_of = posterior.groupby(SITE).indices if len(fitted) else {}
    for place, site in zip(fitted, sites.iloc[fitted].itertuples(), strict=True):
        draws = posterior[["r", "size"]].take(rows_of[site.species, site.population, site.site])
        # The fit holds the errors of the counts, but not that of a stated rate, or of a size that they were scaled to.
        from_counts = "size_fitted" in site.flags and not site.rate_stated
        cv = site.offtake_cv if from_counts and "counts_scaled_to_size" not in site.flags else site.harvest_cv
        rates = site.harvest_rate * lognormal(np.nan_to_num(cv), even_levels(len(draws)))
        rates *= site.population_size / draws["size"].to_numpy() if from_counts else 1
        chance[place] = np.mean(hunting_mortality(rates, site.counted) > share_of_r[place] * draws["r"].to_numpy())
    return chance
