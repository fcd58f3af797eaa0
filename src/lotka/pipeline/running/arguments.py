"""The command line with which `lotka run` starts Snakemake."""

import os
import re
from importlib.util import find_spec
from pathlib import Path

import yaml

from lotka.core.bundle import bundled
from lotka.core.errors import LotkaError
from lotka.pipeline.config.loading import Config
from lotka.pipeline.results.folder import RESULT_FILE_NAMES, ResultFolder
from lotka.pipeline.snakemake_internals import SLURM_PLUGIN


def snakemake_arguments(folder: ResultFolder, cores: int, profile: str | None, extra: list[str]) -> list[str]:
    """Snakemake's arguments for a run into `folder`, ending with the user's `extra` ones.

    `profile` is the name of a bundled profile, a folder, or a name for Snakemake to look up. Snakemake works in the
    private folder, so that its own records do not land in the user's directory.
    """
    arguments = ["--snakefile", str(bundled("Snakefile")), "--configfile", str(folder.config)]
    arguments += ["--workflow-profile", str(bundled("profiles/default")), "--directory", str(folder.private)]
    if profile is not None:
        ours = bundled("profiles") / profile
        path = ours if ours.is_dir() else Path(profile).absolute() if Path(profile).exists() else profile
        arguments += ["--profile", str(path), "--local-cores", str(cores)]
    if profile != "slurm":
        arguments += ["--cores", str(cores)]
    elif not find_spec(SLURM_PLUGIN):
        raise LotkaError("--profile slurm needs Snakemake's SLURM plugin: pip install snakemake-executor-plugin-slurm")
    return [*arguments, *(_as_target(word, folder) for word in extra)]


def _as_target(word: str, folder: ResultFolder) -> str:
    """The whole path of a result file that the user named from their own directory. Any other word is unchanged."""
    path = Path(os.path.normpath(Path(word).absolute()))
    name = path.relative_to(folder.path).as_posix() if path.is_relative_to(folder.path) else ""
    return str(path) if re.fullmatch(RESULT_FILE_NAMES, name) else word


def split_settings(arguments: list[str]) -> tuple[Config, list[str]]:
    """The settings given to Snakemake as `--config KEY=VALUE ...`, and its other arguments.

    Lotka applies those settings itself, so that it checks them and knows which are in force.
    """
    settings: Config = {}
    rest, in_settings = [], False
    for argument in arguments:
        if argument.startswith("--configfile"):
            raise LotkaError("Give a config file as `lotka run --config FILE`, before the `--`.")
        if argument in ("--config", "-C"):
            in_settings = True
        elif in_settings and "=" in argument and not argument.startswith("-"):
            key, _, value = argument.partition("=")
            settings[key] = _yaml_or_text(value)
        else:
            in_settings = False
            rest.append(argument)
    return settings, rest


def _yaml_or_text(value: str) -> object:
    try:
        return yaml.safe_load(value)
    except yaml.YAMLError:
        return value
