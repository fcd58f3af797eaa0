"""The terms of fits to counts and bags."""

STATUSES = {
    "too_few_counts": "fewer than three years have a count",
    "never_seen": "every count is zero",
    "bags_unexplained": "no plausible growth lets the counted population yield these bags",
    "too_few_effective_draws": "the fit to the counts did not converge",
}

FLAGS = {
    "r_far_above_prior": "the counts imply far faster growth than expected, which can mean an undercount or immigrants",
    "scale_unknown": "the index does not show how many animals there are, and can stay high while they fall",
    "no_prior_rate": "the species has no maximum rate, so the counts were fitted with a vague one",
    "bag_missing": "some years have no recorded bag, and the fit fills them in",
    "ends_in_zeros": "the last count found none",
    "counts_not_whole": "the counts are not whole animals, so the chance of single births and deaths is left out",
}

CODES: dict[str, str] = {}
