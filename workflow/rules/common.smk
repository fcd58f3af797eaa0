import json
import os
import sys
from pathlib import Path

from lotka.core.errors import LotkaError
from lotka.pipeline import receipts
from lotka.pipeline.closing import closing_text
from lotka.pipeline.config import FILE_KEYS, resolve
from lotka.pipeline.folder import CLAIMED, DOCUMENTS, RESULT_FILE_NAMES, read_record
from lotka.pipeline.hosting import module_config
from lotka.pipeline.order import Order
from lotka.pipeline.paths import spellings, without_braces
from lotka.pipeline.stages import INGESTED_TABLES, idle_stages, idle_tables, megabytes_for, minutes_for, tables_of
from lotka.pipeline.startup import INGEST_REQUEST, RESULTS_REQUEST, start
from lotka.pipeline.steps import run_step
from lotka.report.captions import CAPTIONS, FIGURE_GROUPS
from lotka.tables.schemas import SCHEMAS

IS_MODULE = not workflow.modifier.is_main_snakefile()
try:
    # Lotka reads the config files itself, so that paths are relative to them and no example data is mixed in.
    RUN = start(
        (
            module_config(config, workflow.configfiles, workflow.modifier.path_modifier.prefix or "")
            if IS_MODULE
            else resolve(workflow.configfiles, workflow.config_settings.config)
        ),
        leading=workflow.is_main_process,
        dry=workflow.output_settings.dryrun,
    )
except (LotkaError, OSError) as error:
    sys.exit(f"Error: {error}")

IDLE = idle_stages(RUN.config)
EMPTY = idle_tables(IDLE)
DRAW_KEYS = ("assumptions", "draws", "seed", "default_cv")
READING_KEYS = ("input_checksums", "filter", "merge", "assumptions", "density_share", "shards", "prehistoric")
READING_KEYS += ("atlas", "shipped_field_rates")
RATE_STAGES = {"trait_rates": "traits", "table_rates": "life_tables", "imputed_rates": "traits"}
DRAWN = [group for group, names in FIGURE_GROUPS.items() if names[0] not in EMPTY and f"{group}_figures" not in IDLE]
OUT, PRIVATE = without_braces(RUN.folder.path), without_braces(RUN.folder.private)
RESULT_FOLDER_SPELLINGS = spellings(RUN.folder.path)


wildcard_constraints:
    shard=r"\d+",
    group="|".join(FIGURE_GROUPS),


# Paths. `local` keeps a module's prefix off them, as the result folder has it already.
def private(name):
    return local((PRIVATE / name).as_posix())


def work(name):
    return private(f"work/{name}")


def log_of(job):
    return private(f"logs/{job}.log")


PUBLISHED = work(RUN.folder.published.name)


def result_files():
    names = {name: f"tables/{name}.parquet" for name in SCHEMAS} | DOCUMENTS
    return {key: local((OUT / name).as_posix()) for key, name in names.items()}


def ingested(name, suffix="parquet"):
    """A file written by the checkpoint. Jobs whose files it rewrites unchanged do not run again."""
    return lambda wildcards: local(f"{checkpoints.ingest.get().output.folder}/{name.format(**wildcards)}.{suffix}")


def new_tables(*names):
    return {name: work(f"tables/{name}.parquet") for name in names}


def tables(*names):
    """The tables of a stage that has no input are the empty ones from `ingest`."""
    theirs = {name: ingested(f"tables/{name}") for name in names if name in INGESTED_TABLES}
    return new_tables(*names) | theirs | {name: ingested(f"empty/{name}") for name in names if name in EMPTY}


def files_of(stage, *names):
    return {name: work(f"{stage}/{name}.parquet") for name in names}


def from_stages(name, *stages):
    return [work(f"{stage}/{name}.parquet") for stage in stages if stage not in IDLE]


def shard_sizes(kind):
    return read_record(RUN.folder.work / receipts.INGESTED / "shards.json").get(kind, {})


def from_shards(name, stages=RATE_STAGES, also=()):
    """One file from every shard, and from the unsharded stages in `also`."""

    def paths(wildcards):
        checkpoints.ingest.get()
        return from_stages(name, *also) + [
            work(f"{stage}/{shard}/{name}.parquet")
            for stage, kind in stages.items()
            if stage not in IDLE
            for shard in shard_sizes(kind)
        ]

    return paths


def figure_tables(wildcards):
    paths = tables(*FIGURE_GROUPS[wildcards.group])
    return {name: path(wildcards) if callable(path) else path for name, path in paths.items()}


def figure_folders():
    return [work(f"figures/{group}") for group in DRAWN]


def settings(*keys):
    """Only what a rule uses, so that no other change reruns it. Snakemake does not watch imports, hence the code.

    It is a function, or Snakemake would take braces in users' text for wildcards.
    """
    return lambda wildcards: json.dumps({key: RUN.facts[key] for key in ("code", *keys)}, sort_keys=True)


def figure_settings(wildcards):
    return settings(*(("assumptions", "report.species") if wildcards.group == "survivorship" else ()))(wildcards)


def figure_priority(wildcards):
    """Figures fill the gaps between other jobs, but the slowest must not be left until the end."""
    return 1 if wildcards.group == "survivorship" else -1


def sized_by(kind, draws=True):
    """Memory and time for a cluster, by the rows of the job's shard or of all shards. Each new try doubles both."""

    def rows(wildcards):
        sizes = shard_sizes(kind)
        return sizes.get(wildcards.get("shard"), sum(sizes.values()))

    drawn = RUN.config["draws"] if draws else 0
    return {
        "mem_mb": lambda wildcards, attempt: megabytes_for(kind, rows(wildcards), drawn) * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: minutes_for(kind, rows(wildcards), drawn) * 2 ** (attempt - 1),
    }


def step(script, input, output, params, wildcards, log):
    """Runs workflow/scripts/<script>.py in a worker that has its libraries loaded."""

    def whole(path):
        return RUN.folder.private / Path(path).relative_to(PRIVATE)

    inputs = {name: list(map(whole, [paths] if isinstance(paths, str) else paths)) for name, paths in input.items()}
    outputs = {name: whole(path) for name, path in output.items()}
    chosen = json.loads(params.settings)
    run_step(Order(script, RUN.folder, inputs, outputs, whole(log[0]), dict(wildcards.items()), chosen), RUN)


def recompute_if_forced():
    asked = workflow.dag_settings
    if asked.forceall or asked.forcerun or asked.forcetargets:
        receipts.forget_outputs(RUN.folder)


def print_summary():
    # `lotka run` prints its own.
    if CLAIMED not in os.environ:
        print(closing_text(RUN.folder, RUN.is_current(), updated=True), file=sys.stderr)


def print_failures():
    for cause in RUN.folder.failures():
        print(f"Error: {cause}", file=sys.stderr)
