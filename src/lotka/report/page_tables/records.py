"""The report's tables of data issues, changes and published values."""

import pandas as pd

from lotka.core.glossary import SCREENING_REASONS
from lotka.core.issues import most_serious_first, place_of_issue
from lotka.core.prose import figure
from lotka.pipeline.results import changes as changed
from lotka.report.page_tables.cells import Table, numbers, who, words
from lotka.tables.files import Results

MOST_LISTED = 3000


def tables(results: Results, changes: pd.DataFrame) -> dict[str, Table]:
    issues = most_serious_first(results["data_issues"]).head(MOST_LISTED)
    places = map(place_of_issue, issues.itertuples())
    changes = changes[changes["change"] != changed.FIRST_RUN].head(MOST_LISTED)
    checks = results["published_checks"].sort_values("agrees", kind="stable")
    screened = results["screened_values"]
    screened = screened.sort_values("reason", key=lambda reason: reason == "copied", kind="stable").head(MOST_LISTED)
    return {
        "screened": Table(
            "Values set aside for the maximum rate; screened_values has them all",
            [
                *who(screened),
                words("Trait", screened["trait"]),
                numbers("Value", screened["value"]),
                words("Because it", screened["reason"].map(SCREENING_REASONS), "long"),
                numbers("Expected", screened["expected"]),
                numbers("Used instead", screened["replacement"]),
                words("File", screened["file"]),
            ],
        ),
        "issues": Table(
            "Problems and notes, the most serious first",
            [
                words("Severity", issues["severity"], "verdict"),
                words("Species", issues["species"], "species"),
                words("Where", places, "long"),
                words("What", issues["message"], "long"),
            ],
        ),
        "changes": Table(
            "What changed, and the inputs behind it",
            [
                words("Change", [changed.KINDS[kind][0] for kind in changes["change"]]),
                *who(changes),
                *(
                    words(heading, changes[column])
                    for heading, column in (("What", "item"), ("Was", "old"), ("Is", "new"))
                ),
                words("Because", changes["because"], "long"),
            ],
        ),
        "checks": Table(
            "Printed values beside Lotka's, disagreements first",
            [
                words("Agrees", ["yes" if agrees else "no" for agrees in checks["agrees"]]),
                words("Source", checks["source"]),
                words("Quantity", checks["quantity"], "long"),
                numbers("Printed", checks["published"], lambda value: f"{value:g}"),
                numbers("Ours", checks["ours"], lambda value: figure(value, 4)),
                words("Note", checks["note"], "long"),
            ],
        ),
    }
