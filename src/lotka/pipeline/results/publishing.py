"""Replaces one set of results by another, so that at every instant the folder shows one of them, whole.

No system call swaps several files at once, but one swaps a link. So each file first becomes a link to its
own content, through the one link `current`. Turning `current` then switches them all, and each link becomes
a plain file again. Other files in the folder are never touched.
"""

import os
import shutil
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from lotka.core.checksum import sha256
from lotka.pipeline.results.folder import MANIFEST, ResultFolder, read_record

SET_ASIDE = "set_aside"


def publish(folder: ResultFolder, files: Mapping[str, Path]) -> list[Path]:
    """`files` maps names in the folder to their new content. Returns the user's files that were set aside."""
    settle(folder)
    swap = _swap(folder)
    for name, source in files.items():
        _copy_durably(source, swap / "new" / name)
    ours = own_files(folder)
    set_aside = _set_aside(folder, [name for name in files if name not in ours])
    names = sorted({*files, *ours})
    for name in names:
        if (folder.path / name).is_file():
            duplicate(folder.path / name, swap / "old" / name)
    if not _can_link(swap):
        _replace_one_by_one(folder, list(files), ours)
    else:
        for name in names:
            (folder.path / name).parent.mkdir(parents=True, exist_ok=True)
            target = os.path.relpath(swap.resolve() / "current" / name, (folder.path / name).parent.resolve())
            _point(folder.path / name, target, swap)
        _point(swap / "current", "new", swap)
    settle(folder)
    _copy_durably(folder.path / MANIFEST, folder.private / MANIFEST)
    return set_aside


def settle(folder: ResultFolder) -> None:
    """Turns the links of a swap, finished or not, into plain files."""
    swap = _swap(folder)
    names = {path.relative_to(swap / side) for side in ("old", "new") for path in (swap / side).rglob("*")}
    for name in sorted(names):
        link = folder.path / name
        if link.is_symlink() and os.fspath(link.readlink()).endswith(os.fspath(Path("swap", "current", name))):
            if link.exists():
                duplicate(link.resolve(), swap / "next")
                (swap / "next").replace(link)
            else:
                link.unlink()
    if swap.exists():
        shutil.rmtree(swap)


def own_files(folder: ResultFolder) -> set[str]:
    """The files that are still exactly as Lotka wrote them."""
    # `--delete-all-output` takes the manifest, but knows nothing of the figures.
    manifest = folder.manifest() or read_record(folder.private / MANIFEST)
    listed = {name: checksum for name, checksum in manifest.get("files", {}).items() if not _leaves_folder(name)}
    intact = {name for name in listed if (folder.path / name).is_file() and sha256(folder.path / name) == listed[name]}
    return intact | {MANIFEST} if folder.manifest() else intact


def is_intact(folder: ResultFolder) -> bool:
    return own_files(folder) == {MANIFEST, *folder.manifest().get("files", {})}


def _leaves_folder(name: str) -> bool:
    return Path(name).is_absolute() or ".." in Path(name).parts


def _swap(folder: ResultFolder) -> Path:
    return folder.private / "swap"


def _set_aside(folder: ResultFolder, names: list[str]) -> list[Path]:
    """Keeps what stands in the way, and was not written by Lotka or has been edited since."""
    stamp = datetime.now(UTC).strftime("%Y-%m-%d_%H%M%S")
    candidates = (folder.path / SET_ASIDE / (f"{stamp}_{number}" if number else stamp) for number in count())
    shelter = next(path for path in candidates if not path.exists())
    kept = []
    for name in names:
        path = folder.path / name
        if path.is_file():
            _copy_durably(path, shelter / name)
        elif path.is_dir() or path.is_symlink():
            (shelter / name).parent.mkdir(parents=True, exist_ok=True)
            path.rename(shelter / name)
        else:
            continue
        kept.append(shelter / name)
    return kept


def _replace_one_by_one(folder: ResultFolder, names: list[str], ours: set[str]) -> None:
    """For file systems without links. The manifest goes last, so a mix of runs shows as wrong checksums."""
    for name in ours.difference(names):
        (folder.path / name).unlink()
    for name in sorted(names, key=lambda name: name == MANIFEST):
        (folder.path / name).parent.mkdir(parents=True, exist_ok=True)
        (_swap(folder) / "new" / name).replace(folder.path / name)


def _can_link(swap: Path) -> bool:
    # Windows may allow a link to a folder, but cannot replace one.
    if os.name == "nt":
        return False
    try:
        _point(swap / "current", "old", swap)
    except OSError:
        return False
    return True


def _point(link: Path, target: str, swap: Path) -> None:
    (swap / "next").symlink_to(target)
    (swap / "next").replace(link)


def duplicate(source: Path, target: Path) -> None:
    """A hard link where the file system allows one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        target.hardlink_to(source.resolve())
    except OSError:
        _copy_durably(source, target)


def _copy_durably(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open("rb") as reader, target.open("wb") as writer:
        shutil.copyfileobj(reader, writer)
        writer.flush()
        os.fsync(writer.fileno())
