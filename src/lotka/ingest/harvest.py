"""Harvest tables to one harvest rate for each site, and one for each of its years."""

import numpy as np
import pandas as pd

from lotka.core import prose
from lotka.core.columns import HARVEST, KEY, SITE, YEAR
from lotka.core.flags import first_reason, join_flags
from lotka.core.frames import no_rows
from lotka.core.issues import Issues
from lotka.ingest.parsing.names import one_spelling
from lotka.ingest.parsing.numbers import INEXACT, range_sd
from lotka.ingest.parsing.reading import Reading

NUMBERS = [column.name for column in HARVEST if column.numeric and column != YEAR]
_RATE, _OFFTAKE, _YIELD, _SIZE, _CAPACITY, _DENSITY, _AREA = NUMBERS
_CONFLICT = 0.1
_TYPES = dict.fromkeys(["file", *SITE, "status", "flags"], "str") | {"row": "int64"}
_TYPES |= dict.fromkeys([_RATE, "harvest_cv", _OFFTAKE, _SIZE, "population_cv", _CAPACITY, "capacity_cv"], "float64")
_YEAR_TYPES = dict.fromkeys(SITE, "str") | dict.fromkeys(["year", _OFFTAKE, _SIZE, _RATE], "float64")


def build_harvest(
    readings: list[Reading], records: list[pd.DataFrame], density_share: float, issues: Issues
) -> pd.DataFrame:
    """Every site is kept: `status` says why one has no rate. A `_cv` is NaN where no error is stated."""
    if not readings:
        return no_rows(_TYPES)
    rows = _rated_rows(readings, records, density_share)
    message = "harvest_rate differs from offtake over population size, and is used."
    issues.add_rows("warning", "harvest_rates_disagree", rows[rows["conflict"]], message, _RATE)
    sites = _sites(rows)
    rate = sites[_RATE]
    reasons = {
        "invalid_input": sites["invalid"] & rate.isna(),
        "no_harvest_rate": rate.isna(),
        "harvest_rate_not_below_one": (rate >= 1) & sites["stated"],
    }
    status = first_reason(len(sites), reasons)
    cure = "Give harvest_rate, or offtake_per_year with population_size, or with density_per_km2 and area_km2."
    issues.add_rows(
        "error",
        "no_harvest_rate",
        sites[status == "no_harvest_rate"],
        f"The row has no harvest rate, and gets no verdict. {cure}",
    )
    too_high = status == "harvest_rate_not_below_one"
    messages = (
        f"The harvest rate is {value:.3g}, the whole population or more, so the row gets no verdict. Give the "
        "offtake and the population size instead."
        for value in rate[too_high]
    )
    issues.add_rows("error", "harvest_above_population", sites[too_high], messages, _RATE)
    above = (rate >= 1) & ~too_high
    message = (
        "The offtake is the whole standing population or more. It is judged as a death rate of offtake / N: check both."
    )
    issues.add_rows("warning", "harvest_above_population", sites[above], message, _OFFTAKE)
    odd_years = rows[(rows[_RATE] >= 1) & (rows["site_number"].map(rate) < 1)]
    message = "This year's harvest is the whole population or more. It counts in the site's mean: check it."
    issues.add_rows("warning", "year_above_population", odd_years, message, _RATE)

    flags = {flag: sites[flag] for flag in ("size_from_density", "harvest_inexact", "size_interpolated")}
    flags["offtake_above_population"] = above
    flags["mean_of_years"] = sites["rated_years"] > 1
    return sites.assign(
        site=_distinct_sites(sites, issues),
        harvest_rate=rate.where(status == "ok"),
        status=pd.array(status, dtype="str"),
        flags=pd.array(join_flags(len(sites), flags), dtype="str"),
    )[list(_TYPES)]


def harvest_years(
    readings: list[Reading], records: list[pd.DataFrame], density_share: float, sites: pd.DataFrame
) -> pd.DataFrame:
    """The rows that have a year, under the names that they bear in `sites`, which `build_harvest` made of them."""
    if not readings:
        return no_rows(_YEAR_TYPES)
    rows = _rated_rows(readings, records, density_share).dropna(subset="year")
    named = rows.drop(columns=SITE).join(sites[SITE], on="site_number")
    return named[list(_YEAR_TYPES)].astype(_YEAR_TYPES).sort_values([*SITE, "year"], ignore_index=True)


def rates_by_row(reading: Reading, density_share: float) -> pd.Series:
    """The harvest rate of each record by itself."""
    rows = _rated_rows([reading], [reading.records.assign(record=reading.records.index)], density_share)
    return rows.set_index("record")[_RATE]


def _rated_rows(readings: list[Reading], records: list[pd.DataFrame], density_share: float) -> pd.DataFrame:
    """Each row with its own rate, size and errors, and the number of the site that it belongs to."""
    tables = [
        _rows(reading, kept).assign(table=number)
        for number, (reading, kept) in enumerate(zip(readings, records, strict=True))
    ]
    rows = pd.concat(tables, ignore_index=True)
    rows = rows[rows["species"] != ""].sort_values([*SITE, "year", *NUMBERS], ignore_index=True)
    cv = pd.DataFrame({name: rows[f"{name}_sd"] / rows[name].where(rows[name] > 0) for name in NUMBERS})

    counted, stated = rows[_SIZE].notna(), rows[_RATE].notna()
    capacity = rows[_CAPACITY].fillna(rows[_DENSITY] * rows[_AREA])
    capacity_cv = cv[_CAPACITY].where(rows[_CAPACITY].notna(), _product_cv(cv[_DENSITY], cv[_AREA]))
    # Only a capacity is scaled down; a counted population is used as it is.
    size = rows[_SIZE].fillna(density_share * capacity)
    size_cv = cv[_SIZE].where(counted, capacity_cv)
    offtake = rows[_OFFTAKE].fillna(rows[_YIELD] * rows[_AREA])
    offtake_cv = cv[_OFFTAKE].where(rows[_OFFTAKE].notna(), _product_cv(cv[_YIELD], cv[_AREA]))
    # Between an offtake per km² and a density the area cancels, and so does its error.
    per_km2 = rows[[_OFFTAKE, _SIZE, _CAPACITY]].isna().all(axis=1)
    from_offtake = (offtake / size).mask(per_km2, rows[_YIELD] / (density_share * rows[_DENSITY]))
    quotient_cv = _product_cv(offtake_cv, size_cv).mask(per_km2, _product_cv(cv[_YIELD], cv[_DENSITY]))
    return rows.assign(
        site_number=_site_numbers(rows),
        harvest_rate=rows[_RATE].fillna(from_offtake).mask(rows["invalid"] & ~stated),
        harvest_cv=cv[_RATE].where(stated, quotient_cv),
        offtake_per_year=offtake.where(~stated, rows[_RATE] * size).fillna(offtake),
        population_size=size,
        population_cv=size_cv,
        carrying_capacity=capacity,
        capacity_cv=capacity_cv.where(capacity.notna()),
        stated=stated,
        size_from_density=~counted & (size.notna() | from_offtake.notna()),
        conflict=(rows[_RATE] - from_offtake).abs() > np.maximum(_CONFLICT * rows[_RATE], 0.005),
    )


def _site_numbers(rows: pd.DataFrame) -> pd.Series:
    """Rows are one site only if they are different years in one table. All others are judged alone."""
    in_file_order = rows.sort_values(["table", "row"], kind="stable")
    repeat = in_file_order.groupby([*SITE, "table", "year"], dropna=False).cumcount()
    parts = rows[[*SITE, "table"]].assign(undated=rows["year"].isna(), repeat=repeat)
    return parts.groupby(list(parts), sort=False).ngroup()


def _sites(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean rate and offtake of each site's years, and its latest size."""
    by_site = rows["site_number"]
    between = rows[_OFFTAKE] / _interpolated_sizes(rows)
    uncounted = rows[_RATE].isna() & between.notna() & ~rows["invalid"]
    rows = rows.assign(
        harvest_rate=rows[_RATE].mask(uncounted, between),
        harvest_cv=rows["harvest_cv"].mask(uncounted),
        size_interpolated=uncounted,
    )
    sites = rows.groupby(by_site).agg(
        **{name: (name, "first") for name in ("file", *SITE)},
        row=("row", "min"),
        rated_years=(_RATE, "count"),
        # A survey's error is much the same every year, so more years do not shrink it.
        **{name: (name, "mean") for name in (_RATE, "harvest_cv", _OFFTAKE)},
        **{
            name: (name, "any")
            for name in ("invalid", "stated", "size_from_density", "harvest_inexact", "size_interpolated")
        },
    )
    for value, error in ((_SIZE, "population_cv"), (_CAPACITY, "capacity_cv")):
        latest = rows.dropna(subset=value).drop_duplicates("site_number", keep="last")
        sites = sites.join(latest.set_index("site_number")[[value, error]])
    return sites.reset_index(drop=True)


def _interpolated_sizes(rows: pd.DataFrame) -> pd.Series:
    """Steady growth between the counted years of a site, and the nearest count outside them."""
    counts = pd.DataFrame({"year": rows["year"].where(rows[_SIZE].notna()), "size": rows[_SIZE]})
    by_site = counts.groupby(rows["site_number"])
    before, after = by_site.ffill(), by_site.bfill()
    progress = (rows["year"] - before["year"]) / (after["year"] - before["year"])
    grown = before["size"] * (after["size"] / before["size"]) ** progress
    return grown.fillna(before["size"]).fillna(after["size"])


def _distinct_sites(sites: pd.DataFrame, issues: Issues) -> pd.Series:
    repeat = sites.groupby(SITE).cumcount()
    message = (
        "The site is repeated for this species, and each is judged alone. If they are one harvest, add them up; "
        "if they are different years, put them in one table with a year column."
    )
    issues.add_rows("warning", "repeated_site", sites[repeat > 0], message, "site")
    return sites["site"].where(repeat == 0, (sites["site"] + " (" + (repeat + 1).astype(str) + ")").str.strip())


def _product_cv(*parts: pd.Series) -> pd.Series:
    """The coefficient of variation of a product or ratio of independent log-normal factors."""
    return np.sqrt((1 + pd.concat(parts, axis=1) ** 2).prod(axis=1, min_count=1) - 1)


def _rows(reading: Reading, records: pd.DataFrame) -> pd.DataFrame:
    numbers = {name: reading.values(name) for name in ("year", *NUMBERS)}
    for name in NUMBERS:
        sd, half_range = reading.values(f"{name}_sd"), reading.values(name, "half_range")
        numbers[f"{name}_sd"] = np.where(np.isnan(sd) & (half_range > 0), range_sd(half_range), sd)
    numbers["invalid"] = reading.marked(NUMBERS, ["invalid"])
    numbers["harvest_inexact"] = reading.marked(NUMBERS, INEXACT)
    rows = records.join(pd.DataFrame(numbers))
    return rows.assign(site=one_spelling(rows["site"])) if reading.has("year") else rows


def attach_populations(harvest: pd.DataFrame, studied: pd.DataFrame, by_name: set[str], issues: Issues) -> pd.DataFrame:
    """Marks the rows that nothing describes. A row with no population takes its species' only one.

    The species `by_name` have a maximum rate without any traits.
    """
    studied = studied.loc[studied["species"].isin(harvest["species"]), KEY].drop_duplicates()
    only = studied.drop_duplicates("species", keep=False).set_index("species")["population"]
    adopted = harvest["population"].where(
        harvest["population"] != "", harvest["species"].map(only).astype("str").fillna("")
    )
    adopted = adopted.where(~harvest.assign(population=adopted).duplicated(SITE, keep=False), harvest["population"])
    messages = (
        f"Matched to the species' only population, '{name}'." for name in adopted[adopted != harvest["population"]]
    )
    issues.add_rows("note", "population_adopted", harvest[adopted != harvest["population"]], messages, "population")
    harvest = harvest.assign(population=adopted.astype("str"))

    exact = pd.MultiIndex.from_frame(harvest[KEY]).isin(pd.MultiIndex.from_frame(studied))
    matched = exact | harvest["species"].isin(studied.loc[studied["population"] == "", "species"])
    named = harvest["species"].isin(studied["species"])
    choices = studied.groupby("species")["population"].agg(lambda names: prose.listed(names.tolist(), 8))
    listed = np.array([name in by_name for name in harvest["species"].tolist()], dtype=bool)
    messages = (
        f"The row matches no population of its species, so their data are not used. Name one of: {choices[species]}."
        for species in harvest["species"][named & ~matched & listed]
    )
    issues.add_rows("warning", "no_matching_population", harvest[named & ~matched & listed], messages, "population")
    matched |= listed
    strays = harvest[named & ~matched]
    messages = (
        f"The row matches no population of its species, and gets no verdict. Name one of: {choices[species]}."
        for species in strays["species"]
    )
    issues.add_rows("error", "no_matching_population", strays, messages, "population")
    return harvest.assign(status=harvest["status"].where(matched | (harvest["status"] != "ok"), "no_matching_species"))
