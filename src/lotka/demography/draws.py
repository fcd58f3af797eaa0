"""Random draws of measured values, within their valid ranges, and intervals from draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from lotka.core.arrays import Bools, Floats, Ints
from lotka.core.seeds import uniforms

INTERVAL_LEVELS = np.array([0.025, 0.975])


@dataclass(frozen=True)
class Variation:
    """How uncertain a column is: its coefficient of variation, and which rows got it from where."""

    cv: Floats
    is_share: bool
    sources: dict[str, Bools]

    @classmethod
    def of(cls, frame: pd.DataFrame, name: str, is_share: bool, default_cv: float) -> "Variation":
        value, sd, spread = frame.reindex(columns=[name, f"{name}_sd", f"{name}_spread"]).to_numpy(float).T
        stated = ~np.isnan(sd)
        with np.errstate(divide="ignore", invalid="ignore"):
            # A survival's default applies to its death rate, -ln p, so that 0.98 is not shaken as 0.5 is.
            default = default_cv * -np.log(value) if is_share else default_cv
            # Sources copy each other, so their agreement is no reason to trust them more than one alone.
            of_sources = np.sqrt(np.expm1(spread**2))
            between = ~stated & (of_sources > default)
            cv = np.where(stated, sd / value, np.where(between, of_sources, default))
        sources = {"stated_sd": stated, "source_spread": between, "default_cv": ~stated & ~between}
        return cls(np.where(value > 0, cv, 0.0), is_share, sources)

    def draw(self, values: Floats, rows: Ints, seeds: Ints, stream: str, draws: int) -> Floats:
        """Draws for the chosen rows: log-normal with the value as median or, for a share, beta with it as mean."""
        drawn = np.repeat(values[rows, None], draws, axis=1)
        varying = np.flatnonzero(self.cv[rows] > 0)
        chosen = rows[varying]
        levels, value, cv = (uniforms(seeds[chosen], stream, draws), values[chosen, None], self.cv[chosen, None])
        drawn[varying] = _share(value, value * cv, levels) if self.is_share else value * lognormal(cv, levels)
        return drawn


def log_sd(cv: Floats | float) -> Floats:
    return np.sqrt(np.log1p(np.square(cv)))


def lognormal(cv: Floats | float, levels: Floats) -> Floats:
    """Factors with median 1."""
    return np.exp(log_sd(cv) * ndtri(levels))


def _share(mean: Floats, sd: Floats, levels: Floats) -> Floats:
    # No distribution on (0, 1) with mean 1 can vary, so a share of 1 varies downwards only.
    inside = np.minimum(mean, 1 - 1e-9)
    weight = np.maximum(inside * (1 - inside) / sd**2 - 1, 0.1)
    drawn = betaincinv(inside * weight, (1 - inside) * weight, levels)
    return np.clip(np.where(mean >= 1, 1 - sd * np.abs(ndtri(levels)), drawn), 1e-12, 1)


def interval(draws: Floats) -> Floats:
    """The central 95% of each row, as order statistics so that infinite draws do no harm."""
    ordered = np.sort(draws, axis=1)
    count = np.count_nonzero(~np.isnan(ordered), axis=1)
    low = np.maximum(np.floor(INTERVAL_LEVELS[0] * (count + 1)).astype(int) - 1, 0)
    return np.take_along_axis(ordered, np.column_stack([low, count - 1 - low]), axis=1)
