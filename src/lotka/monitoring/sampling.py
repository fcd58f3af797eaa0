"""Adaptive importance sampling of a posterior with a few dimensions.

Draws from the prior alone miss a posterior that heavy bags or a long series have made narrow. So each round draws
from a mixture of Student t distributions fitted to the weighted draws so far. Every draw is kept, and is weighted
by the posterior density over the mean density of all the rounds' proposals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaln

from lotka.core.arrays import Floats, Ints

_BATCH = 2000
# After the first number of rounds, a quarter of the wanted draws will do. One lucky draw far out on a ridge can hold
# a sample below that for a while, so it gets until the second.
_USUAL_ROUNDS, _MOST_ROUNDS = 16, 32
# The degrees of freedom of the proposals, whose tails must be no lighter than the posterior's.
_DEGREES = 5
_COMPONENTS = 4
# A proposal is fitted to this many resampled points, in this many steps of expectation and maximisation.
_FITTED_POINTS, _FITTING_STEPS = 600, 8
# Proposals are fitted to the posterior raised to this power, which is wider. Fitted to the posterior itself, they
# stop short of the ends of a thin ridge, and the effective draws do not show it.
_WIDENING = 0.5
# Weights are flattened until this many draws are effective, so that no proposal shrinks onto a few lucky ones.
_FEWEST_TO_FIT = 60
# Each component's covariance is drawn towards that of all the points, as if by this many of them.
_SHRINKAGE = 12


@dataclass(frozen=True)
class Sample:
    """Weighted draws from a posterior: `points` is dimensions × draws, and `weights` sum to 1."""

    points: Floats
    weights: Floats
    # ln of the integral of the density that was sampled.
    log_evidence: float

    @property
    def effective_draws(self) -> float:
        """How many independent draws would be as precise: (Σw)² / Σw²."""
        return _effective(self.weights)

    def resample(self, draws: int, generator: np.random.Generator) -> Floats:
        """So many equally weighted points, in random order."""
        return np.ascontiguousarray(self.points[:, generator.permutation(_systematic(self.weights, draws, generator))])


@dataclass(frozen=True)
class _Mixture:
    """Multivariate Student t components: their shares, centres, and the Cholesky factors of their scale matrices."""

    shares: Floats
    centres: Floats
    factors: Floats

    @classmethod
    def fitted(cls, points: Floats, generator: np.random.Generator) -> Self:
        """Fit equally weighted points, starting from components about randomly chosen ones."""
        dimensions, number = points.shape
        overall = np.cov(points) + 1e-8 * np.eye(dimensions)
        centres = points.T[generator.choice(number, _COMPONENTS, replace=False)]
        factors = np.repeat(np.linalg.cholesky(overall / 2)[None], _COMPONENTS, axis=0)
        mixture = cls(np.full(_COMPONENTS, 1 / _COMPONENTS), centres, factors)
        for _ in range(_FITTING_STEPS):
            membership = mixture.densities(points) + 1e-300
            membership /= membership.sum(axis=0)
            sizes = membership.sum(axis=1) + 1e-9
            centres = membership @ points.T / sizes[:, None]
            offsets = points - centres[:, :, None]
            scatter = (offsets * membership[:, None]) @ offsets.transpose(0, 2, 1)
            covariances = (scatter + _SHRINKAGE * overall) / (sizes + _SHRINKAGE)[:, None, None]
            mixture = cls(sizes / sizes.sum(), centres, np.linalg.cholesky(0.8 * covariances))
        return mixture

    def densities(self, points: Floats) -> Floats:
        """Components × points: each component's density times its share."""
        dimensions = len(points)
        power = (_DEGREES + dimensions) / 2
        constant = np.exp(gammaln(power) - gammaln(_DEGREES / 2)) / (_DEGREES * np.pi) ** (dimensions / 2)
        peaks = constant * self.shares / np.diagonal(self.factors, axis1=1, axis2=2).prod(axis=1)
        scores = np.linalg.inv(self.factors) @ (points - self.centres[:, :, None])
        return peaks[:, None] * np.exp(-power * np.log1p(np.einsum("cdp,cdp->cp", scores, scores) / _DEGREES))

    def draw(self, draws: int, generator: np.random.Generator) -> Floats:
        scores = generator.standard_normal((self.centres.shape[1], draws))
        scores /= np.sqrt(generator.chisquare(_DEGREES, draws) / _DEGREES)
        parts = np.split(scores, np.cumsum(generator.multinomial(draws, self.shares))[:-1], axis=1)
        components = zip(self.centres, self.factors, parts, strict=True)
        return np.hstack([centre[:, None] + factor @ part for centre, factor, part in components])


def sample_posterior(
    log_density: Callable[[Floats], Floats], dimensions: int, wanted: int, generator: np.random.Generator
) -> Sample:
    """Draw until `wanted` draws are effective or the rounds run out. The caller must look at how many are.

    `log_density` takes dimensions × draws, in coordinates where the prior has a mean near 0 and a variance near 1.
    A point whose density is NaN counts as impossible.
    """
    proposals = [_Mixture(np.ones(1), np.zeros((1, dimensions)), np.eye(dimensions)[None])]
    batches: list[Floats] = []
    log_targets: list[Floats] = []
    # For each batch, the sum of the densities of all proposals so far.
    proposed: list[Floats] = []
    while True:
        for points, density in zip(batches, proposed, strict=True):
            density += proposals[-1].densities(points).sum(axis=0)
        batches.append(proposals[-1].draw(_BATCH, generator))
        log_targets.append(np.fmax(log_density(batches[-1]), -1e300))
        proposed.append(np.sum([proposal.densities(batches[-1]).sum(axis=0) for proposal in proposals], axis=0))
        log_target, log_proposed = np.concatenate(log_targets), np.log(np.concatenate(proposed) * _BATCH)
        log_weights = log_target - log_proposed
        peak = log_weights.max()
        weights = np.exp(log_weights - peak)
        sample = Sample(np.hstack(batches), weights / weights.sum(), float(peak + np.log(weights.sum())))
        enough = wanted if len(batches) < _USUAL_ROUNDS else wanted / 4
        if sample.effective_draws >= enough or len(batches) == _MOST_ROUNDS:
            return sample
        chosen = _systematic(_flattened(_WIDENING * log_target - log_proposed), _FITTED_POINTS, generator)
        proposals.append(_Mixture.fitted(np.ascontiguousarray(sample.points[:, chosen]), generator))


def _effective(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _flattened(log_weights: Floats) -> Floats:
    """The weights, raised to a power small enough to leave `_FEWEST_TO_FIT` effective draws."""
    for power in 0.7 ** np.arange(60):
        weights = np.exp(power * (log_weights - log_weights.max()))
        if _effective(weights) >= _FEWEST_TO_FIT:
            break
    return weights


def _systematic(weights: Floats, draws: int, generator: np.random.Generator) -> Ints:
    """Indices in proportion to the weights, from evenly spaced levels, which adds less noise than independent ones."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, (np.arange(draws) + generator.random()) / draws * cumulative[-1])
