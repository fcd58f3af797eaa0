"""The parameters of the model, and what is believed of them before the counts are seen."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lotka.core.arrays import Floats
from lotka.demography.crowding import ThetaLogistic, default_year_sd
from lotka.maximum.distribution import log_density
from lotka.monitoring.series import Series

# Each pair is a median and the standard deviation of the logarithm. docs/monitoring.md says where they come from.
VAGUE_RATE = (0.3, 1.2)
COUNT_SD = (0.12, 0.8)
# K over N at the first count. A hunted population is expected near its size of greatest yield.
ROOM_UNHUNTED = (1.5, 1.5)
ROOM_HUNTED = (2.0, 1.5)
# The mean bag as a share of the population, which sets the scale of an index.
BAG_SHARE = (0.1, 2.0)
# Multiples of `default_year_sd`.
YEAR_SD = (1.0, 0.9)
CAPACITY_SD = (1.0, 0.35)
# The sd of the logarithm about a `year_sd` that the user states, and the CV of a capacity stated without one.
STATED_YEAR_SD_SPREAD = 0.2
STATED_CAPACITY_CV = 0.2
# A stated `year_sd` of zero has no logarithm.
_LEAST_YEAR_SD = 1e-3
# The logarithms of r, K/N and `year_sd` are Student t, and the rest are normal. So a crash is sooner taken for a
# terrible year than for an absurd error of counting.
_HEAVY_TAILED = 3
# Parameters are kept within e^±8 of their medians, and standard deviations below 10, where the arithmetic is safe.
_FARTHEST, _LARGEST_SD = 8.0, 10.0


@dataclass(frozen=True)
class Parameters:
    """Many sets of parameters of one population, one set to an element of each array."""

    r: Floats
    # K over N at the first count.
    room: Floats
    year_sd: Floats
    capacity_sd: Floats
    count_sd: Floats
    # Animals per unit of the count.
    scale: Floats | float = 1.0
    theta: float = 1.0

    @cached_property
    def growth(self) -> ThetaLogistic:
        return ThetaLogistic(self.r, self.theta)


@dataclass(frozen=True)
class Prior:
    """Independent distributions of the logarithms of the parameters, in the order of the fields of `Parameters`.

    A point is a column of standard scores: each logarithm less that of its median, over its standard deviation.
    """

    medians: Floats
    log_sds: Floats
    theta: float

    @classmethod
    def of(cls, series: Series) -> Self:
        """The prior of a series. Only that of an index's scale looks at the counts, for their order of magnitude.

        The size of good and bad years follows the species' rate and not the fitted one, so that large swings are
        never taken as evidence of fast growth.
        """
        site = series.site
        rate = (site.r_max, site.log_sd) if site.has_prior else VAGUE_RATE
        usual = float(default_year_sd(rate[0]))
        years = (usual * YEAR_SD[0], YEAR_SD[1])
        if site.year_sd >= 0:
            years = (max(site.year_sd, _LEAST_YEAR_SD), STATED_YEAR_SD_SPREAD)
        room = ROOM_HUNTED if series.is_hunted else ROOM_UNHUNTED
        pairs = [rate, room, years, (usual * CAPACITY_SD[0], CAPACITY_SD[1]), COUNT_SD]
        if series.fits_scale:
            bags = series.takes[0]
            per_unit = bags[bags > 0].mean() / series.rough_sizes[:-1][bags > 0].mean()
            pairs.append((per_unit / BAG_SHARE[0], BAG_SHARE[1]))
        medians, log_sds = np.array(pairs).T
        return cls(medians, log_sds, site.theta)

    def log_density(self, points: Floats) -> Floats:
        """The log density of each point, up to a constant. Each normal score's own constant is included."""
        heavy, normal = points[:_HEAVY_TAILED], points[_HEAVY_TAILED:]
        return log_density(heavy, np.ones(1)).sum(axis=0) - (normal**2 + np.log(2 * np.pi)).sum(axis=0) / 2

    def parameters(self, points: Floats) -> Parameters:
        """The parameters that these points stand for."""
        logs = np.clip(self.log_sds[:, None] * points, -_FARTHEST, _FARTHEST)
        values = self.medians[:, None] * np.exp(logs)
        year_sd, capacity_sd, count_sd = np.minimum(values[2:5], _LARGEST_SD)
        scale = values[5] if len(values) > 5 else 1.0
        return Parameters(values[0], values[1], year_sd, capacity_sd, count_sd, scale, self.theta)
