"""The report's opening: what the results say, in plain sentences."""

from dataclasses import dataclass

import pandas as pd

from lotka.core.prose import counted, figure, listed, percent, probability
from lotka.demography.methods import FITTED_CURVE, IMPUTED, LIFE_TABLE, METHODS, TRAITS
from lotka.harvest.verdicts import OVERHARVESTED, most_urgent_first
from lotka.pipeline import changes as changed
from lotka.report.palette import BASIS_NAMES
from lotka.tables.files import Results
from lotka.validation.accuracy import BASELINE, headline_scores

_MOST_NAMED = 10
_FAIRLY_SURE = 0.95
_RARELY = 0.1


@dataclass(frozen=True)
class Named:
    species: str
    place: str
    detail: str


@dataclass(frozen=True)
class Finding:
    """`names` is shown as a list between the lead and the other sentences."""

    section: str
    lead: str
    sentences: tuple[str, ...] = ()
    names: tuple[Named, ...] = ()
    alarming: bool = False


def findings(results: Results, changes: pd.DataFrame) -> list[Finding]:
    found = [
        _harvest(results),
        _growth(results),
        _scaling(results),
        _methods(results),
        _changes(changes),
        _data(results),
    ]
    return [finding for finding in found if finding]


def _harvest(results: Results) -> Finding:
    sites = results["harvest_summary"]
    if sites.empty:
        return Finding(
            "harvest",
            "No harvest was assessed.",
            ("Give a harvest table to learn which populations are overharvested.",),
        )
    judged = most_urgent_first(sites[sites["status"] == "ok"])
    over, rest = judged[judged["verdict"] == OVERHARVESTED], judged[judged["verdict"] != OVERHARVESTED]
    sentences = []
    if len(over) > _MOST_NAMED:
        sentences.append(f"The table lists {len(over) - _MOST_NAMED:,} more.")
    if unsure := int((over["p_overharvest"].round(2) < _FAIRLY_SURE).sum()):
        doubt = f"the probability is under {percent(_FAIRLY_SURE)}, so better data could change the verdict"
        sentences.append(f"For {unsure:,} of the {len(over):,}, {doubt}." if len(over) > 1 else f"But {doubt}.")
    if doubted := int((rest["n_overharvested"] > 0).sum()):
        sentences.append(
            f"Some method other than the best supported finds overharvest in {doubted:,}{' more' if len(over) else ''}."
        )
    if judged["uncertainty"].str.contains("default_cv").any():
        sentences.append("Where no measurement error was given, the probabilities rest on a default one.")
    if len(rest):
        sentences.append(
            "Where overharvest is not shown, the harvest may still be too high: most methods overestimate growth."
        )
    if unjudged := len(sites) - len(judged):
        sentences.append(f"{counted(unjudged, 'harvest')} could not be assessed, and the table says why.")
    names = tuple(
        Named(site.species, ", ".join(filter(None, (site.population, site.site))), _excess(site))
        for site in over.head(_MOST_NAMED).itertuples()
    )
    return Finding("harvest", _headline(len(over), len(judged)), tuple(sentences), names, alarming=len(over) > 0)


def _headline(over: int, judged: int) -> str:
    if not judged:
        return "No harvest could be assessed."
    if judged == 1:
        return f"The hunted population is {'' if over else 'not shown to be '}overharvested."
    if not over:
        return f"None of the {judged:,} hunted populations is shown to be overharvested."
    return f"{over:,} of {judged:,} hunted populations {'is' if over == 1 else 'are'} overharvested."


def _excess(site: pd.Series) -> str:
    allowed = (
        f"at most {percent(site.allowable_rate, 1)} could be replaced"
        if site.allowable_rate > 0
        else "it may decline even unhunted"
    )
    notes = [] if pd.isna(site.p_overharvest) else [f"probability of overharvest {probability(site.p_overharvest)}"]
    notes += {IMPUTED: ["from imputed traits"], LIFE_TABLE: ["from realised growth"]}.get(site.basis, [])
    return f"{percent(site.harvest_rate, 1)} taken a year; {allowed}" + (f" ({', '.join(notes)})" if notes else "")


def _growth(results: Results) -> Finding:
    best = results.solved.query("best_supported")
    if best.empty:
        return Finding(
            "growth", "No growth rate could be estimated.", ("The data problems below say what is missing.",)
        )
    sentences = []
    if len(best) == 1:
        only = best.iloc[0]
        span = "" if pd.isna(only["r_low"]) else f" (95% interval {figure(only['r_low'])} to {figure(only['r_high'])})"
        sentences.append(
            f"The best-supported estimate, by {only['method']}, is r = {figure(only['r'])} a year{span}, or λ ="
            f" {figure(only['lambda'])}."
        )
    else:
        sentences.append(
            f"Half of the best-supported estimates of λ lie between {figure(best['lambda'].quantile(0.25))} and"
            f" {figure(best['lambda'].quantile(0.75))} a year."
        )
    if imputed := best.loc[best["basis"] == IMPUTED, "species"].nunique():
        sentences.append(f"For {imputed:,} species the best estimate rests on imputed traits, not on measurements.")
    return Finding(
        "growth",
        f"{counted(best['species'].nunique(), 'species has', 'species have')} a growth rate.",
        tuple(sentences),
    )


def _scaling(results: Results) -> Finding | None:
    fits = results["allometry"].query("predictor == 'mass_kg' and status == 'ok' and method == 'cole'")
    lines = fits.query("subset == 'all' and regression == 'sma'")
    if lines.empty:
        return None
    line = lines.sort_values("n").iloc[-1]
    others = fits[fits["basis"] == line["basis"]].set_index(["subset", "regression"])
    detail = f"Cole's r from {BASIS_NAMES[line['basis']]}, {line['n']:,} species"
    if line["p_correlation"] >= 0.05:
        return Finding(
            "allometry",
            "These data show no clear relation between growth and body mass.",
            (f"({detail}; p = {line['p_correlation']:.2f}.)",),
        )
    verdict = "differs from" if line["p_expected_slope"] < 0.05 else "is consistent with"
    sentences = [
        f"The slope of log r on log mass is {figure(line['slope'], 2)} (95% interval {figure(line['slope_low'], 2)} to "
        f"{figure(line['slope_high'], 2)}; {detail}), which {verdict} the −0.25 of metabolic theory."
    ]
    if ("without_bats", "sma") in others.index and (bare := others.loc["without_bats", "sma"])["n"] < line["n"]:
        sentences.append(f"Without bats it is {figure(bare['slope'], 2)}.")
    if ("all", "pgls") in others.index:
        related = others.loc["all", "pgls"]
        tree = ", with the taxonomy standing in for a tree," if related["tree"] == "taxonomy" else ""
        sentences.append(f"A regression that allows for shared ancestry{tree} gives {figure(related['slope'], 2)}.")
    factor = (
        f"r {'falls' if line['slope'] < 0 else 'rises'} by {percent(abs(10 ** line['slope'] - 1))} with each tenfold"
        " mass"
    )
    return Finding(
        "allometry",
        f"Larger species grow more {'slowly' if line['slope'] < 0 else 'quickly'}: {factor}.",
        tuple(sentences),
    )


def _methods(results: Results) -> Finding | None:
    scores = headline_scores(results["method_accuracy"]).query(f"basis != '{FITTED_CURVE}'")
    if scores.empty:
        return None
    basis = scores.sort_values("n")["basis"].iloc[-1]
    scores = scores[scores["basis"] == basis].set_index("method").sort_values("mean_absolute_deviation")
    # Shortcuts only: methods that could be used without the life table, and were scored on most populations.
    shortcuts = scores.loc[[name for name in scores.index if name in METHODS and TRAITS in METHODS[name].bases]]
    shortcuts = shortcuts[shortcuts["n"] >= 0.8 * scores["n"].max()]
    if shortcuts.empty:
        return None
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
    return Finding(
        "growth",
        f"Of the shortcuts from {BASIS_NAMES[basis]}, {best} comes closest to complete life tables.",
        tuple(sentences),
    )


def _changes(changes: pd.DataFrame) -> Finding:
    if changed.is_first_run(changes):
        return Finding("", "This is the first run in its folder.", ("The next one will say what changed.",))
    flips = changes[changes["item"].str.startswith("best-supported verdict")].head(_MOST_NAMED)
    names = tuple(
        Named(
            row.species,
            row.population,
            f"{row.item} was {row.old}, and is now {row.new}".replace("not_shown", "not shown"),
        )
        for row in flips.itertuples()
    )
    return Finding("changes" if len(changes) else "", f"Since the last run, {changed.summarise(changes)}.", names=names)


def _data(results: Results) -> Finding | None:
    counts = results["data_issues"]["severity"].value_counts()
    errors, warnings = (int(counts.get(severity, 0)) for severity in ("error", "warning"))
    if not errors + warnings:
        return None
    lead = f"The input has {counted(errors, 'error')} and {counted(warnings, 'warning')}."
    return Finding("data", lead, ("An error cost some estimate or verdict, and a warning deserves a look.",))
