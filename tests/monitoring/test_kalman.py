"""The filter and smoother, against an exact normal model and a particle filter. All series are synthetic."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from lotka.core.settings import CENSUS_DATES
from lotka.demography.crowding import ThetaLogistic, next_size
from lotka.monitoring.kalman import draw_paths, log_growth, log_likelihood
from lotka.monitoring.priors import Parameters
from lotka.monitoring.series import YEAR_COLUMNS, Series, Site

NAN = np.nan


def series_of(site, **columns):
    length = len(columns["count"])
    columns = {"year": np.arange(length)} | columns
    return Series.of(site, {name: np.broadcast_to(columns.get(name, NAN), length) for name in YEAR_COLUMNS})


def repeated(draws, theta=1.0, **values):
    return Parameters(**{name: np.full(draws, float(value)) for name, value in values.items()}, theta=theta)


@pytest.mark.parametrize("theta", [0.5, 1.0, 4.0])
def test_growth_and_its_derivative_are_those_of_next_size(theta):
    r, log_share = (grid.ravel() for grid in np.meshgrid([0.02, 0.5, 6.0, 50.0], [-9.0, -1.0, 0.0, 2.0]))
    growth = ThetaLogistic(r, theta)

    def log_next(n, k):
        return np.log(next_size(np.exp(n), growth, np.exp(k), 1.0, np.zeros(1), "before_harvest"))

    value, by_k = log_growth(growth, log_share)
    assert value == pytest.approx(log_next(log_share, 0) - log_share, abs=1e-12)
    assert by_k == pytest.approx((log_next(log_share, 1e-5) - log_next(log_share, -1e-5)) / 2e-5, abs=1e-7)
    assert 1 - by_k == pytest.approx((log_next(log_share + 1e-5, 0) - log_next(log_share - 1e-5, 0)) / 2e-5, abs=1e-7)


def test_a_population_far_below_capacity_is_exactly_a_random_walk_with_drift():
    year, count = np.array([0, 1, 1, 2, 5, 6]), np.array([10.0, 12.5, 11.0, 11.5, 19.0, 17.0])
    stated_sd = np.array([NAN, NAN, 4.0, NAN, NAN, NAN])
    series = series_of(Site(is_index=True), year=year, count=count, count_sd=stated_sd, harvest_rate=0.1)
    values = {"r": 0.2, "room": 1e14, "year_sd": 0.15, "capacity_sd": 0.1, "count_sd": 0.2}
    errors = np.where(np.isnan(stated_sd), 0.2**2, np.log(1 + (stated_sd / count) ** 2)) + 0.01**2
    time = np.arange(7)
    mean, prior = np.log(10) + (0.2 + np.log(0.9)) * time, errors[0] + 0.15**2 * np.minimum.outer(time, time)
    later = year[1:]
    of_counts = prior[np.ix_(later, later)] + np.diag(errors[1:])
    exact = multivariate_normal(mean[later], of_counts).logpdf(np.log(count[1:])) + 2.5 * np.log(2 * np.pi)
    assert log_likelihood(series, repeated(1, **values)) == pytest.approx(exact, abs=1e-9)

    gain = prior[:, later] @ np.linalg.inv(of_counts)
    paths = draw_paths(series, repeated(50_000, **values), np.random.default_rng(1)).log_sizes
    assert paths.mean(axis=1) == pytest.approx(mean + gain @ (np.log(count[1:]) - mean[later]), abs=0.003)
    assert np.cov(paths) == pytest.approx(prior - gain @ prior[later], abs=0.0007)


def particle_filter(series, r, room, year_sd, capacity_sd, count_sd, particles=200_000):
    """The log likelihood, and particles of the whole path and of the last ln K, by brute force."""
    generator, site = np.random.default_rng(1), series.site
    sd, growth = np.hypot(count_sd, 0.01), ThetaLogistic(np.array(r), site.theta)
    path = series.counts[0] * np.exp(sd * generator.standard_normal((1, particles)))
    capacity, total = path[0] * room, 0.0
    for year in range(1, series.today + 1):
        noise = np.sqrt(year_sd**2 + 1 / np.maximum(path[-1], 1)) * generator.standard_normal(particles)
        bag = series.offtake[year if site.counted == "after_harvest" else year - 1]
        size = next_size(path[-1], growth, capacity, np.exp(noise), bag, site.counted)
        capacity = capacity * np.exp(capacity_sd * generator.standard_normal(particles))
        weights, count = 1.0 * (size > 1e-9), series.yearly_counts[year]
        if not np.isnan(count):
            weights *= np.exp(-((np.log(np.maximum(size, 1e-9) / count) / sd) ** 2) / 2) / sd
        total += np.log(weights.mean())
        kept = generator.choice(particles, particles, p=weights / weights.sum())
        path, capacity = np.vstack([path, size])[:, kept], capacity[kept]
    return total, np.log(path), np.log(capacity)


HERD = {"r": 0.3, "room": 2.0, "year_sd": 0.08, "capacity_sd": 0.1, "count_sd": 0.1}
RABBITS = {"r": 1.8, "year_sd": 0.2, "capacity_sd": 0.15, "count_sd": 0.2}
COUNTS = [1000, 1100, 950, NAN, 1200, 1050, 900, 1000]
NO_GAP = [1000, 1100, 950, 1200, 1050, 900, 1000]
CASES = {
    **{counted: (Site(counted=counted), COUNTS, np.arange(80, 160, 10), HERD) for counted in CENSUS_DATES},
    "theta": (Site(theta=3.0), COUNTS, 100, HERD | {"room": 1.2}),
    "a few animals": (Site(), [20, 26, 22, 15, NAN, 19, 24], 2, HERD),
    "bags after the last count": (Site(), [*COUNTS, NAN, NAN], 100, HERD),
    "most is taken": (Site(), NO_GAP, 700, RABBITS | {"room": 2.0}),
    "twice the count is taken": (Site(counted="after_harvest"), NO_GAP, 2000, RABBITS | {"room": 5.0}),
    "the mean size is taken": (Site(counted="all_year"), COUNTS, 1000, RABBITS | {"room": 4.0}),
}


@pytest.mark.parametrize("case", CASES)
def test_likelihood_and_true_sizes_agree_with_a_particle_filter(case):
    site, count, offtake, values = CASES[case]
    series = series_of(site, count=np.array(count), offtake=offtake)
    exact, particles, capacity = particle_filter(series, **values)
    paths = draw_paths(series, repeated(20_000, site.theta, **values), np.random.default_rng(1))
    assert log_likelihood(series, repeated(1, site.theta, **values)) == pytest.approx(exact, abs=0.25)
    ours, theirs = np.vstack([paths.log_sizes, paths.log_capacity_today]), np.vstack([particles, capacity])
    assert (ours.mean(axis=1) - theirs.mean(axis=1)) / theirs.std(axis=1) == pytest.approx(0, abs=0.25)
    assert ours.std(axis=1) / theirs.std(axis=1) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("case", ["most is taken", "twice the count is taken"])
def test_an_uncounted_year_under_a_heavy_bag_is_rough_but_not_overconfident(case):
    """The state is skewed there, and one normal is a rough stand-in. docs/monitoring.md names this limit."""
    site, _, offtake, values = CASES[case]
    series = series_of(site, count=np.array(COUNTS), offtake=offtake)
    exact, particles, _ = particle_filter(series, **values)
    uncounted = draw_paths(series, repeated(20_000, **values), np.random.default_rng(1)).log_sizes[3]
    assert log_likelihood(series, repeated(1, **values)) == pytest.approx(exact, abs=0.25)
    assert abs(uncounted.mean() - particles[3].mean()) < particles[3].std() / 3
    assert 0.95 < uncounted.std() / particles[3].std() < 1.4


def test_an_index_with_its_scale_has_the_likelihood_of_the_animals():
    animals = series_of(Site(), count=1e9 * np.array(COUNTS), offtake=3e11)
    index = series_of(Site(is_index=True), count=np.array(COUNTS) / 7, offtake=3e11)
    values = RABBITS | {"room": 1.2}
    assert log_likelihood(index, repeated(1, **values, scale=7e9)) == pytest.approx(
        log_likelihood(animals, repeated(1, **values)), abs=1e-6
    )
