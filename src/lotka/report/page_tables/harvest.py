"""The report's tables of harvests."""

import pandas as pd

from lotka.core.glossary import STATUSES
from lotka.core.prose import probability
from lotka.harvest.verdicts import NOT_SHOWN, OVERHARVESTED, most_urgent_first
from lotka.report.page_tables.cells import Column, Table, numbers, tenths, uncertainty, who, with_interval, words
from lotka.report.palette import BASIS_NAMES
from lotka.tables.files import Results

VERDICTS = {OVERHARVESTED: "Overharvested", NOT_SHOWN: "Not shown"}


def tables(results: Results) -> dict[str, Table]:
    sites = most_urgent_first(results["harvest_summary"])
    verdicts = [VERDICTS.get(row.verdict) or f"Not assessed: {STATUSES[row.status]}" for row in sites.itertuples()]
    agreeing = [
        ["", None] if pd.isna(total) else [f"{over} of {total}", round(over / total, 3)]
        for over, total in zip(sites["n_overharvested"], sites["n_estimates"], strict=True)
    ]
    marks = (" · " + sites["basis"].map(BASIS_NAMES).astype("str")).where(~sites["basis"].isin(["traits", ""]), "")
    return {
        "harvest": Table(
            "Each harvest against the allowable rate by its best-supported method",
            [
                *who(sites, "site"),
                words("Verdict", verdicts, "verdict"),
                numbers("Taken per year", sites["harvest_rate"], tenths),
                with_interval("Allowable (95% interval)", sites, "allowable_rate", tenths),
                numbers("Probability of overharvest", sites["p_overharvest"], probability),
                Column("Methods that find it", "number", agreeing),
                words("Method", sites["method"] + marks),
                uncertainty(sites),
            ],
        )
    }
