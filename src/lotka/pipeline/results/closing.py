"""The lines with which a run ends. They are stored, so that printing them needs no table to be read."""

import json
from pathlib import Path

from lotka.core.prose import listed
from lotka.pipeline.results.folder import ResultFolder, read_record
from lotka.pipeline.results.manifest import changed_inputs


def write_closing(folder: ResultFolder, found: list[str], changed: list[str], set_aside: list[Path]) -> None:
    """Stores the lines on what was `found`, on what `changed` since the last run, and on the files set aside."""
    kept = [
        f"A file that Lotka did not write, or that was edited, was in the way. It is kept as {path}"
        for path in set_aside
    ]
    folder.published.write_text(json.dumps({"found": found, "news": changed + kept}), encoding="utf-8")


def closing_text(folder: ResultFolder, current: bool, updated: bool) -> str:
    """What to tell the user after a run that did not fail.

    `current` says that the folder holds the results of the inputs and settings with which the run began, and
    `updated` that this run published them. An input that was edited since the run began is named last.
    """
    if not current:
        left = "are not those of these inputs and settings" if folder.manifest() else "are yet to be made"
        return f"Nothing was published: the results in {folder.path} {left}. A whole run will make them."
    stored, edited = read_record(folder.published), changed_inputs(folder.manifest())
    lines = [] if updated or edited else ["Nothing to do: the results are up to date."]
    lines += stored.get("found", []) + (stored.get("news", []) if updated else [])
    lines += [f"Results: {folder.path}", f"Start with {folder.path / 'report.html'}"]
    if edited:
        lines.append(
            f"Warning: {listed(edited)} changed after the run began. The results are those of the earlier content."
            " Run again to bring them up to date."
        )
    return "\n".join(lines)
