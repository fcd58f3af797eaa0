"""Phylogenetic least squares in linear time, by pruning: the n × n covariance is never formed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri

from lotka.comparative.lines import critical_t, p_from_f
from lotka.core.arrays import Floats, Ints
from lotka.core.moments import Fit
from lotka.core.phylogeny import Phylogeny

# Two tips at no distance would make the covariance singular.
SHORTEST_TIP = 1e-6
# Tips that are closer than this share of the tree's height are twins. Brownian motion cannot have set them apart, so
# any difference between them would outweigh all the other species.
_TWINS_WITHIN = 1e-4
_NEARLY_BROWNIAN = 0.999


@dataclass(frozen=True)
class _Pruned:
    """The GLS means of x and y, their variance factor, the sums of squares about them, and ln |V|."""

    mean: Floats
    mean_variance: float
    xx: float
    xy: float
    yy: float
    log_determinant: float

    @property
    def rss(self) -> float:
        return max(self.yy - self.xy**2 / self.xx, 1e-14 * self.yy)


def has_zero_tips(tree: Phylogeny) -> bool:
    return bool(np.any(tree.length[tree.tips] < SHORTEST_TIP * tree.height.max())) or _twins(tree).max() + 1 < len(
        tree.tips
    )


def _twins(tree: Phylogeny) -> Ints:
    """For each tip, a number that it shares with those at no distance from it."""
    top = np.arange(len(tree.parent))
    short = tree.length < _TWINS_WITHIN * tree.height.max()
    if not short[tree.tips].any():
        return np.arange(len(tree.tips))
    # The distance from each node down to its nearest tip, so that a long chain of short branches makes no twins.
    to_tip = np.where(tree.species != "", 0.0, np.inf)
    for level in reversed(tree.levels):
        np.minimum.at(to_tip, tree.parent[level.nodes], to_tip[level.nodes] + tree.length[level.nodes])
    for level in tree.levels:
        above = top[tree.parent[level.nodes]]
        near = tree.height[level.nodes] + to_tip[level.nodes] - tree.height[above] < _TWINS_WITHIN * tree.height.max()
        top[level.nodes] = np.where(near, above, level.nodes)
    return np.unique(top[tree.tips], return_inverse=True)[1]


def _prune(tree: Phylogeny, at_tips: Floats, signal: float) -> _Pruned:
    # Pagel's λ shrinks all shared history and leaves each tip's own variance as it was.
    tips = tree.tips
    variance = signal * tree.length
    variance[tips] = np.maximum(variance[tips] + (1 - signal) * tree.height[tips], SHORTEST_TIP * tree.height.max())
    mean, weight, total = at_tips.copy(), np.ones(len(variance)), np.ones(len(variance))
    for level in reversed(tree.levels):
        weights = weight[level.nodes] = 1 / variance[level.nodes]
        totals = total[level.parents] = level.families.sum(weights)
        mean[:, level.parents] = level.families.sum(mean[:, level.nodes] * weights) / totals
        variance[level.parents] += 1 / totals
    dx, dy = mean[:, 1:] - mean[:, tree.parent[1:]]
    xx, xy, yy = (float(np.sum(weight[1:] * product)) for product in (dx * dx, dx * dy, dy * dy))
    log_determinant = float(np.sum(np.log(total / weight)) + np.log(variance[0]))
    return _Pruned(mean[:, 0], variance[0], xx, xy, yy, log_determinant)


def fit_pgls(tree: Phylogeny, x: Floats, y: Floats, pagel: bool, expected_slope: float | None = None) -> Fit:
    """Maximum likelihood, with x and y in the order of `tree.tips`, which must be all of its leaves.

    Under Brownian motion, twins count as one point at their mean. A lower Pagel's λ gives them room to differ.
    """
    twins = _twins(tree)
    sizes = np.bincount(twins)
    if len(sizes) == len(x):
        return _fit(tree, x, y, pagel, expected_slope)
    if pagel and (fit := _fit(tree, x, y, pagel, expected_slope))["pagel_lambda"] < _NEARLY_BROWNIAN:
        return fit
    first = np.unique(twins, return_index=True)[1]
    names = pd.Index(tree.species[tree.tips[first]])
    x, y = (np.bincount(twins, values) / sizes for values in (x, y))
    if len(names) < 3:
        return {"status": "too_few_species"}
    if min(np.ptp(x), np.ptp(y)) < 1e-12:
        return {"status": "no_variation"}
    merged = tree.pruned(names)
    order = names.get_indexer(merged.species[merged.tips])
    return _fit(merged, x[order], y[order], pagel, expected_slope)


def _fit(tree: Phylogeny, x: Floats, y: Floats, pagel: bool, expected_slope: float | None) -> Fit:
    n = len(x)
    at_tips = np.zeros((2, len(tree.parent)))
    at_tips[:, tree.tips] = x, y

    @cache
    def log_likelihood(signal: float) -> float:
        pruned = _prune(tree, at_tips, signal)
        return float(-(n * np.log(2 * np.pi * pruned.rss / n) + n + pruned.log_determinant) / 2)

    fit: Fit = {}
    signal = 1.0
    if pagel:
        grid = [0.0, 0.25, 0.5, 0.75, 0.9, 0.98, 1.0]
        best = int(np.argmax([log_likelihood(value) for value in grid]))
        around = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
        inside = minimize_scalar(lambda value: -log_likelihood(value), bounds=around, options={"xatol": 1e-8}).x
        signal = max(grid[best], float(inside), key=log_likelihood)
        floor = log_likelihood(signal) - chdtri(1, 0.05) / 2
        low, high = (
            end
            if log_likelihood(end) >= floor
            else brentq(lambda value: log_likelihood(value) - floor, end, signal, xtol=1e-7)
            for end in (0.0, 1.0)
        )
        fit = {"pagel_lambda": signal, "pagel_lambda_low": low, "pagel_lambda_high": high}

    pruned, degrees = _prune(tree, at_tips, signal), n - 2
    slope, scale = pruned.xy / pruned.xx, pruned.rss / degrees
    intercept = pruned.mean[1] - slope * pruned.mean[0]
    slope_error = np.sqrt(scale / pruned.xx)
    intercept_error = np.sqrt(scale * pruned.mean_variance + (slope_error * pruned.mean[0]) ** 2)
    t = critical_t(degrees)
    if expected_slope is not None:
        statistic = ((slope - expected_slope) / slope_error) ** 2
        fit |= {"f_expected_slope": statistic, "p_expected_slope": p_from_f(statistic, degrees)}
    return fit | {
        "slope": slope,
        "slope_low": slope - t * slope_error,
        "slope_high": slope + t * slope_error,
        "intercept": intercept,
        "intercept_low": intercept - t * intercept_error,
        "intercept_high": intercept + t * intercept_error,
        "r_squared": 1 - pruned.rss / pruned.yy,
        "p_correlation": p_from_f((slope / slope_error) ** 2, degrees),
        "log_likelihood": log_likelihood(signal),
        "aic": 2 * (3 + pagel) - 2 * log_likelihood(signal),
    }
