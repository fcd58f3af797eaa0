"""A maximum rate, a verdict and a risk in plain words, for the report and `lotka estimate` alike."""

import math
from typing import Any

from lotka.core.flags import split_flags
from lotka.core.glossary import CONCERNS, EVIDENCE, FLAGS, OBSERVED, STATUSES, advice, explain_evidence
from lotka.core.prose import figure, listed, percent, probability

CONCERN_LABELS = {
    "extinction": "Overharvested",
    "decline": "Declining",
    "depletion": "Depleting",
    "not_shown": "Not shown",
}
# The horizon that a sentence speaks of. The tables have the others.
TOLD_YEARS = 20
POLICY_NAMES = {
    "no_harvest": "No harvest",
    "fixed_offtake": "The same number each year",
    "fixed_rate": "The same share each year",
}


def sentence(parts: list[str]) -> str:
    text = "; ".join(parts)
    return f"{text[0].upper() if text[0].isascii() else text[0]}{text[1:]}." if text else ""


def share(value: float) -> str:
    return percent(value, 1 if abs(value) < 0.1 and value else 0)


def animals(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 or count == round(count) else f"{count:.1f}"


def chief_evidence(evidence: str) -> str:
    """The strongest part of it, or the atlas if that is all."""
    parts = split_flags(evidence)
    return next((words for part, words in EVIDENCE.items() if part in parts), "Lotka's atlas" if parts else "")


def maximum_rate(row: Any) -> str:
    """Of a row of `maximum_growth`."""
    if row.status != "ok":
        return f"There is no maximum growth rate: {STATUSES[row.status]}. {advice(row.measure_next, False)}"
    growth = (
        f"grow by {share(row.lambda_max - 1)}" if row.lambda_max < 3 else f"multiply {figure(row.lambda_max, 2)}-fold"
    )
    return (
        f"Maximum growth rate r = {figure(row.r_max, 2)} a year (95% interval {figure(row.r_max_low, 2)} to "
        f"{figure(row.r_max_high, 2)}). A sparse population in good conditions could {growth} a year. "
        f"This rests on {explain_evidence(row.evidence)}."
    )


def realised_rate(r: float, observed: str) -> str:
    if math.isnan(r):
        return ""
    return f"Realised growth, by {OBSERVED[observed]}, is r = {figure(r, 2)} a year: what it did, not what it could do."


def harvest_in_brief(site: Any) -> str:
    """Of a row of `harvest_summary` that has a verdict."""
    taken = f"{share(site.harvest_rate)} is taken a year"
    if site.concern == "decline" and site.r_realised < 0:
        return (
            f"{taken}, and by {OBSERVED[site.realised_from]} it falls by {share(-math.expm1(site.r_realised))} a year"
        )
    if site.concern == "decline":
        growth = share(math.expm1(site.r_realised))
        return f"{taken}, and by {OBSERVED[site.realised_from]} it grows by only {growth} a year"
    if site.concern == "depletion":
        return (
            f"{taken}, and over {share(site.depletion_rate)} depletes it (probability {probability(site.p_depletion)})"
        )
    chance = f"probability of overharvest {probability(site.p_overharvest)}"
    return f"{taken}, and at most {share(site.allowable_rate)} could be replaced ({chance})"


def harvest_in_full(site: Any) -> str:
    if site.status != "ok":
        return sentence([STATUSES[site.status]])
    counted = (
        ""
        if math.isnan(site.population_size)
        else f" ({animals(site.offtake_per_year)} of {animals(site.population_size)})"
    )
    parts = [
        sentence([CONCERNS[site.concern]]),
        f"{share(site.harvest_rate)} is taken a year{counted}. At most {share(site.allowable_rate)} could be replaced "
        f"({share(site.allowable_rate_low)} to {share(site.allowable_rate_high)}), and over "
        f"{share(site.depletion_rate)} depletes it. The probability of overharvest is "
        f"{probability(site.p_overharvest)}, and that of depletion or worse {probability(site.p_depletion)}.",
    ]
    if site.verdict != "overharvested" and site.n_overharvested:
        parts.append(f"{site.n_overharvested} of {site.n_estimates - 1} published methods would call it overharvest.")
    if "offtake_above_population" in site.flags:
        parts.append(sentence([FLAGS["offtake_above_population"]]))
    return " ".join(parts)


def risk_limit(limit: Any) -> str:
    """Of a row of `risk_limits`."""
    event = f"the chance of {'halving' if limit.event == 'halved' else 'collapse'} within {limit.years} years"
    if math.isnan(limit.harvest_rate):
        return f"Under these assumptions, {event} stays below {percent(limit.level)} over the harvests tried."
    if limit.harvest_rate == 0:
        return f"Under these assumptions, {event} is above {percent(limit.level)} even with no harvest."
    harvest = (
        share(limit.harvest_rate)
        if math.isnan(limit.offtake_per_year)
        else f"{animals(limit.offtake_per_year)} animals"
    )
    told = f"Under these assumptions, {event} passes {percent(limit.level)} at about {harvest} a year."
    return f"{told} That is a risk, not a quota."


def risk_assumptions(conventions: str, flags: str) -> str:
    assumed = [FLAGS[flag] for flag in split_flags(conventions)]
    told = sentence([FLAGS[flag] for flag in split_flags(flags)])
    return " ".join(filter(None, [f"By convention, not measurement: {listed(assumed)}." if assumed else "", told]))


def convention_effect(convention: str, values: list[float], risks: list[float]) -> str:
    what = (
        f"If it stood at {' or '.join(map(percent, values))} of its capacity"
        if convention == "default_capacity"
        else f"If years varied {' or '.join(f'{value:g}' for value in values)} times as much"
    )
    return f"{what}, the chance of halving within {TOLD_YEARS} years would be {' or '.join(map(probability, risks))}."


def evidence_counts(rated: Any) -> str:
    chief = rated["evidence"].map({text: chief_evidence(text) for text in rated["evidence"].unique()})
    counts = chief[~rated["species"].duplicated()].value_counts()
    return counts.index[0] if len(counts) == 1 else listed([f"{words} ({count:,})" for words, count in counts.items()])
