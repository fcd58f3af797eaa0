import math
from itertools import repeat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import norm

from lotka.harvest.risk.projection import Paths, project


def after(years, r, capacity, h=0.0, offtake=0.0, theta=1.0):
    r, capacity, surviving, offtake = (
        np.atleast_1d(np.array(value, float)) for value in (r, capacity, 1 - np.array(h), offtake)
    )
    *_, last = project(Paths(r, capacity, theta, surviving, offtake), repeat(1.0, years))
    return last


@settings(max_examples=30)
@given(st.floats(0.02, 6), st.floats(0.3, 30), st.floats(0.3, 4))
def test_a_year_solves_the_theta_logistic_equation(r, capacity, theta):
    solved = solve_ivp(
        lambda _, n: r * n * (1 - (n / capacity) ** theta), (0, 1), [1.0], "LSODA", rtol=1e-11, atol=1e-12
    )
    assert after(1, r, capacity, theta=theta) == pytest.approx(solved.y[0, -1], rel=1e-7)


@pytest.mark.parametrize("r", [0.05, 0.5, 6])
def test_the_equilibrium_the_extinction_limit_and_the_greatest_yield(r):
    growth, capacity = math.exp(r), 1.6
    limit, best = 1 - 1 / growth, -math.expm1(-r / 2)
    h = np.array([0, 0.3 * limit, 0.9 * best, best, min(1.05 * best, 0.999 * limit), 0.97 * limit])
    settled = after(20_000, r, capacity, h)
    np.testing.assert_allclose(settled, capacity * ((1 - h) * growth - 1) / (growth - 1), rtol=1e-9)
    yields = settled * h / (1 - h)
    assert yields.argmax() == 3 and yields[3] == pytest.approx(capacity * math.tanh(r / 4))
    assert after(20_000, r, capacity, -math.expm1(-1.02 * r)) < 1e-8
    just_below, just_above = after(5000, r, capacity, offtake=capacity * math.tanh(r / 4) * np.array([0.99, 1.01]))
    assert just_below > 0 == just_above


@pytest.mark.parametrize(("mu", "sd", "years"), [(-0.02, 0.1, 20), (0.02, 0.2, 50), (-0.05, 0.15, 10)])
def test_without_crowding_the_risk_is_that_of_the_diffusion(mu, sd, years):
    count, rng = 40_000, np.random.default_rng(1)
    paths = Paths(np.zeros(count), np.array([np.inf]), 1.0, np.array([math.exp(mu)]), np.zeros(1))
    lowest = np.min([sizes.copy() for sizes in project(paths, iter(rng.lognormal(0, sd, (years, count))))], axis=0)
    # Dennis et al. (1991). Looking once a year misses dips, so paths that come back had passed the threshold by a mean
    # 0.5826 sd (Siegmund 1979).
    distance, overshoot, spread = math.log(2), 0.5826 * sd, sd * math.sqrt(years)
    ends_below = norm.cdf((-distance - mu * years) / spread)
    reflected = norm.cdf((-distance - 2 * overshoot + mu * years) / spread)
    expected = ends_below + math.exp(-2 * mu * (distance + overshoot) / sd**2) * reflected
    assert np.mean(lowest < 0.5) == pytest.approx(expected, abs=0.008)
