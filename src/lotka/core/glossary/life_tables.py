"""The terms of life tables and their curves."""

STATUSES = {
    "fecundity_unknown": "the life table has no complete fecundity column",
    "starts_after_birth": "the life table lacks survival from birth to its first age",
    "no_fitted_curve": "no beta curve could be fitted",
    "too_few_points": "the life table has fewer points than the model has parameters",
    "no_deaths": "no animal dies in the life table",
    "fit_failed": "no fit was found",
}

FLAGS = {
    "breeds_at_age_zero": "the life table has births at age 0, which this method takes as a full brood at birth",
    "censored": "the life table ends with survivors, whose later young are not counted",
    "open_class": "the last age class goes on with constant survival and fecundity",
    "rising_survivorship": "survivorship rises somewhere in the life table",
    "uneven_steps": "the life table's ages are unevenly spaced",
    "juvenile_survival_unknown": (
        "the life table says nothing of survival to its first age, so no deaths are counted before it"
    ),
    "conditional_on_first_age": "the curve is fitted to survival from the first age, not from birth",
    "few_points": "the fit has at most two points more than it has parameters",
    "not_converged": "the fit was still improving when it stopped",
    "lifespan_at_upper_bound": "L is at ten times the last age, so it is not identified",
    "lifespan_at_lower_bound": "L is at the last age with survivors",
    "alpha_before_first_observation": "α falls before the first age observed after birth",
    "schedule_from_table": "the breeding schedule is the life table's, for lack of traits",
}

CODES = {
    "age_missing": "an age is missing or unreadable",
    "table_in_two_files": "one population has a life table in two files",
    "age_repeated": "a life table repeats an age",
    "open_class_not_last": "a class before the last is open",
    "single_age": "a life table has one age",
    "stray_row": "a row beside a life table may belong to it",
    "inexact_table_value": "a life table holds a bound or a range",
    "uneven_steps": "a life table's ages are unevenly spaced",
    "censored": "a life table ends with survivors",
    "survivors_missing": "a life table lacks a value of survival",
    "impossible_survivorship": "survivorship starts at zero, returns from it, or passes its start",
    "radix_as_cohort": "a round first count is taken as a real cohort",
    "lx_from_birth": "lx starts below 1, and age 0 is added",
    "radix_unknown": "lx starts at no usual radix",
    "fecundity_unknown": "mx has a hole",
    "blank_fecundity_as_zero": "empty mx at either end is taken as zero",
    "rising_survivorship": "survivorship rises",
    "survival_columns_disagree": "two columns of survival disagree",
    "open_class_immortal": "animals in an open class would never die",
    "open_class_survival_borrowed": "an open class takes the survival of the age before",
    "census_unclear": "the census contradicts itself or the table",
    "census_assumed": "a table is taken as pre-breeding",
    "starts_after_birth": "survival from birth to the first age is unknown",
}
