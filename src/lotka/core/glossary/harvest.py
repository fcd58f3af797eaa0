"""The terms of verdicts."""

STATUSES = {
    "not_growing": "it does not grow even unhunted",
    "class_too_small": "taking all of them would not stop growth",
    "no_growth_rate": "the species' data give no growth rate",
}

CONCERNS = {
    "extinction": "more is taken than even a sparse population could replace",
    "decline": "its own observed growth does not replace the harvest",
    "depletion": "the harvest would hold it below the size of greatest yield",
    "not_shown": "no overharvest, decline or depletion is shown, which is no finding of safety",
}

FLAGS = {
    "offtake_above_population": "the offtake is the whole standing population or more, so F is offtake / N",
    "default_capacity": "today's size is taken as a default share of what the place can hold",
    "default_year_sd": "good and bad years have a default size",
    "default_size_error": "the population size has a default error",
    "default_capacity_error": "the carrying capacity has a default error",
    "capacity_from_counts": "the carrying capacity is the one that explains the growth of the counts",
    "decline_continued": "the counts clearly fall, so the projection assumes no relief from crowding",
    "year_sd_from_counts": "good and bad years are as large as in the counts, counting error included",
    "growth_from_vital_rates": "the projection starts from the poor growth that the observed vital rates give",
    "harvest_taken_as_exact": "no error is given for the harvest rate",
    "rate_from_species": "the growth rate is the species', not this population's",
    "realised_growth": "the estimate is of realised growth, which may already include the effect of hunting",
    "declines_unhunted": "λ is below 1, so any harvest at all is too much",
}

CODES = {
    "no_growth_rate": "a hunted species' data give no growth rate",
}
