"""The `realised_growth` table: what each population did, by every observed rate."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from lotka.core.columns import KEY
from lotka.demography.methods import FITTED_CURVE, IMPUTED, LIFE_TABLE, TRAITS

TREND = "counts"
# What each estimate observed, the most complete first.
_OBSERVED = {
    (LIFE_TABLE, "life_table"): "life_table",
    (LIFE_TABLE, "matrix"): "life_table",
    (TRAITS, "reference_lambda"): "life_table",
    (FITTED_CURVE, "beta"): "survivorship",
    **{(basis, "slade_pm"): "both_survivals" for basis in (TRAITS, IMPUTED)},
    **{(basis, method): "juvenile_survival" for method in ("slade_pl", "slade_p") for basis in (TRAITS, IMPUTED)},
    **{(basis, "observed_adults"): "adult_survival" for basis in (TRAITS, IMPUTED, "")},
}
_COLUMNS = [*KEY, "observed", "r", "r_low", "r_high", "flags"]


def realised_growth(
    rates: pd.DataFrame, traits: pd.DataFrame, field_rates: pd.DataFrame, maximum: pd.DataFrame, matrices: pd.DataFrame
) -> pd.DataFrame:
    """The `realised_growth` table: a row for each kind of observation of each population.

    It draws on the methods' `rates`, a `reference_lambda` in the `traits`, the trends among the `field_rates`, an adult
    survival beside the `maximum`, and the summary of the `matrices`. `leads` marks a population's trend, and its most
    complete estimate from vital rates.
    """
    estimates = [
        rates[(rates["status"] == "ok") & rates["method"].isin([method for _, method in _OBSERVED])]
        if len(rates)
        else None,
        _stated_rates(traits),
        _maximum_less_deaths(maximum),
        matrices.dropna(subset="r").assign(basis=LIFE_TABLE, method="matrix") if len(matrices) else None,
    ]
    return pd.concat([_trends(field_rates), _most_complete(pd.concat(estimates))], ignore_index=True)


def _stated_rates(traits: pd.DataFrame) -> pd.DataFrame:
    stated = traits.loc[traits["reference_lambda"] > 0, [*KEY, "reference_lambda"]]
    return stated.assign(basis=TRAITS, method="reference_lambda", r=np.log(stated["reference_lambda"]), flags="")


def _maximum_less_deaths(maximum: pd.DataFrame) -> pd.DataFrame:
    """A mammal's maximum has hardly any deaths in it, so a death rate at all ages comes straight off it."""
    rows = maximum[
        (maximum["status"] == "ok") & maximum["class"].isin(["Mammalia", ""]) & (maximum["adult_survival"] > 0)
    ]
    ends = {f"r{end}": rows[f"r_max{end}"] + np.log(rows["adult_survival"]) for end in ("", "_low", "_high")}
    return rows[KEY].assign(basis="", method="observed_adults", flags="", **ends)


def _most_complete(estimates: pd.DataFrame) -> pd.DataFrame:
    """For each population, the best estimate of each kind of observation, the most complete first."""
    ranking = pd.DataFrame(list(_OBSERVED), columns=["basis", "method"], dtype="str")
    ranking = ranking.assign(observed=list(_OBSERVED.values())).reset_index(names="rank")
    rows = estimates.astype(dict.fromkeys(["basis", "method", "flags"], "str")).merge(ranking)
    rows = rows[~rows["flags"].str.contains("outside_valid_taxa")].sort_values([*KEY, "rank"])
    rows = rows.drop_duplicates([*KEY, "observed"])[_COLUMNS]
    # A table that ends with survivors gives only a lower bound, which shows no decline.
    partial = rows["flags"].str.contains("rate_lower_bound")
    return rows.assign(leads=~partial & ~rows.assign(partial=partial).duplicated([*KEY, "partial"]))


def _trends(field_rates: pd.DataFrame) -> pd.DataFrame:
    """The slope of ln count on time, with its 95% interval."""
    trends = field_rates[field_rates["origin"] == TREND]
    r, margin = trends["r_max"], trends["r_max_se"] * stdtrit(trends["n_counts"].to_numpy(float) - 2, 0.975)
    return trends[KEY].assign(observed=TREND, r=r, r_low=r - margin, r_high=r + margin, flags="", leads=True)


def beside_maximum(maximum: pd.DataFrame, realised: pd.DataFrame) -> pd.DataFrame:
    """`maximum_growth` with each population's leading realised rate: its trend, or else that of its vital rates."""
    first = realised[realised["leads"].astype(bool)].drop_duplicates(KEY)
    return maximum.merge(first[KEY].assign(r_realised=first["r"], realised_from=first["observed"]), on=KEY, how="left")
