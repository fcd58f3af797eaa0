"""A row of `harvest_summary` in words: the verdict first, and then what it turns on."""

import math
from typing import Any

from lotka.core.flags import split_flags
from lotka.core.glossary import CONCERNS, FLAGS, OBSERVED, STATUSES
from lotka.core.prose import figure, listed, probability
from lotka.core.settings import AFTER_HARVEST, ALL_YEAR, BEFORE_HARVEST
from lotka.report.wording.numbers import about, animals, sentence, share

CONCERN_LABELS = {
    "extinction": "Overharvested",
    "decline": "Declining",
    "depletion": "Depleting",
    "not_shown": "Not shown",
}
_WHEN = {BEFORE_HARVEST: "before the hunt", AFTER_HARVEST: "after the hunt", ALL_YEAR: "while hunting goes on all year"}
_ONLY_MALES = "only males are taken, and Lotka does not judge the loss of males"
# The flags that bear on how far a verdict can be trusted, and that need no number.
_CAVEATS = ("size_is_minimum", "fit_failed", "catch_per_effort")


def label(site: Any) -> str:
    """The concern, or why there is none."""
    if site.female_share == 0 and site.concern != "decline":
        return "Males only"
    return CONCERN_LABELS.get(site.concern) or ("Size unknown" if has_offtake_alone(site) else "Not assessed")


def has_offtake_alone(site: Any) -> bool:
    """Whether the site has no size, and yet an answer: the population that its offtake needs."""
    answered = site.population_needed >= 0 or site.population_needed_per_km2 >= 0 or site.female_share == 0
    return site.status == "no_harvest_rate" and answered


def harvest_in_brief(site: Any) -> str:
    """One clause on a site that has a concern, or an offtake alone."""
    if site.concern == "decline":
        return _decline(site) if math.isnan(site.harvest_rate) else f"{_taken(site)}, and {_decline(site)}"
    if site.female_share == 0:
        return _ONLY_MALES
    if has_offtake_alone(site):
        return _needed(site)
    if site.concern == "depletion":
        chance = probability(site.p_depletion)
        return f"{_taken(site)}, and over {share(site.depletion_rate)} depletes it (probability {chance})"
    chance = f"probability of overharvest {probability(site.p_overharvest)}"
    return f"{_taken(site)}, and at most {share(site.allowable_rate)} could be replaced ({chance})"


def harvest_in_full(site: Any) -> str:
    """The verdict of any site, the numbers that it turns on, and only the caveats that apply."""
    meaning = _decline(site) if site.concern == "decline" else CONCERNS.get(site.concern)
    lead = sentence([meaning] if meaning else [])
    if site.female_share == 0:
        parts = [lead if site.concern == "decline" else ""]
    elif has_offtake_alone(site):
        parts = [lead, sentence([_needed(site)]), "A verdict needs the size of the population."]
    elif site.status != "ok":
        parts = [lead, f"There is no verdict, as {STATUSES[site.status]}."]
    else:
        parts = [lead, _limits(site), _other_census_dates(site), _other_methods(site)]
    flags = split_flags(site.flags)
    caveats = [
        _sexes(site),
        _change(site, flags),
        above_pbr(site),
        *(sentence([FLAGS[f]]) for f in _CAVEATS if f in flags),
    ]
    return " ".join(filter(None, [*parts, *caveats]))


def above_pbr(site: Any) -> str:
    """For a stock that brings its own terms of the PBR: how its deaths stand to that limit."""
    if "own_pbr_terms" not in site.flags or math.isnan(site.pbr):
        return ""
    side = (
        ""
        if math.isnan(site.offtake_per_year)
        else f", and its deaths are {'above' if site.above_pbr else 'within'} it"
    )
    return f"Its PBR is {figure(site.pbr, 2)} animals a year{side}."


def _taken(site: Any) -> str:
    by_sex = not math.isnan(site.female_share)
    return f"{share(site.harvest_rate)} {'of the females are' if by_sex else 'is'} taken a year"


def _decline(site: Any) -> str:
    change = math.expm1(site.r_realised)
    pace = f"falls by {share(-change)}" if change < 0 else f"grows by only {share(change)}"
    return f"by {OBSERVED[site.realised_from]} it {pace} a year"


def _bag(site: Any) -> str:
    if math.isnan(site.population_size + site.offtake_per_year):
        return ""
    size = f"about {about(site.population_size)}" if "size_fitted" in site.flags else animals(site.population_size)
    return f" (a bag of {animals(site.offtake_per_year)} from {size})"


def _limits(site: Any) -> str:
    return (
        f"{_taken(site)}{_bag(site)}. Over {share(site.depletion_rate)} depletes it (probability "
        f"{probability(site.p_depletion)}), and over {share(site.allowable_rate)} cannot be replaced (probability "
        f"{probability(site.p_overharvest)})."
    )


def _needed(site: Any) -> str:
    def with_interval(name: str) -> str:
        value, low, high = (about(getattr(site, name + end)) for end in ("", "_low", "_high"))
        return f"{value}{' per km²' if name.endswith('km2') else ''} (95% interval {low} to {high})"

    sizes = [
        with_interval(name) for name in ("population_needed", "population_needed_per_km2") if getattr(site, name) >= 0
    ]
    taken = "this offtake" if math.isnan(site.offtake_per_year) else f"taking {animals(site.offtake_per_year)} a year"
    if site.population_needed == 0 or site.population_needed_per_km2 == 0:
        return "nothing is taken"
    return f"{taken} depletes any population under about {', or '.join(sizes)}"


def _other_census_dates(site: Any) -> str:
    dates: dict[str, list[str]] = {}
    for date, when in _WHEN.items():
        if (concern := getattr(site, f"concern_if_{date}")) not in ("", site.concern):
            dates.setdefault(CONCERN_LABELS[concern].lower(), []).append(when)
    if not dates:
        return sentence([FLAGS["offtake_above_population"]]) if "offtake_above_population" in site.flags else ""
    others = listed([f"'{concern}' if counted {' or '.join(whens)}" for concern, whens in dates.items()])
    return f"This takes the animals as counted {_WHEN[site.counted]}. It would be {others}."


def _other_methods(site: Any) -> str:
    if site.verdict == "overharvested" or not site.n_overharvested:
        return ""
    return f"{site.n_overharvested} of {site.n_estimates - 1} published methods would call it overharvest."


def _sexes(site: Any) -> str:
    clauses = []
    if site.female_share == 0:
        clauses.append(f"{_ONLY_MALES}, though too few males can stop a population breeding")
    elif "males_not_judged" in site.flags:
        clauses.append(f"{share(site.female_share)} of the bag is female, and Lotka does not judge the loss of males")
    if site.unretrieved_share > 0:
        clauses.append(f"the {share(site.unretrieved_share)} of kills that are not retrieved count as taken")
    return sentence(clauses)


def _change(site: Any, flags: list[str]) -> str:
    ways = [way for flag, way in (("harvest_rose", "higher"), ("harvest_fell", "lower")) if flag in flags]
    if not ways:
        return ""
    means = [] if math.isnan(site.mean_offtake_per_year) else [f"{animals(site.mean_offtake_per_year)} animals"]
    means += [] if math.isnan(site.mean_harvest_rate) else [share(site.mean_harvest_rate)]
    how = f"is much {ways[0]} than" if len(ways) == 1 else "differs much from"
    return f"Today's harvest {how} that of earlier years: the mean of all years is {', or '.join(means)}."
