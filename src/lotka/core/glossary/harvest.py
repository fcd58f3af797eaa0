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
    "offtake_above_population": "the offtake is all the females that were counted, or more, so it takes everything",
    "census_date_matters": "the concern would differ if the animals were counted at another time of year",
    "own_pbr_terms": "the PBR uses the stock's own Nmin, recovery factor or statutory Rmax",
    "fitted_to_counts": "the growth rate comes from a fit to the population's counts and bags",
    "size_fitted": "the size is the one that the fit estimates, and not the last count",
    "fit_failed": "no model could be fitted to the counts, so the species' maximum rate is used",
    "default_capacity": "today's size is taken as a default share of what the place can hold",
    "default_year_sd": "good and bad years have a default size",
    "default_size_error": "the population size has a default error",
    "default_capacity_error": "the carrying capacity has a default error",
    "default_demographic_variance": "the chance of single births and deaths has a default size",
    "growth_from_vital_rates": "the projection starts from the poor growth that the observed vital rates give",
    "harvest_taken_as_exact": "no error is given for the harvest rate",
    "rate_from_species": "the growth rate is the species', not this population's",
    "realised_growth": "the estimate is of realised growth, which may already include the effect of hunting",
    "declines_unhunted": "λ is below 1, so any harvest at all is too much",
}

CODES = {
    "no_growth_rate": "a hunted species' data give no growth rate",
    "fit_failed": "no model could be fitted to a series of counts",
    "r_far_above_prior": "counts imply far faster growth than the species' maximum rate led to expect",
}
