"""The few lines with which a run ends."""

import pandas as pd

from lotka.core.issues import describe_issue
from lotka.core.prose import counted, figure, place_name
from lotka.pipeline.results import changes as changed
from lotka.report.wording import CONCERN_LABELS, chief_evidence, evidence_counts
from lotka.tables.files import Results

_SHOWN, _LISTED = 3, 8


def result_lines(results: Results) -> list[str]:
    maximum, sites, issues = results["maximum_growth"], results["harvest_summary"], results["data_issues"]
    lines = []
    if len(results["published_checks"]):
        lines.append("This is the bundled example. For your own data, see `lotka init` and `lotka run --help`.")
    if len(sites):
        counts = sites["concern"].value_counts()
        told = [
            f"{counts[concern]:,} {CONCERN_LABELS[concern].lower()}"
            for concern in ("decline", "depletion")
            if concern in counts
        ]
        told += [f"{counts.get('not_shown', 0):,} not shown to be", f"{counts.get('', 0):,} not assessed"]
        lines.append(f"Harvests: {counts.get('extinction', 0):,} overharvested, {', '.join(told)}")
    rated = maximum[maximum["status"] == "ok"]
    if rated.empty:
        lines.append("No maximum growth rate could be estimated.")
    elif len(maximum) <= _LISTED:
        lines.append("Maximum growth rates, r per year with 95% intervals:")
        lines += [
            f"  {place_name(row.species, row.population)}: {figure(row.r_max, 2)} ({figure(row.r_max_low, 2)} to "
            f"{figure(row.r_max_high, 2)}), from {chief_evidence(row.evidence)}"
            for row in rated.itertuples()
        ]
    else:
        lines.append(f"Maximum growth rates: {rated['species'].nunique():,} species, from {evidence_counts(rated)}")
    if 0 < len(rated) < len(maximum):
        lines.append(f"  {counted(len(maximum) - len(rated), 'population has', 'populations have')} none")
    if tables := len(results["life_table_summary"]):
        lines.append(f"Life tables: {tables:,}")
    if len(matrices := results["matrix_summary"]):
        solved, aged = ((matrices[column] == "ok").sum() for column in ("status", "life_table_status"))
        lines.append(f"Matrices: {len(matrices):,}, of which {solved:,} give a growth rate and {aged:,} a life table")
    if len(checks := results["published_checks"]):
        lines.append(f"Published values: {checks['agrees'].sum()} of {len(checks)} agree")
    errors, warnings = (issues[issues["severity"] == severity] for severity in ("error", "warning"))
    lines.append(f"Data issues: {counted(len(errors), 'error')}, {counted(len(warnings), 'warning')}")
    lines += [f"  {describe_issue(issue)}" for issue in errors.head(_SHOWN).itertuples()]
    return lines


def change_lines(changes: pd.DataFrame) -> list[str]:
    if changed.is_first_run(changes):
        return []
    told = changed.describe(changes[changes["change"] != "imputed_rate_moved"], _SHOWN)
    return [f"Since the last run: {changed.summarise(changes)}", *(f"  {line}" for line in told)]
