"""One file looked at alone, for `lotka check`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.analysis.shipped import shipped_model
from lotka.cli.matrices import describe_matrices
from lotka.core.arrays import Texts
from lotka.core.columns import KEY, RANKS, SITE, TRAIT_NAMES
from lotka.core.glossary import STATUSES
from lotka.core.issues import Issues, describe_issue, most_serious_first
from lotka.core.prose import counted, figure, listed, place_name
from lotka.core.settings import DENSITY_SHARE, Assumptions, Simulation
from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.derivation import with_parameters
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.growth import Cases, point_estimate
from lotka.demography.hone_rates import with_calibration
from lotka.demography.methods import METHODS, Method
from lotka.demography.survivorship.fits import fit_curves
from lotka.demography.vitals import SUPPLIED_BY
from lotka.ingest.dataset import Dataset, assemble
from lotka.ingest.field_rates import count_rows
from lotka.ingest.files.source import Source
from lotka.ingest.harvest.rows import NUMBERS, rates_by_row
from lotka.ingest.headers.matching import Match
from lotka.ingest.matrices.reading import holds_matrices, read_matrix_file
from lotka.ingest.parsing.names import one_spelling
from lotka.ingest.parsing.reading import Reading, read_table
from lotka.ingest.parsing.units import describe_factor
from lotka.ingest.trees import looks_like_tree, name_tips, read_tree

_MOST_PROBLEMS = 25
_MOST_SITES = 10


@dataclass(frozen=True)
class Inspection:
    description: list[str]
    table: pd.DataFrame
    issues: Issues
    advice: Sequence[str] = ()

    def problems(self, notes: bool) -> list[str]:
        found = most_serious_first(self.issues.frame().assign(file=""))
        found = found[(found["code"] != "columns_unused") & (notes | (found["severity"] != "note"))]
        lines = [f"{issue.severity}: {describe_issue(issue)}" for issue in found.head(_MOST_PROBLEMS).itertuples()]
        rest = [
            counted(count, severity) for severity, count in found["severity"][_MOST_PROBLEMS:].value_counts().items()
        ]
        return [*lines, f"... and {listed(rest)} more. A run lists them all in data_issues."] if rest else lines


def inspect_file(source: Source, kind: str | None) -> Inspection:
    if kind is None and looks_like_tree(source.read_bytes()[:1000]):
        issues = Issues()
        tree = name_tips(read_tree(source, issues), {}, source.label, issues)
        tips = pd.DataFrame({"species": tree.species[tree.tips], "distance_from_root": tree.height[tree.tips]})
        about = f"{source.label}: a tree of {counted(len(tips), 'species', 'species')}, {tree.height.max():g} high"
        return Inspection([about], tips.sort_values("species"), issues)
    if kind == "matrices" or (kind is None and holds_matrices(source)):
        file = read_matrix_file(source)
        found = assemble([], alone=True, matrix_files=[file])
        return Inspection(describe_matrices(source.label, file.form, found.matrices), found.matrices, found.issues)
    reading = read_table(source, kind)
    dataset = assemble([reading], alone=True)
    with_parameters(dataset.traits, dataset.trait_sources, Assumptions(), dataset.issues)
    description = [*_how_read(reading), *_harvest_rates(dataset.harvest), *_methods_allowed(dataset)]
    return Inspection(description, _canonical(reading, dataset), dataset.issues, reading.advice)


def _how_read(reading: Reading) -> list[str]:
    located, records = reading.located, reading.records
    known_as = f" ({located.database.name})" if located.database else ""
    species = f", {records['species'].nunique():,} species" if "species" in records else ""
    width = max(len(match.header) for match in located.matches)
    return [
        f"{reading.source.label}: {located.kind.replace('_', ' ')}{known_as}, {counted(len(records), 'row')}{species}",
        f"Read as {located.grid.form}, with a decimal {'comma' if reading.decimal == ',' else 'point'}.",
        "",
        "Columns:",
        *(
            f"  {match.header:{width}}  ->  {match.name}{_conversion(match)}"
            for match in sorted(located.matches, key=lambda match: match.position)
            if not match.only_checks
        ),
        *([f"Not used: {', '.join(reading.unused)}"] if reading.unused else []),
    ]


def _harvest_rates(sites: pd.DataFrame) -> list[str]:
    rated = sites.dropna(subset="harvest_rate")
    lines = [
        f"  {place_name(site.species, site.population, site.site)}: {figure(site.harvest_rate)}"
        + (", the mean of its last years" if "mean_of_years" in site.flags else "")
        for site in rated.head(_MOST_SITES).itertuples()
    ]
    rest = [f"  ... and {len(rated) - _MOST_SITES:,} more"] if len(rated) > _MOST_SITES else []
    return ["", "Harvest rates:", *lines, *rest] if lines else []


def _conversion(match: Match) -> str:
    how = "in the units of its cells" if match.factor is None else describe_factor(match.factor)
    how = ", ".join(filter(None, (how, match.bound and f"as its {match.bound.replace('_', ' ')}")))
    return f", {how}" if how else ""


def _methods_allowed(dataset: Dataset) -> list[str]:
    settings = Assumptions(), Simulation(draws=0)
    groups: list[Cases] = []
    if len(dataset.traits):
        groups = [with_calibration(TraitCases(dataset.traits, *settings), shipped_model().field.on_alpha)]
    elif len(dataset.life_tables):
        tables = TableCases(dataset.life_tables, *settings)
        groups = [tables, CurveCases(tables, fit_curves(dataset.life_tables, ["beta"]), dataset.traits)]
    lines = []
    for cases in groups:
        lines += ["", f"Methods on the {cases.basis} basis, of {counted(len(cases.keys), 'population')}:"]
        for method in (method for method in METHODS.values() if cases.basis in method.bases):
            status = point_estimate(cases, method)[1]
            solved = int((status == "ok").sum())
            lines.append(
                f"  {method.name:20} {solved:6,}" + ("" if solved else f"  {_why_none(cases, method, status)}")
            )
    return lines


def _why_none(cases: Cases, method: Method, status: Texts) -> str:
    if reasons := [STATUSES[reason] for reason in status if reason in STATUSES]:
        return reasons[0]
    absent = [
        SUPPLIED_BY[need]
        for need in method.needs
        if need in SUPPLIED_BY and np.isnan(getattr(cases.vitals, need)).all()
    ]
    return f"needs {'; '.join(absent or method.inputs)}"


def _canonical(reading: Reading, dataset: Dataset) -> pd.DataFrame:
    kind, records = reading.located.kind, reading.records
    if kind == "traits":
        numbers = [name + suffix for name in TRAIT_NAMES for suffix in ("", "_sd", "_spread")]
        table = dataset.traits[[*KEY, *RANKS, *numbers, "flags"]]
        filled = [
            name
            for name in table
            if name in KEY or reading.has(name) or (table[name].notna() & (table[name] != "")).any()
        ]
        return table[filled]
    if kind == "life_tables":
        return dataset.life_tables
    if kind == "harvest":
        names = [name + suffix for name in NUMBERS for suffix in ("", "_sd")]
        table = records[SITE].assign(**{name: reading.values(name) for name in ("year", *names) if reading.has(name)})
        table["site"] = one_spelling(table["site"]) if reading.has("year") else table["site"]
        table = table.assign(**{name: records[name] for name in ("counted", "sex") if reading.has(name)})
        # Beside a sex, a rate would be read back as that of the one sex.
        if (reading.has("year") or reading.has("offtake_per_km2_per_year")) and not reading.has("sex"):
            table["harvest_rate"] = rates_by_row(reading, DENSITY_SHARE)
    elif kind == "counts":
        rows = count_rows(reading, records)
        given = {
            "count_sd": reading.has("count_sd"),
            "sparse": reading.has("sparse"),
            "is_index": rows["is_index"].any(),
        }
        table = rows[[*KEY, "year", "count", *(name for name, is_given in given.items() if is_given)]]
    else:
        table = dataset.field_rates[[*KEY, "r_max"]] if kind == "field_rates" else records[["synonym", "accepted"]]
    return table.sort_values(list(table))
