import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import lotka
from benchmarks import synthetic
from lotka.core.arrays import Ragged
from lotka.demography.euler import schedule_rate


def between_logs(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def bisect(excess):
    """The root of a decreasing function, in 60-digit arithmetic."""
    with mp.workdps(60):
        low, high = mp.mpf("-1e4") - mp.pi, mp.mpf("1e4")
        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if excess(middle) > 0 else (low, middle)
        return float(low)


def precise_rate(*values):
    alpha, omega, b, l_alpha, p = map(mp.mpf, values)

    def excess(r):
        ratio = p * mp.exp(-r)
        return l_alpha * b * mp.exp(-r * alpha) * (1 - ratio ** (omega - alpha + 1)) / (1 - ratio) - 1

    return bisect(excess)


ALPHAS = between_logs(2 / 365.25, 30)
SPANS = st.just(0.0) | between_logs(1e-6, 200)
SURVIVALS = st.just(1.0) | between_logs(1e-3, 1)


@settings(max_examples=400)
@given(ALPHAS, SPANS, between_logs(0.005, 100_000), SURVIVALS, SURVIVALS)
@example(0.4, 7.4, 20.2, 1.0, 1.0)
@example(3 / 365.25, 0.0, 100_000, 1.0, 1.0)
@example(3 / 365.25, 0.0, 0.005, 0.01, 0.5)
@example(10.0, 40.0, 0.005, 1.0, 1.0)
def test_agrees_with_high_precision(alpha, span, b, l_alpha, p):
    case = (alpha, alpha + span, b, l_alpha, p)
    assert abs(lotka.solve_two_stage(*case) - precise_rate(*case)) < 1e-10


@settings(max_examples=150)
@given(ALPHAS, SPANS, st.floats(0.3, 1), st.sampled_from([0, 1e-15, -1e-12, 1e-9, -1e-7, 1e-5]))
def test_is_exact_at_and_around_the_spurious_root(alpha, span, p, nudge):
    b = p**alpha / (span + 1) * (1 + nudge)
    case = (alpha, alpha + span, b, 1.0, p)
    assert abs(lotka.solve_two_stage(*case) - precise_rate(*case)) < 1e-10


def test_coles_lambda_is_below_one_when_a_female_does_not_replace_herself():
    assert lotka.solve_two_stage(2, 5, 0.2) < 0 == pytest.approx(lotka.solve_two_stage(2, 5, 0.25), abs=1e-12)


def test_limits_have_closed_forms():
    assert lotka.solve_two_stage(1, np.inf, 2, 0.5, 0.8) == pytest.approx(math.log(1.8))
    assert lotka.solve_two_stage(2, 9, 8, 0.5, 0) == pytest.approx(math.log(2))


def test_impossible_cases_are_nan_and_cost_no_other():
    r = lotka.solve_two_stage(
        [5, 1, 1, 1, np.nan, 0, 1],
        [2, 9, 9, 9, 9, 9, 1],
        [1, 0, 1, 1, 1, 2, 3],
        [1, 1, 1.2, 1, 1, 1, 1],
        [1, 1, 1, -1, 1, 1, 1],
    )
    assert np.isnan(r[:-1]).all()
    assert r[-1] == pytest.approx(math.log(3))


def test_broadcasts_and_gives_a_scalar_for_scalars():
    grid = lotka.solve_two_stage(np.array([[1.0], [2.0]]), 10, [0.5, 1, 2])
    assert grid.shape == (2, 3)
    assert isinstance(lotka.solve_two_stage(2, 10, 1), float)
    assert grid[1, 1] == lotka.solve_two_stage(2, 10, 1)


def test_a_root_does_not_depend_on_its_batch():
    cases = synthetic.two_stage_cases(20_000)
    np.testing.assert_array_equal(
        lotka.solve_two_stage(*cases)[::-7], lotka.solve_two_stage(*(values[::-7] for values in cases))
    )


@settings(max_examples=60)
@given(
    st.lists(between_logs(1e-4, 50), min_size=1, max_size=12),
    st.sampled_from([0.25, 1.0, 5.0]),
    st.just(0.0) | st.floats(0.05, 0.98),
)
def test_schedules_agree_with_high_precision(outputs, step, tail):
    ages = step * np.arange(1, len(outputs) + 1)

    def excess(r):
        carried = tail * mp.exp(-r * step)
        terms = [output * mp.exp(-r * age) for output, age in zip(outputs, ages.tolist(), strict=True)]
        return sum(terms[:-1]) + terms[-1] / (1 - carried) - 1 if carried < 1 else 1

    found = schedule_rate(Ragged(np.array([len(ages)])), ages, np.array(outputs), tail, step)[0]
    assert abs(found - bisect(excess)) < 1e-10
