"""The `extinction_thresholds` table (Charnov and Zuo 2011)."""

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE
from lotka.core.flags import join_flags
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.methods import METHODS
from lotka.demography.methods.charnov_zuo import critical_mass, hunting_mortality, threshold_ratio
from lotka.harvest.exceedance import pair_with_rates


def extinction_thresholds(cases: TraitCases, harvest: pd.DataFrame) -> pd.DataFrame:
    """C and F = C M for each population, against the heaviest hunting that it is known to bear."""
    vitals, needs = cases.vitals, METHODS["charnov_zuo"].needs
    given_share = cases.values["exploitable_juvenile_share"]
    exploitable = np.where(np.isnan(given_share), 1.0, given_share)
    ratio = threshold_ratio(vitals.alpha_m, vitals.r0_max, exploitable)
    flags = cases.parameter_flags(needs) | {"all_juveniles_exploitable": cases.groups["fish"] & np.isnan(given_share)}
    rows = cases.keys.assign(
        mass_kg=vitals.mass,
        adult_mortality=vitals.mortality,
        alpha_m=vitals.alpha_m,
        r0_max=vitals.r0_max,
        exploitable_juvenile_share=exploitable,
        threshold_ratio=ratio,
        threshold_mortality=ratio * vitals.mortality,
        mammal=cases.groups["mammal"],
        flags=join_flags(len(ratio), flags),
    )
    # C needs no M, so it is worth giving for any fish, and wherever the user has set its terms.
    set_by_user = cases.known["r0_max"] | cases.known["alpha_m"] | ~np.isnan(given_share)
    wanted = (vitals.mortality > 0) | (np.isnan(vitals.mortality) & (cases.groups["fish"] | set_by_user))
    rows = rows[wanted & ~cases.ends_before_breeding]

    pairs = pair_with_rates(harvest.loc[harvest["status"] == "ok", [*SITE, "harvest_rate"]], rows[KEY])
    pairs = pairs.sort_values("rate_population").drop_duplicates(SITE, keep="last")
    heaviest = pairs.assign(population=pairs["rate_population"]).sort_values(["harvest_rate", "site"])
    rows = rows.merge(heaviest.drop_duplicates(KEY, keep="last"), on=KEY, how="left")
    hunting = hunting_mortality(rows["harvest_rate"].to_numpy(float))
    comparable = ~np.isnan(hunting) & rows["threshold_mortality"].notna()
    heavier_than = critical_mass(rows["threshold_ratio"].to_numpy(), hunting)
    return rows.assign(
        hunting_mortality=hunting,
        exceeds_threshold=(rows["threshold_mortality"] < hunting).astype("boolean").where(comparable),
        critical_mass_kg=np.where(rows["mammal"] & np.isfinite(heavier_than), heavier_than, np.nan),
    )
