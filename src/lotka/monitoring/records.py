"""Which counts go with which bags: a series for each monitored site, and for each population that is no site's."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import KEY, SITE
from lotka.core.counts import FEWEST_COUNTS, HALF_AN_ANIMAL
from lotka.core.flags import add_flags
from lotka.core.frames import no_rows
from lotka.core.settings import BEFORE_HARVEST
from lotka.monitoring.series import YEAR_COLUMNS, whole_years

# Counts within this factor of a site's stated size are of the same animals. Others are taken as an index of them.
_SAME_ANIMALS = 1.5
_SERIES_TYPES: dict[str, Any] = dict.fromkeys([*SITE, "counted", "flags"], "str") | {"is_index": bool}
_SERIES_TYPES |= dict.fromkeys(["carrying_capacity", "capacity_cv", "offtake_today", "harvest_rate_today"], float)
_YEAR_TYPES: dict[str, Any] = dict.fromkeys(SITE, "str") | dict.fromkeys(YEAR_COLUMNS, float)
Columns = dict[str, Floats]


@dataclass(frozen=True)
class Monitored:
    """`series` and `years` are what `fits.fit_populations` takes, less the prior. A bag counts by its females.

    `sites` are the hunted sites again, where one with an offtake alone has taken its size from its counts.
    """

    sites: pd.DataFrame
    series: pd.DataFrame
    years: pd.DataFrame


@dataclass(frozen=True)
class _Counts:
    year: Floats
    count: Floats
    count_sd: Floats
    is_index: bool
    flags: tuple[str, ...] = ()

    @classmethod
    def of(cls, year: Floats, count: Floats, count_sd: Floats, is_index: bool) -> "_Counts | None":
        """The years that have a count, or None if they are too few for a series."""
        seen = ~np.isnan(count)
        enough = len(np.unique(year[seen])) >= FEWEST_COUNTS
        return cls(year[seen], count[seen], count_sd[seen], is_index) if enough else None


def monitored_records(sites: pd.DataFrame, harvest_years: pd.DataFrame, counts: pd.DataFrame) -> Monitored:
    """Pair each hunted site with a series of three or more counts, if it has one.

    A site's series is its own sizes by year; or else the counts of the population that bears its name, or of its
    population; or else its own index. Counts that several sites share are an index to each, as no one site's bags are
    all that was taken from them.
    """
    if harvest_years.empty and counts.empty:
        return Monitored(sites, no_rows(_SERIES_TYPES), no_rows(_YEAR_TYPES))
    of_population = {
        key: found
        for key, rows in _grouped(counts, KEY).items()
        if (found := _Counts.of(rows["year"], rows["count"], rows["count_sd"], bool(rows["is_index"].any())))
    }
    years_of = _grouped(harvest_years, SITE)
    usable = list(sites[sites["status"].isin(["ok", "no_harvest_rate", "no_matching_species"])].itertuples())
    names = [_name_of_counts(site, of_population) for site in usable]
    claims, sizes = Counter(names), {}
    records: dict[Any, tuple[dict[str, Any], Columns]] = {}
    for site, name in zip(usable, names, strict=True):
        key, named = (site.species, site.population, site.site), of_population.get(name)
        if named and claims[name] > 1:
            named = replace(named, is_index=True, flags=("counts_shared",))
        if found := _counts_of_site(site, years_of.get(key), named):
            records[key] = _hunted(site, found, years_of.get(key))
            if not found.is_index and np.isnan(site.population_size) and site.offtake_per_year >= 0:
                sizes[site.Index] = max(found.count[-1], HALF_AN_ANIMAL)
    for name, found in of_population.items():
        if name not in claims:
            about = {"counted": BEFORE_HARVEST, "is_index": found.is_index, "flags": ""}
            records.setdefault((*name, ""), (about, _as_rows(found, {})))
    return Monitored(_with_sizes(sites, pd.Series(sizes, dtype=float)), *_as_tables(records))


def _grouped(rows: pd.DataFrame, by: list[str]) -> dict[Any, Columns]:
    columns = {name: rows[name].to_numpy() for name in rows.columns.difference(by)}
    groups = rows.groupby(by).indices
    return {key: {name: values[places] for name, values in columns.items()} for key, places in groups.items()}


def _name_of_counts(site: Any, of_population: dict[Any, _Counts]) -> Any:
    places = (", ".join(filter(None, (site.population, site.site))), site.site or None, site.population)
    return next(((site.species, place) for place in places if (site.species, place) in of_population), None)


def _counts_of_site(site: Any, years: Columns | None, named: _Counts | None) -> _Counts | None:
    found = named
    if years:
        sizes = _Counts.of(
            years["year"], years["population_size"], years["population_size"] * years["population_cv"], False
        )
        # One size written on every row is a single estimate, not a series.
        if sizes and np.ptp(sizes.count) > 0:
            return sizes
        found = named or _Counts.of(years["year"], years["index"], years["index_sd"], is_index=True)
    if not found or np.isnan(site.population_size) or "counts_shared" in found.flags or not found.count.any():
        return found
    return _on_scale_of(site, years, found)


def _on_scale_of(site: Any, years: Columns | None, found: _Counts) -> _Counts:
    """An index, or counts of only some of the animals, multiplied to meet the site's stated size in its year."""
    sized = years["year"][~np.isnan(years["population_size"])] if years else np.empty(0)
    seen = found.count > 0
    then = np.interp(sized[-1] if len(sized) else np.inf, found.year[seen], np.log(found.count[seen]))
    scale = site.population_size / np.exp(then)
    if not found.is_index and 1 / _SAME_ANIMALS <= scale <= _SAME_ANIMALS:
        return found
    return _Counts(found.year, found.count * scale, found.count_sd * scale, False, ("counts_scaled_to_size",))


def _hunted(site: Any, found: _Counts, years: Columns | None) -> tuple[dict[str, Any], Columns]:
    """What is stated of a site's series, and its rows. A harvest with no year is taken to have gone on throughout."""
    flags, by_rate = found.flags, site.rate_stated or np.isnan(site.offtake_per_year) or "counts_shared" in found.flags
    if years:
        offtake, rate = years["offtake_per_year"] * years["bag_weight"], years["harvest_rate"]
        year, as_rate = years["year"], years["rate_stated"] | np.isnan(offtake) | ("counts_shared" in found.flags)
    else:
        first, last = whole_years(found.year[[0, -1]])
        year = np.arange(first, last + 1, dtype=float)
        offtake, rate, as_rate = site.offtake_per_year * site.bag_weight, site.harvest_rate, np.full(len(year), by_rate)
        flags += ("harvest_assumed_steady",) if offtake > 0 or rate > 0 else ()
    bags = {
        "year": year,
        "offtake": np.where(as_rate, np.nan, offtake),
        "harvest_rate": np.where(as_rate, rate, np.nan),
    }
    # A size that was worked out from the capacity says nothing of how full the place is.
    has_capacity = "size_from_density" not in site.flags and not found.is_index
    about = {
        "counted": site.counted,
        "is_index": found.is_index,
        "flags": ";".join(sorted(flags)),
        "carrying_capacity": site.carrying_capacity if has_capacity else np.nan,
        "capacity_cv": site.capacity_cv,
        "offtake_today": np.nan if by_rate else site.offtake_per_year * site.bag_weight,
        "harvest_rate_today": site.harvest_rate if by_rate else np.nan,
    }
    return about, _as_rows(found, bags)


def _as_rows(found: _Counts, bags: Columns) -> Columns:
    """The rows of the counts, and then those of the bags."""
    parts = [{"year": found.year, "count": found.count, "count_sd": found.count_sd}, *([bags] if bags else [])]
    return {name: np.concatenate([part.get(name, part["year"] * np.nan) for part in parts]) for name in YEAR_COLUMNS}


def _as_tables(records: dict[Any, tuple[dict[str, Any], Columns]]) -> tuple[pd.DataFrame, pd.DataFrame]:
    if not records:
        return no_rows(_SERIES_TYPES), no_rows(_YEAR_TYPES)
    keys = sorted(records)
    about, rows = zip(*(records[key] for key in keys), strict=True)
    names = pd.DataFrame(keys, columns=SITE)
    series = names.join(pd.DataFrame(about)).reindex(columns=list(_SERIES_TYPES)).astype(_SERIES_TYPES)
    years = names.take(np.repeat(names.index, [len(part["year"]) for part in rows])).reset_index(drop=True)
    years = years.assign(**{name: np.concatenate([part[name] for part in rows]) for name in YEAR_COLUMNS})
    return series, years.astype(_YEAR_TYPES)


def _with_sizes(sites: pd.DataFrame, last_counts: pd.Series) -> pd.DataFrame:
    """The sites with their last count as their size, which stands unless a fit gives a better one."""
    size = last_counts.reindex(sites.index)
    counted = size.notna() & (sites["status"] == "no_harvest_rate")
    if not counted.any():
        return sites
    return sites.assign(
        population_size=sites["population_size"].mask(counted, size),
        harvest_rate=sites["harvest_rate"].mask(counted, sites["offtake_per_year"] * sites["bag_weight"] / size),
        harvest_cv=sites["harvest_cv"].mask(counted, sites["offtake_cv"]),
        status=sites["status"].mask(counted, "ok"),
        flags=pd.array(add_flags(sites["flags"], {"size_from_counts": counted}), dtype="str"),
    )
