"""The cells of all trait tables while they are screened, and the values that the sound ones give."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.relatives import lineages
from lotka.core.settings import Merging

MASS, FIRST, MATURITY, GESTATION = "mass_kg", "age_first_reproduction_y", "age_maturity_y", "gestation_y"
LAST, LONGEVITY = "age_last_reproduction_y", "max_longevity_y"
SIZE, FREQUENCY, INTERVAL = "litter_size", "litters_per_year", "litter_interval_y"

# Marsupials keep an embryo waiting while they suckle, and birds incubate one clutch while they feed another.
_MARSUPIALS = (
    *("Dasyuromorphia", "Didelphimorphia", "Diprotodontia", "Microbiotheria", "Notoryctemorphia"),
    *("Paucituberculata", "Peramelemorphia"),
)
# Families in which embryos commonly wait before they implant, so that births keep to one season.
_DELAYING = ("Mustelidae", "Mephitidae", "Ursidae", "Ailuridae", "Phocidae", "Otariidae", "Odobenidae")


class SoundCells:
    """Arrays with an entry for each cell. `taxon` is its row of the merged traits."""

    def __init__(self, traits: pd.DataFrame, sources: pd.DataFrame, merging: Merging) -> None:
        self.rows = sources[sources["used"] | sources["modelled"]].dropna(subset="value").reset_index(drop=True)
        self.statistic, self.size = merging.statistic, len(traits)
        self.taxon, self.value = self.rows["taxon"].to_numpy(int), self.rows["value"].to_numpy(float)
        self.trait, self.names = pd.factorize(self.rows["trait"])
        self.corrected, self.database = (self.rows[name].to_numpy(bool) for name in ("override", "database"))
        self.reported = ~self.rows["modelled"].to_numpy(bool)
        self.inherited = self.rows["inherited"].to_numpy(bool)
        self.sound = np.ones(len(self.rows), dtype=bool)

        ranks = lineages(traits)
        self.ranks = ranks.assign(**{"class": ranks["class"].replace("", "Mammalia")})
        self.species = ranks.index.get_indexer(traits["species"])
        self.mammal = (self.ranks["class"] == "Mammalia").to_numpy()[self.species]
        self.overlaps_pregnancies = ~self.mammal | ranks["order"].isin(_MARSUPIALS).to_numpy()[self.species]
        self.delays_implantation = ranks["family"].isin(_DELAYING).to_numpy()[self.species]
        self.may_delay_implantation = self.delays_implantation | (ranks["family"] == "").to_numpy()[self.species]

    def of(self, trait: str) -> Bools:
        return self.trait == self.names.get_indexer([trait])[0]

    def having(self, chosen: Bools) -> Bools:
        """The rows of the merged traits that have one of these cells."""
        return np.bincount(self.taxon[chosen], minlength=self.size) > 0

    def counted(self, trait: str) -> Bools:
        """The sound cells of a trait. A modelled one counts only for lack of a reported one."""
        sound = self.of(trait) & self.sound
        return sound & (self.reported | ~self.having(sound & self.reported)[self.taxon])

    def merged(self, trait: str) -> Floats:
        """For each row of the merged traits."""
        counted = self.counted(trait)
        values = pd.Series(self.value[counted]).groupby(self.taxon[counted]).agg(self.statistic)
        merged = np.full(self.size, np.nan)
        merged[values.index] = values
        return merged

    def species_logs(self, traits: list[str]) -> pd.DataFrame:
        """For each row of `ranks`: the mean logarithm over the species' populations."""
        values = pd.DataFrame({trait: self.merged(trait) for trait in traits})
        return np.log(values.where(values > 0)).groupby(self.species).mean().set_axis(self.ranks.index)
