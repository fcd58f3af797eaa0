"""The lines with which a run ends. They are stored, so that printing them needs no table to be read."""

import json
from pathlib import Path

from lotka.pipeline.results.folder import ResultFolder, read_record


def write_closing(folder: ResultFolder, found: list[str], changed: list[str], set_aside: list[Path]) -> None:
    kept = [
        f"A file that Lotka did not write, or that was edited, was in the way. It is kept as {path}"
        for path in set_aside
    ]
    folder.published.write_text(json.dumps({"found": found, "news": changed + kept}), encoding="utf-8")


def closing_text(folder: ResultFolder, current: bool, updated: bool) -> str:
    if not current:
        left = "are not those of these inputs and settings" if folder.manifest() else "are yet to be made"
        return f"Nothing was published: the results in {folder.path} {left}. A whole run will make them."
    said = read_record(folder.published)
    lines = said.get("found", [])
    lines = [*lines, *said.get("news", [])] if updated else ["Nothing to do: the results are up to date.", *lines]
    return "\n".join([*lines, f"Results: {folder.path}", f"Start with {folder.path / 'report.html'}"])
