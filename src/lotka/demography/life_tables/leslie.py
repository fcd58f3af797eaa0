"""Leslie matrices whose dominant eigenvalue is the Euler-Lotka root."""

import numpy as np
import pandas as pd

from lotka.demography.life_tables.columns import discounted_output, output_needing_survival, solved_rate
from lotka.demography.life_tables.schedules import to_schedules


def leslie_entries(life_tables: pd.DataFrame) -> pd.DataFrame:
    """The non-zero entries of each table's matrix, which projects one age step, and their elasticities.

    After breeding, a female must survive the step before she breeds again, so her fertility is sx m(x+1).
    Before breeding it is mx, which already counts only the young that live to the next census. Mixing the
    two up is the commonest fault of published matrices (Kendall et al. 2019). A table with uneven steps,
    or that starts later than one step after birth, has no such matrix.
    """
    keys, tables = to_schedules(life_tables)
    layout, age, lx, mx = tables.layout, tables.age, tables.lx, tables.mx
    spread, r = layout.spread, solved_rate(tables)
    step = tables.width[layout.first]
    from_birth = tables.first_age == 0
    has_matrix = tables.even & ~np.isnan(r) & (from_birth | np.isclose(tables.first_age, step))

    with np.errstate(divide="ignore", invalid="ignore"):
        survival = layout.following(lx, lx[layout.last] * tables.tail_survival) / lx
        # Daughters of newborns breed within the same step, so each birth stands for 1 / (1 - m0).
        next_brood = survival * layout.following(mx, mx[layout.last]) / spread(1 - mx[layout.first])
        fertility = np.where(spread(from_birth), next_brood, mx)

        # An entry's elasticity is the share of the reproductive value that flows through it.
        now, later, mothers_age = discounted_output(tables, r)
        generation_steps = spread(mothers_age / step)
        born_next = layout.following(now, later[layout.last])
        after_next = layout.following(later, later[layout.last] * (tables.class_weight(r)[0][layout.last] - 1))
        staying = output_needing_survival(tables, r, later)
        is_last = layout.position == spread(layout.lengths - 1)
        through_fertility = np.where(spread(from_birth), born_next, np.where(is_last, now + later, now))
        through_survival = np.where(spread(from_birth), np.nan_to_num(after_next), staying)

    base = keys.iloc[spread(np.arange(len(keys)))].assign(from_age_y=age)
    entries = pd.concat(
        [
            base.assign(entry="fertility", to_age_y=spread(tables.first_age), value=fertility),
            base.assign(entry="survival", to_age_y=layout.following(age, age[layout.last]), value=survival),
        ]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        entries["elasticity"] = np.concatenate([through_fertility, through_survival]) / np.tile(generation_steps, 2)
    return entries[np.tile(spread(has_matrix), 2) & (entries["value"] > 0).to_numpy()].reset_index(drop=True)
