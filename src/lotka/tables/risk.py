"""Risk over time."""

from lotka.tables import fields as f
from lotka.tables.fields import Schema, count, number, text, truth

_SITE = (*f.WHO, f.SITE)
_POLICY = text("policy", "Policy", "no_harvest, or today's fixed_offtake or fixed_rate")
_YEARS = count("years", "Within years")
_RISKS = (
    number("p_halved", "Chance of halving", note="at any time within those years"),
    number("p_collapse", "Chance of collapse", note="of falling below `risk.collapse_share` of today's size"),
)
_ADDED = (
    number("p_halved_added", "Chance of halving that the harvest adds", note="to that with no harvest"),
    number("p_collapse_added", "Chance of collapse that the harvest adds"),
)
_HARVEST = (
    number("harvest_rate", "Harvest rate", "share per year", "of today's females"),
    number("offtake_per_year", "Offtake", "animals per year"),
)
_CONVENTIONS = text("conventions", "Conventions", "the defaults that stand in for measurements, as flags")

TABLES = (
    Schema("harvest_risk", "The chance that each hunted population halves or collapses", 5, (
        *_SITE, _POLICY, _YEARS, *_RISKS, number("year_sd", "Sd of good and bad years", note="of ln N"),
        _CONVENTIONS, f.FLAGS, *_ADDED,
    )),
    Schema("risk_limits", "The harvest at which a risk passes the level set, which is no quota", 6, (
        *_SITE, _POLICY, text("event", "Event", "halved or collapse"), _YEARS, number("level", "Level of risk"),
        *_HARVEST, _CONVENTIONS,
        number("added_harvest_rate", "Harvest rate that adds that risk", "share per year", "to that of no harvest"),
        number("added_offtake_per_year", "Offtake that adds that risk", "animals per year"),
    )),
    Schema("risk_curves", "The risks at other harvests", 6, (
        *_SITE, _POLICY, _YEARS, *_HARVEST, *_RISKS, *_ADDED, truth("is_today", "Today's harvest"),
    )),
    Schema("risk_conventions", "The risks of today's harvest if a convention were different", 7, (
        *_SITE, _POLICY, text("convention", "Convention"),
        number("value", "Set to", note="today's size over the capacity, or a factor on the assumed value"),
        _YEARS, *_RISKS,
        number("assumed", "Assumed", note="the value in force: N/K, an sd, a coefficient of variation or a variance"),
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
)  # fmt: skip
