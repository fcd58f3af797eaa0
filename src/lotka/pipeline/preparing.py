"""From the inputs as read to what the science starts from: classes, screening, and the shipped field rates."""

from dataclasses import dataclass

import pandas as pd

from lotka.core.columns import KEY, RANKS
from lotka.core.settings import Assumptions, Merging
from lotka.demography.bases.derivation import with_parameters
from lotka.ingest.dataset import Dataset
from lotka.ingest.traits.screening import screen
from lotka.maximum.atlas import BLEND, NEVER, shipped_atlas, with_classes
from lotka.maximum.field_rates import with_shipped_rates


@dataclass(frozen=True)
class Prepared:
    """`tables` are finished results. `keys` are the populations that get a row of `maximum_growth`, with any ranks."""

    reported: pd.DataFrame
    sound: pd.DataFrame
    keys: pd.DataFrame
    tables: dict[str, pd.DataFrame]


def atlas_names() -> set[str]:
    return set(shipped_atlas().index.tolist())


def prepare(
    dataset: Dataset, assumed: Assumptions, merging: Merging, atlas: str = BLEND, shipped_field_rates: bool = True
) -> Prepared:
    traits = dataset.traits if atlas == NEVER else with_classes(dataset.traits)
    screened = screen(traits, dataset.trait_sources, merging, dataset.issues)
    derived, sources = with_parameters(screened.reported, dataset.trait_sources, assumed, dataset.issues)
    hunted = dataset.harvest[dataset.harvest["status"] == "ok"]
    described = (dataset.matrices, traits, dataset.life_tables, hunted, dataset.field_rates)
    keys = pd.concat([rows.reindex(columns=[*KEY, *RANKS], fill_value="").astype("str") for rows in described])
    keys = keys.drop_duplicates(KEY).sort_values(KEY, ignore_index=True)
    field_rates = dataset.field_rates
    tables = {
        "traits": derived,
        "trait_sources": sources,
        "screened_values": screened.decisions,
        "unmatched_names": dataset.unmatched_names,
        "field_rates": with_shipped_rates(field_rates, keys["species"]) if shipped_field_rates else field_rates,
    }
    return Prepared(screened.reported, screened.traits, keys, tables)
