"""`lotka init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from lotka.core.bundle import bundled
from lotka.core.errors import LotkaError


def init(folder: Annotated[Path, Argument(metavar="DIR", help="Where to write; made if it does not exist.")]) -> None:
    """Write a commented config and input templates that run as they are."""
    templates = sorted(bundled("resources/templates").iterdir())
    if taken := [template.name for template in templates if (folder / template.name).exists()]:
        raise LotkaError(f"{folder} already holds {', '.join(taken)}, so nothing was written. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for template in templates:
        (folder / template.name).write_bytes(template.read_bytes())
    print(f"Wrote {', '.join(template.name for template in templates)} in {folder}.")
    print(f"Replace the rows with your own, then: lotka run --config {shlex.quote(str(folder / 'config.yaml'))}")
