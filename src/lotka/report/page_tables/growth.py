"""The report's tables of growth rates and life tables."""

from lotka.core.columns import KEY
from lotka.core.glossary import STATUSES, explain_evidence
from lotka.core.prose import figure, percent
from lotka.demography.matrices.weights import representatives
from lotka.report.page_tables.cells import Table, numbers, two_places, who, whole, with_interval, words
from lotka.tables.files import Results


def tables(results: Results) -> dict[str, Table]:
    rates, scores = results["maximum_growth"], results["field_accuracy"].sort_values(["class", "rmse"])
    rests_on = {text: explain_evidence(text) for text in rates["evidence"].unique()}
    told = [rests_on[row.evidence] or f"No rate: {STATUSES[row.status]}" for row in rates.itertuples()]
    tables = results["life_table_summary"]
    fits = results["survivorship_fits"]
    betas = fits[fits["model"] == "beta"]
    tables = tables.merge(betas.loc[representatives(betas), KEY])
    winners = fits[fits["delta_aic"] == 0].drop_duplicates(KEY)[[*KEY, "model"]]
    tables = tables.merge(fits.loc[fits["model"] == "beta", [*KEY, "shape_a", "shape_b", "lifespan_y"]], on=KEY).merge(
        winners, on=KEY, how="left"
    )
    return {
        "growth": Table(
            "The maximum growth rate of each population",
            [
                *who(rates),
                with_interval("Maximum r per year (95% interval)", rates, "r_max", lambda value: figure(value, 2)),
                numbers("λ per year", rates["lambda_max"]),
                words("Rests on", told),
                *(
                    [numbers("Realised r", rates["r_realised"], two_places)]
                    if rates["r_realised"].notna().any()
                    else []
                ),
            ],
        ),
        "field": Table(
            "Each method against the field rates of these species, in natural logarithms",
            [
                words("Method", scores["method"]),
                words("Class", scores["class"]),
                numbers("n", scores["n"], whole),
                numbers("Error (RMSE)", scores["rmse"], two_places),
                numbers("Bias", scores["bias"], two_places),
                numbers("Intervals that held", scores["coverage"], percent),
                numbers("Field rate is higher", scores["share_exceeded"], percent),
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
