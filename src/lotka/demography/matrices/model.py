"""One matrix model A = U + F, which projects the numbers in each stage over one step (Caswell 2001)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotka.core.arrays import Bools, Floats

# Eigenvalues this close are one, and a survival this close to 1 is 1.
_SAME = 1e-9


def dominant_eigenvalue(matrix: Floats) -> float:
    """That of a matrix without negative entries is real, and has the largest real part."""
    return float(np.linalg.eigvals(matrix).real.max(initial=0))


def _eigenvector(matrix: Floats) -> Floats:
    """The dominant one, as shares. NaN if the eigenvalue is repeated, and so has no single vector."""
    values, vectors = np.linalg.eig(matrix)
    best = np.argmax(values.real)
    if np.count_nonzero(np.abs(values - values[best]) <= _SAME * values[best].real) > 1:
        return np.full(len(matrix), np.nan)
    vector = np.abs(vectors[:, best])
    return vector / vector.sum()


def leads_to(matrix: Floats) -> Bools:
    """Whether the stage of a column leads to that of a row, in any number of steps or in none."""
    paths = (matrix > 0) | np.eye(len(matrix), dtype=bool)
    for _ in range(len(matrix).bit_length()):
        paths = paths.astype(np.float32) @ paths.astype(np.float32) > 0
    return paths


def dies_out(matrix: Floats) -> bool:
    """Whether no stage leads back to itself, so that nothing is left after as many steps as there are stages."""
    return not ((matrix > 0) & leads_to(matrix).T).any()


@dataclass(frozen=True)
class MatrixModel:
    """`survival` is U and `fecundity` is F. Both are NaN where only their sum is known."""

    total: Floats
    survival: Floats
    fecundity: Floats

    @property
    def is_split(self) -> bool:
        return not np.isnan(self.survival).any()

    @cached_property
    def eigenvalues(self) -> Floats:
        return np.linalg.eigvals(self.total)

    @property
    def eigenvalue(self) -> float:
        return float(self.eigenvalues.real.max(initial=0))

    @property
    def periodic(self) -> bool:
        as_large = np.abs(self.eigenvalues) > self.eigenvalue * (1 - _SAME)
        return bool((as_large & (np.abs(self.eigenvalues - self.eigenvalue) > 1e-3 * self.eigenvalue)).any())

    @cached_property
    def paths(self) -> Bools:
        return leads_to(self.total)

    @cached_property
    def stable_shares(self) -> Floats:
        return _eigenvector(self.total)

    @cached_property
    def reproductive_values(self) -> Floats:
        """1 in the first stage of newborns, or else in the first stage that has any value."""
        values = _eigenvector(self.total.T)
        values[values < 1e-14] = 0
        born = self.fecundity.any(axis=1) & (values > 0)
        return values / values[np.argmax(born if born.any() else values > 0)]

    def sensitivities(self) -> Floats:
        """d ln(eigenvalue) / d entry, which times an entry is its elasticity."""
        shares, values = self.stable_shares, self.reproductive_values
        return np.outer(values, shares) / (self.eigenvalue * values @ shares)

    @cached_property
    def life_cycle(self) -> Bools:
        """The stages that newborns reach and that lead to births: not the males of a model of both sexes."""
        born, breeds = self.fecundity.any(axis=1), self.fecundity.any(axis=0)
        return (self.paths @ born) & (breeds @ self.paths)

    @cached_property
    def _cycle(self) -> tuple[Floats, Floats]:
        within = np.ix_(self.life_cycle, self.life_cycle)
        return self.survival[within], self.fecundity[within]

    @property
    def breeds(self) -> bool:
        """Whether a newborn's line can go on: some birth leads back to the stage that gave it."""
        return bool(((self.fecundity > 0) & self.paths.T).any())

    @cached_property
    def grows_by_births(self) -> bool:
        """False if the eigenvalue is only the survival of stages outside the life cycle, such as the very old."""
        outside = np.ix_(~self.life_cycle, ~self.life_cycle)
        return dominant_eigenvalue(self.total[outside]) < self.eigenvalue * (1 - _SAME)

    @cached_property
    def newborns(self) -> Floats:
        """The shares in which the stable population bears its daughters. Without births, all start in stage 1."""
        shares = np.zeros(len(self.total))
        if not self.breeds:
            shares[np.argmax(self.fecundity.any(axis=1))] = 1
            return shares
        survival, fecundity = self._cycle
        born = fecundity.any(axis=1)
        mix = fecundity @ _eigenvector(survival + fecundity) if born.sum() > 1 else born
        # Twin life cycles, as of two sexes with the same rates, have no single stable mix, and any mix will do.
        shares[self.life_cycle] = born if np.isnan(mix).any() else mix
        return shares / shares.sum()

    @cached_property
    def lived(self) -> Bools:
        """The stages that a cohort of newborns passes through."""
        return leads_to(self.survival) @ (self.newborns > 0)

    @cached_property
    def immortal(self) -> bool:
        stages = self.lived | self.life_cycle
        return dominant_eigenvalue(self.survival[np.ix_(stages, stages)]) > 1 - _SAME

    def generation(self) -> tuple[float, float]:
        """R0, the eigenvalue of F N with N = (I - U)^-1, and the mean number of steps from birth to giving birth.

        The second is v F N N w / (R0 v w) for the eigenvectors of F N. With one kind of newborn, that is the
        life table's Σ x lx mx / R0.
        """
        survival, fecundity = self._cycle
        born = fecundity.any(axis=1)
        steps_in_stages = np.linalg.inv(np.eye(len(survival)) - survival)
        lifetime_births = (fecundity @ steps_in_stages)[born]
        next_generation, by_age = lifetime_births[:, born], (lifetime_births @ steps_in_stages)[:, born]
        r0, mix, worth = (
            dominant_eigenvalue(next_generation),
            _eigenvector(next_generation),
            _eigenvector(next_generation.T),
        )
        return r0, float(worth @ by_age @ mix / (r0 * worth @ mix))
