"""The report's tables of harvests and counts."""

import numpy as np
import pandas as pd

from lotka.core.glossary import STATUSES
from lotka.core.prose import figure, percent, probability
from lotka.harvest.summary import most_urgent_first
from lotka.harvest.verdicts import OVERHARVESTED
from lotka.report.page_tables.cells import (
    Table,
    numbers,
    tenths,
    three_places,
    two_places,
    who,
    whole,
    with_interval,
    words,
)
from lotka.report.page_tables.records import MOST_LISTED
from lotka.report.wording.harvest import has_offtake_alone, label
from lotka.report.wording.numbers import about, share
from lotka.report.wording.rates import chief_evidence
from lotka.tables.files import Results


def tables(results: Results) -> dict[str, Table]:
    """The tables of the sections on harvests and on counts, by the names that report.html calls them."""
    sites = most_urgent_first(results["harvest_summary"])
    alone = pd.Series([has_offtake_alone(site) for site in sites.itertuples()], sites.index, dtype=bool)
    return {
        "harvest": _verdicts(sites[~alone | (sites["concern"] != "")]),
        "needed": _needed(sites[alone]),
        "stocks": _stocks(sites[sites["flags"].str.contains("own_pbr_terms")]),
        "fits": _fits(results["population_fits"].sort_values("p_decline", ascending=False, kind="stable")),
        "trends": _trends(results["count_trends"]),
        "ages": _ages(results["harvest_by_age"], sites["species"]),
    }


def _verdicts(sites: pd.DataFrame) -> Table:
    labels = [label(row) if row.concern else f"Not assessed: {STATUSES[row.status]}" for row in sites.itertuples()]
    published = (sites["n_overharvested"] - (sites["verdict"] == OVERHARVESTED)).astype(float)
    published = published.where(sites["n_estimates"].fillna(0) > 1)
    return Table(
        "Each harvest against the most that could be replaced",
        [
            *who(sites, "site"),
            words("Verdict", labels, "verdict"),
            numbers("Females taken per year", sites["harvest_rate"], tenths),
            with_interval("Could be replaced (95% interval)", sites, "allowable_rate", share),
            numbers("Probability of overharvest", sites["p_overharvest"], probability),
            numbers("Of depletion or worse", sites["p_depletion"], probability),
            *([numbers("Published methods that find it", published, whole)] if published.notna().any() else []),
            words("Rests on", map(chief_evidence, sites["evidence"])),
        ],
    )


def _needed(sites: pd.DataFrame) -> Table:
    per_km2 = with_interval("Per km²", sites, "population_needed_per_km2", about)
    return Table(
        "Offtakes with no population size, and the least population that each would not deplete",
        [
            *who(sites, "site"),
            numbers("Taken per year", sites["offtake_per_year"]),
            with_interval("Population needed (95% interval)", sites, "population_needed", about),
            *([per_km2] if sites["population_needed_per_km2"].notna().any() else []),
            words("Rests on", map(chief_evidence, sites["evidence"])),
        ],
    )


def _stocks(stocks: pd.DataFrame) -> Table:
    stocks = stocks.sort_values("above_pbr", ascending=False, kind="stable")
    return Table(
        "Each stock against its potential biological removal",
        [
            *who(stocks, "site"),
            numbers("Taken per year", stocks["offtake_per_year"]),
            numbers("PBR", stocks["pbr"]),
            words("Deaths are", stocks["above_pbr"].map({True: "above it", False: "within it"}).fillna("not known")),
        ],
    )


def _fits(fits: pd.DataFrame) -> Table:
    failures = ["" if status == "ok" else STATUSES[status] for status in fits["status"]]
    return Table(
        "Each series, as the model reads it",
        [
            *who(fits, "site"),
            numbers("Counts", fits["n_counts"], whole),
            with_interval("Size today (95% interval)", fits, "size", about),
            numbers("Recent trend per year", np.expm1(fits["recent_trend"]), tenths),
            numbers("Probability of decline", fits["p_decline"], probability),
            with_interval("Maximum r", fits, "r_max", lambda r: figure(r, 2)),
            *([words("No fit, as", failures, "long")] if any(failures) else []),
        ],
    )


def _trends(trends: pd.DataFrame) -> Table:
    return Table(
        "Straight lines through the counts, and the growth that there would have been without the harvest",
        [
            *who(trends, "site"),
            numbers("Years counted", trends["n_counts"], whole),
            with_interval("Trend r (95% interval)", trends, "trend", three_places),
            numbers("Sd between years", trends["sigma_squared"] ** 0.5, three_places),
            with_interval("r without the harvest", trends, "r_unhunted", three_places),
        ],
    )


def _ages(ages: pd.DataFrame, hunted: pd.Series) -> Table:
    of_hunted = ages["species"].isin(hunted)
    ages = ages[of_hunted] if of_hunted.any() else ages.head(MOST_LISTED)
    return Table(
        "Which ages to take: what one animal costs, and the share of its age alone that would stop growth",
        [
            *who(ages),
            words("Age or stage", ages["stage"]),
            numbers("Cost, in average animals", ages["relative_cost"], two_places),
            numbers("Share of the population", ages["stable_share"], percent),
            words(
                "Share that stops growth",
                [share(row.stopping_share) or STATUSES[row.status] for row in ages.itertuples()],
            ),
        ],
    )
