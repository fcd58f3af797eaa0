"""The report's tables of harvests."""

from lotka.core.glossary import STATUSES
from lotka.core.prose import percent, probability
from lotka.harvest.verdicts import OVERHARVESTED, most_urgent_first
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
from lotka.report.wording import CONCERN_LABELS, chief_evidence, share
from lotka.tables.files import Results


def tables(results: Results) -> dict[str, Table]:
    sites, trends, ages = (
        most_urgent_first(results["harvest_summary"]),
        results["count_trends"],
        results["harvest_by_age"],
    )
    verdicts = [
        CONCERN_LABELS.get(row.concern) or f"Not assessed: {STATUSES[row.status]}" for row in sites.itertuples()
    ]
    ages = (
        ages[ages["species"].isin(sites["species"])]
        if ages["species"].isin(sites["species"]).any()
        else ages.head(MOST_LISTED)
    )
    return {
        "harvest": Table(
            "Each harvest against the most that could be replaced",
            [
                *who(sites, "site"),
                words("Verdict", verdicts, "verdict"),
                numbers("Taken per year", sites["harvest_rate"], tenths),
                with_interval("Could be replaced (95% interval)", sites, "allowable_rate", share),
                numbers("Probability of overharvest", sites["p_overharvest"], probability),
                numbers("Of depletion or worse", sites["p_depletion"], probability),
                numbers(
                    "Published methods that find it",
                    (sites["n_overharvested"] - (sites["verdict"] == OVERHARVESTED))
                    .astype(float)
                    .where(sites["n_estimates"].fillna(0) > 1),
                    whole,
                ),
                words("Rests on", map(chief_evidence, sites["evidence"])),
            ],
        ),
        "trends": Table(
            "Counts, and the growth that there would have been without the harvest",
            [
                *who(trends, "site"),
                numbers("Years counted", trends["n_counts"], whole),
                with_interval("Trend r (95% interval)", trends, "trend", three_places),
                numbers("Sd between years", trends["sigma_squared"] ** 0.5, three_places),
                with_interval("r without the harvest", trends, "r_unhunted", three_places),
            ],
        ),
        "ages": Table(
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
        ),
    }
