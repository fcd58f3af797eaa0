"""Replaces one set of results by another, so that at every instant the folder shows one of them, whole.

No system call swaps several files at once, but one swaps a link. So each file first becomes a link to its
own content, through the one link `current`. Turning `current` then switches them all, and each link becomes
a plain file again. Other files in the folder are never touched.

The swap is made in a folder of its own beside the results, and not in the private folder. That one may be on another
disk, and the user may delete it while the links of a killed run still need their content.
"""

import os
import shutil
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from lotka.core.checksum import sha256
from lotka.pipeline.results import disk_space
from lotka.pipeline.results.folder import MANIFEST, ResultFolder, read_record

SET_ASIDE = "set_aside"
SWAP = ".lotka-swap"


def publish(folder: ResultFolder, files: Mapping[str, Path]) -> list[Path]:
    """Replaces the results by `files`, which maps names in the folder, the manifest among them, to their new content.

    Returns the new places of the user's own or edited files that were in the way. If this is interrupted, the folder
    shows either set of results, perhaps as links, and `finish_swap` makes them plain files.
    """
    finish_swap(folder)
    swap = folder.path / SWAP
    for name, source in files.items():
        _copy_durably(source, swap / "new" / name)
    ours = own_files(folder)
    set_aside = _set_aside(folder, [name for name in files if name not in ours])
    if _can_link(swap):
        _replace_at_once(folder, sorted({*files, *ours}))
    else:
        _replace_one_by_one(folder, list(files), ours)
    finish_swap(folder)
    _copy_durably(folder.path / MANIFEST, folder.private / MANIFEST)
    return set_aside


def finish_swap(folder: ResultFolder) -> None:
    """Turns the links of a swap into plain files of whichever results they show, and deletes the rest of the swap."""
    # Up to release 2, a killed run left its swap in the private folder.
    for swap in (folder.path / SWAP, folder.private / "swap"):
        names = {path.relative_to(swap / side) for side in ("old", "new") for path in (swap / side).rglob("*")}
        for name in sorted(names):
            link = folder.path / name
            if link.is_symlink() and os.fspath(link.readlink()).endswith(os.fspath(Path(swap.name, "current", name))):
                _make_plain(link, swap)
        if swap.exists():
            shutil.rmtree(swap)


def _make_plain(link: Path, swap: Path) -> None:
    """Replaces a link by the file that it shows. One that shows nothing belongs to the other set of results."""
    if link.exists():
        duplicate(link.resolve(), swap / "next")
        (swap / "next").replace(link)
    else:
        link.unlink()


def own_files(folder: ResultFolder) -> set[str]:
    """The names of the files that are still exactly as Lotka wrote them, and so may be replaced or deleted."""
    # `--delete-all-output` takes the manifest, but knows nothing of the figures.
    manifest = folder.manifest() or read_record(folder.private / MANIFEST)
    listed = {name: checksum for name, checksum in manifest.get("files", {}).items() if not _leaves_folder(name)}
    intact = {name for name in listed if (folder.path / name).is_file() and sha256(folder.path / name) == listed[name]}
    return intact | {MANIFEST} if folder.manifest() else intact


def is_intact(folder: ResultFolder) -> bool:
    """Whether the folder has a manifest, and every file in that is there and unedited."""
    return own_files(folder) == {MANIFEST, *folder.manifest().get("files", {})}


def _leaves_folder(name: str) -> bool:
    return Path(name).is_absolute() or ".." in Path(name).parts


def _set_aside(folder: ResultFolder, names: list[str]) -> list[Path]:
    """Saves whatever has one of these names into a new, dated folder under `set_aside/`, and returns the new paths."""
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


def _replace_at_once(folder: ResultFolder, names: list[str]) -> None:
    """Makes each name, old or new, a link through `current`, and then turns `current` from the old files to the new."""
    swap = folder.path / SWAP
    for name in names:
        if (folder.path / name).is_file():
            duplicate(folder.path / name, swap / "old" / name)
    for name in names:
        link = folder.path / name
        link.parent.mkdir(parents=True, exist_ok=True)
        _point(link, os.path.relpath(swap.resolve() / "current" / name, link.parent.resolve()), swap)
    _point(swap / "current", "new", swap)


def _replace_one_by_one(folder: ResultFolder, names: list[str], ours: set[str]) -> None:
    """For file systems without links. The manifest goes last, so a mix of runs shows as wrong checksums."""
    for name in ours.difference(names):
        (folder.path / name).unlink()
    for name in sorted(names, key=lambda name: name == MANIFEST):
        (folder.path / name).parent.mkdir(parents=True, exist_ok=True)
        (folder.path / SWAP / "new" / name).replace(folder.path / name)


def _can_link(swap: Path) -> bool:
    """Points `current` at the old files, and returns whether this system allows that."""
    # Windows may allow a link to a folder, but cannot replace one.
    if os.name == "nt":
        return False
    try:
        _point(swap / "current", "old", swap)
    except OSError as error:
        if disk_space.is_cause_of(error):
            raise
        return False
    return True


def _point(link: Path, target: str, swap: Path) -> None:
    """Makes `link` a link to `target` in one step, whatever it was before."""
    (swap / "next").symlink_to(target)
    (swap / "next").replace(link)


def duplicate(source: Path, target: Path) -> None:
    """Gives `target` the content of `source`: by a hard link where the file system allows one, else by a copy."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        target.hardlink_to(source.resolve())
    except OSError:
        _copy_durably(source, target)


def _copy_durably(source: Path, target: Path) -> None:
    """Copies a file, and waits until the copy would survive a power cut."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open("rb") as reader, target.open("wb") as writer:
        shutil.copyfileobj(reader, writer)
        writer.flush()
        os.fsync(writer.fileno())
