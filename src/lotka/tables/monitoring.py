"""Years of counts and bags."""

from lotka.tables import fields as f
from lotka.tables.fields import PER_YEAR, Schema, count, number, truth, with_interval

_SITE = (*f.WHO, f.SITE)
_COUNTED = (count("n_counts", "Counts"), number("first_year", "First year"), number("last_year", "Last year"))

TABLES = (
    Schema("population_fits", "The state-space model of each series of counts, with its bags", 3, (
        *_SITE, *_COUNTED, number("year", "Today", note="the year of the last count or bag"),
        *with_interval("r_max", "Maximum r", PER_YEAR, "from the species' rate and these counts"),
        *with_interval("r_prior", "Maximum r before the counts", PER_YEAR),
        *with_interval("size", "Size today", "animals", "empty for an index whose scale is not found"),
        *with_interval("capacity", "Carrying capacity today", "animals"),
        number("year_sd", "Sd of good and bad years", note="of ln N"),
        number("capacity_sd", "Sd of the yearly step in the capacity", note="of ln K"),
        number("count_sd", "Error of counting", note="sd of ln count"),
        truth("is_index", "Is an index"), *with_interval("animals_per_index", "Animals for each unit of the index"),
        *with_interval("change", "Change", note="the size at the last count over that at the first"),
        *with_interval("recent_trend", "Recent trend", PER_YEAR, "of ln N, over `recent_years`"),
        number("recent_years", "Years of the recent trend", note="the span of the steepest clear fall, if any"),
        number("p_decline", "Probability of decline"), number("effective_draws", "Effective draws"),
        f.STATUS, f.FLAGS,
    )),
    Schema("population_forecast", "The counts to expect in the ten years after the last, under today's offtake", 4, (
        *_SITE, count("year", "Year"),
        number("count_low", "Count, 2.5%"), number("count_25", "Count, 25%"), number("count_median", "Median count"),
        number("count_75", "Count, 75%"), number("count_high", "Count, 97.5%"),
        number("p_below_half", "Chance of a count below half of the last", note="in any year up to this one"),
    )),
    Schema("population_history", "Each year's count and bag, beside the true size that the model infers", 4, (
        *_SITE, count("year", "Year"), number("count", "Count"),
        number("offtake", "Offtake", "animals", "as it bears on females, with unretrieved animals"),
        *with_interval("fitted", "Fitted size", note="in the units of the counts"),
    )),
    Schema("count_trends", "Each series of counts, read with its harvests", 3, (
        *_SITE, count("n_counts", "Years counted"), *_COUNTED[1:],
        *with_interval("trend", "Trend", PER_YEAR, "the slope of ln N on time"),
        number("mu", "μ", PER_YEAR, "mean log growth (Dennis et al. 1991)"), number("mu_se", "Its standard error"),
        number("sigma_squared", "σ²", PER_YEAR, "its variance between years, which counting error inflates"),
        number("hunting_mortality", "Mean hunting mortality", PER_YEAR),
        *with_interval("r_unhunted", "Growth without the harvest", PER_YEAR, "μ plus the mean hunting mortality"),
    )),
)  # fmt: skip
