"""The few lines with which a run ends."""

import json

from lotka.core.issues import describe_issue
from lotka.core.prose import counted
from lotka.harvest.verdicts import OVERHARVESTED
from lotka.pipeline import changes as changed
from lotka.pipeline.folder import PUBLISHED, ResultFolder
from lotka.tables.files import Results, read_frame

_SHOWN = 3


def closing_summary(folder: ResultFolder, updated: bool = True) -> str:
    results = Results.in_folder(folder.path)
    rates, sites, issues = results.solved, results["harvest_summary"], results["data_issues"]
    imputed = rates.loc[rates["best_supported"] & (rates["basis"] == "imputed"), "species"].nunique()
    lines = [] if updated else ["Nothing to do: the results are up to date."]
    if len(results["published_checks"]):
        lines.append("This is the bundled example. For your own data, see `lotka init` and `lotka run --help`.")
    lines.append(
        f"Growth rates: {counted(len(rates), 'estimate')} for {rates['species'].nunique():,} species"
        + (f", {imputed:,} of them best estimated from imputed traits" if imputed else "")
    )
    if tables := len(results["life_table_summary"]):
        lines.append(f"Life tables: {tables:,}")
    if len(sites):
        over, unjudged = (sites["verdict"] == OVERHARVESTED).sum(), (sites["status"] != "ok").sum()
        lines.append(
            f"Harvests: {over:,} overharvested, {len(sites) - over - unjudged:,} not shown to be, {unjudged:,} not"
            " assessed"
        )
    if len(checks := results["published_checks"]):
        lines.append(f"Published values: {checks['agrees'].sum()} of {len(checks)} agree")
    errors, warnings = (issues[issues["severity"] == severity] for severity in ("error", "warning"))
    lines.append(f"Data issues: {counted(len(errors), 'error')}, {counted(len(warnings), 'warning')}")
    lines += [f"  {describe_issue(issue)}" for issue in errors.head(_SHOWN).itertuples()]
    if updated:
        changes = read_frame(folder.path / "changes.parquet")
        if not changed.is_first_run(changes):
            lines.append(f"Since the last run: {changed.summarise(changes)}")
            lines += [
                f"  {line}" for line in changed.describe(changes[changes["change"] != "imputed_rate_moved"], _SHOWN)
            ]
        for path in json.loads((folder.private / PUBLISHED).read_text())["set_aside"]:
            lines.append(f"A file that Lotka did not write, or that was edited, was in the way. It is kept as {path}")
    return "\n".join([*lines, f"Results: {folder.path}", f"Start with {folder.path / 'report.html'}"])
