"""Snakemake as `lotka run` starts it: `python -m lotka.pipeline.launch WORKERS CLUSTER ARGUMENTS...`."""

import gc
import pkgutil
import sys
from typing import Any

from lotka.pipeline import workers


def launch(warm: int, cluster: bool, arguments: list[str]) -> None:
    # They load their libraries while Snakemake loads its own.
    workers.warm_up(warm)
    if not cluster:
        _hide_slurm_plugin()
    gc.disable()
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    sys.argv = ["snakemake", *arguments]
    main()


def _hide_slurm_plugin() -> None:
    """Snakemake imports every plugin that it finds. This one loads pandas, and fails where `which` is missing."""
    find = pkgutil.iter_modules

    def others(*arguments: Any, **options: Any) -> Any:
        return (found for found in find(*arguments, **options) if "executor_plugin_slurm" not in found.name)

    pkgutil.iter_modules = others


if __name__ == "__main__":
    launch(int(sys.argv[1]), sys.argv[2] == "cluster", sys.argv[3:])
