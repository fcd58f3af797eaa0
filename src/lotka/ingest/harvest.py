"""Harvest tables to one harvest rate for each row."""

import numpy as np
import pandas as pd

from lotka.core.columns import HARVEST, KEY, SITE
from lotka.core.flags import first_reason, join_flags
from lotka.core.frames import no_rows
from lotka.core.issues import Issues
from lotka.ingest.parsing.numbers import INEXACT, range_sd
from lotka.ingest.parsing.reading import Reading

NUMBERS = [column.name for column in HARVEST if column.numeric]
_RATE, _OFFTAKE, _SIZE, _DENSITY, _AREA = NUMBERS
_CONFLICT = 0.1
_TYPES = dict.fromkeys(["file", *SITE, "status", "flags"], "str") | {"row": "int64"}
_TYPES |= dict.fromkeys([_RATE, "harvest_cv", _OFFTAKE, _SIZE, "population_cv"], "float64")


def build_harvest(
    readings: list[Reading], records: list[pd.DataFrame], density_share: float, issues: Issues
) -> pd.DataFrame:
    """Every row is kept: `status` says why one has no rate. `harvest_cv` is NaN where no error is stated."""
    if not readings:
        return no_rows(_TYPES)
    rows = pd.concat(map(_rows, readings, records), ignore_index=True)
    rows = rows[rows["species"] != ""].sort_values([*SITE, *NUMBERS], ignore_index=True)
    cv = pd.DataFrame({name: rows[f"{name}_sd"] / rows[name].where(rows[name] > 0) for name in NUMBERS})

    counted, stated = rows[_SIZE].notna(), rows[_RATE].notna()
    # Only a density is taken as carrying capacity; a counted population is used as it is.
    size = rows[_SIZE].fillna(density_share * rows[_DENSITY] * rows[_AREA])
    size_cv = cv[_SIZE].where(counted, _product_cv(cv[[_DENSITY, _AREA]]))
    from_offtake = rows[_OFFTAKE] / size
    rate = rows[_RATE].fillna(from_offtake)
    reasons = {
        "invalid_input": rows["invalid"] & (rate.isna() | ~stated),
        "no_harvest_rate": rate.isna(),
        "harvest_rate_not_below_one": rate >= 1,
    }
    status = first_reason(len(rows), reasons)
    cure = "Give harvest_rate, or offtake_per_year with population_size, or with density_per_km2 and area_km2."
    issues.add_rows(
        "error",
        "no_harvest_rate",
        rows[status == "no_harvest_rate"],
        f"The row has no harvest rate, and gets no verdict. {cure}",
    )
    too_high = status == "harvest_rate_not_below_one"
    messages = (
        f"The harvest rate is {value:.3g}, the whole population or more, so the row gets no verdict. Check the "
        "offtake and the population size: if both are right, the population cannot bear this."
        for value in rate[too_high]
    )
    issues.add_rows("error", "harvest_above_population", rows[too_high], messages, _RATE)
    conflict = (rows[_RATE] - from_offtake).abs() > np.maximum(_CONFLICT * rows[_RATE], 0.005)
    issues.add_rows(
        "warning",
        "harvest_rates_disagree",
        rows[conflict],
        "harvest_rate differs from offtake over population size, and is used.",
        _RATE,
    )

    # Each row is judged on its own, so a repeated site needs a name of its own.
    repeat = rows.groupby(SITE).cumcount()
    message = (
        "The site is repeated for this species, and each row is judged alone. Add them up if they are one harvest."
    )
    issues.add_rows("warning", "repeated_site", rows[repeat > 0], message, "site")
    site = rows["site"].where(repeat == 0, (rows["site"] + " (" + (repeat + 1).astype(str) + ")").str.strip())
    flags = {"size_from_density": ~counted & size.notna(), "harvest_inexact": rows["inexact"]}
    return rows[["file", "row", *KEY]].assign(
        site=site,
        harvest_rate=rate.where(status == "ok"),
        harvest_cv=cv[_RATE].where(stated, _product_cv(pd.concat([cv[_OFFTAKE], size_cv], axis=1))),
        offtake_per_year=rows[_OFFTAKE].where(~stated, rate * size).fillna(rows[_OFFTAKE]),
        population_size=size,
        population_cv=size_cv,
        status=pd.array(status, dtype="str"),
        flags=pd.array(join_flags(len(rows), flags), dtype="str"),
    )


def _product_cv(parts: pd.DataFrame) -> pd.Series:
    """The coefficient of variation of a product or ratio of independent log-normal factors."""
    return np.sqrt((1 + parts**2).prod(axis=1, min_count=1) - 1)


def _rows(reading: Reading, records: pd.DataFrame) -> pd.DataFrame:
    numbers = {name: reading.values(name) for name in NUMBERS}
    for name in NUMBERS:
        sd, half_range = reading.values(f"{name}_sd"), reading.values(name, "half_range")
        numbers[f"{name}_sd"] = np.where(np.isnan(sd) & (half_range > 0), range_sd(half_range), sd)
    numbers["invalid"] = reading.marked(NUMBERS, ["invalid"])
    numbers["inexact"] = reading.marked(NUMBERS, INEXACT)
    return records.join(pd.DataFrame(numbers))


def attach_populations(harvest: pd.DataFrame, studied: pd.DataFrame, issues: Issues) -> pd.DataFrame:
    """Marks the rows that no traits or life table describe. A row with no population takes its species' only one."""
    studied = studied.loc[studied["species"].isin(harvest["species"]), KEY].drop_duplicates()
    only = studied.drop_duplicates("species", keep=False).set_index("species")["population"]
    adopted = harvest["population"].where(harvest["population"] != "", harvest["species"].map(only).fillna(""))
    adopted = adopted.where(~harvest.assign(population=adopted).duplicated(SITE, keep=False), harvest["population"])
    messages = (
        f"Matched to the species' only population, '{name}'." for name in adopted[adopted != harvest["population"]]
    )
    issues.add_rows("note", "population_adopted", harvest[adopted != harvest["population"]], messages, "population")
    harvest = harvest.assign(population=adopted.astype("str"))

    exact = pd.MultiIndex.from_frame(harvest[KEY]).isin(pd.MultiIndex.from_frame(studied))
    matched = exact | harvest["species"].isin(studied.loc[studied["population"] == "", "species"])
    named = harvest["species"].isin(studied["species"])
    choices = studied.groupby("species")["population"].agg(", ".join)
    strays = harvest[named & ~matched]
    messages = (
        f"The row matches no population of its species, and gets no verdict. Name one of: {choices[species]}."
        for species in strays["species"]
    )
    issues.add_rows("error", "no_matching_population", strays, messages, "population")
    return harvest.assign(status=harvest["status"].where(matched | (harvest["status"] != "ok"), "no_matching_species"))
