"""Theta-logistic growth, a good or bad year, then the take. Sizes are in units of today's."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Floats

# λ^θ stays well inside single precision. Such a population is back at its capacity within the year anyway.
_FASTEST = 30.0


@dataclass(frozen=True)
class Paths:
    """Arrays that broadcast to scenarios × paths."""

    r: Floats
    capacity: Floats
    theta: float
    # The share that outlives a fixed rate of harvest and any other steady loss.
    surviving: Floats
    offtake: Floats


def project(paths: Paths, luck: Iterator[Floats]) -> Iterator[Floats]:
    """The sizes after each year, for as long as `luck` gives a factor. The same array is yielded every time.

    N' = K [1 + ((K/N)^θ - 1) exp(-θ r)]^(-1/θ), written as λ N / (1 + (λ^θ - 1) (N/K)^θ)^(1/θ), which holds
    at N = 0 and for an infinite K too. Unlike the Ricker form, it cannot turn chaotic for a fast breeder.
    """
    theta, r = paths.theta, np.minimum(paths.r, _FASTEST / max(paths.theta, 1))
    growth, crowding = np.exp(r) * paths.surviving, np.expm1(theta * r) / paths.capacity**theta
    shape = np.broadcast_shapes(growth.shape, crowding.shape, paths.offtake.shape)
    size, brake = np.ones(shape, growth.dtype), np.empty(shape, growth.dtype)
    for factor in luck:
        np.multiply(size if theta == 1 else size**theta, crowding, out=brake)
        brake += 1
        size *= growth
        size /= brake if theta == 1 else brake ** (1 / theta)
        size *= factor
        size -= paths.offtake
        yield np.maximum(size, 0, out=size)
