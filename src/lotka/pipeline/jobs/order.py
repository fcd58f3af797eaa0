"""What one job is asked to do."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lotka.pipeline.results.folder import ResultFolder


@dataclass(frozen=True)
class Order:
    """One job of a rule, in a form that can be sent to a worker.

    `script` is the rule's name. `inputs` and `outputs` have the names that the rule gives them, and `settings` holds
    only the facts of the run that the rule asked for.
    """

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
        """The rule's name with the job's wildcards, which no other job of the run has."""
        return self.log.stem
