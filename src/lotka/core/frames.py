"""Helpers for data frames."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray

from lotka.core.arrays import Bools


def among(texts: pd.Series | pd.Index, others: pd.Series | pd.Index | list[str]) -> Bools:
    """Like `isin`, which for text converts each of `others` on its own, and is slow for thousands."""
    return pd.Index(others, dtype="str").unique().get_indexer(texts) >= 0


def repeated(text: str, count: int) -> ExtensionArray:
    """A column of one text, without converting it once for each row."""
    return pd.array(pa.repeat(pa.scalar(text, pa.large_string()), count), dtype="str")


def looked_up(rows: pd.DataFrame, table: pd.DataFrame, key: list[str], columns: list[str]) -> pd.DataFrame:
    """For each of the `rows`, these columns of the one row of `table` with the same key; missing where it has none."""
    place_of = {name: place for place, name in enumerate(zip(*(table[part].tolist() for part in key), strict=True))}
    places = [place_of.get(name, -1) for name in zip(*(rows[part].tolist() for part in key), strict=True)]
    return table[columns].reset_index(drop=True).reindex(places).set_axis(rows.index)


def with_columns(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Like `assign`, but in one step, which for a few dozen columns is several times faster."""
    kept = frame.drop(columns=[name for name in columns if name in frame])
    return pd.concat([kept, pd.DataFrame(columns, index=frame.index)], axis=1)


def no_rows(types: Mapping[str, Any]) -> pd.DataFrame:
    return _no_rows(tuple(types.items())).copy(deep=False)


@cache
def _no_rows(types: tuple[tuple[str, Any], ...]) -> pd.DataFrame:
    empty = {kind: pd.Series(dtype=kind).array for kind in {kind for _, kind in types}}
    return pd.DataFrame({name: empty[kind] for name, kind in types})
