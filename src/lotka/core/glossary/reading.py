"""The terms of reading files."""

STATUSES = {
    "no_harvest_rate": "the row has too few numbers for a harvest rate",
    "harvest_rate_not_below_one": "the harvest is the whole population or more",
    "no_matching_species": "no traits or life table match its species and population",
}

FLAGS = {
    "size_from_density": "the population size is a share of density × area, or of the carrying capacity",
    "mean_of_years": "the harvest rate is the mean of several years",
    "size_interpolated": "a year with a bag and no count takes its population size from the years around it",
    "harvest_inexact": "a number behind the harvest rate is a bound, a range or approximate",
}

CODES = {
    "invalid_cell": "a cell is unreadable or out of range",
    "encoding_assumed": "text that is not UTF-8 is read as Windows-1252",
    "read_by_convention": "a header with no unit is read by convention",
    "columns_unused": "some columns are not used",
    "column_near_miss": "an unused header resembles a known one",
    "species_missing": "a row names no species",
    "species_from_file_name": "the file's name stands for the species",
    "name_cleaned": "a name is read without its author, or as a subspecies",
    "row_skipped": "a comment, footnote or row of totals is skipped",
    "row_too_long": "a row has more cells than the header",
    "row_uneven": "a row has another number of cells than the rest",
    "order_unknown": "no class is given, and none follows from the order",
    "name_unmatched": "a name fails to join another table",
    "count_without_year": "a count has no year",
    "count_of_zero": "a count of zero has no logarithm",
    "series_too_short": "a series has too few years for a trend",
    "no_harvest_rate": "a row has too few numbers for a harvest rate",
    "harvest_above_population": "the harvest is the whole population or more",
    "harvest_rates_disagree": "the stated rate differs from offtake over population size",
    "repeated_site": "a species has several rows for one site",
    "year_above_population": "one year's harvest is the whole population or more",
    "population_adopted": "a harvest is matched to its species' only population",
    "no_matching_population": "a harvest names no population of its species",
    "not_in_tree": "species and the tree's tips differ",
    "first_tree_used": "the first of several trees is used",
    "no_branch_lengths": "the tree has no branch lengths",
    "tip_left_out": "several tips stand for one species",
}
