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


@dataclass(frozen=True)
class Year:
    """What chance brings in one year."""

    capacity: Floats
    # The factor by which the year is good or bad.
    year_effect: Floats
    # The chance of single births and deaths, as a step in √size; None to leave it out.
    demographic_step: Floats | None = None


def project(futures: Futures, years: Iterable[Year]) -> Iterator[Floats]:
    """The sizes at each yearly count, for as many `years` as are given.

    A year is `crowding.next_size`: theta-logistic growth, a good or bad year, and the take. Each of its steps keeps
    the order of sizes, so under the same chances a larger harvest never leaves more animals.
    """
    size = np.ones(np.broadcast_shapes(futures.surviving.shape, futures.offtake.shape), futures.offtake.dtype)
    for year in years:
        if futures.counted == BEFORE_HARVEST:
            size = size * futures.surviving
        size = next_size(size, futures.growth, year.capacity, year.year_effect, futures.offtake, futures.counted)
        if futures.counted != BEFORE_HARVEST:
            size *= futures.surviving
        if year.demographic_step is not None:
            _add_demographic_chance(size, year.demographic_step, futures.one_animal)
        yield size


def _add_demographic_chance(size: Floats, step: Floats, one_animal: Floats) -> None:
    """Move √size by a normal step of sd σd / (2 √N₀), in place. Fewer than one animal is none, and stays none.

    That gives ln N the variance σd²/N (Lande et al. 2003). Adding it to ln N directly would let a smaller population
    leap over a larger one.
    """
    is_alive = size > 0
    np.sqrt(size, out=size)
    size += step
    is_alive &= size >= np.sqrt(one_animal)
    size *= size
    size *= is_alive
