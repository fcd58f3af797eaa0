"""What is known or assumed of each site, and the draws of it behind every path."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.flags import join_flags
from lotka.core.seeds import row_seeds
from lotka.core.settings import Risk, Simulation
from lotka.demography.draws import log_sd
from lotka.demography.methods.hone import even_levels
from lotka.maximum.distribution import standard_quantiles

# Conventions. Fast breeders swing more: this gives an elephant 4%, a deer 14% and a vole 45% a year.
_YEAR_SD_AT_RATE_ONE = 0.2
# The sd of the log odds of N/K about its default: from 0.6, that is 0.3 to 0.85.
_FULLNESS_SD = 0.65
_EMPTIEST = 0.05
_COUNTS_FOR_SWINGS = 5


def site_assumptions(
    harvest: pd.DataFrame,
    concerns: pd.DataFrame,
    trends: pd.DataFrame,
    risk: Risk,
    simulation: Simulation,
    fullness: float,
) -> pd.DataFrame:
    """A row for each site with a verdict. `conventions` names every default that stands in for a measurement."""
    of_counts = trends[[*SITE, "n_counts", "sigma_squared", "mu_se", "r_unhunted", "trend_high"]]
    rows = concerns[[*SITE, "r_max", "log_sd", "theta", "r_short", "vital_sd"]].merge(harvest, on=SITE)
    rows = rows.merge(of_counts, on=SITE, how="left")
    has_size, has_counts = rows["population_size"].notna(), rows["r_unhunted"].notna()
    # A size that was worked out from the capacity says nothing of how full the place is.
    has_capacity = has_size & rows["carrying_capacity"].notna() & ~rows["flags"].str.contains("size_from_density")
    measured_swings = rows["n_counts"] >= _COUNTS_FOR_SWINGS
    default_sd = _YEAR_SD_AT_RATE_ONE * np.sqrt(rows["r_max"]) if risk.year_sd == "auto" else float(risk.year_sd)
    size_sd = log_sd(rows["population_cv"].fillna(simulation.default_cv).where(has_size, 0))
    stated_size_sd = log_sd(rows["population_cv"].fillna(0))
    conventions = {
        "default_capacity": ~has_capacity & ~has_counts,
        "default_year_sd": ~measured_swings & (risk.year_sd == "auto"),
        "default_size_error": has_size & rows["population_cv"].isna(),
        "default_capacity_error": has_capacity & rows["capacity_cv"].isna(),
        "harvest_taken_as_exact": rows["harvest_cv"].isna(),
    }
    falling = has_counts & ~has_capacity & (rows["trend_high"] < 0)
    flags = {
        "capacity_from_counts": has_counts & ~has_capacity & ~falling,
        "decline_continued": falling,
        "year_sd_from_counts": measured_swings,
        "growth_from_vital_rates": rows["r_short"].notna() & ~has_counts,
    }
    return rows.assign(
        fullness=(rows["population_size"] / rows["carrying_capacity"]).where(has_capacity, fullness),
        has_capacity=has_capacity,
        year_sd=np.sqrt(rows["sigma_squared"]).where(measured_swings, default_sd),
        size_sd=size_sd,
        capacity_sd=log_sd(rows["capacity_cv"].fillna(simulation.default_cv)),
        take_sd=np.sqrt((log_sd(rows["harvest_cv"].fillna(0)) ** 2 - stated_size_sd**2).clip(lower=0)),
        r_observed=rows["r_unhunted"].fillna(rows["r_short"]),
        observed_sd=rows["mu_se"].where(has_counts, rows["vital_sd"]).astype(float).fillna(0),
        has_counts=has_counts,
        falling=falling,
        seed=row_seeds(simulation.seed, *(rows[column] for column in SITE)),
        conventions=join_flags(len(rows), conventions),
        flags=join_flags(len(rows), flags),
    )


@cache
def _rate_quantiles(count: int) -> Floats:
    return standard_quantiles(even_levels(count))


@dataclass(frozen=True)
class Draws:
    """One for each path. `pressure` is how many times the stated share of the population is really taken."""

    r: Floats
    fullness: Floats
    pressure: Floats
    # The growth seen without the harvest; NaN where there is none.
    observed: Floats
    luck: Floats

    @classmethod
    def of(cls, site: Any, paths: int, years: int) -> "Draws":
        generator = np.random.default_rng(site.seed)
        r = site.r_max * np.exp(site.log_sd * generator.permutation(_rate_quantiles(paths)))
        of_size, of_capacity, of_take, of_growth = generator.standard_normal((4, paths))
        true_size, observed = np.exp(site.size_sd * of_size), site.r_observed + site.observed_sd * of_growth
        if site.has_capacity:
            fullness = site.fullness * true_size / np.exp(site.capacity_sd * of_capacity)
        elif site.has_counts:
            # The capacity at which crowding would slow the maximum to the growth that was seen.
            fullness = np.clip(1 - observed / r, _EMPTIEST**site.theta, 1) ** (1 / site.theta)
        else:
            fullness = 1 / (1 + (1 / site.fullness - 1) * np.exp(_FULLNESS_SD * of_capacity))
        luck = generator.standard_normal((years, paths), dtype=np.float32)
        return cls(r, fullness, np.exp(site.take_sd * of_take) / true_size, observed, luck)

    def growth(self, site: Any, fullness: Floats) -> tuple[Floats, Floats]:
        """r, and the growth that is lacking at every size where less was seen than crowding explains."""
        if np.isnan(site.r_observed):
            return self.r, np.zeros(1)
        deficit = np.maximum(self.r * (1 - fullness**site.theta) - self.observed, 0)
        # Crowding would ease as a shrinking population thins out. Nothing seen says that it will, so it may not.
        shrinking = site.falling | ((self.observed < 0) & (not site.has_capacity))
        return np.where(shrinking, 0, self.r), np.where(shrinking, -np.minimum(self.observed, self.r), deficit)
