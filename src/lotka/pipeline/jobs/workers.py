"""Processes that stay alive between jobs, so that Python and its libraries start once for each core."""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from queue import Empty, LifoQueue

from lotka.pipeline.jobs.order import Order

# One thread each: jobs run side by side, and a sum must not depend on how a library splits it.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_FOR_FIGURES = ("matplotlib.figure", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf")
_PYTHON = sys.executable
_idle: "LifoQueue[subprocess.Popen[bytes]]" = LifoQueue()


def warm_up(count: int) -> None:
    """Starts workers ahead of their first jobs. While the last reads the inputs, the others have time to spare."""
    for spare in reversed(range(count)):
        _idle.put(_start(*_FOR_FIGURES) if spare else _start())


def carry_out(order: Order) -> str:
    """Returns why the job failed, or nothing."""
    try:
        worker = _idle.get_nowait()
    except Empty:
        worker = _start()
    assert worker.stdin and worker.stdout
    try:
        pickle.dump(order, worker.stdin)
        worker.stdin.flush()
        cause = pickle.load(worker.stdout)
    except (OSError, EOFError):
        return (
            f"The step {order.name} died with status {worker.wait()}. If memory ran out, use fewer --cores or more"
            f" `shards`.\nIts log is {order.log}"
        )
    _idle.put(worker)
    return cause


def _start(*preloaded: str) -> "subprocess.Popen[bytes]":
    # -P keeps a user's own random.py, say, from being imported.
    command = [_PYTHON, "-P", "-m", "lotka.pipeline.jobs.worker", "lotka.analysis.read", *preloaded]
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD)
    atexit.register(_stop, worker)
    return worker


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    with suppress(OSError, ValueError):
        worker.communicate()
