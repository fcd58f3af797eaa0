"""Helpers for data frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from lotka.core.arrays import Bools


def among(texts: pd.Series | pd.Index, others: pd.Series | pd.Index | list[str]) -> Bools:
    """Like `isin`, which for text converts each of `others` on its own, and is slow for thousands."""
    return pd.Index(others, dtype="str").unique().get_indexer(texts) >= 0


def repeated(text: str, count: int) -> ExtensionArray:
    """A column of one text, without converting it once for each row."""
    return pd.array([text], dtype="str").take(np.zeros(count, dtype=int))


def no_rows(types: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})
