"""Several traits evolving together on a tree: a Gaussian model, fitted by EM in linear time.

Along a branch the traits change with covariance `length × inherited`. Each species then departs from its
tip with covariance `own`, which takes up measurement error and recent change. What is observed of a species
is any linear combination of its traits.
"""

from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Floats, Ints
from lotka.core.phylogeny import Phylogeny

_OBSERVATION_VARIANCE = 1e-5
_ROOT_VARIANCE = 100.0
_EM_STEPS = 30
# Each covariance is shrunk towards its starting value as if by this many branches, to keep it full rank.
_PRIOR_WEIGHT = 3.0


@dataclass(frozen=True)
class Observed:
    """`values[i, j]` is `design[j]` times the traits of the ith tip of `tree`, or NaN."""

    tree: Phylogeny
    design: Floats
    values: Floats


@dataclass(frozen=True)
class TraitModel:
    root: Floats
    inherited: Floats
    own: Floats

    @classmethod
    def fit(cls, observed: Observed) -> "TraitModel":
        """The first rows of the design must be the traits themselves."""
        count = observed.design.shape[1]
        direct = np.ma.masked_invalid(observed.values[:, :count])
        variance = np.diag(np.maximum(direct.var(axis=0).filled(1.0), 1e-3))
        tree = _with_species_nodes(observed.tree)
        own = np.arange(len(tree.parent)) >= len(observed.tree.parent)
        shared = ~own & (tree.length > 0)
        start = model = cls(
            direct.mean(axis=0).filled(0.0), 0.5 * variance / observed.tree.height.max(), 0.1 * variance
        )
        for _ in range(_EM_STEPS):
            _, _, change = model._smooth(tree, observed)
            inherited, departures = (
                ((change[edges] / tree.length[edges, None, None]).sum(axis=0) + _PRIOR_WEIGHT * prior)
                / (edges.sum() + _PRIOR_WEIGHT)
                for edges, prior in ((shared, start.inherited), (own, start.own))
            )
            model = cls(start.root, inherited, departures)
        return model

    def predict(self, observed: Observed) -> tuple[Floats, Floats]:
        """The mean and covariance of every tip's traits, given all that is observed."""
        mean, covariance, _ = self._smooth(_with_species_nodes(observed.tree), observed)
        return mean[len(observed.tree.parent) :], covariance[len(observed.tree.parent) :]

    def _smooth(self, tree: Phylogeny, observed: Observed) -> tuple[Floats, Floats, Floats]:
        """Each node's posterior mean and covariance, and the expected square of the change along its branch."""
        size, count, first_species = len(tree.parent), len(self.root), len(observed.tree.parent)
        identity, design = np.eye(count), observed.design
        branch = tree.length[:, None, None] * self.inherited
        branch[first_species:] = self.own

        # Up: what the data below each node say about it, as a precision and a precision-weighted mean.
        precision, pull = np.zeros((size, count, count)), np.zeros((size, count, 1))
        seen = ~np.isnan(observed.values) / _OBSERVATION_VARIANCE
        precision[first_species:] = np.einsum("nj,ja,jb->nab", seen, design, design)
        pull[first_species:, :, 0] = np.einsum("nj,ja->na", seen * np.nan_to_num(observed.values), design)
        gain = np.zeros((size, count, count))
        for level in reversed(tree.levels):
            nodes = level.nodes
            gain[nodes] = np.linalg.inv(identity + branch[nodes] @ precision[nodes])
            precision[level.parents] += _family_sums(precision[nodes] @ gain[nodes], level.families.first)
            pull[level.parents] += _family_sums(gain[nodes].mT @ pull[nodes], level.families.first)

        # Down: each node given its parent and the data below it.
        mean, covariance = np.zeros((size, count, 1)), gain @ branch
        offset, change = covariance @ pull, covariance.copy()
        covariance[0] = np.linalg.inv(precision[0] + identity / _ROOT_VARIANCE)
        mean[0] = covariance[0] @ (pull[0] + self.root[:, None] / _ROOT_VARIANCE)
        for level in tree.levels:
            nodes, parents = level.nodes, tree.parent[level.nodes]
            mean[nodes] = gain[nodes] @ mean[parents] + offset[nodes]
            covariance[nodes] += gain[nodes] @ covariance[parents] @ gain[nodes].mT
        slack, step = gain - identity, mean - mean[tree.parent]
        change += slack @ covariance[tree.parent] @ slack.mT + step @ step.mT
        return mean[..., 0], (covariance + covariance.mT) / 2, (change + change.mT) / 2


def _family_sums(values: Floats, first: Ints) -> Floats:
    return np.add.reduceat(values, first, axis=0)


def _with_species_nodes(tree: Phylogeny) -> Phylogeny:
    parent = np.append(tree.parent, tree.tips)
    return Phylogeny(parent, np.append(tree.length, np.ones(len(tree.tips))), np.full(len(parent), "", dtype=object))
