"""A result folder: where things are in it, its manifest, and who may write to it."""

import json
import os
import re
import shutil
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from filelock import FileLock, Timeout

from lotka.core.errors import LotkaError
from lotka.tables.schemas import FORMAT_VERSION

MANIFEST = "manifest.json"
DOCUMENTS = {"report": "report.html", "workbook": "results.xlsx", "changes": "changes.parquet", "manifest": MANIFEST}
RESULT_FILE_NAMES = "|".join([r"(tables|figures|csv)/\w+\.\w+", *map(re.escape, DOCUMENTS.values())])
# Tells Snakemake that the `lotka run` above it has claimed this folder.
CLAIMED = "LOTKA_CLAIMED"


@dataclass(frozen=True)
class ResultFolder:
    """The folder that a config names as `out`. It need not exist yet."""

    path: Path

    @property
    def private(self) -> Path:
        """All of Lotka's working files. This folder can be deleted between runs, at the cost of recomputing."""
        return self.path / ".lotka"

    @property
    def work(self) -> Path:
        """The outputs of jobs."""
        return self.private / "work"

    @property
    def published(self) -> Path:
        """What the job that replaced the results had to say."""
        return self.work / "published.json"

    @property
    def config(self) -> Path:
        """The resolved config, which `lotka run` hands to Snakemake."""
        return self.private / "config.json"

    @property
    def facts(self) -> Path:
        """The settings and checksums with which the last run began."""
        return self.private / "facts.json"

    @property
    def failed(self) -> Path:
        """A file for each job of the last run that failed, with the cause."""
        return self.private / "failures"

    @property
    def log(self) -> Path:
        """Snakemake's output during the last `lotka run`."""
        return self.private / "snakemake.log"

    def manifest(self) -> dict[str, Any]:
        """The manifest, or an empty one if nothing is published here. Raises LotkaError for a newer format."""
        manifest = read_record(self.path / MANIFEST)
        version = manifest.get("lotka_format_version")
        if not isinstance(version, int):
            return {}
        if version > FORMAT_VERSION:
            raise LotkaError(
                f"{self.path} has format {version}, and this Lotka reads up to {FORMAT_VERSION}. Upgrade Lotka."
            )
        return manifest

    def forget_last_run(self) -> None:
        """Deletes the facts and failures of the last run, so that they are not taken for those of the next."""
        self.facts.unlink(missing_ok=True)
        shutil.rmtree(self.failed, ignore_errors=True)
        # Made now, as a failure may come when the disk has no room for another folder.
        self.failed.mkdir(exist_ok=True)

    def claim(self, for_child: bool = False) -> ExitStack:
        """Keeps other runs out until the result is closed. The system frees the locks if we die.

        Raises LotkaError if another run has the folder, or it cannot be written to. There are two locks, and
        `for_child` leaves one of them for the Snakemake that the caller will start. So the folder stays claimed if
        only the `lotka run` above that Snakemake is killed.
        """
        with ExitStack() as locks:
            if os.environ.get(CLAIMED) != str(self.private):
                locks.enter_context(self._lock("run.lock"))
            workflow = locks.enter_context(self._lock("workflow.lock"))
            if for_child:
                workflow.close()
            return locks.pop_all()

    def _lock(self, name: str) -> ExitStack:
        # A marker file in place of a lock would outlive a killed run.
        held, lock = ExitStack(), FileLock(self.private / name, timeout=0, fallback_to_soft=False)
        try:
            self.private.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=self.private).close()
        except OSError as error:
            raise LotkaError(
                f"Results cannot be written to {self.path}: {error.strerror}. Choose another --out."
            ) from None
        # Some cluster file systems have no locks at all. Refusing to run there would be worse.
        with suppress(OSError, NotImplementedError):
            try:
                held.enter_context(lock)
            except Timeout:
                raise LotkaError(
                    f"Another run is already using {self.path}. Wait for it to end, or choose another --out."
                ) from None
        return held


def read_record(path: Path) -> dict[str, Any]:
    """A JSON object; empty if the file is missing or damaged."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
