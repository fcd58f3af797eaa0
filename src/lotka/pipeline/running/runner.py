"""`lotka run` from a resolved config to its closing lines. Of Snakemake's output, only causes reach the user."""

import json
import os
import subprocess
import sys

from lotka.core.errors import LotkaError
from lotka.pipeline import snakemake_internals as internals
from lotka.pipeline.config.loading import Config
from lotka.pipeline.jobs import failures
from lotka.pipeline.results import disk_space
from lotka.pipeline.results.closing import closing_text
from lotka.pipeline.results.folder import CLAIMED, ResultFolder
from lotka.pipeline.results.publishing import finish_swap
from lotka.pipeline.running.arguments import snakemake_arguments
from lotka.pipeline.running.following import ShowProgress, run_logged
from lotka.pipeline.running.run import Run

# More start when more jobs are ready at once.
_MOST_WARM_WORKERS = 2


def run_workflow(config: Config, cores: int, profile: str | None, extra: list[str], show: ShowProgress) -> str:
    """Brings the config's result folder up to date, and returns the lines with which to end.

    `extra` are the user's arguments for Snakemake. If they only ask for information, Snakemake prints it and nothing
    is returned. Raises LotkaError with the cause if the run fails, and KeyboardInterrupt if it was stopped.
    """
    run = Run.of(config)
    folder, arguments = run.folder, snakemake_arguments(run.folder, cores, profile, extra)
    environment = os.environ | {CLAIMED: str(folder.private), "PATH": internals.search_path_for_plugins()}
    with folder.claim(for_child=True), disk_space.explained(folder):
        # Snakemake would take a second to find the same. Its arguments or a profile could force jobs, though.
        if not (extra or profile or internals.may_submit_jobs(extra)) and run.is_current():
            finish_swap(folder)
            folder.log.write_text("Nothing to be done, so Snakemake was not started.\n", encoding="utf-8")
            return closing_text(folder, current=True, updated=False)
        folder.config.write_text(json.dumps(config, indent=2), encoding="utf-8")
        # Snakemake may fail before it reads the Snakefile, and what the last run left must not then pass for its own.
        folder.forget_last_run()
        warm = warm_workers(run, cores, profile, extra)
        command = [sys.executable, "-P", "-m", "lotka.pipeline.running.launch", str(warm), *arguments]
        if internals.only_informs(extra):
            if subprocess.run(command, check=False, env=environment).returncode:
                raise LotkaError("Snakemake failed, as it says above.")
            return ""
        manifest, published_at = folder.manifest(), _published_at(folder)
        if status := run_logged(command, environment, folder.log, show):
            unchanged = manifest and folder.manifest() == manifest
            kept = f"\nThe earlier results in {folder.path} are unchanged." if unchanged else ""
            raise LotkaError(_cause_of_failure(folder, status) + kept)
        # Snakemake's own arguments can end it well with the work undone.
        current = not extra or (Run.recorded(folder) or run).is_current()
        return closing_text(folder, current, updated=_published_at(folder) != published_at)


def warm_workers(run: Run, cores: int, profile: str | None, extra: list[str]) -> int:
    """How many workers to start ahead of their jobs: none without work, and none on what may be a login node."""
    if profile or internals.may_submit_jobs(extra) or internals.only_informs(extra) or run.is_current():
        return 0
    return min(cores, _MOST_WARM_WORKERS)


def _published_at(folder: ResultFolder) -> int:
    return folder.published.stat().st_mtime_ns if folder.published.exists() else 0


def _cause_of_failure(folder: ResultFolder, status: int) -> str:
    """What the failed jobs said; else that the disk is full; else the lines at which Snakemake's log goes wrong."""
    if causes := failures.recorded(folder):
        return "\n".join(causes)
    output = folder.log.read_text(encoding="utf-8", errors="replace")
    if disk_space.is_mentioned_in(output) or disk_space.is_full(folder.private):
        return disk_space.message(folder.private)
    said = "\n".join(f"  {line[:300]}" for line in internals.lines_of_trouble(output))
    return f"Snakemake stopped with status {status}:\n{said}\nIts full output is in {folder.log}"
