"""Array types, and rows of unequal length held in one flat array."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
Texts = NDArray[Any]


@dataclass(frozen=True)
class Ragged:
    """The layout of non-empty rows laid end to end.

    Nothing is padded, so a row's result is the same to the last bit whatever rows share its batch.
    """

    lengths: Ints

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def first(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def last(self) -> Ints:
        return np.cumsum(self.lengths) - 1

    @cached_property
    def position(self) -> Ints:
        """Each cell's place in its row."""
        return np.arange(self.lengths.sum()) - self.spread(self.first)

    def spread(self, per_row: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(per_row, self.lengths, axis=-1)

    def sum(self, cells: Floats) -> Floats:
        return np.add.reduceat(cells, self.first, axis=-1)

    def max(self, cells: Floats) -> Floats:
        return np.maximum.reduceat(cells, self.first)

    def min(self, cells: Floats) -> Floats:
        return np.minimum.reduceat(cells, self.first)

    def any(self, cells: Bools) -> Bools:
        return np.logical_or.reduceat(cells, self.first)

    def following(self, cells: Floats, at_end: Floats | float) -> Floats:
        """The next cell of the same row, and `at_end` for a row's last cell."""
        shifted = np.roll(cells, -1).astype(float)
        shifted[self.last] = at_end
        return shifted

    def sum_after(self, cells: Floats) -> Floats:
        """The sum of the later cells of the same row."""
        total = np.zeros(len(cells))
        for back in range(1, self.lengths.max(initial=0)):
            here = self.last[self.lengths > back] - back
            total[here] = total[here + 1] + cells[here + 1]
        return total

    def take(self, rows: Ints) -> tuple["Ragged", Ints]:
        """The layout of the chosen rows, which may repeat, and the index of their cells."""
        chosen = Ragged(self.lengths[rows])
        return chosen, chosen.spread(self.first[rows]) + chosen.position
