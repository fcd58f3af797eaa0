"""The `harvest_summary` table: one row for each site."""

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.flags import add_flags
from lotka.core.frames import looked_up, with_columns
from lotka.core.glossary import STATUSES, advice
from lotka.core.issues import Issues
from lotka.core.settings import Take
from lotka.demography.census import harvest_rate_for
from lotka.demography.euler import finite_rate
from lotka.demography.methods import HEADLINE, TRAITS
from lotka.harvest.concern import CONCERNS
from lotka.harvest.take import population_needed, potential_biological_removal
from lotka.harvest.verdicts import OVERHARVESTED

_OF_HEADLINE = [
    "basis",
    "method",
    "verdict",
    "required_juvenile_survival",
    "lambda",
    "allowable_offtake",
    "uncertainty",
]
# A site of any other status has a fault, and gets no limits.
_USABLE = ["ok", "no_harvest_rate", "no_growth_rate"]
_ENDS = ("", "_low", "_high")


def summarise_sites(sites: pd.DataFrame, verdicts: pd.DataFrame, take: Take, issues: Issues) -> pd.DataFrame:
    """Each of the `sites` with its verdict by the maximum rate, how the other `verdicts` side, and its limits.

    The limits need less than a verdict does: the population needed has no use for a size, and a stock's own PBR none
    for Lotka's rate. A site that has a harvest rate but no growth rate becomes a data issue.
    """
    headline = looked_up(sites, verdicts[verdicts["method"] == HEADLINE], SITE, [*_OF_HEADLINE, "flags"])
    counted, is_usable = sites["counted"].to_numpy(object), sites["status"].isin(_USABLE)
    limits = {f"allowable_rate{end}": harvest_rate_for(sites[f"r_max{end}"].to_numpy(), counted) for end in _ENDS}
    limits |= _needed(sites) | {"depletion_rate": sites["depletion_rate"].to_numpy()}
    pbr = potential_biological_removal(finite_rate(sites["r_max"].to_numpy()) - 1, sites, take)
    pbr[sites["status"] == "invalid_input"] = np.nan
    killed = sites["offtake_per_year"] / (1 - sites["unretrieved_share"].fillna(0))
    own_terms = sites[["minimum_population_size", "recovery_factor", "statutory_r_max"]].notna().any(axis=1)
    summary = {
        **headline,
        **{name: np.where(is_usable, values, np.nan) for name, values in limits.items()},
        **_sides(sites, verdicts),
        "pbr": pbr,
        "above_pbr": (killed > pbr).astype("boolean").where(killed.notna() & ~np.isnan(pbr)),
        "flags": add_flags(headline["flags"].fillna(sites["flags"]), {"own_pbr_terms": own_terms}),
        "measure_next": sites["measure_next"].where(is_usable),
    }
    unrated = sites[is_usable & sites["r_max"].isna()]
    messages = (
        f"There is no maximum growth rate, as {STATUSES[site.status_of_maximum]}, so the row gets no verdict. "
        f"{advice(site.measure_next, False)}"
        for site in unrated.itertuples()
    )
    issues.add_rows("error", "no_growth_rate", unrated, messages)
    return with_columns(sites, summary)


def _needed(sites: pd.DataFrame) -> dict[str, np.ndarray]:
    offtake = sites["offtake_per_year"]
    per_km2 = sites["offtake_per_km2_per_year"].fillna(offtake / sites["area_km2"])
    per_animal = dict(zip(_ENDS, population_needed(sites), strict=True))
    return {
        f"population_needed{unit}{end}": taken.to_numpy() * needed
        for unit, taken in (("", offtake), ("_per_km2", per_km2))
        for end, needed in per_animal.items()
    }


def _sides(sites: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """How many estimates each site has, and which of them find overharvest."""
    labels: dict[tuple[str, ...], list[str]] = {}
    columns = (verdicts[name].tolist() for name in (*SITE, "basis", "method", "verdict"))
    for *key, basis, method, verdict in zip(*columns, strict=True):
        label = method if basis == TRAITS else f"{method} ({basis})"
        labels.setdefault(tuple(key), []).append(label if verdict == OVERHARVESTED else "")
    rows = []
    for site in zip(*(sites[name].tolist() for name in SITE), strict=True):
        estimates = labels.get(site, [])
        over = sorted(filter(None, estimates))
        rows.append(
            (len(estimates), len(over), ", ".join(over), 0 < len(over) < len(estimates)) if estimates else [None] * 4
        )
    return pd.DataFrame(rows, sites.index, ["n_estimates", "n_overharvested", "overharvested_by", "methods_disagree"])


def most_urgent_first(summary: pd.DataFrame) -> pd.DataFrame:
    """Rows of `harvest_summary` by concern, then by the probability of overharvest. Those with none come last."""
    gravity = summary["concern"].map({concern: rank for rank, concern in enumerate(CONCERNS)}).astype(float)
    return summary.assign(gravity=gravity).sort_values(
        ["gravity", "p_overharvest"], ascending=[True, False], kind="stable"
    )
