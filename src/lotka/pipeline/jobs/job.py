"""What a workflow script sees: its named inputs and outputs as data frames, and its settings."""

import pandas as pd

from lotka.core.settings import Assumptions, Judging, Risk, Simulation, Take
from lotka.pipeline.jobs.order import Order
from lotka.tables.files import Results, read_frame, write_frame, write_table
from lotka.tables.schemas import SCHEMAS


class Job:
    def __init__(self, order: Order) -> None:
        self.inputs, self.outputs, self.folder = order.inputs, order.outputs, order.folder
        self.settings, self.wildcards = order.settings, order.wildcards
        self.results = Results({name: paths[0] for name, paths in order.inputs.items() if name in SCHEMAS and paths})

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

    def read(self, name: str) -> pd.DataFrame:
        """One input, or all the files of that name end to end."""
        frames = [read_frame(path) for path in self.inputs.get(name, [])]
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1] or [pd.DataFrame()], ignore_index=True)

    def write(self, **frames: pd.DataFrame) -> None:
        """Outputs in a `tables` folder are results, and take their declared form."""
        for name, frame in frames.items():
            if self.outputs[name].parent.name == "tables":
                write_table(name, frame, self.outputs[name])
            else:
                write_frame(frame, self.outputs[name])
