"""The config of Lotka as a module of another workflow, which hands over values and not files."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from lotka.analysis.settings import FILE_KEYS
from lotka.core.bundle import bundled
from lotka.core.columns import KINDS
from lotka.core.errors import LotkaError
from lotka.pipeline.config.loading import Config, checked, resolve

_ORIGIN = "the config of the Lotka module"


def module_config(given: Mapping[str, Any], host_files: Iterable[str | Path], prefix: str = "") -> Config:
    """The resolved config, from the settings `given` to the module, the host's config files and the module's prefix.

    Paths are taken from the working directory, or from the folder of one of `host_files` if the inputs are only there.
    Raises LotkaError if they are in several of those places.
    """
    settings = _without_example_inputs(given)
    if not settings.keys() & {*FILE_KEYS, "preset"}:
        print(f"Warning: {_ORIGIN} names no input of yours, so this is the bundled example.", file=sys.stderr)
    chosen = _where_inputs_are(settings, [Path.cwd(), *(Path(file).absolute().parent for file in host_files)])
    if prefix and not Path(settings.get("out", "")).is_absolute():
        chosen["out"] = str(Path(prefix, settings.get("out", "results")))
    return resolve([], chosen)


def _without_example_inputs(given: Mapping[str, Any]) -> Config:
    """Drops the input files if they are just the example's: snakedeploy copies its config, but not its data."""
    example = yaml.safe_load(bundled("config/config.yaml").read_text(encoding="utf-8"))
    is_example = all(given.get(key) == example.get(key) for key in FILE_KEYS)
    return {key: value for key, value in given.items() if not (is_example and key in FILE_KEYS)}


def _where_inputs_are(settings: Config, folders: list[Path]) -> Config:
    """The settings with their paths taken from the one folder that has all the inputs, or else from the first."""
    readings = {_inputs(reading): reading for reading in reversed(_readings(settings, folders))}
    found = [reading for inputs, reading in readings.items() if all(path.exists() for path in inputs)]
    if len(found) > 1:
        places = " and ".join(str(_inputs(reading)[0].parent) for reading in found)
        raise LotkaError(f"{_ORIGIN}: its inputs are in both {places}. Give their whole paths.")
    return found[0] if found else checked(settings, _ORIGIN, folders[0])


def _readings(settings: Config, folders: list[Path]) -> list[Config]:
    """The checked settings, with their paths taken from each folder in turn. Raises LotkaError if none is valid."""
    readings, errors = [], []
    for folder in folders:
        try:
            readings.append(checked(settings, _ORIGIN, folder))
        except LotkaError as error:
            errors.append(error)
    if not readings:
        raise LotkaError(f'{errors[0]}\nGive the module only Lotka\'s keys, as in `config: config["lotka"]`.')
    return readings


def _inputs(reading: Config) -> tuple[Path, ...]:
    """Every file and folder that these checked settings need to exist."""
    files = [*(file for kind in KINDS for file in reading.get(kind, [])), *filter(None, [reading.get("tree")])]
    return tuple(map(Path, [*(file["path"] for file in files), *filter(None, [reading.get("databases")])]))
