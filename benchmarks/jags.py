"""The fits beside JAGS on the same model: `python -m benchmarks.jags [--save]`. It needs `jags` on the path.

With `--save`, JAGS's medians and intervals replace those in tests/reference.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.monitored import Monitored, fit, hunted_records, with_species_priors
from benchmarks.timing import Result
from lotka.core.arrays import Floats
from scripts.databases import DATABASES

MODEL = Path(__file__).with_name("state_space.jags")
REFERENCE = Path(__file__).parents[1] / "tests/reference/jags_fits.json"
LEVELS = (0.025, 0.5, 0.975)
BURN_IN, ITERATIONS, THINNING = 10_000, 300_000, 10
# Lotka's estimates come from this many points resampled from its weighted draws, which costs some precision.
RESAMPLED = 4000


def jags_data(data: Monitored) -> dict[str, Any]:
    """One series from its first count on, with a missing bag halfway between its neighbours."""
    site, years = data[0].iloc[0], data[1].sort_values("year")
    years = years[years["count"].notna().cummax()].reset_index(drop=True)
    bags, seen = years["offtake"].interpolate().iloc[:-1], years["count"].dropna()
    sizes = np.exp(np.log(years["count"]).interpolate())
    return {
        "r_prior": site["r_max"],
        "log_sd": site["log_sd"],
        "is_index": int(site["is_index"]),
        "bag_per_unit": bags[bags > 0].mean() / sizes.iloc[:-1][bags > 0].mean(),
        "years": len(years),
        "bag": bags,
        "counts": len(seen),
        "time": seen.index + 1,
        "log_count": np.log(seen),
    }


def run_jags(data: Monitored, iterations: int = ITERATIONS) -> tuple[dict[str, Floats], float]:
    """One chain of r and today's size, and the CPU seconds that it took."""
    given = jags_data(data)
    start = {
        "n": np.interp(np.arange(given["years"]) + 1, given["time"], given["log_count"]),
        ".RNG.name": "base::Mersenne-Twister",
        ".RNG.seed": 1,
    }
    script = [
        *(f'model in "{MODEL}"', 'data in "data.R"', "compile", 'parameters in "start.R"', "initialize"),
        *(f"update {BURN_IN}", f"monitor r, thin({THINNING})", f"monitor size, thin({THINNING})"),
        *(f"update {iterations}", "coda *", "exit"),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {"data.R": _as_r(given), "start.R": _as_r(start), "run": "\n".join(script) + "\n"}.items():
            (folder / file).write_text(text)
        before = _seconds_of_children()
        subprocess.run(["jags", "run"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        seconds = _seconds_of_children() - before
        values = np.loadtxt(folder / "CODAchain1.txt")[:, 1]
        index = [line.split() for line in (folder / "CODAindex.txt").read_text().splitlines()]
    return {node: values[int(first) - 1 : int(last)] for node, first, last in index}, seconds


def effective_draws(chain: Floats) -> float:
    """The length of a chain over its autocorrelation time, summed until a pair of lags turns negative."""
    spectrum = np.abs(np.fft.rfft(chain - chain.mean(), 2 * len(chain))) ** 2
    covariances = np.fft.irfft(spectrum)[: len(chain) // 2 * 2]
    pairs = (covariances / covariances[0]).reshape(-1, 2).sum(axis=1)
    return len(chain) / (2 * pairs[: np.argmax(pairs < 0)].sum() - 1)


def _as_r(values: dict[str, Any]) -> str:
    def written(value: Any) -> str:
        return f'"{value}"' if isinstance(value, str) else f"c({', '.join(map(str, np.ravel(value).tolist()))})"

    return "".join(f'"{name}" <- {written(value)}\n' for name, value in values.items())


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    reference = {}
    for name, (records, stated) in hunted_records(DATABASES).items():
        data = with_species_priors(records, **stated)
        chains, jags_seconds = run_jags(data)
        start = time.process_time()
        tables = fit(data)
        seconds = time.process_time() - start
        theirs = {node: [float(f"{x:.4g}") for x in np.quantile(chain, LEVELS)] for node, chain in chains.items()}
        ours = {node: np.quantile(tables["posterior_draws"][node], LEVELS) for node in chains}
        print(pd.concat({"JAGS": pd.DataFrame(theirs, LEVELS), "Lotka": pd.DataFrame(ours, LEVELS)}, axis=1).T)
        jags_draws = min(effective_draws(np.log(chain)) for chain in chains.values())
        draws = 1 / (1 / tables["population_fits"]["effective_draws"].item() + 1 / RESAMPLED)
        detail = f"JAGS {jags_draws:.0f} effective draws in {jags_seconds:.0f} s, Lotka {draws:.0f} in {seconds:.2f} s"
        print(Result(f"{name}, times faster", (jags_seconds / jags_draws) / (seconds / draws), "≥", 30, detail))
        prior = {"r_max": data[0]["r_max"].item(), "log_sd": data[0]["log_sd"].item()}
        reference[name] = {"prior": prior, **theirs, "effective_draws": round(jags_draws)}
    if "--save" in sys.argv:
        REFERENCE.write_text(json.dumps(reference, indent=1) + "\n")


if __name__ == "__main__":
    main()
