"""What the Snakefile does before it declares any rule."""

import atexit
import os
import shlex
import shutil
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lotka.core.errors import LotkaError
from lotka.pipeline.config import Config, resolve
from lotka.pipeline.folder import FAILURES, PUBLISHED, ResultFolder
from lotka.pipeline.manifest import provenance
from lotka.pipeline.publishing import is_intact, settle


@dataclass(frozen=True)
class Run:
    config: Config
    folder: ResultFolder
    provenance: dict[str, Any]


def start(config_files: Iterable[str | Path], overrides: Mapping[str, Any], leading: bool) -> Run:
    """`leading` is false in the copies of Snakemake that run single jobs on a cluster."""
    _name_python_safely()
    try:
        config = resolve(config_files, overrides)
        folder = ResultFolder(Path(config["out"]))
        if leading:
            if lock := folder.claim():
                atexit.register(lock.close)
            settle(folder)
            shutil.rmtree(folder.private / FAILURES, ignore_errors=True)
            if not is_intact(folder):
                (folder.private / PUBLISHED).unlink(missing_ok=True)
        return Run(config, folder, provenance(config))
    except LotkaError as error:
        sys.exit(f"Error: {error}")


def _name_python_safely() -> None:
    """Snakemake puts Python's path into commands unquoted, so one with a space is given by name instead."""
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)])
        sys.executable = python.name
