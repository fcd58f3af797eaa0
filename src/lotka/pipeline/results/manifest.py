"""What a result folder was made from."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lotka.analysis.inputs import input_files
from lotka.core.checksum import sha256
from lotka.pipeline.results.checksums import code_checksum, versions
from lotka.tables.schemas import FORMAT_VERSION


def provenance(config: Mapping[str, Any]) -> dict[str, Any]:
    """Everything that decides the results of a resolved config: its inputs' checksums now, itself, and the versions."""
    inputs = [
        {"kind": file["kind"], "file": file["label"], "path": file["path"], "sha256": sha256(Path(file["path"]))}
        for file in input_files(config)
    ]
    return {
        "lotka_format_version": FORMAT_VERSION,
        "inputs": inputs,
        "seed": config["seed"],
        "config": dict(config),
        "versions": versions(),
        "code_sha256": code_checksum(),
    }


def write_manifest(made_from: Mapping[str, Any], files: Mapping[str, Path], path: Path) -> None:
    """Writes to `path` the provenance `made_from`, and the checksum of each of `files` under its published name."""
    listing = {name: sha256(source) for name, source in sorted(files.items())}
    path.write_text(json.dumps({**made_from, "files": listing}, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def changed_inputs(manifest: Mapping[str, Any]) -> list[str]:
    """The names of the manifest's input files that no longer hold the bytes that were read, or are gone."""
    return [file["file"] for file in manifest.get("inputs", []) if _checksum_now(file["path"]) != file["sha256"]]


def _checksum_now(path: str) -> str | None:
    try:
        return sha256(Path(path))
    except OSError:
        return None
