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
    # σd/√N, the sd that single births and deaths give to today's size.
    demographic_sd: Floats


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

    A year is `crowding.next_size`: theta-logistic growth, a good or bad year, and the take. Single births and
    deaths then move √N by a normal step of variance σd²/4, which gives ln N the variance σd²/N and is close to drawing
    whole animals. Fewer than one animal is none. Each step keeps the order of sizes, as a step in ln N would not, so
    under the same chances a larger harvest never leaves more animals.
    """
    size = np.ones(np.broadcast_shapes(futures.surviving.shape, futures.offtake.shape), futures.offtake.dtype)
    has_demographic_chance, step_sd = futures.demographic_sd.any(), futures.demographic_sd / 2
    step_variance = step_sd**2 + np.zeros_like(size)
    root_of_one_animal = np.sqrt(futures.one_animal + step_variance)
    for year in years:
        if futures.counted == BEFORE_HARVEST:
            size = size * futures.surviving
        size = next_size(size, futures.growth, year.capacity, year.year_effect, futures.offtake, futures.counted)
        if futures.counted != BEFORE_HARVEST:
            size *= futures.surviving
        if has_demographic_chance:
            root = np.sqrt(size) + step_sd * year.demographic_chance
            is_alive = (size > 0) & (root >= root_of_one_animal)
            # Squaring adds the step's variance to the mean size, so it is taken off again.
            size = (root * root - step_variance) * is_alive
        yield size
