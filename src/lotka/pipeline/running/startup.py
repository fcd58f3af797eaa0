"""What the Snakefile does before it declares any rule."""

import atexit
import json
import os
import shlex
import shutil
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lotka.pipeline.config.loading import Config
from lotka.pipeline.jobs import receipts
from lotka.pipeline.results.folder import ResultFolder
from lotka.pipeline.results.manifest import provenance
from lotka.pipeline.results.publishing import is_intact, settle

RESULTS_REQUEST, INGEST_REQUEST = "results.request", "ingest.request"


@dataclass(frozen=True)
class Run:
    config: Config

    @property
    def folder(self) -> ResultFolder:
        return ResultFolder(Path(self.config["out"]))

    @cached_property
    def facts(self) -> dict[str, Any]:
        """All that a rule can name among its settings, as it comes back from JSON."""
        made_from = provenance(self.config)
        facts = self.config | {f"report.{key}": value for key, value in self.config["report"].items()}
        facts |= {"code": made_from["code_sha256"], "provenance": made_from}
        # By date alone, Snakemake would miss an input replaced by an older file.
        facts["input_checksums"] = [file["sha256"] for file in made_from["inputs"]]
        return json.loads(json.dumps(facts))

    def is_current(self) -> bool:
        """Whether the folder holds the whole, unedited results of these inputs, settings and code."""
        manifest: Mapping[str, Any] = self.folder.manifest()
        same = all(manifest.get(key) == value for key, value in self.facts["provenance"].items())
        return same and self.folder.published.exists() and is_intact(self.folder)


def start(config: Config, leading: bool, dry: bool) -> Run:
    """`leading` is false in the copies of Snakemake that run single jobs."""
    _name_python_safely()
    run = Run(config)
    if not leading:
        return run
    folder = run.folder
    atexit.register(folder.claim().close)
    settle(folder)
    shutil.rmtree(folder.failed, ignore_errors=True)
    current = run.is_current()
    if not (current or dry or {"--touch", "-t"} & set(sys.argv)):
        # After `--delete-all-output`, users expect a fresh start.
        if not folder.manifest() and not (folder.work / receipts.INGESTED).exists():
            receipts.forget_outputs(folder)
        folder.published.unlink(missing_ok=True)
        receipts.sweep(folder, run.facts)
    _request(folder.private / RESULTS_REQUEST, not current)
    _request(folder.private / INGEST_REQUEST, not (current or (folder.work / receipts.INGESTED).exists()))
    return run


def _request(path: Path, wanted: bool) -> None:
    """Snakemake remakes a missing file only for a job that must run. A new input says so, whatever its records."""
    if wanted or not path.exists():
        path.write_text(str(time.time_ns()))
    if not wanted:
        os.utime(path, (1, 1))


def _name_python_safely() -> None:
    """Snakemake puts Python's path into commands unquoted, so one with a space is given by name instead."""
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)])
        sys.executable = python.name
