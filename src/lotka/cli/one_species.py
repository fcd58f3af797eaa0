"""One species from its name or from values typed on the command line, for `lotka estimate`."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lotka.core.columns import KINDS
from lotka.core.errors import LotkaError
from lotka.core.glossary import STATUSES, advice
from lotka.core.prose import listed
from lotka.core.settings import Judging, Simulation
from lotka.demography.euler import removable_share
from lotka.demography.methods import HEADLINE, METHODS
from lotka.harvest.risk.tables import risk_tables
from lotka.ingest.dataset import assemble
from lotka.ingest.parsing.names import clean_name
from lotka.ingest.parsing.numbers import is_missing
from lotka.ingest.parsing.reading import read_frame_as
from lotka.ingest.taxa.joins import nearest_names
from lotka.maximum.atlas import namesakes
from lotka.pipeline.in_memory import Analysis
from lotka.pipeline.preparing import atlas_names

_OF_RATES = "species method basis r lambda r_low r_high uncertainty status flags best_supported kind"
_OF_VERDICTS = ["method", "harvest_rate", "verdict", "p_overharvest", "required_juvenile_survival"]
_OF_MAXIMUM = ["r_max", "r_max_low", "r_max_high", "evidence", "measure_next", "r_realised", "realised_from"]


@dataclass(frozen=True)
class OneSpecies:
    """`rows` has one for each method, the maximum first. `maximum` and `site` are rows of their tables."""

    rows: pd.DataFrame
    maximum: Any
    site: Any
    risk: dict[str, pd.DataFrame]
    warnings: list[str]


def estimate_one(
    name: str, ranks: Mapping[str, str], cells: Mapping[str, str], flags: Mapping[str, str], simulation: Simulation
) -> OneSpecies:
    """`flags` names the option behind each column. What is typed counts as a correction, and is never set aside."""
    for column, cell in cells.items():
        if is_missing(cell):
            raise LotkaError(f"{flags[column]}: '{cell}' is not a number.")
    species, population = clean_name(name)
    key, readings = {"species": species or name, "population": population}, []
    for kind in ("traits", "harvest", "field_rates"):
        known = {column.name for column in KINDS[kind].columns}
        own = {column: cell for column, cell in cells.items() if column.removesuffix("_sd") in known}
        if own or kind == "traits":
            row = key | own | (dict(ranks) if kind == "traits" else {})
            readings.append(read_frame_as(pd.DataFrame([row]), kind, decimal=".", override=True))
    analysis = Analysis(assemble(readings, alone=True), Judging(simulation=simulation))
    maximum, said = next(analysis.maximum.itertuples()), defaultdict(list)
    for issue in analysis.dataset.issues.frame().itertuples():
        message = issue.message.replace(", and is not used", "").replace(", or leave it empty", "")
        said[issue.severity].append(": ".join(filter(None, (flags.get(issue.column), message))))
    if said["error"]:
        raise LotkaError("\n".join(said["error"]))
    if analysis.rates.empty:
        raise LotkaError(_why_nothing(maximum, readings[0].cells.empty))

    rows = analysis.rates[_OF_RATES.split()].assign(allowable_rate=removable_share(analysis.rates["r"].to_numpy()))
    site, risk = None, {}
    if len(analysis.dataset.harvest) and maximum.status == "ok":
        rows = rows.merge(analysis.harvest["harvest"][_OF_VERDICTS], on="method", how="left")
        site = next(analysis.harvest["harvest_summary"].itertuples())
        risk = risk_tables(analysis.harvest["sites"], analysis.judging.risk, simulation.draws)
    rows = rows.sort_values("method", key=lambda method: method.map([HEADLINE, *METHODS].index))
    return OneSpecies(rows, maximum, site, risk, said["warning"])


def _why_nothing(maximum: Any, name_alone: bool) -> str:
    if not name_alone or maximum.status != "too_little_known":
        return (
            f"No method can use this, as {STATUSES[maximum.status]}. {advice(maximum.measure_next, False)} See --help."
        )
    (nearest,) = nearest_names([maximum.species], atlas_names())
    if nearest:
        cure = f"Did you mean '{nearest}'?"
    elif moved := namesakes(maximum.species):
        cure = f"If it has moved to another genus, look among {listed(moved, 6)}."
    else:
        cure = "Check the name, or give traits, such as --alpha and --fecundity."
    return (
        f"'{maximum.species}' is not in the atlas, which holds the scientific names of living mammals and birds. {cure}"
    )


def to_json(found: OneSpecies) -> str:
    """A list with an object for each method. That of the maximum also has its evidence, concern and risks."""
    objects = found.rows.to_dict("records")
    for row in (row for row in objects if row["best_supported"]):
        row |= {name: getattr(found.maximum, name) for name in _OF_MAXIMUM}
        if found.site:
            row |= {"concern": found.site.concern, "p_depletion": found.site.p_depletion}
        if len(risks := found.risk.get("harvest_risk", pd.DataFrame())):
            row["risk"] = risks[["policy", "years", "p_halved", "p_collapse", "conventions"]].to_dict("records")

    def valid(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps([{name: valid(value) for name, value in row.items()} for row in objects], indent=2)
