"""Runs Snakemake for `lotka run`: its output goes to a log, and only progress and causes reach the user."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from lotka.core.bundle import bundled
from lotka.core.errors import LotkaError
from lotka.pipeline.config.loading import Config
from lotka.pipeline.results.closing import closing_text
from lotka.pipeline.results.folder import CLAIMED, RESULT_FILE_NAMES, ResultFolder
from lotka.pipeline.running.startup import Run

_PROGRESS = re.compile(r"(\d+) of (\d+) steps")
_RULE = re.compile(r"(?:local)?(?:rule|checkpoint) (\w+):")
_TROUBLE = re.compile(r"Error|Exception|error:|No space left|Killed|died with")
_ONLY_LOOKS = re.compile(
    r"-[a-z]*n[a-z]*$|--(dry-?run|dag|rulegraph|filegraph|summary|detailed-summary|report|lint|list|help)"
)
_NAMES_A_CLUSTER = re.compile(r"slurm|^--(executor|profile|workflow-profile|help)|^-e$")
_CONFIG = "config.json"
# More start when more jobs are ready at once.
_MOST_WARM_WORKERS = 2
Progress = Callable[[int, int, str], None]


def snakemake_arguments(folder: ResultFolder, cores: int, profile: str | None, extra: list[str]) -> list[str]:
    """Snakemake keeps its own records in the private folder, and so leaves the user's alone."""
    arguments = ["--snakefile", str(bundled("Snakefile")), "--configfile", str(folder.private / _CONFIG)]
    arguments += ["--workflow-profile", str(bundled("profiles/default")), "--directory", str(folder.private)]
    if profile is not None:
        ours = bundled("profiles") / profile
        path = ours if ours.is_dir() else Path(profile).absolute() if Path(profile).exists() else profile
        arguments += ["--profile", str(path), "--local-cores", str(cores)]
    if profile != "slurm":
        arguments += ["--cores", str(cores)]
    elif not find_spec("snakemake_executor_plugin_slurm"):
        raise LotkaError("--profile slurm needs Snakemake's SLURM plugin: pip install snakemake-executor-plugin-slurm")
    return [*arguments, *(_as_target(word, folder) for word in extra)]


def _as_target(word: str, folder: ResultFolder) -> str:
    """A result file is meant from where the user stands. Any other word is passed on as it is."""
    path = Path(os.path.normpath(Path(word).absolute()))
    name = path.relative_to(folder.path).as_posix() if path.is_relative_to(folder.path) else ""
    return str(path) if re.fullmatch(RESULT_FILE_NAMES, name) else word


def split_settings(arguments: list[str]) -> tuple[Config, list[str]]:
    """Takes `--config KEY=VALUE ...` out of Snakemake's arguments, so that Lotka knows the settings in force."""
    settings: Config = {}
    rest, taking = [], False
    for argument in arguments:
        if argument.startswith("--configfile"):
            raise LotkaError("Give a config file as `lotka run --config FILE`, before the `--`.")
        if argument in ("--config", "-C") or not (taking and "=" in argument and argument[0] != "-"):
            taking = argument in ("--config", "-C")
            rest += [] if taking else [argument]
            continue
        key, _, value = argument.partition("=")
        try:
            settings[key] = yaml.safe_load(value)
        except yaml.YAMLError:
            settings[key] = value
    return settings, rest


def only_looks(extra: list[str]) -> bool:
    """Whether these Snakemake arguments ask for information, which the user then wants to see."""
    return any(_ONLY_LOOKS.match(argument) for argument in extra)


def run_workflow(config: Config, cores: int, profile: str | None, extra: list[str], progress: Progress) -> str:
    """Returns the lines with which to end."""
    run = Run(config)
    folder, arguments = run.folder, snakemake_arguments(run.folder, cores, profile, extra)
    cluster = profile or "SNAKEMAKE_PROFILE" in os.environ or any(map(_NAMES_A_CLUSTER.search, extra))
    with folder.claim(for_child=True) as stack:
        (folder.private / _CONFIG).write_text(json.dumps(config, indent=2), encoding="utf-8")
        before = _published_at(folder)
        warm = 0 if only_looks(extra) or run.is_current() else min(cores, _MOST_WARM_WORKERS)
        command = [
            sys.executable,
            "-P",
            "-m",
            "lotka.pipeline.running.launch",
            str(warm),
            "cluster" if cluster else "local",
        ]
        command += arguments
        environment = os.environ | {CLAIMED: str(folder.private)}
        if only_looks(extra):
            if subprocess.run(command, check=False, env=environment).returncode:
                raise LotkaError("Snakemake failed, as it says above.")
            return ""
        log = stack.enter_context(folder.log.open("w", encoding="utf-8", buffering=1))
        process = stack.enter_context(
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace", env=environment
            )
        )
        stops = _forward_stops(process, stack)
        done, total, rule = 0, 0, ""
        for line in process.stdout or ():
            log.write(line)
            if found := _PROGRESS.match(line):
                done, total = int(found[1]), int(found[2])
            elif found := _RULE.match(line):
                rule = found[1]
            if found:
                progress(done, total, rule)
    if stops:
        raise KeyboardInterrupt
    if process.returncode:
        raise LotkaError(_cause(folder, process.returncode))
    # Snakemake's own arguments can end it well with the work undone.
    return closing_text(folder, not extra or run.is_current(), updated=_published_at(folder) != before)


def _published_at(folder: ResultFolder) -> int:
    return folder.published.stat().st_mtime_ns if folder.published.exists() else 0


def _forward_stops(process: subprocess.Popen[str], stack: ExitStack) -> list[int]:
    """Lets Snakemake cancel its jobs before we leave. Returns a list that notes each request to stop."""
    stops: list[int] = []

    def forward(number: int, _: Any) -> None:
        stops.append(number)
        # Ctrl-C in a terminal has already reached Snakemake.
        if number != signal.SIGINT or not sys.stdin or not sys.stdin.isatty():
            process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)

    for number in (signal.SIGINT, signal.SIGTERM):
        stack.callback(signal.signal, number, signal.signal(number, forward))
    return stops


def _cause(folder: ResultFolder, status: int) -> str:
    kept = f"\nThe earlier results in {folder.path} are unchanged." if folder.manifest() else ""
    if failures := folder.failures():
        return "\n".join(failures) + kept
    lines = folder.log.read_text(encoding="utf-8").splitlines()
    first = next((index for index, line in enumerate(lines) if _TROUBLE.search(line)), max(len(lines) - 8, 0))
    said = "\n".join(f"  {line[:300]}" for line in lines[first : first + 8] if line.strip())
    return f"Snakemake stopped with status {status}:\n{said}\nIts full output is in {folder.log}{kept}"
