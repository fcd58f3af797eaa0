"""Which population each harvest is taken from."""

import numpy as np
import pandas as pd

from lotka.core import prose
from lotka.core.arrays import Bools
from lotka.core.columns import KEY, SITE
from lotka.core.issues import Issues


def attach_populations(harvest: pd.DataFrame, studied: pd.DataFrame, by_name: set[str], issues: Issues) -> pd.DataFrame:
    """Marks the rows that nothing describes. A row with no population takes its species' only one.

    The species `by_name` have a maximum rate without any traits.
    """
    listed = np.array([name in by_name for name in harvest["species"].tolist()], dtype=bool)
    studied = studied.loc[studied["species"].isin(harvest["species"]), KEY].drop_duplicates()
    if (studied["population"] == "").all():
        return _unmatched_marked(harvest, harvest["species"].isin(studied["species"]).to_numpy() | listed)
    only = studied.drop_duplicates("species", keep=False).set_index("species")["population"]
    adopted = harvest["population"].where(
        harvest["population"] != "", harvest["species"].map(only).astype("str").fillna("")
    )
    adopted = adopted.where(~harvest.assign(population=adopted).duplicated(SITE, keep=False), harvest["population"])
    messages = (
        f"Matched to the species' only population, '{name}'." for name in adopted[adopted != harvest["population"]]
    )
    issues.add_rows("note", "population_adopted", harvest[adopted != harvest["population"]], messages, "population")
    harvest = harvest.assign(population=adopted.astype("str"))

    exact = pd.MultiIndex.from_frame(harvest[KEY]).isin(pd.MultiIndex.from_frame(studied))
    matched = exact | harvest["species"].isin(studied.loc[studied["population"] == "", "species"])
    named = harvest["species"].isin(studied["species"])
    choices = studied.groupby("species")["population"].agg(lambda names: prose.listed(names.tolist(), 8))
    messages = (
        f"The row matches no population of its species, so their data are not used. Name one of: {choices[species]}."
        for species in harvest["species"][named & ~matched & listed]
    )
    issues.add_rows("warning", "no_matching_population", harvest[named & ~matched & listed], messages, "population")
    matched |= listed
    strays = harvest[named & ~matched]
    messages = (
        f"The row matches no population of its species, and gets no verdict. Name one of: {choices[species]}."
        for species in strays["species"]
    )
    issues.add_rows("error", "no_matching_population", strays, messages, "population")
    return _unmatched_marked(harvest, matched.to_numpy())


def _unmatched_marked(harvest: pd.DataFrame, matched: Bools) -> pd.DataFrame:
    has_fault = ~harvest["status"].isin(["ok", "no_harvest_rate"])
    return harvest.assign(status=harvest["status"].where(matched | has_fault, "no_matching_species"))
