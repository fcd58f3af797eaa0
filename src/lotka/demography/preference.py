"""Which of a population's estimates its data best support."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.columns import KEY
from lotka.demography.methods import FITTED_CURVE, IMPUTED, LIFE_TABLE, TRAITS

# More observed survival comes first. Without any, methods that allow for deaths come before those that do not.
PREFERENCE = {
    (LIFE_TABLE, "life_table"): "it uses observed survival and fecundity at every age",
    (FITTED_CURVE, "beta"): "it uses survival fitted to a life table",
    (TRAITS, "slade_pm"): "it uses observed juvenile and adult survival",
    (TRAITS, "slade_pl"): "it uses observed juvenile survival, the addition that Slade et al. found most useful",
    (TRAITS, "slade_p"): "it uses observed juvenile survival",
    (TRAITS, "exponential"): "without survival data, Lynch and Fagan found constant mortality unbiased",
    (TRAITS, "slade_l"): "without survival data, it is the method of Slade et al. that allows for deaths",
    (TRAITS, "niel_lebreton_long"): "it uses observed adult survival, and needs no fecundity",
    (IMPUTED, "slade_pm"): "it uses observed survival, though some other traits are imputed",
    (IMPUTED, "slade_pl"): "it uses observed juvenile survival, though some other traits are imputed",
    (IMPUTED, "exponential"): "some traits are imputed, and constant mortality is the safest assumption about deaths",
    (IMPUTED, "slade_l"): "some traits are imputed, and it allows for deaths",
    (TRAITS, "hone_regression"): "only the age at first reproduction can be used",
    (TRAITS, "charnov_zuo"): "only adult survival or body mass can be used, so it is a rough guide",
}
_RANKS = pd.Series(range(len(PREFERENCE)), index=pd.MultiIndex.from_tuples(PREFERENCE))
_SKIPS_YOUNG = list(PREFERENCE).index((TRAITS, "niel_lebreton_long")) - 1.5


def why_preferred(basis: str, method: str) -> str:
    return PREFERENCE.get((basis, method), "no other method has the data that it needs")


def rank_of(estimates: pd.DataFrame) -> Floats:
    """Each row's place in `PREFERENCE`; others come after those."""
    return _RANKS.reindex(pd.MultiIndex.from_frame(estimates[["basis", "method"]])).fillna(len(_RANKS)).to_numpy()


def best_supported(estimates: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The most preferred row in each group of rows that have a number."""
    usable = estimates[np.isfinite(estimates["r"])]

    def flagged(flag: str) -> Bools:
        return usable["flags"].str.contains(flag).to_numpy(bool)

    # A curve that skips the deaths of the young overestimates, so it serves only for lack of better methods.
    rank = rank_of(usable) + _SKIPS_YOUNG * flagged("juvenile_survival_unknown")
    # Gaps filled around a value that is probably wrong come last, and a population's own rows come first.
    rank += len(_RANKS) * (flagged(":implausible") & (usable["basis"] == IMPUTED).to_numpy(bool))
    ranked = usable.assign(borrowed=flagged("rate_from_species"), rank=rank)
    best = ranked.sort_values([*by, "borrowed", "rank", "basis", "method"]).drop_duplicates(by)
    return best.drop(columns=["borrowed", "rank"])


def mark_best_supported(rates: pd.DataFrame) -> pd.DataFrame:
    return rates.assign(best_supported=rates.index.isin(best_supported(rates, KEY).index))
