import json
import os
import sys
from pathlib import Path

from lotka.core.errors import LotkaError
from lotka.pipeline.jobs import failures, receipts
from lotka.pipeline.jobs.order import Order
from lotka.pipeline.jobs.steps import run_step
from lotka.pipeline.results.closing import closing_text
from lotka.pipeline.results.folder import CLAIMED, DOCUMENTS, RESULT_FILE_NAMES, read_record
from lotka.pipeline.running.paths import spellings, without_braces
from lotka.pipeline.running.startup import INGEST_REQUEST, RESULTS_REQUEST, start
from lotka.pipeline.snakemake_internals import Invocation, forces_jobs
from lotka.tables.schemas import SCHEMAS

INVOCATION = Invocation.of(workflow)
IS_MODULE = INVOCATION.is_module
try:
    RUN = start(INVOCATION, config)
except (LotkaError, OSError) as error:
    sys.exit(f"Error: {error}")

OUT, PRIVATE = without_braces(RUN.folder.path), without_braces(RUN.folder.private)
RESULT_FOLDER_SPELLINGS = spellings(RUN.folder.path)


def private(name):
    """A path in `.lotka/`. `local` keeps a module's prefix off it, as the result folder has that already."""
    return local((PRIVATE / name).as_posix())


def work(name):
    """The path of a job's output."""
    return private(f"work/{name}")


def log_of(job):
    return private(f"logs/{job}.log")


PUBLISHED = work(RUN.folder.published.name)


def result_files():
    """The paths of the results that every run publishes, by table or document."""
    names = {name: f"tables/{name}.parquet" for name in SCHEMAS} | DOCUMENTS
    return {key: local((OUT / name).as_posix()) for key, name in names.items()}


def step(script, input, output, params, wildcards, log):
    """Runs a rule's job in a worker that has its libraries loaded.

    `script` is the rule's name: the worker runs workflow/scripts/<script>.py if there is one, and else stage.py.
    """

    def whole(path):
        return RUN.folder.private / Path(path).relative_to(PRIVATE)

    inputs = {name: list(map(whole, [paths] if isinstance(paths, str) else paths)) for name, paths in input.items()}
    outputs = {name: whole(path) for name, path in output.items()}
    chosen = json.loads(params.settings)
    run_step(Order(script, RUN.folder, inputs, outputs, whole(log[0]), dict(wildcards.items()), chosen), RUN.facts)


def recompute_if_forced():
    """Keeps a forced job from taking back its earlier outputs."""
    if forces_jobs(workflow):
        receipts.forget_outputs(RUN.folder)


def print_summary():
    """Ends a run of plain Snakemake with the lines that `lotka run` prints for itself."""
    if CLAIMED not in os.environ:
        print(closing_text(RUN.folder, RUN.is_current(), updated=True), file=sys.stderr)


def print_failures():
    for cause in failures.recorded(RUN.folder):
        print(f"Error: {cause}", file=sys.stderr)
