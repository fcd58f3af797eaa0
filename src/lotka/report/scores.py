"""What the scores of the methods say, for the reader who opens that section."""

import math

from lotka.analysis.shipped import shipped_model
from lotka.core.prose import figure, listed, percent
from lotka.demography.methods import FITTED_CURVE, METHODS, TRAITS
from lotka.report.palette import BASIS_NAMES
from lotka.tables.files import Results
from lotka.validation.accuracy import BASELINE, headline_scores

_RARELY = 0.1


def against_field() -> str:
    score = shipped_model().score
    return (
        f"Lotka's prediction from traits was tested on {score['n']} mammals with field rates, each genus left out in "
        f"turn. It was typically off by a factor of {figure(math.exp(score['rmse']), 2)}, and its 95% interval held "
        f"the field rate for {percent(score['coverage'])}. They include no primate and only two bats, and birds have "
        "too few field rates for such a test."
    )


def against_life_tables(results: Results) -> str:
    scores = headline_scores(results["method_accuracy"]).query(f"basis != '{FITTED_CURVE}'")
    if scores.empty:
        return ""
    basis = scores.sort_values("n")["basis"].iloc[-1]
    scores = scores[scores["basis"] == basis].set_index("method").sort_values("mean_absolute_deviation")
    # Shortcuts only: methods that could be used without the life table, and were scored on most populations.
    shortcuts = scores.loc[[name for name in scores.index if name in METHODS and TRAITS in METHODS[name].bases]]
    shortcuts = shortcuts[shortcuts["n"] >= 0.8 * scores["n"].max()]
    if shortcuts.empty:
        return ""
    deviation = scores["mean_absolute_deviation"]
    best = shortcuts.index[0]
    beaten = [name for name in shortcuts.index if deviation[name] > deviation[BASELINE]]
    sentences = [f"It is off by {figure(deviation[best], 2)} in λ on average, over {scores['n'][best]:,} populations."]
    sentences += [
        f"Always guessing λ = 1 is off by {figure(deviation[BASELINE], 2)}, which beats {len(beaten)} of the"
        f" {len(shortcuts)} shortcuts."
    ]
    if ceilings := list(shortcuts.index[shortcuts["share_below_reference"] <= _RARELY]):
        sentences.append(
            f"Of those exceeded in at most a tenth of populations ({listed(ceilings)}), the tightest ceiling is"
            f" {ceilings[0]}."
        )
    lead = f"Of the shortcuts from {BASIS_NAMES[basis]}, {best} comes closest to complete life tables."
    return " ".join([lead, *sentences])
