"""The report's opening: what the results say, in plain sentences."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.glossary import advice
from lotka.core.prose import counted, figure, listed, percent, place_name
from lotka.harvest.concern import CONCERNS, NOT_SHOWN
from lotka.harvest.verdicts import most_urgent_first
from lotka.pipeline.results import changes as changed
from lotka.report.wording import CONCERN_LABELS, TOLD_YEARS, evidence_counts, harvest_in_brief, maximum_rate
from lotka.tables.files import Results

_MOST_NAMED = 10
_NOTABLE_RISK = 0.25


@dataclass(frozen=True)
class Named:
    species: str
    place: str
    detail: str
    label: str = ""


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
        _realised(results),
        _scaling(results),
        _changes(changes),
        _data(results),
    ]
    return [finding for finding in found if finding]


def _harvest(results: Results) -> Finding | None:
    sites = results["harvest_summary"]
    if sites.empty:
        return None
    judged = most_urgent_first(sites[sites["status"] == "ok"])
    worrying, rest = judged[judged["concern"] != NOT_SHOWN], judged[judged["concern"] == NOT_SHOWN]
    sentences = []
    if len(worrying) > _MOST_NAMED:
        sentences.append(f"The table lists {len(worrying) - _MOST_NAMED:,} more.")
    if len(doubted := rest[rest["n_overharvested"] > 0].sort_values("p_depletion", ascending=False, kind="stable")):
        sentences.append(
            f"Published methods that assume more deaths find overharvest in {len(doubted):,}"
            f"{' more' if len(worrying) else ''}: {listed(doubted['species'].unique().tolist(), 5)}."
        )
    if len(risky := _at_risk(rest, results["harvest_risk"])):
        sentences.append(
            f"With no concern shown, today's harvest still adds over {percent(_NOTABLE_RISK)} to the chance of halving "
            f"within {TOLD_YEARS} years in {len(risky):,}: {listed(risky['species'].unique().tolist(), 5)}."
        )
    if len(rest):
        sentences.append(
            "Where no concern is shown, the harvest may still be too high: few populations grow at their maximum."
        )
    if unjudged := len(sites) - len(judged):
        sentences.append(f"{counted(unjudged, 'harvest')} could not be assessed, and the table says why.")
    names = tuple(
        Named(
            site.species,
            ", ".join(filter(None, (site.population, site.site))),
            harvest_in_brief(site),
            CONCERN_LABELS[site.concern],
        )
        for site in (worrying if len(judged) > 1 else judged).head(_MOST_NAMED).itertuples()
    )
    return Finding("harvest", harvest_headline(judged), tuple(sentences), names, alarming=len(worrying) > 0)


def _at_risk(sites: pd.DataFrame, risks: pd.DataFrame) -> pd.DataFrame:
    rows = risks[risks["years"] == TOLD_YEARS].merge(sites[SITE]) if len(sites) and len(risks) else risks[:0]
    halved = rows.groupby(SITE)["p_halved"]
    added = (halved.max() - halved.min()).sort_values(ascending=False, kind="stable")
    return added[added > _NOTABLE_RISK].reset_index()


def harvest_headline(judged: pd.DataFrame) -> str:
    over, declining, depleted = (int((judged["concern"] == concern).sum()) for concern in CONCERNS[:3])
    if judged.empty:
        return "No harvest could be assessed."
    if len(judged) == 1:
        state = (
            "overharvested"
            if over
            else "declining"
            if declining
            else "being depleted"
            if depleted
            else "not shown to be overharvested"
        )
        return f"The hunted population is {state}."
    lead = (
        f"{over:,} of {len(judged):,} hunted populations {'is' if over == 1 else 'are'} overharvested"
        if over
        else f"None of the {len(judged):,} hunted populations is shown to be overharvested"
    )
    more = [
        f"{counted(count, 'is', 'are')} {state}"
        for count, state in ((declining, "declining"), (depleted, "being depleted"))
        if count
    ]
    return f"{lead}{('. Of the rest, ' if over else ', but ') + listed(more) if more else ''}."


def _growth(results: Results) -> Finding:
    rows = results["maximum_growth"]
    rated, unrated = rows[rows["status"] == "ok"], rows[rows["status"] != "ok"]
    if len(rows) == 1 and len(rated):
        only = next(rows.itertuples())
        lead, _, rest = maximum_rate(only).partition("). ")
        return Finding("growth", f"{lead}).", (rest, advice(only.measure_next)))
    sentences = []
    if len(rated):
        ends = rated["r_max"].quantile([0.25, 0.75] if len(rated) > _MOST_NAMED else [0, 1])
        spread = np.exp(2 * rated["log_sd"].median())
        sentences += [
            f"{'Half of them' if len(rated) > _MOST_NAMED else 'They'} lie between r = {figure(ends.iloc[0], 2)} and "
            f"{figure(ends.iloc[1], 2)} a year. A typical 95% interval spans a factor of {spread:.1f} either way.",
            f"They rest chiefly on {evidence_counts(rated)}.",
        ]
    if len(unrated):
        wanted = unrated["measure_next"].mode().iloc[0]
        sentences.append(f"{counted(len(unrated), 'population has', 'populations have')} none. {advice(wanted, False)}")
    lead = f"{counted(rated['species'].nunique(), 'species has', 'species have')} a maximum growth rate."
    return Finding("growth", lead if len(rated) else "No maximum growth rate could be estimated.", tuple(sentences))


def _realised(results: Results) -> Finding | None:
    rows = results["maximum_growth"].dropna(subset="r_realised")
    falling = rows[rows["r_realised"] < 0].sort_values("r_realised")
    if falling.empty:
        return None
    observed = f"{counted(len(rows), 'population')} with observed rates or counts"
    some = f"{len(falling):,} of " if len(falling) < len(rows) else ""
    lead = f"{some}{observed} {'was' if len(falling) == 1 else 'were'} shrinking."
    fastest = listed([place_name(row.species, row.population) for row in falling.itertuples()], 3)
    return Finding("growth", lead, (f"That is realised growth, which is no maximum: {fastest}.",))


def _scaling(results: Results) -> Finding | None:
    fits = results["allometry"].query("predictor == 'mass_kg' and status == 'ok' and method == 'cole'")
    lines = fits.query("subset == 'all' and regression == 'sma'")
    if lines.empty:
        return None
    line = lines.sort_values("n").iloc[-1]
    others = fits[fits["basis"] == line["basis"]].set_index(["subset", "regression"])
    detail = f"{line['n']:,} species, with no deaths assumed"
    if line["p_correlation"] >= 0.05:
        return None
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


def _changes(changes: pd.DataFrame) -> Finding | None:
    if changes.empty or changed.is_first_run(changes):
        return None
    flips = changes[changes["item"].str.startswith(("best-supported verdict", "concern"))].head(_MOST_NAMED)
    names = tuple(
        Named(
            row.species,
            row.population,
            f"{row.item} was {row.old}, and is now {row.new}".replace("not_shown", "not shown"),
        )
        for row in flips.itertuples()
    )
    return Finding("changes", f"Since the last run, {changed.summarise(changes)}.", names=names)


def _data(results: Results) -> Finding | None:
    counts = results["data_issues"]["severity"].value_counts()
    errors, warnings = (int(counts.get(severity, 0)) for severity in ("error", "warning"))
    doubted = results["screened_values"].query("reason != 'copied'")["species"].nunique()
    screened = (
        (f"For {doubted:,} species, some reported value failed screening and is not used for the maximum.",)
        if doubted
        else ()
    )
    if not errors + warnings:
        return None
    found = [counted(count, kind) for count, kind in ((errors, "error"), (warnings, "warning")) if count]
    meaning = "An error cost some estimate or verdict." if errors else "A warning deserves a look."
    return Finding("data", f"The input has {listed(found)}.", (meaning, *screened))
