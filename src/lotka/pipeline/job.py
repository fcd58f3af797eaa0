"""What a workflow script sees: its named inputs and outputs as data frames, and its settings."""

import gc
import json
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from lotka.core.errors import LotkaError
from lotka.core.settings import Assumptions, Judging, Risk, Simulation, Take
from lotka.pipeline.folder import FAILURES, ResultFolder
from lotka.tables.files import Results, read_frame, write_frame, write_table
from lotka.tables.schemas import SCHEMAS


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.input, self.output, self.params = snakemake.input, snakemake.output, snakemake.params
        self.settings = json.loads(self.params.get("settings") or "{}")
        self.folder = ResultFolder(Path.cwd().parent)

    @property
    def assumptions(self) -> Assumptions:
        return Assumptions(**self.settings["assumptions"])

    @property
    def simulation(self) -> Simulation:
        return Simulation(
            **{key: self.settings[key] for key in ("draws", "seed", "default_cv") if key in self.settings}
        )

    @property
    def judging(self) -> Judging:
        parts = Take(**self.settings["take"]), Risk(**self.settings["risk"]), self.simulation
        return Judging(*parts, self.settings["density_share"], self.settings["rates_include_hunting"])

    @property
    def results(self) -> Results:
        """The result tables among the inputs."""
        return Results({name: Path(path) for name, path in self.input.items() if name in SCHEMAS})

    def read(self, name: str) -> pd.DataFrame:
        """One input, or all the files of that name end to end."""
        paths = self.input.get(name) or []
        frames = [read_frame(path) for path in ([paths] if isinstance(paths, str) else paths)]
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1] or [pd.DataFrame()], ignore_index=True)

    def write(self, **frames: pd.DataFrame) -> None:
        """Outputs in a `tables` folder are results, and take their declared form."""
        for name, frame in frames.items():
            path = Path(self.output[name])
            if path.parent.name == "tables":
                write_table(name, frame, path)
            else:
                write_frame(frame, path)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Sends a traceback to the job's log, and leaves the cause in plain words for the user."""
    # The libraries just imported live for the whole job. Not scanning them for garbage saves a tenth of a second.
    gc.freeze()
    job, log = Job(snakemake), Path(snakemake.log[0])
    failure = Path(FAILURES, f"{log.stem}.txt")
    with job.folder.join_as_job(), log.open("w", encoding="utf-8") as errors:
        try:
            failure.unlink(missing_ok=True)
            with redirect_stderr(errors):
                yield job
            return
        except LotkaError as error:
            cause = str(error)
        except Exception as error:
            with suppress(OSError):
                traceback.print_exc(file=errors)
            cause = f"The step {snakemake.rule} failed: {type(error).__name__}: {error}\nIts log is {log.absolute()}"
    with suppress(OSError):
        failure.parent.mkdir(exist_ok=True)
        failure.write_text(cause, encoding="utf-8")
    sys.exit(f"Error: {cause}")
