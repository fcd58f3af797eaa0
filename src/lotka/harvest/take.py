"""The limits on take used by wildlife agencies."""

import numpy as np

from lotka.core.arrays import Floats
from lotka.core.settings import Take


def potential_excess_growth(surplus: Floats, size: Floats, take: Take) -> Floats:
    """PEG = Fs Rmax N, where the surplus Rmax is λ - 1."""
    return take.safety_factor * surplus * size


def crowding_shape(surplus: Floats, take: Take) -> Floats:
    """θ. An estimated one is exp(1.129 - 1.824 Rmax), as in popharvest."""
    return np.exp(1.129 - 1.824 * surplus) if take.theta == "estimate" else np.full_like(surplus, float(take.theta))


def prescribed_take_level(surplus: Floats, size: Floats, take: Take) -> Floats:
    """PTL = Fobj Rmax N θ/(1 + θ)."""
    theta = crowding_shape(surplus, take)
    return take.objective_factor * surplus * size * theta / (1 + theta)


def potential_biological_removal(surplus: Floats, size: Floats, size_cv: Floats, take: Take) -> Floats:
    """PBR = Rmax Fr Nmin / 2, where Nmin is the 20th percentile of a log-normal N."""
    least_size = size / np.exp(0.842 * np.sqrt(np.log1p(size_cv**2)))
    return surplus * take.recovery_factor * least_size / 2
