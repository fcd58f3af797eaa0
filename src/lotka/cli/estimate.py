"""`lotka estimate`."""

from typing import Annotated, Any

from typer import Option

from lotka.core.settings import Simulation

Value = str | None
# Each option's column. Values are read like cells of a file, so "18+" and "9 months" work.
_COLUMNS = {
    "alpha": "age_first_reproduction_y",
    "omega": "age_last_reproduction_y",
    "fecundity": "daughters_per_year",
    "maturity": "age_maturity_y",
    "gestation": "gestation_y",
    "longevity": "max_longevity_y",
    "mean_lifespan": "mean_lifespan_y",
    "litter_size": "litter_size",
    "litters_per_year": "litters_per_year",
    "litter_interval": "litter_interval_y",
    "juvenile_survival": "survival_to_first_reproduction",
    "adult_survival": "adult_survival",
    "mass": "mass_kg",
    "r0_max": "r0_max",
    "harvest_rate": "harvest_rate",
}


def _value(unit: str, text: str, *flags: str) -> Any:
    return Option(*flags, metavar=unit, help=text)


def estimate(
    alpha: Annotated[Value, _value("YEARS", "Age at first reproduction.")] = None,
    omega: Annotated[Value, _value("YEARS", "Age at last reproduction.")] = None,
    fecundity: Annotated[Value, _value("N", "Daughters per female per year.")] = None,
    maturity: Annotated[Value, _value("YEARS", "Age at maturity, for lack of --alpha.")] = None,
    gestation: Annotated[Value, _value("YEARS", "Gestation, added to --maturity.")] = None,
    longevity: Annotated[Value, _value("YEARS", "Maximum longevity.")] = None,
    mean_lifespan: Annotated[Value, _value("YEARS", "Mean life span from birth.")] = None,
    litter_size: Annotated[Value, _value("N", "Young of both sexes in a litter.")] = None,
    litters_per_year: Annotated[Value, _value("N", "Litters per year.")] = None,
    litter_interval: Annotated[Value, _value("YEARS", "Time between litters.")] = None,
    juvenile_survival: Annotated[
        Value, _value("SHARE", "Survival from birth to alpha.", "--juvenile-survival", "--l-alpha")
    ] = None,
    adult_survival: Annotated[Value, _value("SHARE", "Annual adult survival.")] = None,
    mass: Annotated[Value, _value("KG", "Adult body mass.")] = None,
    r0_max: Annotated[Value, _value("N", "Net reproductive rate at low density.")] = None,
    harvest_rate: Annotated[Value, _value("SHARE", "Share of the population taken each year.")] = None,
    sd: Annotated[
        list[str] | None, _value("NAME=VALUE", "A standard deviation, such as alpha=0.3. Repeat for several.")
    ] = None,
    taxon_class: Annotated[
        str, _value("NAME", "The class; rules fitted to mammals are withheld for others.", "--class")
    ] = "",
    order: Annotated[str, _value("NAME", "The order.")] = "",
    species: Annotated[str, _value("NAME", "A name, which also seeds the draws.")] = "Unnamed",
    draws: Annotated[
        int, Option(min=0, max=1_000_000, metavar="N", help="Draws for intervals; 0 for none.")
    ] = Simulation.draws,
    seed: Annotated[int, Option(metavar="N", help="The seed of the draws.")] = Simulation.seed,
    as_json: Annotated[bool, Option("--json", help="Print a JSON list, with one object for each method.")] = False,
) -> None:
    """Estimate one species' growth rate by every method that its traits allow."""
    given = {name: value for name, value in locals().items() if name in _COLUMNS and value is not None}
    from lotka.cli.one_species import as_table, estimate_one, to_json
    from lotka.core.errors import LotkaError, check_choice

    if not given.keys() - {"harvest_rate"}:
        raise LotkaError("Give at least one trait, as in: lotka estimate --alpha 2 --omega 15 --fecundity 0.7")
    cells = {_COLUMNS[name]: value for name, value in given.items()}
    flags = {column: f"--{name.replace('_', '-')}" for name, column in _COLUMNS.items()}
    for pair in sd or []:
        name, _, value = pair.partition("=")
        check_choice("given value named", name.replace("_", "-"), [name.replace("_", "-") for name in given])
        column = f"{_COLUMNS[name.replace('-', '_')]}_sd"
        cells[column], flags[column] = value, f"--sd {name}"
    rows, warnings = estimate_one(
        {"species": species, "class": taxon_class, "order": order}, cells, flags, Simulation(draws, seed)
    )
    print(to_json(rows) if as_json else as_table(rows, warnings))
