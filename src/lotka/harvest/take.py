"""The limits on take used by wildlife agencies, and the population that an offtake needs.

`surplus` is their Rmax, which is λ - 1, and `size` is N.
"""

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.settings import Take
from lotka.demography.census import harvest_rate_for
from lotka.demography.draws import log_sd
from lotka.demography.euler import finite_rate
from lotka.maximum.distribution import limits


def crowding_shape(r: Floats, take: Take) -> Floats:
    """θ of the theta-logistic at this maximum rate: as set, or as popharvest estimates it, exp(1.129 - 1.824 Rmax)."""
    if take.theta == "estimate":
        return np.exp(1.129 - 1.824 * np.maximum(finite_rate(r) - 1, 0))
    return np.full_like(r, float(take.theta))


def greatest_yield_share(theta: Floats) -> Floats:
    """The share of r that F is at the greatest yield, θ/(1 + θ). Heavier hunting depletes the population."""
    return theta / (1 + theta)


def potential_excess_growth(surplus: Floats, size: Floats, take: Take) -> Floats:
    """PEG = Fs Rmax N, as in popharvest, in animals a year."""
    return take.safety_factor * surplus * size


def prescribed_take_level(surplus: Floats, size: Floats, take: Take) -> Floats:
    """PTL = Fobj Rmax N θ/(1 + θ), as in popharvest, in animals a year."""
    return take.objective_factor * surplus * size * greatest_yield_share(crowding_shape(np.log1p(surplus), take))


def potential_biological_removal(surplus: Floats, stocks: pd.DataFrame, take: Take) -> Floats:
    """PBR = Rmax Fr Nmin / 2 (Wade 1998), in animals a year, for each of these rows of sites.

    A stock's own `statutory_r_max`, `recovery_factor` and `minimum_population_size` are used where it has them.
    Otherwise Nmin is the 20th percentile of a log-normal N, which needs a stated error.
    """
    twentieth = stocks["population_size"] / np.exp(0.842 * log_sd(stocks["population_cv"]))
    least, recovery = stocks["minimum_population_size"].fillna(twentieth), stocks["recovery_factor"]
    r_max = np.where(stocks["statutory_r_max"].isna(), surplus, stocks["statutory_r_max"])
    return r_max * (recovery.fillna(take.recovery_factor) * least).to_numpy() / 2


def population_needed(sites: pd.DataFrame) -> list[Floats]:
    """For each animal in a site's yearly bag, the least population that is not depleted, and the ends of its interval.

    It solves F = r θ/(1 + θ) for N, and so needs no size. The 95% interval is that of the site's maximum rate, widened
    by any stated error of the offtake. A bag of males alone is not judged, and gives NaN.
    """
    of_rate, of_offtake = sites["log_sd"].to_numpy(), log_sd(sites["offtake_cv"].fillna(0).to_numpy())
    one = np.ones(len(sites))
    widening = limits(one, np.hypot(of_rate, of_offtake))[1] / limits(one, of_rate)[1]
    rates = (sites["r_max"], sites["r_max_high"] * widening, sites["r_max_low"] / widening)
    share, counted = greatest_yield_share(sites["theta"].to_numpy()), sites["counted"].to_numpy(object)
    weight = sites["bag_weight"].replace(0, np.nan).to_numpy()
    return [weight / harvest_rate_for(rate.to_numpy() * share, counted) for rate in rates]
