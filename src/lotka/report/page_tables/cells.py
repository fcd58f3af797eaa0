"""Columns of text ready to show, each number with the value that it sorts by."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lotka.core.prose import figure, percent
from lotka.report.palette import BASIS_NAMES
from lotka.validation.accuracy import BASELINE


@dataclass(frozen=True)
class Column:
    """A cell is its text or, in a column of kind `number`, its text and its value."""

    heading: str
    kind: str
    cells: list[Any]


@dataclass(frozen=True)
class Table:
    caption: str
    columns: list[Column]

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    def __bool__(self) -> bool:
        return bool(self.columns[0].cells)


def words(heading: str, cells: Iterable[str], kind: str = "text") -> Column:
    return Column(heading, kind, list(cells))


def numbers(heading: str, values: Any, show: Callable[[float], str] = figure, *interval: Any) -> Column:
    cells = []
    for value, *ends in zip(*(pd.Series(part).astype(float).tolist() for part in (values, *interval)), strict=True):
        span = f" ({show(ends[0])} to {show(ends[1])})" if ends and not math.isnan(ends[0]) else ""
        cells.append(
            ["", None] if math.isnan(value) else [show(value) + span, float(f"{min(max(value, -1e300), 1e300):.5g}")]
        )
    return Column(heading, "number", cells)


def with_interval(heading: str, rows: pd.DataFrame, name: str, show: Callable[[float], str] = figure) -> Column:
    return numbers(heading, rows[name], show, rows[f"{name}_low"], rows[f"{name}_high"])


def whole(value: float) -> str:
    return f"{value:,.0f}"


def two_places(value: float) -> str:
    return f"{value:.2f}".replace("-", "−") if abs(value) < 1e4 else figure(value)


def three_places(value: float) -> str:
    return f"{value:.3f}".replace("-", "−")


def tenths(share: float) -> str:
    return percent(share, 1)


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def who(rows: pd.DataFrame, *places: str) -> list[Column]:
    within = [", ".join(filter(None, parts)) for parts in rows[["population", *places]].to_numpy()]
    return [words("Species", rows["species"], "species"), *([words("Population", within)] if any(within) else [])]


def estimate(rows: pd.DataFrame) -> list[Column]:
    return [
        words("Method", rows["method"].replace(BASELINE, "always λ = 1")),
        words("Basis", rows["basis"].map(BASIS_NAMES).fillna("")),
    ]
