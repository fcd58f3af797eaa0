"""The report's tables of growth rates and life tables."""

from lotka.core.columns import KEY
from lotka.core.prose import figure
from lotka.demography.euler import finite_rate
from lotka.report.page_tables.cells import Table, estimate, numbers, uncertainty, who, words
from lotka.tables.files import Results


def tables(results: Results) -> dict[str, Table]:
    best = results.solved.query("best_supported")
    lambdas = (finite_rate(best[column].to_numpy()) for column in ("r_low", "r_high"))
    tables = results["life_table_summary"]
    fits = results["survivorship_fits"]
    winners = fits[fits["delta_aic"] == 0].drop_duplicates(KEY)[[*KEY, "model"]]
    tables = tables.merge(fits.loc[fits["model"] == "beta", [*KEY, "shape_a", "shape_b", "lifespan_y"]], on=KEY).merge(
        winners, on=KEY, how="left"
    )
    return {
        "growth": Table(
            "The best-supported estimate for each population",
            [
                *who(best),
                numbers("λ per year (95% interval)", best["lambda"], figure, *lambdas),
                numbers("r per year", best["r"]),
                *estimate(best),
                uncertainty(best),
            ],
        ),
        "life_tables": Table(
            "Life tables and their beta curves",
            [
                *who(tables),
                numbers("R0", tables["net_reproductive_rate"]),
                numbers("Generation (years)", tables["generation_time_y"]),
                numbers("λ per year", tables["lambda"], lambda value: figure(value, 4)),
                numbers("Shape a", tables["shape_a"]),
                numbers("Shape b", tables["shape_b"]),
                numbers("L (years)", tables["lifespan_y"]),
                words("Lowest AIC", tables["model"].fillna("")),
            ],
        ),
    }
