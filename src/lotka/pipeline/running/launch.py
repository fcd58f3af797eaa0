"""Snakemake as `lotka run` starts it: `python -m lotka.pipeline.running.launch WORKERS CLUSTER ARGUMENTS...`."""

import gc
import pkgutil
import sys
import threading
from typing import Any

from lotka.pipeline.jobs import workers


def launch(warm: int, cluster: bool, arguments: list[str]) -> None:
    # They load their libraries while Snakemake loads its own.
    workers.warm_up(warm)
    if not cluster:
        _hide_slurm_plugin()
    if not cluster and not any(argument.startswith("--report") for argument in arguments):
        # Snakemake would load pandas only to learn that no parameter is a data frame.
        sys.modules["pandas"] = None  # type: ignore[assignment]
    gc.disable()
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    sys.argv = ["snakemake", *arguments]
    try:
        main()
    finally:
        # The scheduler leaves timers behind, and Python would wait a second for them.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


def _hide_slurm_plugin() -> None:
    """Snakemake imports every plugin that it finds. This one loads pandas, and fails where `which` is missing."""
    find = pkgutil.iter_modules

    def others(*arguments: Any, **options: Any) -> Any:
        return (found for found in find(*arguments, **options) if "executor_plugin_slurm" not in found.name)

    pkgutil.iter_modules = others


if __name__ == "__main__":
    launch(int(sys.argv[1]), sys.argv[2] == "cluster", sys.argv[3:])
