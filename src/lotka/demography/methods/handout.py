"""The life-table handout's approximation. Its other equations are the columns in `life_tables`."""

from lotka.core.arrays import Floats
from lotka.core.settings import Assumptions
from lotka.demography.methods.registry import LIFE_TABLE, REALISED, method
from lotka.demography.vitals import Vitals


@method(
    "λ_approx",
    "Life-table handout, eq. 7",
    "ln(R0) / G, the pencil-and-paper approximation of the Euler-Lotka root.",
    needs=("schedules",),
    bases=(LIFE_TABLE,),
    kind=REALISED,
)
def life_table_approx(v: Vitals, _: Assumptions) -> Floats:
    return v.tables.approximate_rate()
