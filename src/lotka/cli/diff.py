"""`lotka diff`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_SHOWN_OF_A_KIND = 20


def diff(
    old: Annotated[Path, Argument(metavar="OLD_DIR", help="The earlier result folder.")],
    new: Annotated[Path, Argument(metavar="NEW_DIR", help="The later one.")],
    csv: Annotated[bool, Option("--csv", help="Print every change, as CSV.")] = False,
) -> None:
    """Show what changed between two result folders, and the inputs behind it."""
    from lotka.core.errors import LotkaError
    from lotka.pipeline.results.changes import compare, describe, summarise
    from lotka.pipeline.results.folder import MANIFEST, ResultFolder
    from lotka.tables.files import Results, csv_text

    manifests = [ResultFolder(folder).manifest() for folder in (old, new)]
    for folder, manifest in zip((old, new), manifests, strict=True):
        if not manifest:
            raise LotkaError(
                f"{folder} holds no results: it has no {MANIFEST} of Lotka's. Give a folder that was a run's --out."
            )
    before, after = manifests
    changes = compare(Results.in_folder(old, before["files"]), Results.in_folder(new, after["files"]), before, after)
    if csv:
        sys.stdout.buffer.write(csv_text(changes).encode())
    else:
        print("\n".join([f"From {old} to {new}: {summarise(changes)}.", *describe(changes, _SHOWN_OF_A_KIND)]))
