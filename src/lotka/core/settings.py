"""The settings of the science, with their defaults. The config schema describes each one."""

from dataclasses import dataclass

# The share of carrying capacity at which Robinson and Redford (1991) put a hunted population.
DENSITY_SHARE = 0.6
# The variance of one animal's contribution to next year's population, from the chance of its death and its births.
DEMOGRAPHIC_VARIANCE = 1.0
# When a hunted population was counted. Slade et al. (1998) take it to be the first.
BEFORE_HARVEST, AFTER_HARVEST, ALL_YEAR = CENSUS_DATES = ("before_harvest", "after_harvest", "all_year")


@dataclass(frozen=True)
class Assumptions:
    daughter_share: float = 0.5
    litter_spacing: str = "litters_per_year"
    mean_lifespan_share: float = 0.3
    survival_to_omega: float = 0.01
    exponential_cutoff: float | None = 5.0
    r0_max: float = 2.0
    alpha_m: float = 0.6
    alpha_m_fish: float = 2.0


@dataclass(frozen=True)
class Simulation:
    draws: int = 1000
    seed: int = 1
    default_cv: float = 0.2


@dataclass(frozen=True)
class Merging:
    statistic: str = "median"
    disagreement_ratio: float = 3.0


@dataclass(frozen=True)
class Hunting:
    """How a harvest table is understood where its rows do not say."""

    density_share: float = DENSITY_SHARE
    counted: str = BEFORE_HARVEST
    recent_years: int = 3
    population_female_share: float = 0.5


@dataclass(frozen=True)
class Take:
    safety_factor: float = 0.5
    objective_factor: float = 1.0
    theta: float | str = 1.0
    recovery_factor: float = 0.5


@dataclass(frozen=True)
class Projection:
    years: int = 10
    initial_size: float = 100.0


@dataclass(frozen=True)
class Risk:
    collapse_share: float = 0.1
    level: float = 0.05
    year_sd: float | str = "auto"
    demographic_variance: float = DEMOGRAPHIC_VARIANCE
