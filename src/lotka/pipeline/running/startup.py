"""What the Snakefile does before it declares any rule."""

import atexit
import hashlib
import os
import signal
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from lotka.pipeline.config.hosting import module_config
from lotka.pipeline.config.loading import Config, resolve
from lotka.pipeline.jobs import receipts, workers
from lotka.pipeline.results import disk_space
from lotka.pipeline.results.folder import ResultFolder
from lotka.pipeline.results.publishing import finish_swap
from lotka.pipeline.running.run import Run
from lotka.pipeline.snakemake_internals import Invocation, keep_python_path_out_of_commands

RESULTS_REQUEST, INGEST_REQUEST = "results.request", "ingest.request"


def start(invocation: Invocation, given: Mapping[str, Any]) -> Run:
    """Returns the run that this Snakemake belongs to. `given` is the Snakefile's `config`.

    The main process begins the run: it claims the result folder until it exits, and makes it ready for jobs. A copy
    of Snakemake that runs one job joins that run, and so is not disturbed by an input that is edited meanwhile.
    """
    keep_python_path_out_of_commands()
    variable = _folder_variable(invocation, given)
    if not invocation.is_main_process:
        # An executor that does not pass on the environment leaves only the config to find the folder by.
        out = os.environ.get(variable) or _config(invocation, given)["out"]
        return Run.recorded(ResultFolder(Path(out))) or Run.of(_config(invocation, given))
    run = Run.of(_config(invocation, given))
    atexit.register(_leave, run.folder, run.folder.claim())
    with disk_space.explained(run.folder):
        _prepare_folder(run, invocation.runs_jobs)
    os.environ[variable] = str(run.folder.path)
    return run


def _leave(folder: ResultFolder, claim: ExitStack) -> None:
    """Leaves the results as plain files however the run ended, and then frees the folder.

    Ctrl-C ends a worker at once, perhaps in the middle of the swap. A second Ctrl-C must not cut this short too.
    """
    with claim, suppress(OSError):
        claim.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        workers.stop_all()
        finish_swap(folder)


def _config(invocation: Invocation, given: Mapping[str, Any]) -> Config:
    """Lotka reads the config files itself, so that paths are relative to them and no example data is mixed in."""
    if invocation.is_module:
        return module_config(given, invocation.config_files, invocation.prefix)
    return resolve(invocation.config_files, invocation.overrides)


def _folder_variable(invocation: Invocation, given: Mapping[str, Any]) -> str:
    """The environment variable that tells jobs their result folder. A host may use Lotka as several modules."""
    module = repr((invocation.prefix, given)) if invocation.is_module else ""
    return f"LOTKA_RUN_{hashlib.sha256(module.encode()).hexdigest()[:12].upper()}"


def _prepare_folder(run: Run, runs_jobs: bool) -> None:
    """Clears away what an earlier run left, and deletes the intermediate files that this one must make again."""
    folder, ingested = run.folder, run.folder.work / receipts.INGESTED
    finish_swap(folder)
    folder.forget_last_run()
    current = run.is_current()
    if runs_jobs and not current:
        # After `--delete-all-output`, users expect a fresh start.
        if not folder.manifest() and not ingested.exists():
            receipts.forget_outputs(folder)
        folder.published.unlink(missing_ok=True)
        receipts.delete_stale_files(folder, run.facts)
    run.record()
    _request(folder.private / RESULTS_REQUEST, wanted=not current)
    _request(folder.private / INGEST_REQUEST, wanted=not (current or ingested.exists()))


def _request(path: Path, wanted: bool) -> None:
    """Renews the input file at `path` if its rule is `wanted` to run, and otherwise makes it older than any output.

    Snakemake remakes a missing file only for a job that must run. A new input says so, whatever its records.
    """
    if wanted or not path.exists():
        path.write_text(str(time.time_ns()))
    if not wanted:
        os.utime(path, (1, 1))
