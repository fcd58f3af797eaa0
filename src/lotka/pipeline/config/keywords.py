"""A config from the keywords of `lotka.analyse`, where an input may be a data frame."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.columns import KINDS
from lotka.pipeline.config.loading import Config, checked, resolve

_ORIGIN = "lotka.analyse"


def config_from_keywords(file: str | Path | None, corrections: Any, keywords: Mapping[str, Any]) -> Config:
    """The complete config, checked as a file's would be. An entry for a data frame has `frame` in place of `path`."""
    settings = {key: _plain(value) for key, value in keywords.items() if key not in KINDS}
    frames: dict[str, list[Config]] = {}
    for kind in KINDS.keys() & keywords.keys():
        settings[kind], frames[kind] = _files_and_frames(kind, _entries(keywords[kind]))
    overriding, as_frames = _files_and_frames("traits", [entry | {"override": True} for entry in _entries(corrections)])
    if as_frames:
        frames["traits"] = frames.get("traits", []) + as_frames
    return resolve([file] if file else [], settings, overriding, frames, _ORIGIN)


def _entries(given: Any) -> list[Config]:
    """One input or several, each as a mapping with its `path`."""
    inputs = [] if given is None else given if isinstance(given, list | tuple) else [given]
    return [_plain(each if isinstance(each, Mapping) else {"path": each}) for each in inputs]


def _files_and_frames(kind: str, entries: list[Config]) -> tuple[list[Config], list[Config]]:
    files, frames = [], []
    for entry in entries:
        if isinstance(entry.get("path"), pd.DataFrame):
            checked({kind: entry | {"path": "data frame"}}, _ORIGIN, Path.cwd())
            frames.append({"frame" if key == "path" else key: value for key, value in entry.items()})
        else:
            files.append(entry)
    return files, frames


def _plain(value: Any) -> Any:
    """The value as a config file would give it: no paths, tuples or NumPy numbers."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Series | pd.Index):
        return [_plain(inner) for inner in value]
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
