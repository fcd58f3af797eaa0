"""Runs Snakemake for `lotka run`: its output goes to a log, and only progress and causes reach the user."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import yaml

from lotka.core.bundle import bundled
from lotka.core.errors import LotkaError
from lotka.pipeline.config import Config
from lotka.pipeline.folder import LOCK_HELD, ResultFolder

_PROGRESS = re.compile(r"(\d+) of (\d+) steps")
_RULE = re.compile(r"(?:local)?(?:rule|checkpoint) (\w+):")
_TROUBLE = re.compile(r"Error|Exception|error:|No space left|Killed|died with")
_ONLY_LOOKS = re.compile(
    r"-[a-z]*n[a-z]*$|--(dry-?run|dag|rulegraph|filegraph|summary|detailed-summary|report|lint|list|help)"
)
Progress = Callable[[int, int, str], None]


def snakemake_command(config_file: Path, cores: int, profile: str | None, extra: list[str]) -> list[str]:
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(bundled("Snakefile"))]
    command += ["--configfile", str(config_file), "--workflow-profile", str(bundled("profiles/default"))]
    if profile is None:
        return [*command, "--cores", str(cores), *extra]
    ours = bundled("profiles") / profile
    path = ours if ours.is_dir() else Path(profile).absolute() if Path(profile).exists() else profile
    return [
        *command,
        "--profile",
        str(path),
        *([] if profile == "slurm" else ["--cores", str(cores)]),
        "--local-cores",
        str(cores),
        *extra,
    ]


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


def run_workflow(config: Config, cores: int, profile: str | None, extra: list[str], progress: Progress) -> bool:
    """Returns whether there was anything to do."""
    folder = ResultFolder(Path(config["out"]))
    with ExitStack() as stack:
        lock = folder.claim()
        if lock:
            stack.enter_context(lock)
        config_file = folder.private / "config.json"
        config_file.write_text(json.dumps(config, indent=2), encoding="utf-8")
        command = snakemake_command(config_file, cores, profile, extra)
        # Snakemake shares the lock, so the folder stays claimed if this process alone is killed.
        options: dict[str, Any] = {
            "env": os.environ | {LOCK_HELD: str(folder.private)},
            "pass_fds": [lock.fileno()] if lock else [],
        }
        if only_looks(extra):
            if subprocess.run(command, check=False, **options).returncode:
                raise LotkaError("Snakemake failed, as it says above.")
            return False
        log = stack.enter_context(folder.log.open("w", encoding="utf-8", buffering=1))
        process = stack.enter_context(
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace", **options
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
    return done > 0


def _forward_stops(process: subprocess.Popen[str], stack: ExitStack) -> list[int]:
    """Lets Snakemake cancel its jobs before we leave. Returns a list that notes each request to stop."""
    stops: list[int] = []

    def forward(number: int, _: Any) -> None:
        stops.append(number)
        # Ctrl-C in a terminal has already reached Snakemake.
        if number != signal.SIGINT or not sys.stdin or not sys.stdin.isatty():
            process.send_signal(signal.SIGINT)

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
