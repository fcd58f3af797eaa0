"""A row of `population_fits` in words: how many there are, how that has changed, and what it says of r."""

import math
from typing import Any

from lotka.core.flags import split_flags
from lotka.core.glossary import FLAGS, STATUSES
from lotka.core.prose import counted, figure, percent, probability
from lotka.report.wording.numbers import about, sentence, share

# An interval of r has narrowed if its ends are nearer, on a log scale, by this share.
_NARROWED = 0.1
_CAVEATS = (
    *("r_far_above_prior", "scale_unknown", "ends_in_zeros", "no_prior_rate", "bag_missing"),
    *("harvest_assumed_steady", "counts_scaled_to_size", "counts_shared"),
)


def fit_in_brief(fit: Any) -> str:
    """One clause: the recent trend and the probability of decline, or why there is no fit."""
    if fit.status != "ok":
        return f"no fit, as {STATUSES[fit.status]}"
    span, chance = f"over the last {counted(int(fit.recent_years), 'year')}", probability(fit.p_decline)
    if fit.recent_trend_low <= 0 <= fit.recent_trend_high and fit.p_decline < 0.5:
        return f"no clear trend {span} (probability of decline {chance})"
    change = math.expm1(fit.recent_trend)
    return f"{'up' if change > 0 else 'down'} {share(abs(change))} a year {span} (probability of decline {chance})"


def fit_in_full(fit: Any) -> str:
    """All that a fit says of its population, and the caveats that apply."""
    if fit.status != "ok":
        return f"No model could be fitted to the counts, as {STATUSES[fit.status]}."
    flags = split_flags(fit.flags)
    caveats = [sentence([FLAGS[flag]]) for flag in _CAVEATS if flag in flags]
    return " ".join(filter(None, [_size(fit), _change(fit), sentence([fit_in_brief(fit)]), _rate(fit), *caveats]))


def _size(fit: Any) -> str:
    if math.isnan(fit.size):
        return ""
    if fit.size < 1 and "ends_in_zeros" in fit.flags:
        return f"Probably none were left in {fit.year:.0f}."
    ends = f"{about(fit.size_low)} to {about(fit.size_high)}"
    return f"There were about {about(fit.size)} in {fit.year:.0f} (95% interval {ends})."


def _change(fit: Any) -> str:
    def times(ratio: float) -> str:
        return figure(ratio, 2) if fit.change >= 2 else percent(ratio)

    unit = "times" if fit.change >= 2 else "of"
    return (
        f"In {fit.last_year:.0f} the population was {times(fit.change)} {unit} its size in {fit.first_year:.0f} "
        f"({times(fit.change_low)} to {times(fit.change_high)})."
    )


def _rate(fit: Any) -> str:
    if math.isnan(fit.r_max):
        return ""
    before, after = (
        f"{figure(r, 2)} ({figure(low, 2)} to {figure(high, 2)})"
        for r, low, high in (
            (fit.r_prior, fit.r_prior_low, fit.r_prior_high),
            (fit.r_max, fit.r_max_low, fit.r_max_high),
        )
    )
    narrowed = 1 - math.log(fit.r_max_high / fit.r_max_low) / math.log(fit.r_prior_high / fit.r_prior_low)
    how = f"narrow its interval by {percent(narrowed)}" if narrowed >= _NARROWED else "leave it no surer"
    return f"The counts move the maximum r from {before} to {after}, and {how}."
