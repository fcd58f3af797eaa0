"""The risk tables in words."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from lotka.core.prose import percent, probability
from lotka.monitoring.decline import DECLINE_EVIDENCE
from lotka.report.wording.numbers import animals, share

# The horizon that a sentence speaks of. The tables have the others.
TOLD_YEARS = 20
POLICY_NAMES = {
    "no_harvest": "No harvest",
    "fixed_offtake": "The same number each year",
    "fixed_rate": "The same share each year",
}
# A convention matters if another value of it would move the chance of halving by this much.
_MATTERS = 0.1
# The two limits are the same in practice if the chance with no harvest is below this.
_NO_RISK = 0.01
# For a row of `risk_conventions`: what is assumed, and the other value that was tried.
_WORDS: dict[str, tuple[Callable[[Any], str], Callable[[Any], str]]] = {
    "default_capacity": (
        lambda row: f"It is assumed to stand at {percent(row.assumed)} of its carrying capacity.",
        lambda row: f"At {percent(row.value)}",
    ),
    "default_year_sd": (
        lambda row: f"Good and bad years are assumed to move it by {share(row.assumed)}.",
        lambda row: f"At {share(row.value * row.assumed)}",
    ),
    "default_size_error": (
        lambda row: f"Its size is assumed to be uncertain by {percent(row.assumed)}.",
        lambda _: "If it were exact",
    ),
    "default_demographic_variance": (
        lambda row: f"Single births and deaths are assumed to have a variance of {row.assumed:g}.",
        lambda row: f"At {row.value * row.assumed:g}",
    ),
}


def risk_in_brief(halving: float, unhunted: float) -> str:
    """The chance of halving within `TOLD_YEARS`, and that with no harvest if there is any."""
    anyway = f", {probability(unhunted)} with no harvest" if unhunted >= _NO_RISK else ""
    return f"{probability(halving)} chance of halving within {TOLD_YEARS} years{anyway}"


def risk_caveats(site: Any) -> list[str]:
    """What a reader of this row of `harvest_summary` must know of its risks."""
    caveats = {
        "These harvests are of both sexes: today's bag of males counts as none.": site.female_share == 0,
        "A decline that the bags do not explain is not projected to go on, so these risks may be too low.": (
            site.p_decline >= DECLINE_EVIDENCE
        ),
    }
    return [caveat for caveat, applies in caveats.items() if applies]


def risk_limit(limit: Any, unhunted: float) -> str:
    """A row of `risk_limits`. Where the chance is `unhunted` even with no harvest, it is the added risk that counts."""

    def harvest(rate: float, offtake: float) -> str:
        return f"about {share(rate) if math.isnan(offtake) else f'{animals(offtake)} animals'} a year"

    event = f"chance of {'halving' if limit.event == 'halved' else 'collapse'} within {limit.years} years"
    level, caution = percent(limit.level), "That is a risk, not a quota."
    if math.isnan(limit.harvest_rate):
        return f"The {event} stays below {level} over the harvests tried."
    if unhunted < _NO_RISK:
        return f"The {event} passes {level} at {harvest(limit.harvest_rate, limit.offtake_per_year)}. {caution}"
    anyway = f"The {event} is {probability(unhunted)} even with no harvest."
    if math.isnan(limit.added_harvest_rate):
        return anyway
    taken = harvest(limit.added_harvest_rate, limit.added_offtake_per_year)
    return f"{anyway} Taking {taken} adds {level} to it. {caution}"


def conventions_that_matter(alternatives: Iterable[Any], halving: float) -> list[str]:
    """A sentence for each convention under which today's chance of `halving` would be much different, with its value.

    `alternatives` are a site's rows of `risk_conventions` for `TOLD_YEARS`.
    """
    weighty: dict[str, list[Any]] = {}
    for row in alternatives:
        if abs(row.p_halved - halving) >= _MATTERS:
            weighty.setdefault(row.convention, []).append(row)
    sentences = []
    for first, *others in weighty.values():
        assumption, instead = _WORDS[first.convention]
        effect = f"the chance of halving within {TOLD_YEARS} years would be {probability(first.p_halved)}"
        more = "".join(f"; {instead(row).lower()}, {probability(row.p_halved)}" for row in others)
        sentences.append(f"{assumption(first)} {instead(first)}, {effect}{more}.")
    return sentences
