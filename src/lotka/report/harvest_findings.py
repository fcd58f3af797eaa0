"""The findings on hunted and monitored populations, with which a report opens."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lotka.core.columns import SITE
from lotka.core.prose import counted, figure, listed, percent, place_name
from lotka.harvest.concern import DECLINE, DEPLETION, EXTINCTION, NOT_SHOWN
from lotka.harvest.summary import most_urgent_first
from lotka.monitoring.decline import DECLINE_EVIDENCE
from lotka.report.wording.harvest import harvest_in_brief, has_offtake_alone, label
from lotka.report.wording.monitoring import fit_in_brief, fit_in_full
from lotka.report.wording.risk import TOLD_YEARS

Tables = Mapping[str, pd.DataFrame]
MOST_NAMED = 10
_NOTABLE_RISK = 0.25
_STATES = {EXTINCTION: "overharvested", DECLINE: "declining", DEPLETION: "being depleted"}
_CAVEATS = {
    "census_date_matters": "For {}, the concern turns on when the animals were counted.",
    "harvest_rose": "For {}, today's harvest is much higher than that of earlier years.",
    "harvest_fell": "For {}, today's harvest is much lower than that of earlier years.",
    "males_not_judged": "For {}, the bag leans to males, whose loss Lotka does not judge.",
}


@dataclass(frozen=True)
class Named:
    """One population in a finding's list."""

    species: str
    place: str
    detail: str
    label: str = ""


@dataclass(frozen=True)
class Finding:
    """One thing that the results say. `names` is shown as a list between the lead and the other sentences."""

    section: str
    lead: str
    sentences: tuple[str, ...] = ()
    names: tuple[Named, ...] = ()
    alarming: bool = False


def verdicts(results: Tables) -> Finding | None:
    """How many harvests raise each concern, the most urgent by name, and what the others should not be taken for."""
    sites = most_urgent_first(results["harvest_summary"])
    judged = sites[sites["concern"] != ""]
    unjudged = len(sites) - len(judged) - len(_with_offtake_alone(sites))
    if judged.empty and not unjudged:
        return None
    worrying, rest = judged[judged["concern"] != NOT_SHOWN], judged[judged["concern"] == NOT_SHOWN]
    sentences = [f"The table lists {len(worrying) - MOST_NAMED:,} more."] if len(worrying) > MOST_NAMED else []
    if len(doubted := rest[rest["n_overharvested"] > 0].sort_values("p_depletion", ascending=False, kind="stable")):
        more = " more" if len(worrying) else ""
        sentences.append(
            f"Published methods that assume more deaths find overharvest in {len(doubted):,}{more}: "
            f"{_species(doubted)}."
        )
    if len(risky := _at_risk(rest, results["harvest_risk"])):
        sentences.append(
            f"With no concern shown, today's harvest still adds over {percent(_NOTABLE_RISK)} to the chance of halving "
            f"within {TOLD_YEARS} years in {len(risky):,}: {_species(risky)}."
        )
    for flag, told in _CAVEATS.items():
        if len(flagged := judged[judged["flags"].str.contains(flag)]):
            sentences.append(told.format(_species(flagged)))
    if len(rest):
        sentences.append(
            "Where no concern is shown, the harvest may still be too high: few populations grow at their maximum."
        )
    if unjudged:
        sentences.append(f"{counted(unjudged, 'harvest')} could not be assessed, and the table says why.")
    names = _named(worrying if len(judged) > 1 else judged, harvest_in_brief, label)
    return Finding("harvest", _headline(judged), tuple(sentences), names, alarming=len(worrying) > 0)


def _headline(judged: pd.DataFrame) -> str:
    if judged.empty:
        return "No harvest could be assessed."
    if len(judged) == 1:
        return f"The hunted population is {_STATES.get(judged['concern'].item(), 'not shown to be overharvested')}."
    counts = {concern: int((judged["concern"] == concern).sum()) for concern in _STATES}
    over = counts.pop(EXTINCTION)
    others = listed([f"{counted(count, 'is', 'are')} {_STATES[concern]}" for concern, count in counts.items() if count])
    if over:
        lead = f"{over:,} of {len(judged):,} hunted populations {'is' if over == 1 else 'are'} overharvested."
        return f"{lead} Of the rest, {others}." if others else lead
    lead = f"None of the {len(judged):,} hunted populations is shown to be overharvested"
    return f"{lead}, but {others}." if others else f"{lead}."


def _at_risk(sites: pd.DataFrame, risks: pd.DataFrame) -> pd.DataFrame:
    """The sites whose harvest, held as a number or as a share, adds much to their risk. The worst come first."""
    rows = risks[(risks["years"] == TOLD_YEARS) & (risks["p_halved_added"] > _NOTABLE_RISK)]
    rows = rows.merge(sites[SITE]) if len(rows) and len(sites) else rows[:0]
    return rows.sort_values("p_halved_added", ascending=False, kind="stable").drop_duplicates(SITE)


def stocks_above_pbr(results: Tables) -> Finding | None:
    """Of the stocks that bring their own terms of the PBR, those whose deaths are above it, the furthest first."""
    sites = results["harvest_summary"]
    stocks = sites[sites["flags"].str.contains("own_pbr_terms") & sites["above_pbr"].notna()]
    if stocks.empty:
        return None
    stocks = stocks.assign(killed=stocks["offtake_per_year"] / (1 - stocks["unretrieved_share"].fillna(0)))
    above = stocks[stocks["above_pbr"]]
    above = above.assign(times=above["killed"] / above["pbr"]).sort_values("times", ascending=False)
    lead = f"{len(above):,} of {counted(len(stocks), 'stock')} {'is' if len(above) == 1 else 'are'} above the PBR."
    lead = lead if len(stocks) > 1 else f"The stock is {'above' if len(above) else 'within'} its PBR."
    names = _named(above, lambda stock: f"{figure(stock.killed)} die a year, against a PBR of {figure(stock.pbr)}")
    rest = [place_name(row.species, row.population, row.site) for row in above[MOST_NAMED:].itertuples()]
    sentences = [f"So {'is' if len(rest) == 1 else 'are'} {listed(rest, 3 * MOST_NAMED)}."] if rest else []
    sentences.append(
        "The potential biological removal is a stricter limit than Lotka's concerns, as it aims at recovery."
    )
    return Finding("harvest", lead, tuple(sentences), names, alarming=len(above) > 0)


def offtakes_alone(results: Tables) -> Finding | None:
    """The population that each offtake with no size needs, the largest first."""
    alone = _with_offtake_alone(results["harvest_summary"]).sort_values("population_needed", ascending=False)
    if alone.empty:
        return None
    lead = f"{counted(len(alone), 'offtake has', 'offtakes have')} no population size, and so no verdict."
    more = [f"The table lists {len(alone) - MOST_NAMED:,} more."] if len(alone) > MOST_NAMED else []
    sentences = (*more, "A larger population is not thereby shown to be safe.")
    return Finding("harvest", lead, sentences, _named(alone, harvest_in_brief))


def _with_offtake_alone(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.loc[[has_offtake_alone(site) and not site.concern for site in sites.itertuples()]]


def monitored(results: Tables) -> Finding | None:
    """Which monitored populations are declining, and which fits failed or surprise."""
    fits = results["population_fits"]
    if fits.empty:
        return None
    declining = fits[fits["p_decline"] >= DECLINE_EVIDENCE].sort_values("recent_trend")
    if len(fits) == 1:
        only = next(fits.itertuples())
        state = "is declining" if len(declining) else "shows no decline" if only.status == "ok" else "has no fit"
        return Finding(
            "monitoring", f"The monitored population {state}.", (fit_in_full(only),), alarming=len(declining) > 0
        )
    sentences = [f"The table lists {len(declining) - MOST_NAMED:,} more."] if len(declining) > MOST_NAMED else []
    if len(fast := fits[fits["flags"].str.contains("r_far_above_prior")]):
        sentences.append(
            f"For {_species(fast)}, the counts imply far faster growth than expected, which can mean an undercount or "
            "immigrants."
        )
    if fits["is_index"].any():
        sentences.append("An index, and above all catch per effort, can stay high while a population falls.")
    if len(failed := fits[fits["status"] != "ok"]):
        sentences.append(f"No model could be fitted to {len(failed):,} of the series: {_species(failed)}.")
    verb = "is" if len(declining) == 1 else "are"
    lead = f"{len(declining):,} of {len(fits):,} monitored populations {verb} shown to be declining."
    return Finding("monitoring", lead, tuple(sentences), _named(declining, fit_in_brief), alarming=len(declining) > 0)


def _species(rows: pd.DataFrame) -> str:
    return listed(rows["species"].unique().tolist(), 5)


def _named(
    rows: pd.DataFrame, detail: Callable[[Any], str], tag: Callable[[Any], str] | None = None
) -> tuple[Named, ...]:
    return tuple(
        Named(row.species, ", ".join(filter(None, (row.population, row.site))), detail(row), tag(row) if tag else "")
        for row in rows.head(MOST_NAMED).itertuples()
    )
