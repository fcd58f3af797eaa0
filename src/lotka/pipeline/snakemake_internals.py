"""Everything that Lotka knows of Snakemake beyond its documentation.

None of this is promised to last, so pyproject.toml allows only the minor version that is tested. Before allowing
another, check each name here against it, and run the tests in tests/pipeline/ and the system tests.
"""

import gc
import os
import re
import shlex
import shutil
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lotka.core.errors import LotkaError

# Snakemake keeps this file in each `directory()` output, to date it.
TIMESTAMP_FILE = ".snakemake_timestamp"
SLURM_PLUGIN = "snakemake_executor_plugin_slurm"

_STEPS_DONE = re.compile(r"(\d+) of (\d+) steps")
_JOB_STARTED = re.compile(r"(?:local)?(?:rule|checkpoint) (\w+):")
_TROUBLE = re.compile(r"Error|Exception|error:|No space left|Killed|died with")
_LINES_OF_TROUBLE = 8
_ONLY_INFORMS = re.compile(
    r"-[a-z]*n[a-z]*$|--(dry-?run|dag|rulegraph|filegraph|summary|detailed-summary|report|lint|list|help)"
)
_NAMES_AN_EXECUTOR = re.compile(r"--(executor|profile|workflow-profile)|-e")


@dataclass(frozen=True)
class Invocation:
    """How the Snakemake that is reading Lotka's Snakefile was started."""

    # Whether Lotka is a module of another workflow, and the `prefix` that this gives it.
    is_module: bool
    prefix: str
    config_files: list[Path]
    # The settings given as `--config KEY=VALUE`.
    overrides: Mapping[str, Any]
    # False in the copies of Snakemake that run single jobs, as on the nodes of a cluster.
    is_main_process: bool
    # False for `--dry-run` and `--touch`.
    runs_jobs: bool

    @classmethod
    def of(cls, workflow: Any) -> "Invocation":
        """Reads the `workflow` object of a Snakefile, while that is being parsed."""
        is_module = not workflow.modifier.is_main_snakefile()
        # `workflow.touch` is set only after the Snakefile has been parsed.
        touches = bool({"--touch", "-t"} & set(sys.argv))
        return cls(
            is_module=is_module,
            prefix=(workflow.modifier.path_modifier.prefix or "") if is_module else "",
            config_files=list(workflow.configfiles),
            overrides=workflow.config_settings.config,
            is_main_process=workflow.is_main_process,
            runs_jobs=not (workflow.output_settings.dryrun or touches),
        )


def forces_jobs(workflow: Any) -> bool:
    """Whether the user gave `--force`, `--forcerun` or `--forceall`. This is known from `onstart` on."""
    asked = workflow.dag_settings
    return bool(asked.forceall or asked.forcerun or asked.forcetargets)


def only_informs(arguments: list[str]) -> bool:
    """Whether these arguments ask Snakemake for information, such as a dry run, and so run no job."""
    return any(map(_ONLY_INFORMS.match, arguments))


def may_submit_jobs(arguments: list[str]) -> bool:
    """Whether these arguments, or the environment, name an executor or a profile, which may be a cluster's."""
    return "SNAKEMAKE_PROFILE" in os.environ or any(map(_NAMES_AN_EXECUTOR.match, arguments))


def run_snakemake(arguments: list[str]) -> None:
    """Runs Snakemake's command line in this process, and ends by raising SystemExit with its status."""
    # Modules live as long as the process, so scanning them for garbage is wasted time.
    gc.disable()
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    # Snakemake records its command from here, and `Invocation` looks for `--touch`.
    sys.argv = ["snakemake", *arguments]
    try:
        main()
    finally:
        # Snakemake has finished, but its scheduler's timers would keep the process and the lock for another second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


def keep_python_path_out_of_commands() -> None:
    """If Python's path needs quoting, puts its folder first on PATH and has Snakemake call it by its bare name.

    Snakemake writes `sys.executable` unquoted into the shell command of each job that it spawns or submits, and has
    no option for it. Without this, no such job starts from an environment whose path has a space.
    """
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)])
        sys.executable = python.name


def search_path_for_plugins() -> str:
    """The PATH to start Snakemake with: the user's, and after it the system's own folders if only they have `which`.

    Snakemake imports every installed plugin, even for a local run, and the SLURM plugin calls `which` as it is
    imported. Raises LotkaError if that plugin is installed and there is no `which`.
    """
    path = os.environ.get("PATH", os.defpath)
    if not find_spec(SLURM_PLUGIN):
        return path
    for candidate in (path, os.pathsep.join([path, os.defpath])):
        if shutil.which("which", path=candidate):
            return candidate
    raise LotkaError(
        "Snakemake cannot start, as its SLURM plugin needs the command `which`, and this system has none. Install"
        " `which` or, if you use no cluster, remove the plugin: pip uninstall snakemake-executor-plugin-slurm"
    )


@dataclass
class Progress:
    """How far a run is, by Snakemake's output so far: the jobs done, of how many, and the last rule to start."""

    done: int = 0
    total: int = 0
    rule: str = ""

    def read(self, line: str) -> bool:
        """Takes in one line of output, and returns whether it told of progress."""
        if found := _STEPS_DONE.match(line):
            self.done, self.total = int(found[1]), int(found[2])
        elif found := _JOB_STARTED.match(line):
            self.rule = found[1]
        return bool(found)


def lines_of_trouble(output: str) -> list[str]:
    """The few lines of a failed Snakemake's output that start at its first error, or else its last few."""
    lines = output.splitlines()
    last_few = max(len(lines) - _LINES_OF_TROUBLE, 0)
    first = next((index for index, line in enumerate(lines) if _TROUBLE.search(line)), last_few)
    return [line for line in lines[first : first + _LINES_OF_TROUBLE] if line.strip()]
