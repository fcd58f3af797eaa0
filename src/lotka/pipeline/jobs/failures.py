"""Why jobs failed, in their own words. Files carry the words, as a job may run on another machine than the user's."""

from contextlib import suppress

from lotka.pipeline.jobs.order import Order
from lotka.pipeline.results import disk_space
from lotka.pipeline.results.folder import ResultFolder


def record(order: Order, cause: str) -> None:
    """Saves why this job failed. On a full disk, the file is left empty."""
    with suppress(OSError):
        (order.folder.failed / f"{order.name}.txt").write_text(cause, encoding="utf-8")


def forget(order: Order) -> None:
    """Deletes the cause that an earlier try of this job left."""
    (order.folder.failed / f"{order.name}.txt").unlink(missing_ok=True)


def recorded(folder: ResultFolder) -> list[str]:
    """Each different cause for which a job of the last run failed."""
    causes = (path.read_text(encoding="utf-8", errors="replace") for path in sorted(folder.failed.glob("*.txt")))
    full = disk_space.message(folder.private if folder.private.is_symlink() else folder.path)
    return list(dict.fromkeys(cause or full for cause in causes))
