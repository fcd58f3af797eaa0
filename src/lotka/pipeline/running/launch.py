"""Snakemake as `lotka run` starts it: `python -m lotka.pipeline.running.launch WORKERS ARGUMENTS...`.

It differs from `python -m snakemake` in that this many workers load their libraries while Snakemake loads its own.
"""

import sys

from lotka.pipeline.jobs import workers
from lotka.pipeline.snakemake_internals import run_snakemake

if __name__ == "__main__":
    workers.warm_up(int(sys.argv[1]))
    run_snakemake(sys.argv[2:])
