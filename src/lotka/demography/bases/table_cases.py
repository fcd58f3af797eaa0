"""The `life_table` basis."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Ints
from lotka.core.columns import KEY
from lotka.core.seeds import row_seeds
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.life_tables.bootstrap import has_counts, resample_tables
from lotka.demography.life_tables.schedules import Schedules, to_schedules
from lotka.demography.methods import LIFE_TABLE, Method
from lotka.demography.vitals import Vitals


class TableCases:
    """Populations described by a life table each."""

    basis = LIFE_TABLE

    def __init__(self, life_tables: pd.DataFrame, assumed: Assumptions, simulation: Simulation) -> None:
        self.keys, self.tables = to_schedules(life_tables)
        self.assumed, self.simulation = assumed, simulation
        self.cells = self.tables.layout.lengths
        self.seeds = row_seeds(simulation.seed, *(self.keys[column] for column in KEY))
        self.vitals = table_vitals(self.tables, self.tables)

    def offers(self, method: Method) -> Bools:
        return np.ones(len(self.keys), dtype=bool)

    def refusals(self, method: Method) -> dict[str, Bools]:
        return self.tables.refusals()

    def flags(self, method: Method) -> dict[str, Bools]:
        # A pre-breeding table's own root is exact: its mx already includes the first year's deaths.
        averages = "b" in method.needs
        return self.tables.caveats() | {
            "juvenile_survival_unknown": self.tables.pre_breeding & averages,
            "breeds_at_age_zero": (self.vitals.alpha == 0) & averages,
        }

    def uncertainty(self, method: Method) -> dict[str, Bools]:
        counted = has_counts(self.tables)
        return {"bootstrap": counted, "default_cv": ~counted}

    def resample(self, rows: Ints, needs: set[str]) -> Vitals:
        drawn = resample_tables(self.tables.take(rows), self.seeds[rows], self.simulation)
        return table_vitals(drawn, self.tables.take(np.repeat(rows, self.simulation.draws)))


def table_vitals(tables: Schedules, observed: Schedules) -> Vitals:
    """Slade's parameters, between the first and last ages at which `observed` shows breeding.

    b is the plain mean of mx over those ages, per year. p is the survivor-weighted mean annual survival
    from α to ω.
    """
    layout, age, lx, width = tables.layout, tables.age, tables.lx, tables.width
    breeds = observed.lx * observed.mx > 0
    ever = np.where(layout.any(breeds), 1.0, np.nan)
    alpha = layout.min(np.where(breeds, age, np.inf)) * ever
    omega = layout.max(np.where(breeds, age, -np.inf)) * ever
    adult = (age >= layout.spread(alpha)) & (age <= layout.spread(omega))
    at_risk = lx * (adult & (age < layout.spread(omega)))
    with np.errstate(divide="ignore", invalid="ignore"):
        span = layout.sum(width * adult) * ever
        spacing = span / layout.sum(adult * 1.0)
        survivors = layout.sum(np.where(at_risk > 0, layout.following(lx, 0.0), 0.0))
        exposed = layout.sum(at_risk)
        p = np.where(exposed > 0, np.minimum(survivors / exposed, 1.0) ** (exposed / layout.sum(at_risk * width)), 0.0)
    return Vitals(
        alpha=alpha,
        omega=omega,
        b=layout.sum(tables.mx * adult) / span,
        litters=1 / spacing,
        spacing=spacing,
        longevity=omega,
        l_alpha=layout.sum(lx * (age == layout.spread(alpha))) * ever,
        p=p * ever,
        origin=tables.first_age,
        schedules=tables,
    )
