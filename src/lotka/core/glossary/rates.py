"""The terms of growth rates."""

STATUSES = {
    "mammals_only": "it needs a rule fitted to mammals",
    "implied_survival_above_one": "fewer animals reach α than are assumed to reach ω",
    "fecundity_not_above_one": "it needs more than one daughter a year",
    "no_adult_deaths": "it needs an adult survival below 1",
    "dies_before_breeding": "no animal lives to breed",
    "no_finite_root": "the equation has no finite root",
}

FLAGS = {
    "bat_or_primate": "bats and primates die more slowly than their mass predicts, so the limit is too high",
    "assumed_mammal": "no class is given, and a rule fitted to mammals is used",
    "mammal_rule": "a value fitted to mammals is used for another class",
    "default_alpha_m": "αM is the default",
    "default_r0_max": "R0max is the default",
    "all_juveniles_exploitable": "all juveniles are taken to be open to fishing",
    "annual_pulse_inflates": "a year's young are all counted at α, which inflates λ for this fast breeder",
    "scatter_not_in_interval": "the interval leaves out the scatter of species about this general rule",
    "calibrated_on_cole": "the interval covers Cole's r, and is much narrower than one for field rates would be",
    "lambda_overflows": "λ is too large for a number, so use r",
}

CODES = {
    "too_few_to_calibrate": "Hone's regression has too few species of the kind asked for",
    "field_rate_not_positive": "a field rate is no maximum, as it is not above zero",
    "trend_as_maximum": "a trend is taken as a maximum rate",
}

UNCERTAINTIES = {
    "stated_sd": "the standard deviations given",
    "source_spread": "the spread between sources",
    "default_cv": "a default variation where no error is known",
    "bootstrap": "resampling the life table's counts",
    "counts": "the life table's counts",
    "regression": "the scatter about a regression",
    "imputation": "the uncertainty of imputed traits",
}
