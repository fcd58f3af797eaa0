"""The uncertainty of a maximum rate: ln r is a Student t, since field rates now and then surprise."""

import numpy as np
from scipy.special import stdtr, stdtrit

from lotka.core.arrays import Floats

_DEGREES = 5
# The scale at which such a t has a standard deviation of 1.
_SCALE = np.sqrt((_DEGREES - 2) / _DEGREES)


def standard_quantiles(levels: Floats) -> Floats:
    """The quantiles at these levels of a t with mean 0 and standard deviation 1."""
    return _SCALE * stdtrit(_DEGREES, levels)


def limits(r: Floats, log_sd: Floats) -> tuple[Floats, Floats]:
    """The ends of the central 95% interval of a rate with median `r`, whose logarithm has the sd `log_sd`."""
    factor = np.exp(log_sd * standard_quantiles(np.array(0.975)))
    return r / factor, r * factor


def chance_below(bound: Floats, r: Floats, log_sd: Floats) -> Floats:
    """The probability that the true rate is below `bound`, given its median `r` and the sd of its logarithm."""
    with np.errstate(divide="ignore"):
        return stdtr(_DEGREES, np.log(bound / r) / (log_sd * _SCALE))


def log_density(distance: Floats, sd: Floats) -> Floats:
    """The log density, up to a constant, at this distance in ln r from the centre of a t with this sd."""
    return -(_DEGREES + 1) / 2 * np.log1p((distance / (sd * _SCALE)) ** 2 / _DEGREES)
