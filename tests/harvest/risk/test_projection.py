import math
from itertools import repeat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import norm

from lotka.core.settings import CENSUS_DATES
from lotka.demography.census import harvest_rate_for, hunting_mortality
from lotka.demography.crowding import ThetaLogistic
from lotka.harvest.risk.projection import Futures, Year, project

NONE = np.zeros(1)


def after(years, r, capacity, hunting=0.0, offtake=0.0, theta=1.0, counted="after_harvest"):
    """The size after so many years with no noise, from a size of 1."""
    r, capacity, hunting, offtake = (np.atleast_1d(np.array(value, float)) for value in (r, capacity, hunting, offtake))
    futures = Futures(ThetaLogistic(r, theta), counted, np.exp(-hunting), offtake, NONE, NONE)
    *_, last = project(futures, repeat(Year(capacity, np.ones(1), NONE), years))
    return last


@settings(max_examples=30)
@given(st.floats(0.02, 6), st.floats(0.3, 30), st.floats(0.3, 4))
def test_a_year_solves_the_theta_logistic_equation(r, capacity, theta):
    solved = solve_ivp(
        lambda _, n: r * n * (1 - (n / capacity) ** theta), (0, 1), [1.0], "LSODA", rtol=1e-11, atol=1e-12
    )
    assert after(1, r, capacity, theta=theta) == pytest.approx(solved.y[0, -1], rel=1e-7)


@pytest.mark.parametrize("r", [0.05, 0.5, 6])
def test_the_equilibrium_and_the_greatest_yield(r):
    growth, capacity = math.exp(r), 1.6
    limit, best = 1 - 1 / growth, -math.expm1(-r / 2)
    h = np.array([0, 0.3 * limit, 0.9 * best, best, min(1.05 * best, 0.999 * limit), 0.97 * limit])
    settled = after(20_000, r, capacity, -np.log1p(-h))
    np.testing.assert_allclose(settled, capacity * ((1 - h) * growth - 1) / (growth - 1), rtol=1e-9)
    yields = settled * h / (1 - h)
    assert yields.argmax() == 3 and yields[3] == pytest.approx(capacity * math.tanh(r / 4))
    just_below, just_above = after(5000, r, capacity, offtake=capacity * math.tanh(r / 4) * np.array([0.99, 1.01]))
    assert just_below > 0 == just_above


@settings(max_examples=30)
@given(st.floats(0.05, 3), st.floats(0.2, 0.98) | st.floats(1.02, 3), st.sampled_from(CENSUS_DATES))
def test_an_offtake_shrinks_a_sparse_population_exactly_when_its_f_is_above_r(r, times, counted):
    offtake = harvest_rate_for(np.array(times * r), counted)
    assert hunting_mortality(offtake, counted) == pytest.approx(times * r)
    assert (after(1, r, np.inf, offtake=offtake, counted=counted) < 1) == (times > 1)


@pytest.mark.parametrize(("mu", "sd", "years"), [(-0.02, 0.1, 20), (0.02, 0.2, 50), (-0.05, 0.15, 10)])
def test_without_crowding_the_risk_is_that_of_the_diffusion(mu, sd, years):
    count, rng = 40_000, np.random.default_rng(1)
    futures = Futures(ThetaLogistic(np.zeros(count)), "before_harvest", np.array([math.exp(mu)]), NONE, NONE, NONE)
    chances = (Year(np.array([np.inf]), factors, NONE) for factors in rng.lognormal(0, sd, (years, count)))
    lowest = np.min(list(project(futures, chances)), axis=0)
    # Dennis et al. (1991). Looking once a year misses dips, so paths that come back had passed the threshold by a mean
    # 0.5826 sd (Siegmund 1979).
    distance, overshoot, spread = math.log(2), 0.5826 * sd, sd * math.sqrt(years)
    ends_below = norm.cdf((-distance - mu * years) / spread)
    reflected = norm.cdf((-distance - 2 * overshoot + mu * years) / spread)
    expected = ends_below + math.exp(-2 * mu * (distance + overshoot) / sd**2) * reflected
    assert np.mean(lowest < 0.5) == pytest.approx(expected, abs=0.008)


@pytest.mark.parametrize("animals", [12, 50, 400])
def test_single_births_and_deaths_keep_the_mean_and_add_a_variance_of_one_for_each_animal(animals):
    normals = norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    futures = Futures(
        ThetaLogistic(0 * normals),
        "before_harvest",
        np.ones(1),
        NONE,
        np.array([1 / animals]),
        np.array([animals**-0.5]),
    )
    (sizes,) = project(futures, [Year(np.array([np.inf]), np.ones(1), normals)])
    assert (animals * sizes).mean() == pytest.approx(animals, rel=1e-4)
    assert (animals * sizes).var() == pytest.approx(animals, rel=0.02)
