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


def no_rows(types: Mapping[str, Any]) -> pd.DataFrame:
    return _no_rows(tuple(types.items())).copy(deep=False)


@cache
def _no_rows(types: tuple[tuple[str, Any], ...]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types})
