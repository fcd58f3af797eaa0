"""The sampler, on densities whose moments and integrals are known."""

import numpy as np
import pytest

from lotka.monitoring.sampling import sample_posterior


def test_a_narrow_curved_ridge_far_from_the_prior_is_found():
    def log_density(points):
        scores = np.vstack([(points[0] - 3) / 0.3, (points[1] - (points[0] - 3) ** 2 + 2) / 0.03, points[2:] / 0.2])
        return -(scores**2).sum(axis=0) / 2

    generator = np.random.default_rng(1)
    sample = sample_posterior(log_density, 5, 2000, generator)
    points = sample.resample(4000, generator)
    assert sample.effective_draws >= 2000
    assert sample.log_evidence == pytest.approx(np.log((2 * np.pi) ** 2.5 * 0.3 * 0.03 * 0.2**3), abs=0.06)
    assert points.mean(axis=1) == pytest.approx([3, 0.09 - 2, 0, 0, 0], abs=0.02)
    assert points.std(axis=1) == pytest.approx([0.3, np.sqrt(2 * 0.3**4 + 0.03**2), 0.2, 0.2, 0.2], rel=0.1)


def test_two_modes_get_their_shares_and_nan_gets_none():
    def log_density(points):
        modes = [np.log(share) - ((points - centre) ** 2).sum(axis=0) / 0.18 for share, centre in ((1, -1), (3, 1))]
        return np.where(points[0] > 3, np.nan, np.logaddexp(*modes))

    sample = sample_posterior(log_density, 2, 2000, np.random.default_rng(1))
    assert sample.weights[sample.points[0] > 0].sum() == pytest.approx(0.75, abs=0.03)
    assert sample.weights[sample.points[0] > 3].sum() == 0


def test_a_hopeless_density_leaves_few_effective_draws():
    sample = sample_posterior(lambda points: 1e4 * np.sin(1e3 * points).sum(axis=0), 5, 2000, np.random.default_rng(1))
    assert sample.effective_draws < 20
