"""Tables by name, each made or read on first use."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import pandas as pd

from lotka.core.errors import did_you_mean
from lotka.tables.files import conform
from lotka.tables.schemas import SCHEMAS


class LazyTables(Mapping[str, pd.DataFrame]):
    """A mapping from these `names` to data frames. `make` is called once for each name that is asked for.

    Each use gets a frame of its own, so editing it changes no later result.
    """

    def __init__(self, names: Iterable[str], make: Callable[[str], pd.DataFrame]) -> None:
        self._names, self._make = list(names), make
        self._made: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(f"There is no table {name!r}.{did_you_mean(str(name), self._names)}")
        if name not in self._made:
            self._made[name] = self._make(name)
        return self._made[name].copy(deep=False)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Lotka's tables: {', '.join(self._names)}>"


def made(outputs: Mapping[str, pd.DataFrame | Callable[[], pd.DataFrame]], name: str) -> pd.DataFrame:
    """One of a stage's outputs: worked out now if it was put off, and empty if it was left out."""
    output = outputs.get(name, pd.DataFrame)
    return output() if callable(output) else output


def joined(name: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The rows that several stages or shards gave for one table. A result table takes its declared form."""
    parts = [part for part in parts if len(part)] or parts[:1] or [pd.DataFrame()]
    rows = pd.concat(parts, ignore_index=True) if len(parts) > 1 else parts[0].reset_index(drop=True)
    return conform(name, rows) if name in SCHEMAS else rows
