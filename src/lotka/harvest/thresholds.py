"""The `extinction_thresholds` table (Charnov and Zuo 2011)."""

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, SITE
from lotka.core.flags import join_flags
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.census import hunting_mortality
from lotka.demography.methods import METHODS
from lotka.demography.methods.charnov_zuo import critical_mass, threshold_ratio
from lotka.harvest.exceedance import pair_with_rates


def extinction_thresholds(cases: TraitCases, harvest: pd.DataFrame) -> pd.DataFrame:
    """The `extinction_thresholds` table, for the populations in `cases` and the sites in `harvest`.

    C solves their equation 2, and a population dies out if its hunting mortality F is above C M. Each population is
    set against the most heavily hunted of its sites.
    """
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

    rows = rows.merge(_heaviest_hunting(harvest, rows[KEY]), on=KEY, how="left")
    hunting = rows["hunting_mortality"].to_numpy(float)
    comparable = ~np.isnan(hunting) & rows["threshold_mortality"].notna()
    heavier_than = critical_mass(rows["threshold_ratio"].to_numpy(), hunting)
    return rows.assign(
        exceeds_threshold=(rows["threshold_mortality"] < hunting).astype("boolean").where(comparable),
        critical_mass_kg=np.where(rows["mammal"] & np.isfinite(heavier_than), heavier_than, np.nan),
    )


def _heaviest_hunting(harvest: pd.DataFrame, populations: pd.DataFrame) -> pd.DataFrame:
    """For each population, its site with the greatest F. A site whose own population is not listed is its species'."""
    sites = harvest[harvest["status"] == "ok"]
    hunting = hunting_mortality(sites["harvest_rate"].to_numpy(), sites["counted"].to_numpy(object))
    pairs = pair_with_rates(sites[SITE].assign(hunting_mortality=hunting), populations)
    pairs = pairs.sort_values("rate_population").drop_duplicates(SITE, keep="last")
    heaviest = pairs.assign(population=pairs["rate_population"]).sort_values(["hunting_mortality", "site"])
    return heaviest.drop_duplicates(KEY, keep="last")
