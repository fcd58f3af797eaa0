"""What one job is asked to do."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lotka.pipeline.results.folder import ResultFolder


@dataclass(frozen=True)
class Order:
    script: str
    folder: ResultFolder
    # Whole paths, as a worker's own directory means nothing.
    inputs: dict[str, list[Path]]
    outputs: dict[str, Path]
    log: Path
    wildcards: dict[str, str]
    settings: dict[str, Any]

    @property
    def name(self) -> str:
        return self.log.stem
