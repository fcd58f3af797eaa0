"""The `fitted_curve` basis: survival from a life table's beta curve, breeding from the species' traits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints
from lotka.core.columns import KEY, RANKS
from lotka.core.flags import flag_masks, union_masks
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.methods import FITTED_CURVE, LITTERS, Method
from lotka.demography.survivorship.curves import MODELS, beta_mean_lifespan
from lotka.demography.survivorship.fits import refit_beta
from lotka.demography.vitals import Vitals


def traits_for(keys: pd.DataFrame, traits: pd.DataFrame) -> pd.DataFrame:
    """For each key, its own row of traits, else its species' row, else a blank one."""
    known = pd.MultiIndex.from_frame(traits[KEY])
    own = known.get_indexer(pd.MultiIndex.from_frame(keys[KEY]))
    of_species = known.get_indexer(pd.MultiIndex.from_frame(keys[KEY].assign(population="")))
    rows = traits.reset_index(drop=True).reindex(np.where(own >= 0, own, of_species)).reset_index(drop=True)
    return rows.fillna(dict.fromkeys([*KEY, *RANKS, "flags"], ""))


class CurveCases:
    """Populations described by a fitted curve each."""

    basis = FITTED_CURVE

    def __init__(self, tables: TableCases, fits: pd.DataFrame, traits: pd.DataFrame) -> None:
        self.tables = tables
        self.keys, self.cells = tables.keys, tables.cells
        self.assumed, self.simulation = tables.assumed, tables.simulation
        self.fits = self.keys.merge(fits[fits["model"] == "beta"], on=KEY, how="left")
        self.traits = TraitCases(traits_for(self.keys, traits), self.assumed, self.simulation)
        own = self.traits.vitals
        self.from_traits = (own.omega >= own.alpha) & (own.b > 0)
        self.curve = self.fits[list(MODELS["beta"].parameters)].to_numpy(float)
        self.vitals = self._combine(tables.vitals, own, self.from_traits, self.curve)

    @staticmethod
    def _combine(table: Vitals, traits: Vitals, from_traits: Bools, curve: Floats) -> Vitals:
        breeding = {name: np.where(from_traits, getattr(traits, name), getattr(table, name)) for name in LITTERS}
        # A curve fitted from a later age cannot be run back to birth, so no deaths are counted before that age.
        mean_lifespan = beta_mean_lifespan(curve[:, 0], curve[:, 1], curve[:, 2], table.origin)
        broods = table.broods and replace(table.broods, used=~from_traits)
        return replace(table, **breeding, broods=broods, curve=curve, mean_lifespan=mean_lifespan)

    def offers(self, method: Method) -> Bools:
        return self.tables.offers(method)

    def refusals(self, method: Method) -> dict[str, Bools]:
        of_table = {reason: rows & ~self.from_traits for reason, rows in self.tables.refusals(method).items()}
        males = self.tables.tables.flagged("males_only") & self.from_traits
        return {
            "no_fitted_curve": (self.fits["status"] != "ok").to_numpy(),
            "males_only": males,
            "stages_end_before_breeding": self._breeds_past_the_fit() & _reads_curve(method),
        } | of_table

    def _breeds_past_the_fit(self) -> Bools:
        """Whether α lies in a matrix's tail, so that every brood would rest on an extrapolation."""
        tables = self.tables.tables
        last_fitted_age = tables.layout.max(tables.age * ~tables.in_matrix_tail)
        return tables.layout.any(tables.in_matrix_tail) & (self.vitals.alpha > last_fitted_age + 1e-9)

    def flags(self, method: Method) -> dict[str, Bools]:
        tables = self.tables.tables
        of_traits = {flag: rows & self.from_traits for flag, rows in self.traits.parameter_flags(LITTERS).items()}
        of_schedule = {flag: rows & ~self.from_traits for flag, rows in self.tables.flags(method).items()}
        of_schedule["schedule_from_table"] = ~self.from_traits
        # Every row says where it comes from, so that a study's many matrices can be weighed as one.
        of_schedule["from_matrix"] = tables.flagged("from_matrix")
        of_schedule["not_bird_or_mammal"] = tables.flagged("not_bird_or_mammal")
        of_schedule["outside_valid_taxa"] = self.tables.outside(method) | ~self.traits.within(method)
        of_schedule["annual_pulse_inflates"] = (
            self.from_traits & (self.vitals.alpha < 1) & (self.vitals.spacing < 1) & ("spacing" not in method.needs)
        )
        if not _reads_curve(method):
            return of_traits | of_schedule
        return union_masks(
            of_traits,
            of_schedule,
            flag_masks(self.fits["flags"]),
            {
                "juvenile_survival_unknown": tables.first_age > 0,
                "alpha_before_first_observation": self.vitals.alpha < tables.first_observed_age - 1e-9,
            },
        )

    def uncertainty(self, method: Method) -> dict[str, Bools]:
        reads_table = ~self.from_traits | _reads_curve(method)
        of_traits = self.traits.parameter_uncertainty(name for name in method.needs if name in LITTERS)
        return union_masks(
            {source: rows & reads_table for source, rows in self.tables.uncertainty(method).items()},
            {source: rows & self.from_traits for source, rows in of_traits.items()},
        )

    def resample(self, rows: Ints, needs: set[str]) -> Vitals:
        each = np.repeat(rows, self.simulation.draws)
        table = self.tables.resample(rows, needs)
        assert table.schedules is not None
        curve = np.column_stack(refit_beta(table.schedules, *self.curve[each].T))
        return self._combine(table, self.traits.resample(rows, set(LITTERS)), self.from_traits[each], curve)


def _reads_curve(method: Method) -> bool:
    return "curve" in method.needs or "mean_lifespan" in method.needs
