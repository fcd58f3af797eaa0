"""The survivorship models.

Each is fitted on ages divided by the table's horizon (its first age with no survivors, or else its last
age), in working parameters of order one. `natural` turns those into the published parameters, in years.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, betaln, exprel

from lotka.core.arrays import Floats
from lotka.demography.survivorship.least_squares import Curve, forward_difference

LONGEST_LIFESPAN = 10.0


@dataclass(frozen=True)
class Deaths:
    """What the starting values are made from, in units of the horizon."""

    mean: Floats
    variance: Floats
    last_alive: Floats


@dataclass(frozen=True)
class Search:
    """A start and its bounds. `wanted` picks the tables that need it, from the best parameters so far."""

    start: list[Floats | float]
    lower: list[Floats | float]
    upper: list[Floats | float]
    wanted: Callable[[Floats], Floats] | None = None
    # How many of the leading parameters start from the best so far instead.
    keeps_best: int = 0


@dataclass(frozen=True)
class Model:
    name: str
    formula: str
    parameters: tuple[str, ...]
    curve: Curve
    natural: Callable[[Floats, Floats], list[Floats]]
    # The inverse of `natural` at a horizon of one year.
    working: Callable[..., Sequence[Floats | float]]
    searches: Callable[[Deaths], list[Search]]
    exact_jacobian: Callable[[Floats, Floats, Floats], Floats] | None = None

    def jacobian(self, working: Floats, ages: Floats, values: Floats) -> Floats:
        if self.exact_jacobian:
            return self.exact_jacobian(working, ages, values)
        return np.array([forward_difference(self.curve, working, ages, values, i) for i in range(len(working))])


def beta_survivorship(age: Floats, a: Floats | float, b: Floats | float, lifespan: Floats | float) -> Floats:
    """l(x) = 1 - I(x/L; a, b), equation 4 of Lynch and Fagan (2009), without cancellation in the tail."""
    return betainc(b, a, np.clip(1 - age / lifespan, 0, 1))


def beta_mean_lifespan(a: Floats, b: Floats, lifespan: Floats, origin: Floats) -> Floats:
    """The mean years left to an animal alive at `origin`. From birth it is L a / (a + b)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        later = beta_survivorship(origin, a + 1, b, lifespan) / beta_survivorship(origin, a, b, lifespan)
    return lifespan * a / (a + b) * later - origin


# The beta's working parameters are ln a, ln(b/L) and 1/L. L is weakly identified, and in these the valley
# of near-equal fits is almost straight, so that few steps are needed.
def _beta_natural(working: Floats, horizon: Floats | float) -> list[Floats]:
    return [np.exp(working[0]), np.exp(working[1]) / working[2], horizon / working[2]]


def beta_working(a: Floats, b: Floats, lifespan: Floats | float) -> list[Floats | float]:
    return [np.log(a), np.log(b / lifespan), 1 / lifespan]


def _beta(working: Floats, ages: Floats) -> Floats:
    return beta_survivorship(ages, *_beta_natural(working, 1.0))


def _beta_jacobian(working: Floats, ages: Floats, values: Floats) -> Floats:
    by_a, by_b = (forward_difference(_beta, working, ages, values, i) for i in (0, 1))
    a, b, lifespan = _beta_natural(working, 1.0)
    share = ages / lifespan
    density = np.exp((a - 1) * np.log(share) + (b - 1) * np.log1p(-share) - betaln(a, b))
    by_inverse_lifespan = -np.where((share > 0) & (share < 1), density * ages, 0.0) - by_b * lifespan
    return np.array([by_a, by_b, by_inverse_lifespan])


def _beta_searches(deaths: Deaths) -> list[Search]:
    def from_moments(lifespan: Floats | float) -> list[Floats | float]:
        mean = np.clip(deaths.mean / lifespan, 0.005, 0.98)
        weight = np.maximum(mean * (1 - mean) * lifespan**2 / deaths.variance - 1, 0.2)
        return beta_working(mean * weight, (1 - mean) * weight, lifespan)

    # The RSS has a kink where L passes the horizon, so each side is searched on its own.
    shortest = (1 - 1e-9) / deaths.last_alive
    beyond = Search(from_moments(1.5), [-7, -9, 1 / LONGEST_LIFESPAN], [7, 9, 1 - 1e-9])
    within = Search(
        from_moments((1 + deaths.last_alive) / 2),
        [-7, -9, 1.0],
        [7, 9, shortest],
        wanted=lambda best: (shortest > 1) & (best[2] > 0.7),
    )
    # Next to the last survivor, the curve bends too sharply in L for a search to find its way in or out.
    polishes = [
        replace(
            within,
            start=[0, 0, shortest + gap * (1 - shortest)],
            wanted=lambda best: (best[2] > 1) & (_beta_natural(best, 1.0)[1] < 1.5),
            keeps_best=2,
        )
        for gap in (0.05, 1e-4)
    ]
    return [beyond, within, *polishes]


def _exponential(working: Floats, ages: Floats) -> Floats:
    return np.exp(-np.exp(working[0]) * ages)


def _gompertz_exposure(log_level: Floats, rate: Floats, ages: Floats) -> Floats:
    return np.exp(log_level) * ages * exprel(rate * ages)


def _gompertz(working: Floats, ages: Floats) -> Floats:
    return np.exp(-_gompertz_exposure(working[0], working[1], ages))


def _weibull(working: Floats, ages: Floats) -> Floats:
    return np.exp(-working[0] * ages - np.exp(working[1]) * ages ** np.exp(working[2]))


def _weibull_natural(working: Floats, horizon: Floats) -> list[Floats]:
    power = np.exp(working[2])
    return [working[0] / horizon, power * np.exp(working[1] - power * np.log(horizon)), power - 1]


def _siler(working: Floats, ages: Floats) -> Floats:
    juvenile = working[0] * -np.expm1(-np.exp(working[1]) * ages)
    senescent = _gompertz_exposure(working[3] - np.exp(working[4]), np.exp(working[4]), ages)
    return np.exp(-juvenile - working[2] * ages - senescent)


def _siler_natural(working: Floats, horizon: Floats) -> list[Floats]:
    decline, ageing = np.exp(working[1]), np.exp(working[4])
    rates = [working[0] * decline, decline, working[2], np.exp(working[3] - ageing), ageing]
    return [rate / horizon for rate in rates]


MODELS = {
    model.name: model
    for model in (
        Model(
            "beta",
            "l(x) = 1 - I(x/L; a, b)",
            ("shape_a", "shape_b", "lifespan_y"),
            _beta,
            _beta_natural,
            beta_working,
            _beta_searches,
            _beta_jacobian,
        ),
        Model(
            "exponential",
            "hazard m0",
            ("baseline_hazard",),
            _exponential,
            lambda working, horizon: [np.exp(working[0]) / horizon],
            lambda m0: [np.log(m0)],
            lambda deaths: [Search([-np.log(deaths.mean)], [-20], [10])],
        ),
        Model(
            "gompertz",
            "hazard c exp(g x), g ≥ 0",
            ("ageing_level", "ageing_rate"),
            _gompertz,
            lambda working, horizon: [np.exp(working[0]) / horizon, working[1] / horizon],
            lambda c, g: [np.log(c), g],
            lambda deaths: [
                Search([-np.log(deaths.mean) - rate * deaths.mean, rate], [-80, 0], [10, 80]) for rate in (0.5, 5)
            ],
        ),
        Model(
            "weibull",
            "hazard m0 + c x^k, k > -1",
            ("baseline_hazard", "ageing_level", "ageing_power"),
            _weibull,
            _weibull_natural,
            lambda m0, c, k: [m0, np.log(c / (k + 1)), np.log1p(k)],
            lambda deaths: [
                Search([share / deaths.mean, level, np.log(power)], [0, -30, -5], [1e4, 60, 4])
                for share, level, power in ((0.5, 0.0, 0.4), (0.1, 1.5, 2.0), (0.8, 1.0, 7.0))
            ],
        ),
        Model(
            "siler",
            "hazard j exp(-d x) + m0 + c exp(g x)",
            ("juvenile_level", "juvenile_decline", "baseline_hazard", "ageing_level", "ageing_rate"),
            _siler,
            _siler_natural,
            lambda j, d, m0, c, g: [j / d, np.log(d), m0, np.log(c) + g, np.log(g)],
            lambda deaths: [
                Search(
                    [0.3, np.log(decline), share / deaths.mean, 2.5, np.log(ageing)],
                    [0, -2, 0, -20, -4],
                    [50, 8, 1e4, 40, 4.5],
                )
                for decline, share, ageing in ((30, 0.1, 3), (10, 0.5, 10), (100, 0.5, 25))
            ],
        ),
    )
}


def fitted_survivorship(model: str, parameters: Mapping[str, float], ages: Floats) -> Floats:
    """A fitted curve, from its published parameters, relative to its value at the first of these ages."""
    with np.errstate(all="ignore"):
        working = MODELS[model].working(*(parameters[name] for name in MODELS[model].parameters))
        lx = MODELS[model].curve(np.array(working)[:, None], ages)
        return lx / lx[0]
