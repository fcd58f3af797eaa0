"""Carries out a job for its rule, inside Snakemake's process. Nothing here imports the science."""

from contextlib import suppress

from lotka.core.errors import LotkaError
from lotka.pipeline.jobs import receipts, workers
from lotka.pipeline.jobs.order import Order
from lotka.pipeline.running.startup import Run

# These read or write more than they declare, so their earlier outputs prove nothing.
_NEVER_REUSED = ("ingest", "changes", "publish")


def run_step(order: Order, run: Run) -> None:
    failure = run.folder.failed / f"{order.name}.txt"
    try:
        failure.unlink(missing_ok=True)
        _run(order, run)
    except (LotkaError, OSError) as error:
        with suppress(OSError):
            failure.parent.mkdir(exist_ok=True)
            failure.write_text(str(error), encoding="utf-8")
        raise


def _run(order: Order, run: Run) -> None:
    made_from, reusable = receipts.fingerprint(order), order.script not in _NEVER_REUSED
    if order.script == "publish" and not receipts.are_sound(made_from["inputs"], run.folder, run.facts):
        raise LotkaError(
            "Some tables were made from other inputs or settings, so nothing was published."
            " Run again, without options that skip jobs."
        )
    if reusable and receipts.restore(order, made_from):
        return
    if cause := workers.carry_out(order):
        raise LotkaError(cause)
    receipts.record(order, made_from, keep=reusable)
    if order.script == "ingest":
        receipts.sweep(run.folder, run.facts)
