import json
import os
import sys
from pathlib import Path

from lotka.core.errors import LotkaError
from lotka.pipeline.jobs import receipts
from lotka.pipeline.results.closing import closing_text
from lotka.pipeline.config.loading import FILE_KEYS, resolve
from lotka.pipeline.results.folder import CLAIMED, DOCUMENTS, RESULT_FILE_NAMES, read_record
from lotka.pipeline.config.hosting import module_config
from lotka.pipeline.jobs.order import Order
from lotka.pipeline.running.paths import spellings, without_braces
from lotka.pipeline.running.startup import INGEST_REQUEST, RESULTS_REQUEST, start
from lotka.pipeline.jobs.steps import run_step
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

OUT, PRIVATE = without_braces(RUN.folder.path), without_braces(RUN.folder.private)
RESULT_FOLDER_SPELLINGS = spellings(RUN.folder.path)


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
