"""The `life_table` basis."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Ints
from lotka.core.columns import KEY
from lotka.core.seeds import row_seeds
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.euler import schedule_rate
from lotka.demography.life_tables.bootstrap import has_counts, resample_tables
from lotka.demography.life_tables.broods import Broods, brood_rows
from lotka.demography.life_tables.schedules import Schedules, to_schedules
from lotka.demography.life_tables.tails import rows_that_count
from lotka.demography.methods import LIFE_TABLE, Method
from lotka.demography.vitals import Vitals


class TableCases:
    """Populations described by a life table each. `traits` serve only to tell their classes."""

    basis = LIFE_TABLE

    def __init__(
        self,
        life_tables: pd.DataFrame,
        assumed: Assumptions,
        simulation: Simulation,
        traits: pd.DataFrame | None = None,
    ) -> None:
        self.keys, self.tables = to_schedules(life_tables)
        self.assumed, self.simulation = assumed, simulation
        # A published matrix has no counts to resample, and a default variation would only pretend to know its error.
        written_out = np.maximum(self.tables.layout.lengths, rows_that_count(self.tables)[0])
        self.cells = np.where(self.tables.flagged("from_matrix"), 0, written_out)
        self.seeds = row_seeds(simulation.seed, *(self.keys[column] for column in KEY))
        self.vitals = table_vitals(self.tables, self.tables)
        known = {} if traits is None else traits.groupby("species")["class"].max()
        self.classes = self.keys["species"].map(known).astype("str").fillna("")

    def outside(self, method: Method) -> Bools:
        """The populations that are known to be of a class for which the method is void."""
        other_class = ~self.classes.isin(["", *method.taxa]).to_numpy() | self.tables.flagged("not_bird_or_mammal")
        return other_class & bool(method.taxa)

    def offers(self, method: Method) -> Bools:
        return np.ones(len(self.keys), dtype=bool)

    def refusals(self, method: Method) -> dict[str, Bools]:
        return self.tables.refusals()

    def flags(self, method: Method) -> dict[str, Bools]:
        # A pre-breeding table's own root is exact: its mx already includes the first year's deaths.
        averages = "b" in method.needs
        return self.tables.rate_caveats() | {
            "juvenile_survival_unknown": self.tables.pre_breeding & averages,
            "outside_valid_taxa": self.outside(method),
            "annual_pulse_inflates": np.zeros(len(self.keys), dtype=bool),
        }

    def uncertainty(self, method: Method) -> dict[str, Bools]:
        counted = has_counts(self.tables)
        return {"bootstrap": counted, "default_cv": ~counted}

    def resample(self, rows: Ints, needs: set[str]) -> Vitals:
        drawn = resample_tables(self.tables.take(rows), self.seeds[rows], self.simulation)
        return table_vitals(drawn, self.tables.take(np.repeat(rows, self.simulation.draws)))


def table_vitals(tables: Schedules, observed: Schedules) -> Vitals:
    """Slade's parameters, from the ages at which `observed` has a brood.

    b is the plain mean of mx from α to ω, per year. p is the constant annual survival that would bring as many
    from each brood to the next, which in an annual table is the survivor-weighted mean.
    """
    rows, years = brood_rows(observed)
    counting, _ = rows_that_count(observed.only(rows))
    adults = tables.only(rows).extended(counting)
    calendar = observed.with_fecundity(years).only(rows).extended(counting)
    layout, lx = adults.layout, adults.lx
    rows_to_omega = layout.spread(counting) - layout.position
    ever = np.where(observed.layout.any((observed.lx * observed.mx > 0) & (observed.age > 0)), 1.0, np.nan)
    alpha, omega = adults.first_age * ever, adults.age[layout.first + counting - 1] * ever
    span = layout.sum(calendar.mx * (rows_to_omega > 0)) * ever

    # Births at age 0 only add to the newborn, so each later birth stands for 1 / (1 - m0).
    at_birth = np.where(tables.first_age == 0, tables.mx[tables.layout.first], 0.0)
    at_risk = lx * (rows_to_omega > 1)
    survivors = layout.sum(np.where(at_risk > 0, layout.following(lx, 0.0), 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        b = layout.sum(adults.mx * (rows_to_omega > 0)) / span / np.maximum(1 - at_birth, 0)
        # Σ lx p^width = Σ l(next) has the form of Euler's equation, with the death rate in place of r.
        death_rate = schedule_rate(layout, adults.width, at_risk / layout.spread(survivors))
    return Vitals(
        alpha=alpha,
        omega=omega,
        b=b,
        litters=counting / span,
        spacing=span / counting,
        longevity=omega,
        l_alpha=lx[layout.first] * ever,
        p=np.where(survivors > 0, np.exp(-np.maximum(death_rate, 0)), 0.0) * ever,
        origin=tables.first_age,
        schedules=tables,
        broods=Broods(adults.with_fecundity(calendar.mx), np.ones(len(layout), dtype=bool)),
    )
