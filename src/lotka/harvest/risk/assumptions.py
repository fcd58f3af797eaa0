"""What is known or assumed of each site, and the draws of it behind every path."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.flags import join_flags
from lotka.core.seeds import row_seeds
from lotka.core.settings import Risk, Simulation
from lotka.demography.crowding import default_year_sd
from lotka.demography.draws import log_sd
from lotka.demography.methods.hone import even_levels
from lotka.maximum.distribution import standard_quantiles

# A convention: the sd of the log odds of N/K about its default. From 0.6, that gives 0.3 to 0.85.
_SHARE_OF_CAPACITY_SD = 0.65
# Below this size the chance of single births and deaths is large enough for its default to be worth showing.
_SMALL_POPULATION = 200


@dataclass(frozen=True)
class Site:
    """All that one site's projection needs. Each `_sd` is that of a natural logarithm."""

    species: str
    population: str
    site: str
    seed: int
    counted: str
    # Today's harvest as a share of the females: its recent rate, and its offtake over today's size.
    harvest_rate: float
    offtake_share: float
    harvest_sd: float
    # What one animal in the bag counts for, as in `ingest.harvest.sites`.
    bag_weight: float
    # NaN where only a rate is known.
    population_size: float
    size_sd: float
    r_max: float
    log_sd: float
    theta: float
    share_of_capacity: float
    # NaN where no capacity is given.
    capacity_sd: float
    year_sd: float
    # The growth without the harvest, where the observed vital rates show too little of it; else NaN.
    poor_growth: float
    poor_growth_sd: float
    # Whether r, the size, the capacity and the years come from a fit to counts instead, and whether its size does.
    is_fitted: bool
    size_is_fitted: bool
    conventions: str
    flags: str

    @property
    def has_size(self) -> bool:
        return not np.isnan(self.population_size)


def projected_sites(sites: pd.DataFrame, risk: Risk, simulation: Simulation, density_share: float) -> pd.DataFrame:
    """The fields of `Site` for each site with a verdict. `conventions` names each default in place of a measurement."""
    rows = sites[sites["is_judged"]]
    size, fitted = rows["population_size"], rows["is_fitted"]
    size_fitted = fitted & rows["flags"].str.contains("size_fitted")
    # A fit holds the errors of its counts, but not that of a size that they were scaled to.
    has_size_error = size.notna() & (~size_fitted | rows["flags"].str.contains("counts_scaled_to_size"))
    # A size that was worked out from the capacity says nothing of how full the place is.
    has_capacity = size.notna() & rows["carrying_capacity"].notna() & ~rows["flags"].str.contains("size_from_density")
    conventions = {
        "default_capacity": ~has_capacity & ~fitted,
        "default_year_sd": ~fitted & (risk.year_sd == "auto"),
        "default_size_error": has_size_error & rows["population_cv"].isna(),
        "default_capacity_error": has_capacity & rows["capacity_cv"].isna() & ~fitted,
        "default_demographic_variance": (size < _SMALL_POPULATION) & (risk.demographic_variance > 0),
        "harvest_taken_as_exact": rows["harvest_cv"].isna(),
    }
    poor_growth = rows["poor_growth"].where(~fitted)
    flags = {name: rows["flags"].str.contains(name) for name in ("fitted_to_counts", "fit_failed")}
    flags["growth_from_vital_rates"] = poor_growth.notna()
    # The harvest's own error is what is left of its rate's once that of the size is taken out.
    harvest_variance = log_sd(rows["harvest_cv"].fillna(0)) ** 2 - log_sd(rows["population_cv"].fillna(0)) ** 2
    offtake_share = rows["offtake_per_year"] * rows["bag_weight"] / size
    worked_out = {
        "seed": row_seeds(simulation.seed, *(rows[column] for column in SITE)),
        # Where the two are one number, rounding must not make them two points of the curve.
        "offtake_share": offtake_share.where(~np.isclose(offtake_share, rows["harvest_rate"], 1e-12, 0)).fillna(
            rows["harvest_rate"]
        ),
        "harvest_sd": np.sqrt(harvest_variance.clip(lower=0)),
        "size_sd": log_sd(rows["population_cv"].fillna(simulation.default_cv).where(has_size_error, 0)),
        "share_of_capacity": (size / rows["carrying_capacity"]).where(has_capacity, density_share),
        "capacity_sd": log_sd(rows["capacity_cv"].fillna(simulation.default_cv).where(has_capacity)),
        "year_sd": default_year_sd(rows["r_max"]) if risk.year_sd == "auto" else float(risk.year_sd),
        "poor_growth": poor_growth,
        "size_is_fitted": size_fitted,
        "conventions": pd.array(join_flags(len(rows), conventions), dtype="str"),
        "flags": pd.array(join_flags(len(rows), flags), dtype="str"),
    }
    return pd.DataFrame({field.name: worked_out.get(field.name, rows.get(field.name)) for field in fields(Site)})


@dataclass(frozen=True)
class Draws:
    """What each path takes to be true of a site. Each is drawn once, and holds for all of the path's years."""

    r: Floats
    share_of_capacity: Floats
    year_sd: Floats
    # The sd of the yearly step in ln K. Only a fit to counts lets the capacity wander.
    capacity_step_sd: Floats
    # The true size over the stated one, and the true harvest over the stated one.
    size_error: Floats
    harvest_error: Floats
    # The number of animals, which is infinite where it is not known.
    animals: Floats
    # The site's `poor_growth`, with its error.
    poor_growth: Floats


def draw_site(site: Site, posterior: pd.DataFrame | None, paths: int, generator: np.random.Generator) -> Draws:
    """Draw a site's unknowns for so many paths: from its `posterior` draws, or else from its intervals and defaults."""
    r = site.r_max * np.exp(site.log_sd * generator.permutation(_rate_quantiles(paths)))
    of_size, of_capacity, of_harvest, of_growth = generator.standard_normal((4, paths))
    size_error, harvest_error = np.exp(site.size_sd * of_size), np.exp(site.harvest_sd * of_harvest)
    year_sd, step_sd, fitted_animals = np.full(paths, site.year_sd), np.zeros(paths), np.full(paths, np.inf)
    if posterior is not None:
        names = ("r", "size", "capacity", "year_sd", "capacity_sd", "demographic_variance")
        r, size, capacity, year_sd, step_sd, variance = (np.resize(posterior[name].to_numpy(), paths) for name in names)
        share, fitted_animals = size / capacity, np.where(variance > 0, size, np.inf)
        size_error *= size / site.population_size if site.size_is_fitted else 1
    elif np.isnan(site.capacity_sd):
        share = 1 / (1 + (1 / site.share_of_capacity - 1) * np.exp(_SHARE_OF_CAPACITY_SD * of_capacity))
    else:
        share = site.share_of_capacity * size_error / np.exp(site.capacity_sd * of_capacity)
    animals = site.population_size * size_error if site.has_size else fitted_animals
    poor_growth = site.poor_growth + site.poor_growth_sd * of_growth
    return Draws(r, share, year_sd, step_sd, size_error, harvest_error, animals, poor_growth)


@cache
def _rate_quantiles(count: int) -> Floats:
    return standard_quantiles(even_levels(count))


def growth_and_loss(site: Site, drawn: Draws, share_of_capacity: Floats) -> tuple[Floats, Floats]:
    """r, and the growth that is lost at every size where the vital rates show less of it than crowding explains."""
    if np.isnan(site.poor_growth):
        return drawn.r, np.zeros(1)
    unexplained = np.maximum(drawn.r * (1 - share_of_capacity**site.theta) - drawn.poor_growth, 0)
    # Crowding would ease as a shrinking population thins out. Nothing seen says that it will, so it may not.
    shrinking = (drawn.poor_growth < 0) & np.isnan(site.capacity_sd)
    return np.where(shrinking, 0, drawn.r), np.where(shrinking, -drawn.poor_growth, unexplained)
