"""One species from values typed on the command line, for `lotka estimate`."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from textwrap import fill

import pandas as pd

from lotka.core.errors import LotkaError
from lotka.core.flags import split_flags
from lotka.core.glossary import STATUSES, UNCERTAINTIES, explain_flag
from lotka.core.prose import figure, listed, percent, probability
from lotka.core.settings import Assumptions, Simulation, Take
from lotka.demography.bases.derivation import with_parameters
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.euler import finite_rate, removable_share
from lotka.demography.hone_rates import all_trait_rates
from lotka.demography.methods import METHODS, TRAITS
from lotka.demography.preference import why_preferred
from lotka.harvest.exceedance import Exceedance
from lotka.harvest.verdicts import NOT_SHOWN, judge
from lotka.ingest.dataset import assemble
from lotka.ingest.parsing.numbers import is_missing
from lotka.ingest.parsing.reading import read_frame_as

_RATE_COLUMNS = [
    "species",
    "method",
    "basis",
    "r",
    "lambda",
    "r_low",
    "r_high",
    "uncertainty",
    "status",
    "flags",
    "best_supported",
]
_VERDICT_COLUMNS = ["method", "harvest_rate", "verdict", "p_overharvest", "required_juvenile_survival"]
_WIDTH = 100


def estimate_one(
    names: Mapping[str, str], cells: Mapping[str, str], flags: Mapping[str, str], simulation: Simulation
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each method, and any warnings. `flags` names the option behind each column."""
    for column, cell in cells.items():
        if is_missing(cell):
            raise LotkaError(f"{flags[column]}: '{cell}' is not a number.")
    readings = []
    for kind in ("traits", "harvest"):
        own = {column: cell for column, cell in cells.items() if column.startswith("harvest") == (kind == "harvest")}
        if own:
            readings.append(read_frame_as(pd.DataFrame([{**names, **own}]), kind, decimal="."))
    dataset = assemble(readings, alone=True)
    with_parameters(dataset.traits, dataset.trait_sources, Assumptions(), dataset.issues)
    said = defaultdict(list)
    for issue in dataset.issues.frame().itertuples():
        message = issue.message.replace(", and is not used", "").replace(", or leave it empty", "")
        said[issue.severity].append(": ".join(filter(None, (flags.get(issue.column), message))))
    if said["error"]:
        raise LotkaError("\n".join(said["error"]))

    cases, exceedance = (TraitCases(dataset.traits, Assumptions(), simulation), Exceedance(dataset.harvest, simulation))
    rates = all_trait_rates(cases, exceedance)
    if rates.empty:
        raise LotkaError("No method can use these traits alone. Add --alpha, and if you can --omega and --fecundity.")
    rows = rates[_RATE_COLUMNS].assign(allowable_rate=removable_share(rates["r"].to_numpy()))
    if len(dataset.harvest):
        verdicts = judge(dataset.harvest, rates, exceedance.frame(), Take())
        rows = rows.merge(verdicts[_VERDICT_COLUMNS], on="method", how="left")
    return rows.sort_values("method", key=lambda method: method.map(list(METHODS).index)), said["warning"]


def to_json(rows: pd.DataFrame) -> str:
    def valid(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(
        [{name: valid(value) for name, value in row.items()} for row in rows.to_dict("records")], indent=2
    )


def as_table(rows: pd.DataFrame, warnings: list[str]) -> str:
    solved = rows[rows["status"] == "ok"]
    low, high = (finite_rate(solved[end].to_numpy()) for end in ("r_low", "r_high"))
    columns = {
        "method": [
            f"{method} *" if best else method
            for method, best in zip(solved["method"], solved["best_supported"], strict=True)
        ],
        "r": [*map(figure, solved["r"])],
        "λ": [figure(value, 4) for value in solved["lambda"]],
        "95% interval of λ": [
            "" if math.isnan(ends[0]) else " to ".join(map(figure, ends)) for ends in zip(low, high, strict=True)
        ],
        "allowable": [percent(share, 1) for share in solved["allowable_rate"]],
    }
    if "verdict" in rows:
        columns["verdict"] = [verdict.replace("_", " ") for verdict in solved["verdict"]]
        columns["P(overharvest)"] = [*map(probability, solved["p_overharvest"])]
    cells = [[heading, *texts] for heading, texts in columns.items() if any(texts)]
    padded = [
        [(str.rjust if place else str.ljust)(text, max(map(len, column))) for text in column]
        for place, column in enumerate(cells)
    ]
    table = ["  ".join(line) for line in zip(*padded, strict=True)]
    notes = [*_notes(rows, solved), *(f"Warning: {warning}" for warning in warnings)]
    return "\n".join([*table, "", *(fill(note, _WIDTH, subsequent_indent="  ") for note in notes)])


def _notes(rows: pd.DataFrame, solved: pd.DataFrame) -> list[str]:
    notes = []
    for best in solved[solved["best_supported"]].itertuples():
        notes.append(f"* Best supported: {why_preferred(TRAITS, best.method)}.")
    if "verdict" in rows and (solved["verdict"] == NOT_SHOWN).any():
        notes.append("'not shown' is no finding of safety: most methods overestimate growth.")
    if sources := sorted({source for text in solved["uncertainty"] for source in split_flags(text)}):
        advice = (
            f" The default is {Simulation.default_cv:.0%}; give your own with --sd." if "default_cv" in sources else ""
        )
        notes.append(f"Intervals rest on {listed([UNCERTAINTIES[source] for source in sources])}.{advice}")
    methods = defaultdict(list)
    for row in rows.itertuples():
        for reason in (
            map(explain_flag, split_flags(row.flags))
            if row.status == "ok"
            else [f"no estimate, as {STATUSES[row.status]}"]
        ):
            methods[reason].append(row.method)
    notes += [f"{', '.join(names)}: {reason}." for reason, names in methods.items()]
    if lacking := [
        name for name, method in METHODS.items() if TRAITS in method.bases and name not in set(rows["method"])
    ]:
        notes.append(f"More traits would allow {listed(lacking)}; see --help.")
    return notes
