"""What a result folder was made from."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lotka.core.checksum import sha256
from lotka.pipeline.config.loading import input_files
from lotka.pipeline.results.checksums import code_checksum, versions
from lotka.tables.schemas import FORMAT_VERSION


def provenance(config: Mapping[str, Any]) -> dict[str, Any]:
    """Everything that decides the results."""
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
    listing = {name: sha256(source) for name, source in sorted(files.items())}
    path.write_text(json.dumps({**made_from, "files": listing}, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
