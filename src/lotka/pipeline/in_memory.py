"""A few species from traits to verdicts without the workflow, for the Python interface and `lotka estimate`."""

from functools import cached_property

import pandas as pd

from lotka.core.settings import Assumptions, Judging, Merging, Simulation
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.growth import growth_rates
from lotka.demography.hone_rates import hone_rates
from lotka.harvest.assessment import assess
from lotka.harvest.exceedance import Exceedance
from lotka.harvest.series import count_trends
from lotka.ingest.dataset import Dataset
from lotka.maximum.calibration import shipped_model
from lotka.maximum.headline import Evidence, maximum_growth, with_headline
from lotka.maximum.realised import beside_maximum, realised_growth
from lotka.pipeline.preparing import prepare


class Analysis:
    """Each result is worked out on first use. Gaps are not filled: the atlas stands in for that."""

    def __init__(self, dataset: Dataset, judging: Judging) -> None:
        self.dataset, self.judging = dataset, judging
        self.prepared = prepare(dataset, Assumptions(), Merging())
        self.exceedance = Exceedance(dataset.harvest, judging.simulation)

    @classmethod
    def of(cls, dataset: Dataset, simulation: Simulation) -> "Analysis":
        return cls(dataset, Judging(simulation=simulation))

    @cached_property
    def _maximum(self) -> pd.DataFrame:
        evidence = Evidence(self.prepared.sound, self.prepared.tables["field_rates"])
        return maximum_growth(self.prepared.keys, evidence, shipped_model(), self.dataset.issues)[0]

    @cached_property
    def rates(self) -> pd.DataFrame:
        cases = TraitCases(self.prepared.reported, Assumptions(), self.judging.simulation)
        if not any(known.any() for known in cases.known.values()):
            return with_headline(pd.DataFrame(), self._maximum)
        hone = hone_rates(cases, shipped_model().field.on_alpha, self.exceedance)[0]
        return with_headline(pd.concat([growth_rates(cases, self.exceedance), hone]), self._maximum)

    @cached_property
    def trends(self) -> pd.DataFrame:
        return count_trends(self.dataset.counts, self.dataset.harvest, self.dataset.harvest_years)

    @cached_property
    def realised(self) -> pd.DataFrame:
        return realised_growth(self.rates, self.prepared.reported, self.dataset.field_rates, self._maximum)

    @cached_property
    def maximum(self) -> pd.DataFrame:
        return beside_maximum(self._maximum, self.realised)

    @cached_property
    def harvest(self) -> dict[str, pd.DataFrame]:
        parts = (self.rates, self.maximum, self.realised, self.trends, self.exceedance.frame())
        return assess(self.dataset.harvest, *parts, self.judging, self.dataset.issues)
