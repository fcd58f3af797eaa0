"""Resampled life tables."""

from dataclasses import replace

import numpy as np

from lotka.core.arrays import Bools, Ints
from lotka.core.seeds import uniforms
from lotka.core.settings import Simulation
from lotka.demography.draws import lognormal
from lotka.demography.life_tables.schedules import Schedules

# NumPy refuses a larger mean.
_POISSON_LIMIT = 1e18


def has_counts(tables: Schedules) -> Bools:
    """Whether a table can be read as one cohort of counted animals."""
    return (tables.cohort_size >= 1) & ~tables.rising


def resample_tables(tables: Schedules, seeds: Ints, simulation: Simulation) -> Schedules:
    """Every draw of the first table, then of the next.

    With counts, the cohort's ages at death are redrawn, and the daughters born at each age are redrawn as a
    Poisson count among the females seen there. Without, all death rates are scaled by one log-normal factor
    and all fecundities by another.
    """
    draws = simulation.draws
    copies = tables.take(np.repeat(np.arange(len(seeds)), draws))
    hazard, fertility = (
        lognormal(simulation.default_cv, uniforms(seeds, stream, draws)).ravel() for stream in ("hazard", "fertility")
    )
    lx, mx = copies.lx ** copies.layout.spread(hazard), copies.mx * copies.layout.spread(fertility)
    for table in np.flatnonzero(has_counts(tables)):
        first, length = tables.layout.first[table], tables.layout.lengths[table]
        observed_lx, observed_mx = tables.lx[first : first + length], tables.mx[first : first + length]
        cohort = round(tables.cohort_size[table])
        generator = np.random.default_rng(int(seeds[table]))
        last_seen = generator.multinomial(cohort, np.maximum(-np.diff(observed_lx, append=0), 0), draws)
        mothers = observed_lx * cohort
        daughters = generator.poisson(np.minimum(np.nan_to_num(observed_mx) * mothers, _POISSON_LIMIT), (draws, length))
        cells = slice(first * draws, (first + length) * draws)
        lx[cells] = (np.cumsum(last_seen[:, ::-1], axis=1)[:, ::-1] / cohort).ravel()
        mx[cells] = (daughters / np.where(mothers > 0, mothers, 1)).ravel()
    return replace(copies, lx=lx, mx=mx, tail_survival=copies.tail_survival**hazard)
