import json
import os
import sys
from pathlib import Path

from lotka.pipeline.config import FILE_KEYS
from lotka.pipeline.folder import LOCK_HELD, PUBLISHED
from lotka.pipeline.startup import start
from lotka.report.captions import CAPTIONS, FIGURE_GROUPS
from lotka.tables.schemas import SCHEMAS

# Lotka reads the config files itself, so that paths are relative to them and no example data is mixed in.
RUN = start(workflow.configfiles, workflow.config_settings.config, leading=workflow.is_main_process)
CODE = RUN.provenance["code_sha256"]
# By date alone, Snakemake would miss an input replaced by an older file.
INPUT_CHECKSUMS = [file["sha256"] for file in RUN.provenance["inputs"]]
DRAW_KEYS = ("assumptions", "draws", "seed", "default_cv")
INGESTED_TABLES = ("traits", "trait_sources", "screened_values", "unmatched_names", "field_rates")
INGESTED_TABLES += ("matrix_summary", "matrix_stages", "matrix_entries")
RATE_STAGES = {"trait_rates": "traits", "table_rates": "life_tables"}
if RUN.config["impute"]:
    RATE_STAGES["imputed_rates"] = "traits"


wildcard_constraints:
    shard=r"\d+",
    group="|".join(FIGURE_GROUPS),


# Settings are passed through functions, or Snakemake would take braces in users' text for wildcards.
def settings(*keys):
    """Only what a rule uses, so that no other change reruns it."""
    return lambda wildcards: json.dumps({key: RUN.config[key] for key in keys}, sort_keys=True)


def provenance(wildcards):
    return json.dumps(RUN.provenance, sort_keys=True)


def ingested(name):
    """A file written by the checkpoint. Jobs whose files it rewrites unchanged do not run again."""
    return lambda wildcards: f"{checkpoints.ingest.get().output[0]}/{name.format(**wildcards)}.parquet"


def table(name):
    return ingested(f"tables/{name}") if name in INGESTED_TABLES else f"work/tables/{name}.parquet"


def tables(*names):
    return {name: table(name) for name in names}


def shard_files(stage, *names):
    return {name: f"work/{stage}/{{shard}}/{name}.parquet" for name in names}


def from_shards(name, stages=RATE_STAGES):
    """One file from every current shard. Shards of earlier runs stay on disk, so nothing is globbed."""

    def paths(wildcards):
        shards = json.loads(Path(checkpoints.ingest.get().output[0], "shards.json").read_text())
        return [f"work/{stage}/{shard}/{name}.parquet" for stage, kind in stages.items() for shard in shards[kind]]

    return paths


def and_from_hone(name):
    return lambda wildcards: [*from_shards(name)(wildcards), f"work/hone/{name}.parquet"]


def figure_tables(wildcards):
    paths = tables(*FIGURE_GROUPS[wildcards.group])
    return {name: path(wildcards) if callable(path) else path for name, path in paths.items()}


def figure_settings(wildcards):
    chosen = {"assumptions": RUN.config["assumptions"], "species": RUN.config["report"]["species"]}
    return json.dumps(chosen if wildcards.group == "survivorship" else {})


def when_imputing(value):
    return value if RUN.config["impute"] else []


def doubling(amount):
    """A resource that doubles each time that a job is tried again."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def per_thousand_draws(minutes):
    return doubling(minutes * max(1, RUN.config["draws"] // 1000))


def print_summary():
    # `lotka run` prints its own.
    if LOCK_HELD not in os.environ:
        from lotka.report.summary import closing_summary

        print(closing_summary(RUN.folder), file=sys.stderr)


def print_failures():
    for cause in RUN.folder.failures():
        print(f"Error: {cause}", file=sys.stderr)
