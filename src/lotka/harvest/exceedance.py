"""The probability that a harvest exceeds the allowable rate, gathered while draws of r pass by."""

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.seeds import row_seeds, uniforms
from lotka.core.settings import Simulation
from lotka.demography.census import hunting_mortality
from lotka.demography.draws import lognormal
from lotka.demography.growth import DrawBlock, blocks

PAIRING = [*SITE, "rate_population", "basis", "method"]


def pair_with_rates(harvest: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Each harvest beside the rates of its own population, and those of its species as a whole."""
    pairs = harvest.merge(rates.rename(columns={"population": "rate_population"}), on="species")
    return pairs[(pairs["rate_population"] == pairs["population"]) | (pairs["rate_population"] == "")]


class Exceedance:
    """A `DrawObserver` that counts the share of each method's draws of r that a site's F is above.

    `harvest` has each site's `harvest_rate`, `harvest_cv` and `counted`. A rate with a stated error is drawn too.
    """

    def __init__(self, harvest: pd.DataFrame, simulation: Simulation) -> None:
        self.harvest, self.seed = harvest, simulation.seed
        self.hunted = set(harvest["species"].tolist())
        self.parts: list[pd.DataFrame] = []

    def __call__(self, block: DrawBlock) -> None:
        if self.hunted.isdisjoint(block.keys["species"].tolist()):
            return
        draws = block.r.shape[1]
        pairs = pair_with_rates(self.harvest, block.keys.assign(position=np.arange(len(block.keys))))
        for rows in blocks(np.arange(len(pairs)), draws):
            part = pairs.iloc[rows]
            levels = uniforms(row_seeds(self.seed, *(part[column] for column in SITE)), "harvest", draws)
            rate, cv, counted = (part[name].to_numpy()[:, None] for name in ("harvest_rate", "harvest_cv", "counted"))
            hunting, r = (
                hunting_mortality(rate * lognormal(np.nan_to_num(cv), levels), counted),
                block.r[part["position"]],
            )
            share = (hunting > np.maximum(r, 0)).sum(axis=1) / np.maximum((~np.isnan(r)).sum(axis=1), 1)
            self.parts.append(part[PAIRING[:-1]].assign(method=block.method, p_overharvest=share))

    def frame(self) -> pd.DataFrame:
        """`p_overharvest` for each site and estimate that has been seen, keyed by `PAIRING`."""
        return pd.concat(self.parts or [pd.DataFrame()], ignore_index=True)
