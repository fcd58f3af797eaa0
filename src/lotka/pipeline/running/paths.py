"""Paths as Snakemake must be given them: it matches targets by their spelling, and takes braces for wildcards."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path


def without_braces(folder: Path) -> Path:
    """A path to the folder that has no brace in it.

    It is relative if the folder lies under the working directory, as that is how users type a target. If every
    spelling has a brace, it is a link that is made under `.snakemake/`.
    """
    here = Path.cwd()
    inside = [path.relative_to(here) for path in (folder, folder.resolve()) if path.is_relative_to(here)]
    for path in (*inside, folder, *_relative(folder.resolve())):
        if not {"{", "}"} & set(str(path)):
            return path
    link = Path(".snakemake", f"lotka_{hashlib.sha256(bytes(folder)).hexdigest()[:12]}")
    if not link.is_symlink():
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(folder, target_is_directory=True)
    return link


def spellings(folder: Path) -> str:
    """A wildcard constraint that matches the folder's whole, resolved and relative paths."""
    patterns = sorted({re.escape(path.as_posix()) for path in (folder, folder.resolve(), *_relative(folder))})
    return "|".join(patterns).replace(r"\{", r"\x7b").replace(r"\}", r"\x7d").replace(r"\ ", r"\x20")


def _relative(folder: Path) -> list[Path]:
    # On Windows, a folder on another drive has no relative path.
    with suppress(ValueError):
        return [Path(os.path.relpath(folder))]
    return []
