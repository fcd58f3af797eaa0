"""Risk over time."""

from lotka.tables import fields as f
from lotka.tables.fields import PER_YEAR, Schema, count, number, text, with_interval

_SITE = (*f.WHO, f.SITE)
_POLICY = text("policy", "Policy", "no_harvest, or today's fixed_offtake or fixed_rate")
_YEARS = count("years", "Within years")
_RISKS = (
    number("p_halved", "Chance of halving", note="at any time within those years"),
    number("p_collapse", "Chance of collapse", note="of falling below `risk.collapse_share` of today's size"),
)
_HARVEST = (
    number("harvest_rate", "Harvest rate", "share per year", "of today's size"),
    number("offtake_per_year", "Offtake", "animals per year"),
)
_CONVENTIONS = text("conventions", "Conventions", "the defaults that stand in for measurements, as flags")

TABLES = (
    Schema("harvest_risk", "The chance that each hunted population halves or collapses", 5, (
        *_SITE, _POLICY, _YEARS, *_RISKS, number("year_sd", "Sd of good and bad years", note="of ln N"),
        _CONVENTIONS, f.FLAGS,
    )),
    Schema("risk_limits", "The harvest at which a risk passes the level set, which is no quota", 6, (
        *_SITE, _POLICY, text("event", "Event", "halved or collapse"), _YEARS, number("level", "Level of risk"),
        *_HARVEST, _CONVENTIONS,
    )),
    Schema("risk_curves", "The risks at other harvests", 6, (*_SITE, _POLICY, _YEARS, *_HARVEST, *_RISKS)),
    Schema("risk_conventions", "The risks of today's harvest if a convention were different", 7, (
        *_SITE, _POLICY, text("convention", "Convention"),
        number("value", "Set to", note="today's size over the capacity, or a factor on the sd of years"),
        _YEARS, *_RISKS,
    )),
    Schema("risk_paths", "Projected sizes, as multiples of today's", 5, (
        *_SITE, _POLICY, count("year", "Year"), number("size_low", "Size, 2.5%"), number("size_25", "Size, 25%"),
        number("size_median", "Median size"), number("size_75", "Size, 75%"), number("size_high", "Size, 97.5%"),
    )),
    Schema("harvest_by_age", "Which ages to take, for each life table and matrix", 3, (
        *f.WHO, count("position", "Position"), text("stage", "Age or stage"), number("age_y", "Age", f.YEARS),
        number("reproductive_value", "Reproductive value", note="what taking one animal costs"),
        number("relative_cost", "Cost in average animals", note="over the mean value at the stable distribution"),
        number("stable_share", "Stable distribution", f.SHARE),
        number("stopping_share", "Share that stops growth", f.SHARE, "of this class alone, taken at every census"),
        f.STATUS,
    )),
    Schema("count_trends", "Each series of counts, read with its harvests", 3, (
        *_SITE, count("n_counts", "Years counted"),
        number("first_year", "First year"), number("last_year", "Last year"),
        *with_interval("trend", "Trend", PER_YEAR, "the slope of ln N on time"),
        number("mu", "μ", PER_YEAR, "mean log growth (Dennis et al. 1991)"), number("mu_se", "Its standard error"),
        number("sigma_squared", "σ²", PER_YEAR, "its variance between years, which counting error inflates"),
        number("hunting_mortality", "Mean hunting mortality", PER_YEAR),
        *with_interval("r_unhunted", "Growth without the harvest", PER_YEAR, "μ plus the mean hunting mortality"),
    )),
)  # fmt: skip
