"""One run's config, and the facts that decide its results, as they stood when it began."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lotka.pipeline.config.loading import Config
from lotka.pipeline.results.folder import ResultFolder, read_record
from lotka.pipeline.results.manifest import provenance
from lotka.pipeline.results.publishing import is_intact


@dataclass(frozen=True)
class Run:
    """`facts` holds all that a rule can name among its settings, as it comes back from JSON.

    Those are the config's keys, `report.<key>` for each setting of the report, the checksum of Lotka as `code`,
    the `input_checksums` in the order of `input_files`, and the `provenance` that goes into the manifest.
    """

    config: Config
    facts: dict[str, Any]

    @classmethod
    def of(cls, config: Config) -> "Run":
        """A run of this resolved config, on the input files and the Lotka that are there now."""
        made_from = provenance(config)
        facts = config | {f"report.{key}": value for key, value in config["report"].items()}
        facts |= {"code": made_from["code_sha256"], "provenance": made_from}
        # By date alone, Snakemake would miss an input replaced by an older file.
        facts["input_checksums"] = [file["sha256"] for file in made_from["inputs"]]
        return cls(config, json.loads(json.dumps(facts)))

    @classmethod
    def recorded(cls, folder: ResultFolder) -> "Run | None":
        """The run that last called `record` in this folder, if any did."""
        facts = read_record(folder.facts)
        return cls(facts["provenance"]["config"], facts) if facts else None

    def record(self) -> None:
        """Saves the facts, so that every job of this run uses the same ones, wherever and whenever it starts."""
        self.folder.facts.write_text(json.dumps(self.facts), encoding="utf-8")

    @property
    def folder(self) -> ResultFolder:
        """The folder that the results go into."""
        return ResultFolder(Path(self.config["out"]))

    def is_current(self) -> bool:
        """Whether the folder holds the whole, unedited results of these inputs, settings and code."""
        manifest = self.folder.manifest()
        same = all(manifest.get(key) == value for key, value in self.facts["provenance"].items())
        return same and self.folder.published.exists() and is_intact(self.folder)
