"""The terms of verdicts."""

STATUSES = {
    "no_growth_rate": "the species' data give no growth rate",
}

FLAGS = {
    "harvest_taken_as_exact": "no error is given for the harvest rate",
    "rate_from_species": "the growth rate is the species', not this population's",
    "realised_growth": "a life table gives realised growth, which may already include the effect of hunting",
    "declines_unhunted": "λ is below 1, so any harvest is too much",
}

CODES = {
    "no_growth_rate": "a hunted species' data give no growth rate",
}
