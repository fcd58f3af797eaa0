"""The uncertainty of a maximum rate: ln r is a Student t, since field rates now and then surprise."""

import numpy as np
from scipy.special import stdtr, stdtrit

from lotka.core.arrays import Floats

_DEGREES = 5
# The scale at which such a t has a standard deviation of 1.
_SCALE = np.sqrt((_DEGREES - 2) / _DEGREES)


def standard_quantiles(levels: Floats) -> Floats:
    return _SCALE * stdtrit(_DEGREES, levels)


def limits(r: Floats, log_sd: Floats) -> tuple[Floats, Floats]:
    """The central 95%."""
    factor = np.exp(log_sd * standard_quantiles(np.array(0.975)))
    return r / factor, r * factor


def chance_below(bound: Floats, r: Floats, log_sd: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return stdtr(_DEGREES, np.log(bound / r) / (log_sd * _SCALE))


def log_density(distance: Floats, sd: Floats) -> Floats:
    """Up to a constant."""
    return -(_DEGREES + 1) / 2 * np.log1p((distance / (sd * _SCALE)) ** 2 / _DEGREES)
