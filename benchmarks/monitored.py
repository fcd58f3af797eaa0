"""Real and synthetic series of counts and bags, in the form that `fit_populations` takes."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lotka
from lotka.core.columns import SITE
from lotka.core.settings import Simulation
from lotka.monitoring.fits import fit_populations
from lotka.monitoring.series import YEAR_COLUMNS, Site

# The `series` and `years` of `fit_populations`.
Monitored = tuple[pd.DataFrame, pd.DataFrame]


def monitored(records: pd.DataFrame, **stated: Any) -> Monitored:
    """Complete some yearly records with every column that they lack. `stated` holds fields of `Site`."""
    defaults = {"species": "Testus primus", "population": "", "site": ""} | dict.fromkeys(YEAR_COLUMNS, np.nan)
    years = records.assign(**{name: value for name, value in defaults.items() if name not in records})
    return years[SITE].drop_duplicates().assign(**asdict(Site(**stated))).reset_index(drop=True), years


def with_species_priors(records: pd.DataFrame, **stated: Any) -> Monitored:
    """As `monitored`, with each species' maximum rate as its prior, where Lotka has one."""
    series, years = monitored(records, **stated)
    rates = lotka.maximum_growth(list(series["species"].unique())).set_index("species")
    return series.assign(**{name: series["species"].map(rates[name]) for name in ("r_max", "log_sd")}), years


def fit(data: Monitored, seed: int = 1) -> dict[str, pd.DataFrame]:
    return fit_populations(*data, Simulation(seed=seed))


def gpdd(folder: Path) -> Monitored:
    return with_species_priors(pd.read_csv(folder / "gpdd_series.csv"))


def living_planet(folder: Path) -> Monitored:
    """Every series of the sample as plain counts, named by its ID."""
    wide = pd.read_csv(folder / "living_planet_sample.csv", na_values="NULL")
    wide = wide.assign(species=wide["Binomial"].str.replace("_", " "), population=wide["ID"].astype(str))
    long = wide.melt(["species", "population"], [name for name in wide if name.isdigit()], "year", "count")
    return with_species_priors(long.dropna().astype({"year": int}))


def kruger(folder: Path) -> Monitored:
    """Kruger's elephants from 1967 to 1994, with the cull of 14,562 spread evenly over those years."""
    _, years = living_planet(folder)
    culled = years[(years["population"] == "111") & years["year"].between(1967, 1994)]
    return with_species_priors(culled.assign(offtake=520.0), offtake_today=520.0)


def hunted_records(folder: Path) -> dict[str, tuple[pd.DataFrame, dict[str, Any]]]:
    """The yearly records of three hunted populations, and what is stated about each."""
    regions = pd.read_csv(folder / "norway_lynx.csv").groupby("Aar", as_index=False).sum(numeric_only=True)
    lynx = {"year": regions["Aar"], "count": regions["FG"], "offtake": regions["Antall.belastet.kvoten"]}
    islay = pd.read_csv(folder / "islay_barnacle_goose.csv")
    kills = islay[["IcelandCull", "IslayCull", "GreenlandCull"]].sum(axis=1, skipna=False)
    geese = {"year": islay["Year"], "count": islay["Count"], "offtake": kills}
    baltic = pd.read_csv(folder / "baltic_grey_seal.csv")
    # The source takes the count as 70% of the population.
    seals = {"year": baltic["year"], "count": baltic["count"] / 0.7, "offtake": baltic["offtake_per_year"]}
    return {
        "lynx": (pd.DataFrame(lynx).assign(species="Lynx lynx"), {"is_index": True}),
        "geese": (pd.DataFrame(geese).assign(species="Branta leucopsis"), {}),
        "seals": (pd.DataFrame(seals).assign(species="Halichoerus grypus"), {}),
    }
