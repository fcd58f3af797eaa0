"""Flags: sorted words joined by semicolons. `glossary` says what each one means."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Texts


def split_flags(flags: str) -> list[str]:
    return [flag for flag in flags.split(";") if flag]


def join_flags(size: int, masks: Mapping[str, Any]) -> Texts:
    """For each row, the names of the masks that are true there."""
    names = sorted(name for name, mask in masks.items() if np.any(mask))
    if not names or not size:
        return np.full(size, "", dtype=object)
    raised = np.column_stack([np.broadcast_to(np.asarray(masks[name], dtype=bool), size) for name in names])
    packed = np.ascontiguousarray(np.packbits(raised, axis=1))
    _, first, codes = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    joined = [";".join(name for name, up in zip(names, raised[row], strict=True) if up) for row in first]
    return np.array(joined, dtype=object)[codes]


def flag_masks(flags: Any, keep: Callable[[str], bool] = bool) -> dict[str, Bools]:
    """The inverse of `join_flags`, for the flags that `keep` accepts."""
    codes, distinct = pd.factorize(pd.Series(flags, dtype="str").fillna(""))
    sets = [set(split_flags(text)) for text in distinct]
    names = filter(keep, sorted(set().union(*sets)))
    return {name: np.array([name in found for found in sets])[codes] for name in names}


def union_masks(*groups: Mapping[str, Any]) -> dict[str, Bools]:
    united: dict[str, Bools] = {}
    for group in groups:
        for name, mask in group.items():
            united[name] = united.get(name, np.False_) | np.asarray(mask, dtype=bool)
    return united


def add_flags(flags: Any, masks: Mapping[str, Any]) -> Texts:
    return join_flags(len(flags), union_masks(flag_masks(flags), masks))


def first_reason(size: int, reasons: Mapping[str, Any]) -> Texts:
    """For each row, the first reason that holds, or `ok`."""
    status = np.full(size, "ok", dtype=object)
    for reason, holds in reversed(list(reasons.items())):
        status[np.broadcast_to(np.asarray(holds, dtype=bool), size)] = reason
    return status
