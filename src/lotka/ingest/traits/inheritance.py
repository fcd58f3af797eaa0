"""What a named population takes from its species, and when one trait would silence another."""

import pandas as pd

from lotka.core.columns import TRAITS
from lotka.core.issues import Issues

# Each `loud` trait, when present, is preferred to the other in deriving a parameter.
SILENCING = pd.DataFrame(
    [(trait.name, quiet) for trait in TRAITS for quiet in trait.outranks], columns=["loud", "name"]
)


def inherit(values: pd.DataFrame, keys: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values with those that populations lack added, and which were added (`taxon`, `name`, `heir`).

    A population keeps its own values in force: one with its own maturity does not take its species' age at
    first reproduction, which would be preferred to it.
    """
    taxa = keys.reset_index(names="taxon")
    heirs = taxa[taxa["population"] != ""].rename(columns={"taxon": "heir"})
    if len(heirs):
        heirs = heirs.merge(taxa[taxa["population"] == ""], on="species")[["heir", "taxon"]]
    if heirs.empty:
        return values.assign(inherited=False), heirs
    offered = heirs.merge(values[values["value"].notna()], on="taxon")
    own = values.loc[values["taxon"].isin(heirs["heir"]), ["taxon", "name"]].rename(columns={"taxon": "heir"})
    silencing = own.merge(SILENCING, on="name")[["heir", "loud"]].rename(columns={"loud": "name"})

    # Without both a litter size and a frequency, only the species' own figure gives a fecundity.
    available = pd.concat([own, offered[["heir", "name"]]])
    sized = available.loc[available["name"] == "litter_size", "heir"]
    timed = available.loc[available["name"].isin(["litters_per_year", "litter_interval_y"]), "heir"]
    has_litters = silencing["heir"].isin(sized) & silencing["heir"].isin(timed)
    refused = pd.concat([own, silencing[has_litters | (silencing["name"] != "daughters_per_year")]])

    taken = offered[~pd.MultiIndex.from_frame(offered[["heir", "name"]]).isin(pd.MultiIndex.from_frame(refused))]
    added = taken.assign(taxon=taken["heir"], inherited=True).drop(columns="heir")
    return pd.concat([values.assign(inherited=False), added], ignore_index=True), taken[["taxon", "name", "heir"]]


def report_idle_corrections(cells: pd.DataFrame, issues: Issues) -> None:
    if not cells["override"].any():
        return
    used = cells[cells["used"] & cells["taxon"].isin(cells.loc[cells["override"], "taxon"])]
    others = used.loc[~used["override"], ["taxon", "name"]].drop_duplicates().rename(columns={"name": "loud"})
    idle = used[used["override"]].merge(SILENCING, on="name").merge(others, on=["taxon", "loud"])
    messages = (
        f"This correction may change no estimate: another source gives {loud}, which is preferred. Correct that too."
        for loud in idle["loud"]
    )
    issues.add_rows("warning", "correction_idle", idle, messages)
