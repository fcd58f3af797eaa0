"""The probability that a harvest exceeds the allowable rate, gathered while draws of r pass by."""

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.seeds import row_seeds, uniforms
from lotka.core.settings import Simulation
from lotka.demography.draws import lognormal
from lotka.demography.growth import DrawBlock, blocks
from lotka.demography.methods.charnov_zuo import scaled_mortality

PAIRING = [*SITE, "rate_population", "basis", "method"]


def pair_with_rates(harvest: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Each harvest beside the rates of its own population, and those of its species as a whole."""
    pairs = harvest.merge(rates.rename(columns={"population": "rate_population"}), on="species")
    return pairs[(pairs["rate_population"] == pairs["population"]) | (pairs["rate_population"] == "")]


def no_exceedance() -> pd.DataFrame:
    return pd.DataFrame(columns=PAIRING, dtype="str").assign(p_overharvest=np.nan)


class Exceedance:
    """A `DrawObserver`. A harvest rate with a stated error is drawn too."""

    def __init__(self, harvest: pd.DataFrame, simulation: Simulation) -> None:
        self.harvest = harvest.loc[harvest["harvest_rate"].notna(), [*SITE, "harvest_rate", "harvest_cv"]]
        self.hunted = set(self.harvest["species"].tolist())
        self.seed = simulation.seed
        self.parts = [no_exceedance()]

    def __call__(self, block: DrawBlock) -> None:
        if self.hunted.isdisjoint(block.keys["species"].tolist()):
            return
        draws = block.r.shape[1]
        pairs = pair_with_rates(self.harvest, block.keys.assign(position=np.arange(len(block.keys))))
        for rows in blocks(np.arange(len(pairs)), draws):
            part = pairs.iloc[rows]
            levels = uniforms(row_seeds(self.seed, *(part[column] for column in SITE)), "harvest", draws)
            rate, cv = (part[[column]].fillna(0).to_numpy() for column in ("harvest_rate", "harvest_cv"))
            hunting, r = scaled_mortality(rate, lognormal(cv, levels)), block.r[part["position"]]
            share = (hunting > np.maximum(r, 0)).sum(axis=1) / np.maximum((~np.isnan(r)).sum(axis=1), 1)
            self.parts.append(part.assign(method=block.method)[PAIRING].assign(p_overharvest=share))

    def frame(self) -> pd.DataFrame:
        return pd.concat(self.parts, ignore_index=True)
