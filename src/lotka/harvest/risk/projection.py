"""Many futures of one hunted population, a year at a time. Sizes are in units of today's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.settings import BEFORE_HARVEST
from lotka.demography.crowding import ThetaLogistic, next_size


@dataclass(frozen=True)
class Futures:
    """What stays the same from year to year, in arrays that broadcast to scenarios × paths."""

    growth: ThetaLogistic
    # When the population is counted, which puts the take before growth or after it.
    counted: str
    # exp(-F) of a fixed rate of harvest.
    surviving: Floats
    # A fixed offtake.
    offtake: Floats
    # The size of one animal: 1 / today's N. It is 0 where N is not known.
    one_animal: Floats
    # σd² of single births and deaths, for one animal.
    demographic_variance: Floats


@dataclass(frozen=True)
class Year:
    """What chance brings in one year."""

    capacity: Floats
    # The factor by which the year is good or bad.
    year_effect: Floats
    # A standard normal number for each path's chance of single births and deaths.
    demographic_chance: Floats


def project(futures: Futures, years: Iterable[Year]) -> Iterator[Floats]:
    """The sizes at each yearly count, for as many `years` as are given.

    A year is `crowding.next_size`: theta-logistic growth, a good or bad year, and the take. Each of its steps keeps
    the order of sizes, so under the same chances a larger harvest never leaves more animals.
    """
    size = np.ones(np.broadcast_shapes(futures.surviving.shape, futures.offtake.shape), futures.offtake.dtype)
    step_variance = futures.demographic_variance * futures.one_animal / 4
    step_sd, has_demographic_chance = np.sqrt(step_variance), step_variance.any()
    for year in years:
        if futures.counted == BEFORE_HARVEST:
            size = size * futures.surviving
        size = next_size(size, futures.growth, year.capacity, year.year_effect, futures.offtake, futures.counted)
        if futures.counted != BEFORE_HARVEST:
            size *= futures.surviving
        if has_demographic_chance:
            _add_demographic_chance(size, step_sd * year.demographic_chance, step_variance, futures.one_animal)
        yield size


def _add_demographic_chance(size: Floats, step: Floats, step_variance: Floats, one_animal: Floats) -> None:
    """Move √size by a normal step, in place, and keep the mean size as it was. Fewer than one animal is none.

    A step of variance σd²/4 in √N gives N the variance σd² N, and ln N the variance σd²/N. A step in ln N itself would
    let a smaller population leap over a larger one.
    """
    is_alive = size > 0
    np.sqrt(size, out=size)
    size += step
    is_alive &= size > 0
    size *= size
    size -= step_variance
    is_alive &= size >= one_animal
    np.copyto(size, 0, where=~is_alive)
