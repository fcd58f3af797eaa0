"""Life tables and their curves."""

from lotka.tables import fields as f
from lotka.tables.fields import PER_YEAR, SHARE, YEARS, Schema, count, number, text, truth

TABLES = (
    Schema("life_tables", "The life tables, filled in", 3, (
        *f.WHO,
        number("age_y", "Age", YEARS),
        number("alive", "Number alive", note="where the table has counts"),
        number("lx", "Survivorship lx", SHARE),
        number("sx", "Survival sx", SHARE, "to the next age"),
        number("qx", "Mortality qx", SHARE, "before the next age"),
        number("ex", "Life expectancy ex", YEARS, "in whole steps lived"),
        number("mx", "Fecundity mx", "daughters"),
        number("lx_mx", "lx mx", "daughters"),
        number("residual_reproduction", "Residual reproduction Vx", "daughters",
               "undiscounted; includes mx only for a pre-breeding census"),
        number("reproductive_value", "Fisher's reproductive value", note="1 at the first age"),
        number("stable_age_share", "Stable age distribution", SHARE),
        number("elasticity_survival", "Elasticity of λ to sx"),
        number("elasticity_fecundity", "Elasticity of λ to mx"),
        text("census", "Census", "pre- or post-breeding"),
        truth("open_class", "Open class", "the row stands for all later ages"),
    )),
    Schema("life_table_summary", "One row for each life table", 2, (
        *f.WHO,
        number("net_reproductive_rate", "Net reproductive rate R0", "daughters"),
        number("generation_time_y", "Generation time G", YEARS, "Σ x lx mx / R0"),
        f.RATE[0], f.LAMBDA,
        number("r_approx", "Approximate r", PER_YEAR, "ln(R0) / G"),
        number("lambda_approx", "Approximate λ", PER_YEAR),
        number("life_expectancy_y", "Life expectancy at the first age", YEARS),
        f.ALPHA, f.OMEGA, f.FECUNDITY,
        number("survival_to_first_reproduction", "Survival to α", SHARE), f.ADULT_SURVIVAL,
        text("census", "Census"),
        number("step_y", "Age step", YEARS, "empty if uneven"),
        number("cohort_size", "Cohort size"),
        f.STATUS, f.FLAGS,
    )),
    Schema("leslie_matrices", "The non-zero entries of each Leslie matrix, which projects one age step", 4, (
        *f.WHO, text("entry", "Entry", "fertility or survival"),
        number("from_age_y", "From age", YEARS, "the column"), number("to_age_y", "To age", YEARS, "the row"),
        number("value", "Value"), number("elasticity", "Elasticity"),
    )),
    Schema("projections", "N(t) = N0 exp(r t) for each life table", 3, (
        *f.WHO, count("year", "Year"), number("population_size", "Population size", "animals"),
    )),
    Schema("survivorship_fits", "Survivorship models fitted to each life table", 3, (
        *f.WHO, text("model", "Model", "beta, exponential, gompertz, weibull or siler"),
        number("shape_a", "Beta shape a"), number("shape_b", "Beta shape b"),
        number("lifespan_y", "Beta life span L", YEARS),
        number("mean_lifespan_y", "Beta mean life span", YEARS, "counted from the table's first age"),
        number("baseline_hazard", "Constant hazard m0", PER_YEAR),
        number("ageing_level", "Ageing hazard c"), number("ageing_rate", "Rate of ageing g", PER_YEAR),
        number("ageing_power", "Weibull power k"),
        number("juvenile_level", "Juvenile hazard j", PER_YEAR), number("juvenile_decline", "Its decline d", PER_YEAR),
        count("n_points", "Points fitted", "ages after the first, up to the first zero"),
        number("rss", "Residual sum of squares"),
        number("aic", "AIC", note="n ln(RSS/n) + 2 (parameters + 1)"),
        number("delta_aic", "AIC above the best model"),
        f.STATUS, f.FLAGS,
    )),
)  # fmt: skip
