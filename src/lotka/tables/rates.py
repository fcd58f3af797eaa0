"""Growth rates."""

from lotka.tables import fields as f
from lotka.tables.fields import PER_YEAR, SHARE, Schema, count, number, text, truth, with_interval

TABLES = (
    Schema("growth_rates", "Every estimate of the growth rate", 4, (
        *f.WHO, f.BASIS, f.METHOD, f.RATE[0], f.LAMBDA, *f.RATE[1:], f.UNCERTAINTY, f.STATUS, f.FLAGS,
        truth("best_supported", "Best supported", "the estimate that this population's data best support"),
        f.ALPHA, f.OMEGA, f.FECUNDITY, f.ADULT_SURVIVAL,
    )),
    Schema("sensitivity", "What to measure next", 5, (
        *f.WHO, f.BASIS, f.METHOD, text("trait", "Trait"),
        number("elasticity", "Elasticity of λ", note="d ln λ / d ln trait"),
        number("relative_sd", "Uncertainty of the trait", note="sd of its natural logarithm"),
        f.UNCERTAINTY,
        number("variance_share", "Part of the variance of r", SHARE),
        truth("measure_next", "Measure next", "the trait whose uncertainty matters most"),
    )),
    Schema("imputed_traits", "Predicted values of missing traits", 3, (
        *f.WHO, text("trait", "Trait"),
        number("value", "Predicted median", note="in the trait's canonical unit"),
        number("low", "Prediction, 2.5%"), number("high", "Prediction, 97.5%"), f.FLAGS,
    )),
    Schema("hone_calibration", "The regression of log10 r on log10 α behind hone_regression", 1, (
        text("calibration", "Calibrated on", "field_rates, cole_pantheria or cole_run"), f.N_SPECIES,
        *with_interval("slope", "Slope"), number("intercept", "Intercept"), number("residual_sd", "Residual sd"),
        *f.SLOPE_TEST,
    )),
    Schema("field_rates", "Growth rates seen in the field", 6, (
        *f.WHO, text("origin", "Origin", "given, or counts"),
        number("r_max", "Field r", PER_YEAR), f.FILE, f.ROW,
        number("r_max_se", "Standard error", PER_YEAR), count("n_counts", "Counts"),
    )),
    Schema("field_bias", "Hone's test for bias: log10 field r on log10 demographic r", 1, (
        f.METHOD, f.N_SPECIES, *f.LINE,
        number("f_unbiased", "F for slope 1 and intercept 0"), number("p_unbiased", "p for slope 1 and intercept 0"),
    )),
)  # fmt: skip
