"""The columns of a life table, its summary, and projections. Equation numbers are the handout's."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import KEY
from lotka.core.flags import first_reason, join_flags
from lotka.core.settings import Projection
from lotka.demography.bases.table_cases import table_vitals
from lotka.demography.euler import finite_rate
from lotka.demography.life_tables.schedules import Schedules, to_schedules


def solved_rate(tables: Schedules) -> Floats:
    """The Euler-Lotka root, and NaN for a table that has none."""
    r = tables.rate()
    return np.where((first_reason(len(r), tables.refusals()) == "ok") & np.isfinite(r), r, np.nan)


def life_expectancy(tables: Schedules) -> Floats:
    """ex = Σ l(i > x) / lx, in years (eq. 3). It counts whole steps lived, and so is about half a step short."""
    weight, _ = tables.class_weight(0.0)
    years_lived = tables.lx * np.roll(tables.width, 1)
    return _per_survivor(_later(tables, years_lived, years_lived * (weight - 1)), tables)


def _later(tables: Schedules, at_age: Floats, in_tail: Floats) -> Floats:
    """Sums over the ages after each one, including the years spent in an open last class."""
    return tables.layout.sum_after(at_age) + tables.layout.spread(in_tail[tables.layout.last])


def _per_survivor(total: Floats, tables: Schedules) -> Floats:
    return total / np.where(tables.lx > 0, tables.lx, np.nan)


def discounted_output(tables: Schedules, r: Floats) -> tuple[Floats, Floats, Floats]:
    """lx mx λ^-x at each age, its sum over later ages, and the mean age of mothers, Σ x lx mx λ^-x."""
    layout = tables.layout
    weight, mean_age = tables.class_weight(r)
    with np.errstate(divide="ignore"):
        now = np.exp(np.log(tables.lx * tables.mx) - layout.spread(r) * tables.age)
    later = _later(tables, now, np.where(now == 0, 0.0, now * (weight - 1)))
    return now, later, layout.sum(np.where(now == 0, 0.0, now * weight * mean_age))


def output_needing_survival(tables: Schedules, r: Floats, later: Floats) -> Floats:
    """Later output, counted as often as it depends on each age's survival: once, but in an open class."""
    return np.where(later > 0, later * tables.class_weight(r)[0], later)


def fill_life_tables(life_tables: pd.DataFrame) -> pd.DataFrame:
    """Rows of the `life_tables` table."""
    _, tables = to_schedules(life_tables)
    layout, lx, age = tables.layout, tables.lx, tables.age
    spread, r = layout.spread, solved_rate(tables)
    counts_this_brood = spread(tables.pre_breeding)
    output = lx * tables.mx
    residual = _later(tables, output, output * (tables.class_weight(0.0)[0] - 1)) + counts_this_brood * output

    now, later, mothers_age = discounted_output(tables, r)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_stable = np.log(lx * tables.width * tables.class_weight(r)[0]) - spread(r) * age
        stable = np.exp(log_stable - spread(layout.max(log_stable)))
        fisher = _per_survivor(np.exp(np.log(later + counts_this_brood * now) + spread(r) * age), tables)
        fisher /= spread(fisher[layout.first])
    in_tail = np.zeros(len(age))
    in_tail[layout.last] = later[layout.last]
    return life_tables.assign(
        qx=1 - life_tables["sx"],
        ex=life_expectancy(tables),
        lx_mx=output,
        residual_reproduction=_per_survivor(residual, tables),
        reproductive_value=fisher,
        stable_age_share=stable / spread(layout.sum(stable)),
        elasticity_survival=output_needing_survival(tables, r, later) / spread(mothers_age),
        elasticity_fecundity=(now + in_tail) / spread(mothers_age),
    )


def summarise_life_tables(life_tables: pd.DataFrame) -> pd.DataFrame:
    """Rows of `life_table_summary`."""
    keys, tables = to_schedules(life_tables)
    r, vitals = solved_rate(tables), table_vitals(tables, tables)
    net_reproductive_rate, generation_time = tables.lifetime_output()
    approximate = np.where(np.isnan(r), np.nan, tables.approximate_rate())
    return keys.assign(
        census=np.where(tables.pre_breeding, "pre", "post"),
        step_y=np.where(tables.even, tables.width[tables.layout.first], np.nan),
        cohort_size=tables.cohort_size,
        life_expectancy_y=life_expectancy(tables)[tables.layout.first],
        net_reproductive_rate=net_reproductive_rate,
        generation_time_y=generation_time,
        r=r,
        **{"lambda": finite_rate(r)},
        r_approx=approximate,
        lambda_approx=finite_rate(approximate),
        alpha_y=vitals.alpha,
        omega_y=vitals.omega,
        fecundity=vitals.b,
        survival_to_first_reproduction=vitals.l_alpha,
        adult_survival=vitals.p,
        status=first_reason(len(keys), tables.refusals() | {"no_finite_root": np.isnan(r)}),
        flags=join_flags(len(keys), tables.rate_caveats()),
    )


def project(summary: pd.DataFrame, projection: Projection) -> pd.DataFrame:
    """N(t) = N0 exp(r t) for a population at its stable age distribution (eq. 12 and 13)."""
    years = pd.DataFrame({"year": np.arange(projection.years + 1)})
    rows = summary.loc[summary["r"].notna(), [*KEY, "r"]].merge(years, how="cross")
    growth = finite_rate((rows.pop("r") * rows["year"]).to_numpy())
    return rows.assign(population_size=projection.initial_size * growth)
