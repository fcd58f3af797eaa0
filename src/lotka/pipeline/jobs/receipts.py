"""What each intermediate file was made from.

Snakemake decides what runs, but its records can be wrong or absent: after `--touch`, with `--rerun-triggers mtime`,
or when it is started from another directory. So each job leaves a receipt, and a file that no sound receipt vouches
for is deleted, for Snakemake to make again. A job whose receipt still fits takes back its earlier outputs.
"""

import json
import shutil
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from lotka.core.checksum import sha256
from lotka.pipeline.jobs.order import Order
from lotka.pipeline.results.folder import ResultFolder, read_record
from lotka.pipeline.results.publishing import duplicate

INGESTED = "inputs"
_SNAKEMAKES_OWN = ".snakemake_timestamp"


def fingerprint(order: Order) -> dict[str, Any]:
    """All that decides a job's outputs."""
    inputs = _checksums((path for paths in order.inputs.values() for path in paths), order.folder)
    return {"settings": order.settings, "inputs": inputs}


def record(order: Order, made_from: Mapping[str, Any], keep: bool) -> None:
    outputs, kept = _checksums(order.outputs.values(), order.folder), _kept(order.folder) / order.name
    shutil.rmtree(kept, ignore_errors=True)
    if keep:
        _link(outputs, order.folder.work, kept)
    receipt = _receipts(order.folder) / f"{order.name}.json"
    receipt.parent.mkdir(exist_ok=True)
    receipt.write_text(json.dumps({**made_from, "outputs": outputs}), encoding="utf-8")


def restore(order: Order, made_from: Mapping[str, Any]) -> bool:
    """Puts back the outputs of an identical job, if there was one."""
    receipt, kept = read_record(_receipts(order.folder) / f"{order.name}.json"), _kept(order.folder) / order.name
    if any(receipt.get(part) != value for part, value in made_from.items()):
        return False
    if not all(_checksum(kept / name) == checksum for name, checksum in receipt["outputs"].items()):
        return False
    _link(receipt["outputs"], kept, order.folder.work)
    return True


def forget_outputs(folder: ResultFolder) -> None:
    """So that every job that runs really computes."""
    shutil.rmtree(_kept(folder), ignore_errors=True)


def sweep(folder: ResultFolder, facts: Mapping[str, Any]) -> None:
    """Deletes each intermediate file that was not made from today's inputs, settings and code."""
    vouched = {folder.work / name for name in _vouched_for(folder, facts)}
    holding = {parent for path in vouched for parent in path.parents}
    for path in sorted(folder.work.rglob("*"), reverse=True):
        if path.is_dir():
            if path not in holding and path not in vouched:
                shutil.rmtree(path)
        elif path not in vouched and path.name != _SNAKEMAKES_OWN:
            path.unlink()


def are_sound(inputs: Iterable[str], folder: ResultFolder, facts: Mapping[str, Any]) -> bool:
    return _vouched_for(folder, facts).issuperset(inputs)


def _vouched_for(folder: ResultFolder, facts: Mapping[str, Any]) -> set[str]:
    checksum = cache(lambda name: _checksum(folder.work / name))
    receipts = [
        receipt
        for receipt in map(read_record, _receipts(folder).glob("*.json"))
        if receipt
        and all(key in facts and facts[key] == value for key, value in receipt["settings"].items())
        and all(checksum(name) == made for name, made in receipt["outputs"].items())
    ]
    # Until the inputs are read again, nobody knows which shards have changed. Reading them ends with another sweep.
    unread = not any(name.startswith(f"{INGESTED}/") for receipt in receipts for name in receipt["outputs"])
    while True:
        sound = {name: made for receipt in receipts for name, made in receipt["outputs"].items()}
        still = [
            receipt
            for receipt in receipts
            if all(
                sound.get(name) == used or (unread and name.startswith(f"{INGESTED}/"))
                for name, used in receipt["inputs"].items()
            )
        ]
        if len(still) == len(receipts):
            return set(sound)
        receipts = still


def _checksums(paths: Iterable[Path], folder: ResultFolder) -> dict[str, str]:
    """By name in the work folder."""
    files = [file for path in paths for file in ([path, *sorted(path.rglob("*"))] if path.is_dir() else [path])]
    return {
        file.relative_to(folder.work).as_posix(): _checksum(file) or ""
        for file in files
        if file.name != _SNAKEMAKES_OWN and file.is_relative_to(folder.work)
    }


def _checksum(path: Path) -> str | None:
    """Empty for a folder, and None for nothing."""
    return sha256(path) if path.is_file() else "" if path.is_dir() else None


def _link(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        if (source / name).is_dir():
            (target / name).mkdir(parents=True, exist_ok=True)
        else:
            duplicate(source / name, target / name)


def _receipts(folder: ResultFolder) -> Path:
    return folder.private / "receipts"


def _kept(folder: ResultFolder) -> Path:
    return folder.private / "kept"
