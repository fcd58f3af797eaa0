"""What the report's species search shows, packed small: repeated texts are stored once, and referred to by number."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.columns import KEY, RANKS, TRAIT_NAMES
from lotka.core.flags import split_flags
from lotka.core.glossary import STATUSES, UNCERTAINTIES, explain_flag, lower_first
from lotka.core.prose import figure, listed, percent, probability
from lotka.demography.methods import BASES, LIFE_TABLE, METHODS, TRAITS
from lotka.demography.preference import rank_of, why_preferred
from lotka.demography.survivorship.curves import fitted_survivorship
from lotka.report.page_tables.harvest import VERDICTS
from lotka.report.palette import BASIS_NAMES, METHOD_COLOURS
from lotka.tables.files import Results
from lotka.tables.schemas import SCHEMAS

_FIELDS = {field.name: field for field in SCHEMAS["traits"].fields}
_CURVE_POINTS = 60


class _Texts(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


def _rows(frame: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(frame[column].tolist() for column in columns), strict=True)


def _rounded(value: float) -> float | None:
    return None if math.isnan(value) else float(f"{min(max(value, -1e6), 1e6):.4g}")


def species_data(results: Results) -> dict[str, Any]:
    """`species` holds [name, taxonomy, populations, issues]; species.js shows what a population holds."""
    texts = _Texts({"": 0})
    populations: dict[tuple[str, str], dict[str, Any]] = defaultdict(lambda: defaultdict(list))
    for add in (_add_traits, _add_estimates, _add_advice, _add_curves, _add_harvests):
        add(results, populations, texts)
    taxonomy = {name: " › ".join(filter(None, ranks)) for name, *ranks in _rows(results["traits"], "species", *RANKS)}
    issues = defaultdict(list)
    for name, severity, message in _rows(results["data_issues"], "species", "severity", "message"):
        issues[name].append(texts[f"{severity.capitalize()}: {message}"])
    species = defaultdict(list)
    for (name, population), content in sorted(populations.items()):
        species[name].append({"name": population, **content})
    return {
        "species": [
            [name, texts[taxonomy.get(name, "")], content, sorted(set(issues[name]))]
            for name, content in species.items()
        ],
        "texts": list(texts),
        "colours": METHOD_COLOURS,
    }


def _add_traits(results: Results, populations: dict[Any, Any], texts: _Texts) -> None:
    sources = defaultdict(list)
    cells = results["trait_sources"].query("file != ''")
    for species, population, trait, file, row, column, original, used in _rows(
        cells, *KEY, "trait", "file", "row", "column", "original", "used"
    ):
        sources[species, population, trait].append([texts[file], row, texts[column], original, *([] if used else [0])])
    for species, population, *values in _rows(results["traits"], *KEY, *TRAIT_NAMES):
        traits = populations[species, population]["traits"]
        for trait, value in zip(TRAIT_NAMES, values, strict=True):
            if origin := sources.get((species, population, trait)):
                traits.append([texts[_FIELDS[trait].heading], figure(value) or "not usable", origin])
    for species, population, trait, *values in _rows(results["imputed_traits"], *KEY, "trait", "value", "low", "high"):
        populations[species, population]["imputed"].append([texts[_FIELDS[trait].heading], *map(figure, values)])


def _sentence(parts: list[str]) -> str:
    text = "; ".join(parts)
    return f"{text[0].upper() if text[0].isascii() else text[0]}{text[1:]}." if text else ""


def _add_estimates(results: Results, populations: dict[Any, Any], texts: _Texts) -> None:
    rates = results["growth_rates"]
    order = {"basis": list(BASES), "method": list(METHODS)}
    rates = rates.sort_values(
        list(order), key=lambda column: pd.Index(order[column.name]).get_indexer(column), kind="stable"
    )
    caveats = {flags: texts[_sentence([*map(explain_flag, split_flags(flags))])] for flags in rates["flags"].unique()}
    columns = ("basis", "method", "r", "r_low", "r_high", "status", "flags", "uncertainty", "best_supported")
    for species, population, basis, method, r, low, high, status, flags, uncertainty, best in _rows(
        rates, *KEY, *columns
    ):
        content = populations[species, population]
        if status != "ok":
            content["withheld"].append([texts[f"{method} ({BASIS_NAMES[basis]})"], texts[STATUSES[status]]])
            continue
        if best:
            why = why_preferred(basis, method)
            rests_on = listed([UNCERTAINTIES[source] for source in split_flags(uncertainty)])
            content["best"] = [len(content["estimates"]), texts[why], texts[rests_on]]
        bounds = map(_rounded, (r, low, high))
        content["estimates"].append(
            [texts[method], texts[BASIS_NAMES[basis]], *bounds, int("default_cv" in uncertainty), caveats[flags]]
        )


def _add_advice(results: Results, populations: dict[Any, Any], texts: _Texts) -> None:
    """For the best-supported estimate or, if that has no elasticities, the most preferred one that has."""
    best, rows = results.solved.query("best_supported"), results["sensitivity"].dropna(subset="elasticity")
    estimate = [*KEY, "basis", "method"]
    is_best = pd.MultiIndex.from_frame(rows[estimate]).isin(pd.MultiIndex.from_frame(best[estimate]))
    rows = rows.assign(rank=np.where(is_best | (rows["basis"] == LIFE_TABLE), -1, rank_of(rows)))
    rows = rows.merge(rows.sort_values("rank", kind="stable").drop_duplicates(KEY)[estimate])
    rows = rows.sort_values("variance_share", ascending=False, kind="stable")
    for *key, basis, method, trait, elasticity, share in _rows(
        rows, *estimate, "trait", "elasticity", "variance_share"
    ):
        content, percentage = populations[tuple(key)], 0 if math.isnan(share) else round(100 * share)
        content["advice"].append([texts[lower_first(_FIELDS[trait].label)], round(elasticity, 2), percentage])
        content["adviceOn"] = texts[f"{method} from {BASIS_NAMES[basis]}"]
    has_survival = results["traits"].set_index(KEY)["survival_to_first_reproduction"].dropna().index
    for species, population, basis in _rows(best, *KEY, "basis"):
        if basis in (TRAITS, "imputed") and (species, population) not in has_survival:
            populations[species, population]["lacksSurvival"] = 1


def _add_curves(results: Results, populations: dict[Any, Any], texts: _Texts) -> None:
    fits = results["survivorship_fits"].query("model == 'beta' and status == 'ok'").set_index(KEY)
    for key, table in results["life_tables"].groupby(KEY):
        curve = {"ages": [*map(_rounded, table["age_y"])], "lx": table["lx"].round(3).tolist()}
        if key in fits.index:
            ages = np.linspace(table["age_y"].iloc[0], table["age_y"].iloc[-1], _CURVE_POINTS)
            curve["fitted"] = np.nan_to_num(fitted_survivorship("beta", fits.loc[key], ages)).round(3).tolist()
        populations[key]["curve"] = curve


def _add_harvests(results: Results, populations: dict[Any, Any], texts: _Texts) -> None:
    for site in results["harvest_summary"].itertuples():
        if site.status != "ok":
            verdict, story = "Not assessed", _sentence([STATUSES[site.status]])
        else:
            verdict = VERDICTS[site.verdict]
            allowed = f"the allowable rate by {site.method} is {percent(site.allowable_rate, 1)}"
            animals = (
                ""
                if math.isnan(site.allowable_offtake)
                else f" ({site.offtake_per_year:,.0f} animals against {figure(site.allowable_offtake)})"
            )
            story = f"{percent(site.harvest_rate, 1)} is taken a year, and {allowed}{animals}. "
            if not math.isnan(site.p_overharvest):
                story += f"The probability of overharvest is {probability(site.p_overharvest)}. "
            story += f"{site.n_overharvested} of {site.n_estimates} estimates find overharvest"
            story += f": {site.overharvested_by}." if site.methods_disagree else "."
            if not math.isnan(site.required_juvenile_survival):
                story += (
                    f" To bear this harvest, {percent(site.required_juvenile_survival)} of young would have to live to"
                    " breed, even if no adult died otherwise."
                )
            story += " " + _sentence(
                [
                    explain_flag(flag)
                    for flag in split_flags(site.flags)
                    if flag in ("realised_growth", "rate_from_species")
                ]
            )
        populations[site.species, site.population]["harvests"].append([verdict, site.site, story.strip()])
