"""Recognises a full disk, and names the folder that is on it."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from lotka.core.errors import LotkaError
from lotka.pipeline.results.folder import ResultFolder

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_TRIAL_BYTES = 1_000_000


def is_cause_of(error: BaseException | None) -> bool:
    """Whether a full disk or a used-up quota raised this error, or one that a library wrapped in it."""
    while error and not (isinstance(error, OSError) and error.errno in _NO_ROOM):
        error = error.__context__
    return error is not None


def is_mentioned_in(output: str) -> bool:
    """Whether a program's output has the system's words for a full disk or a used-up quota."""
    return any(os.strerror(number) in output for number in _NO_ROOM)


def is_full(path: Path) -> bool:
    """Whether this folder has no room for another megabyte. It is tried, as the free space says nothing of quotas."""
    try:
        with TemporaryFile(dir=path) as trial:
            trial.write(bytes(_TRIAL_BYTES))
    except OSError as error:
        return is_cause_of(error)
    return False


def message(path: Path) -> str:
    """Tells the user that the disk of this folder is full, and what to do."""
    return (
        f"There is no room left in {path.resolve()}: its disk is full, or your quota is used up."
        " Free some space there and run again, or choose another --out."
    )


@contextmanager
def explained(folder: ResultFolder) -> Iterator[None]:
    """Turns an error from a full disk into a LotkaError that names the folder.

    The system's error seldom has a path, and the private folder may be a link to another disk, so that one is tried.
    """
    try:
        yield
    except Exception as error:
        if isinstance(error, LotkaError) or not is_cause_of(error):
            raise
        on_its_own_disk = folder.private.is_symlink() and is_full(folder.private)
        raise LotkaError(message(folder.private if on_its_own_disk else folder.path)) from None
