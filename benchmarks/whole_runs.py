"""Whole runs on two cores: the example, all mammals, and ten times as many synthetic species."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.synthetic import code
from benchmarks.timing import Result, timed
from lotka.core.columns import RANKS, TRAIT_NAMES
from lotka.core.issues import Issues
from lotka.ingest.files.source import Source
from lotka.ingest.parsing.reading import read_table
from lotka.ingest.trees import read_tree

_TREE, _TABLES = "ele_1307_sm_sa1.tre", "malddaba_life_tables.csv"
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _lotka(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and the peak gigabytes of the largest process."""

    # A child's peak starts from its parent's size, so a small process does the measuring.
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "lotka", *arguments]
    seconds, peak = timed(lambda: subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return seconds, int(peak) / (1e9 if sys.platform == "darwin" else 1e6)


def example(data: Path, scratch: Path) -> Iterator[Result]:
    seconds, gigabytes = _lotka("run", "--cores", "2", "--out", scratch / "example")
    yield Result("The example, seconds", seconds, "≤", 30, f"{gigabytes:.2f} GB")
    floor, _ = timed(lambda: subprocess.run([sys.executable, "-c", "import pandas, scipy.special"], check=True), 3)
    seconds = min(_lotka("estimate", "--alpha", "2", "--omega", "15", "--fecundity", "0.7")[0] for _ in range(3))
    yield Result("lotka estimate, seconds", seconds, "≤", 1.5, f"importing pandas and SciPy alone takes {floor:.2f} s")


def mammals(data: Path, scratch: Path) -> Iterator[Result]:
    inputs = ("--preset", "mammals", "--databases", data, "--life-tables", data / _TABLES, "--tree", data / _TREE)
    seconds, gigabytes = _lotka("run", "--cores", "2", "--out", scratch / "mammals", *inputs)
    report = (scratch / "mammals/report.html").stat().st_size / 1e6
    yield Result("All mammals, seconds", seconds, "≤", 120, f"the report is {report:.1f} MB")
    yield Result("All mammals, GB in the largest process", gigabytes, "≤", 2, "peak resident size")
    longer, gigabytes = _lotka("run", "--cores", "2", "--out", scratch / "tenfold", *_tenfold(data, scratch))
    yield Result("Ten times the species, times as long", longer / seconds, "≤", 12, f"{longer:.0f} s")
    yield Result("Ten times the species, GB in the largest process", gigabytes, "≤", 4, "peak resident size")


def _tenfold(data: Path, scratch: Path) -> list[str | Path]:
    """Ten renamed, jittered copies of every mammal in each source, of the life tables and of the tree."""
    rng, arguments = np.random.default_rng(0), []
    prefixes = [f"Synthetic{code(copy, 1)}" for copy in range(10)]
    sources = pd.read_parquet(scratch / "mammals/tables/trait_sources.parquet").query("file != '' and used")
    ranks = pd.read_parquet(scratch / "mammals/tables/traits.parquet").set_index("species")[RANKS]
    for number, (_, cells) in enumerate(sources.groupby("file")):
        values = cells.pivot_table(index="species", columns="trait", values="value")
        table = ranks.join(values, how="left" if number == 0 else "inner").reset_index()
        copies = pd.concat([table.assign(species=prefix + table["species"].str.lower()) for prefix in prefixes])
        numbers = copies.columns.intersection(TRAIT_NAMES)
        copies[numbers] *= rng.lognormal(0, 0.03, (len(copies), len(numbers)))
        copies.to_csv(scratch / f"synthetic_{number}.csv", index=False, float_format="%.6f")
        arguments += ["--traits", scratch / f"synthetic_{number}.csv"]

    reading = read_table(Source.of(data / _TABLES))
    tables = reading.records[["species"]].assign(**{name: reading.values(name) for name in ("age_y", "lx", "sx", "mx")})
    pd.concat([tables.assign(species=prefix + tables["species"].str.lower()) for prefix in prefixes]).to_csv(
        scratch / "tables.csv", index=False
    )

    tree = read_tree(Source.of(data / _TREE), Issues())
    children: list[list[str]] = [[] for _ in tree.parent]
    for node in range(len(tree.parent) - 1, 0, -1):
        label = f"({','.join(children[node])})" if children[node] else f"@{tree.species[node].lower()}"
        children[tree.parent[node]].append(f"{label}:{tree.length[node]}")
    clades = (f"({re.sub('@', prefix, ','.join(children[0]))}):50" for prefix in prefixes)
    (scratch / "tenfold.nwk").write_text(f"({','.join(clades)});")
    return [*arguments, "--life-tables", scratch / "tables.csv", "--tree", scratch / "tenfold.nwk"]
