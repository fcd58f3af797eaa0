"""The terms of regressions."""

STATUSES = {
    "too_few_species": "a line needs three species",
    "no_variation": "all the species have the same value",
}

FLAGS = {
    "taxonomy_tree": "the taxonomy stands in for a phylogeny",
    "zero_length_tips": "some tips have no length; under Brownian motion, species at no distance count as one point",
    "opposite_sign": "the slope leans the other way from the theoretical one",
}

CODES: dict[str, str] = {}
