"""A result folder: where things are in it, its manifest, and who may write to it."""

import errno
import fcntl
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from lotka.core.errors import LotkaError
from lotka.tables.schemas import FORMAT_VERSION

MANIFEST = "manifest.json"
# Relative to the private folder.
PUBLISHED = "work/published.json"
FAILURES = "failures"
# Tells Snakemake that the `lotka run` above it already holds this lock.
LOCK_HELD = "LOTKA_LOCK_HELD"


@dataclass(frozen=True)
class ResultFolder:
    path: Path

    @property
    def private(self) -> Path:
        """Snakemake's working directory. It can be deleted between runs, at the cost of recomputing."""
        return self.path / ".lotka"

    @property
    def log(self) -> Path:
        return self.private / "snakemake.log"

    def manifest(self) -> dict[str, Any]:
        """Empty if Lotka has published nothing here."""
        try:
            manifest = json.loads((self.path / MANIFEST).read_text(encoding="utf-8"))
            version = manifest["lotka_format_version"]
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        if version > FORMAT_VERSION:
            raise LotkaError(
                f"{self.path} has format {version}, and this Lotka reads up to {FORMAT_VERSION}. Upgrade Lotka."
            )
        return manifest

    def failures(self) -> list[str]:
        """Why jobs of the last run failed, in their own words."""
        causes = (path.read_text(encoding="utf-8") for path in sorted((self.private / FAILURES).glob("*.txt")))
        return list(dict.fromkeys(filter(None, causes)))

    def claim(self) -> IO[bytes] | None:
        """Keeps other runs out for as long as the returned file is open. The system frees it if we die."""
        if os.environ.get(LOCK_HELD) == str(self.private):
            return None
        try:
            self.private.mkdir(parents=True, exist_ok=True)
            lock = (self.private / "run.lock").open("ab")
        except OSError as error:
            raise LotkaError(
                f"Results cannot be written to {self.path}: {error.strerror}. Choose another --out."
            ) from None
        if not _lock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB):
            lock.close()
            raise LotkaError(f"Another run is already using {self.path}. Wait for it to end, or choose another --out.")
        # A job that outlived a killed run must not write its output after ours.
        with (self.private / "jobs.lock").open("a+b") as jobs:
            _lock(jobs, fcntl.LOCK_EX)
        return lock

    def join_as_job(self) -> IO[bytes]:
        jobs = (self.private / "jobs.lock").open("a+b")
        _lock(jobs, fcntl.LOCK_SH)
        return jobs


def _lock(file: IO[bytes], mode: int) -> bool:
    try:
        fcntl.flock(file, mode)
    except OSError as error:
        # Some cluster file systems have no locks at all. Refusing to run there would be worse.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
