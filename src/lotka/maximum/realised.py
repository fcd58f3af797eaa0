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
    rates: pd.DataFrame,
    traits: pd.DataFrame,
    field_rates: pd.DataFrame,
    maximum: pd.DataFrame,
    matrices: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """`leads` marks a population's most complete estimate from vital rates, and its trend."""
    stated = traits.loc[traits["reference_lambda"] > 0, [*KEY, "reference_lambda"]]
    stated = stated.assign(basis=TRAITS, method="reference_lambda", r=np.log(stated["reference_lambda"]), flags="")
    # A mammal's maximum has hardly any deaths in it, so a death rate at all ages comes straight off it.
    weighed = maximum[
        (maximum["status"] == "ok") & maximum["class"].isin(["Mammalia", ""]) & (maximum["adult_survival"] > 0)
    ]
    losses = np.log(weighed["adult_survival"])
    ends = {name: weighed[name.replace("r", "r_max", 1)] + losses for name in ("r", "r_low", "r_high")}
    from_maximum = weighed[KEY].assign(basis="", method="observed_adults", flags="", **ends)

    solved = (
        rates[(rates["status"] == "ok") & rates["method"].isin([method for _, method in _OBSERVED])]
        if len(rates)
        else stated[:0]
    )
    of_matrices = [] if matrices is None else [matrices.dropna(subset="r").assign(basis=LIFE_TABLE, method="matrix")]
    order = (
        pd.DataFrame(list(_OBSERVED), columns=["basis", "method"], dtype="str")
        .assign(observed=list(_OBSERVED.values()))
        .reset_index(names="rank")
    )
    rows = (
        pd.concat([solved, stated, from_maximum, *of_matrices])
        .astype({"basis": "str", "method": "str", "flags": "str"})
        .merge(order)
        .sort_values([*KEY, "rank"])
    )
    rows = rows[~rows["flags"].str.contains("outside_valid_taxa")].drop_duplicates([*KEY, "observed"])[_COLUMNS]
    # A table that ends with survivors gives only a lower bound, which shows no decline.
    partial = rows["flags"].str.contains("rate_lower_bound")
    rows["leads"] = ~partial & ~rows.assign(partial=partial).duplicated([*KEY, "partial"])

    trends = field_rates[field_rates["origin"] == TREND]
    margin = trends["r_max_se"] * stdtrit(trends["n_counts"].to_numpy(float) - 2, 0.975)
    counted = trends[KEY].assign(
        observed=TREND,
        r=trends["r_max"],
        r_low=trends["r_max"] - margin,
        r_high=trends["r_max"] + margin,
        flags="",
        leads=True,
    )
    return pd.concat([counted, rows], ignore_index=True)


def beside_maximum(maximum: pd.DataFrame, realised: pd.DataFrame) -> pd.DataFrame:
    """`maximum_growth` with each population's leading realised rate: its trend, or else that of its vital rates."""
    first = realised[realised["leads"].astype(bool)].drop_duplicates(KEY)
    return maximum.merge(first[KEY].assign(r_realised=first["r"], realised_from=first["observed"]), on=KEY, how="left")
