"""What the report's charts of single populations show: the past, the future, and the risks behind the slider."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd

from lotka.harvest.risk.scenarios import FAN_LEVELS, HORIZONS, NO_HARVEST
from lotka.harvest.summary import most_urgent_first
from lotka.monitoring.decline import DECLINE_EVIDENCE
from lotka.report.wording import harvest, monitoring, risk
from lotka.tables.files import Results

Key = tuple[str, str, str]
_PAST = ("count", "offtake", "fitted_low", "fitted", "fitted_high")
_FORECAST = ("count_low", "count_25", "count_median", "count_75", "count_high")


def _by_site(table: pd.DataFrame) -> dict[Key, list[Any]]:
    rows = defaultdict(list)
    # Text is many times quicker to walk through as plain objects.
    for row in table.astype(dict.fromkeys(table.select_dtypes("str"), object)).itertuples(index=False):
        rows[row.species, row.population, row.site].append(row)
    return rows


def _short(value: float) -> float | None:
    return float(f"{value:.4g}") if math.isfinite(value) else None


def risk_data(results: Results) -> dict[str, Any]:
    """The hunted `sites` with their risks, the most urgent first, and the monitored `series`, the declining first."""
    told = f"years == {risk.TOLD_YEARS}"
    risks, paths = _by_site(results["harvest_risk"]), _by_site(results["risk_paths"].round(3))
    curves = _by_site(results["risk_curves"].sort_values("harvest_rate", kind="stable"))
    limits = _by_site(results["risk_limits"].query(f"{told} and event == 'halved'"))
    others = _by_site(results["risk_conventions"].query(told))
    sites = []
    for site in most_urgent_first(results["harvest_summary"]).itertuples():
        if (key := (site.species, site.population, site.site)) in risks:
            about = {"key": key, "verdict": harvest.label(site), "size": _short(site.population_size)}
            sites.append(about | _risks(site, risks[key], curves[key], paths[key], limits[key][0], others[key]))
    return {"sites": sites, "series": _series(results), "horizons": HORIZONS}


def _risks(
    site: Any, risks: list[Any], curve: list[Any], paths: list[Any], limit: Any, others: list[Any]
) -> dict[str, Any]:
    """A point of the `curve` is a rate, an offtake, and then the chances of halving and collapse at each horizon."""
    today = limit.policy
    points: dict[float, list[float | None]] = {}
    policies: dict[str, list[float]] = defaultdict(list)
    for row in curve:
        point = points.setdefault(row.harvest_rate, [_short(row.harvest_rate), _short(row.offtake_per_year)])
        point += [row.p_halved, row.p_collapse]
    for row in risks:
        policies[row.policy] += [row.p_halved, row.p_collapse]
    halving, unhunted = (policies[name][2 * HORIZONS.index(risk.TOLD_YEARS)] for name in (today, NO_HARVEST))
    return {
        "brief": risk.risk_in_brief(halving, unhunted),
        "today": list(points).index(next(row.harvest_rate for row in curve if row.is_today)),
        "curve": list(points.values()),
        "rate": _short(site.harvest_rate),
        "policies": [chances for policy, chances in policies.items() if policy not in (today, NO_HARVEST)],
        "policy": risk.POLICY_NAMES[today],
        "unhunted": policies[NO_HARVEST],
        "fan": [[int(row.year), *(getattr(row, name) for name in FAN_LEVELS)] for row in paths if row.policy == today],
        "spared": [row.size_median for row in paths if row.policy == NO_HARVEST],
        "notes": [
            " ".join([risk.risk_limit(limit, unhunted), *risk.risk_caveats(site)]),
            " ".join(risk.conventions_that_matter(others, halving)),
        ],
    }


def _series(results: Results) -> list[dict[str, Any]]:
    """A row of `past` is a year and `_PAST`, and one of `forecast` a year and the five levels of its count."""
    history, forecast = _by_site(results["population_history"]), _by_site(results["population_forecast"])
    series = []
    for fit in results["population_fits"].sort_values("p_decline", ascending=False, kind="stable").itertuples():
        key = (fit.species, fit.population, fit.site)
        series.append(
            {
                "key": key,
                "verdict": "Declining" if fit.p_decline >= DECLINE_EVIDENCE else "",
                "brief": monitoring.fit_in_brief(fit),
                "story": monitoring.fit_in_full(fit),
                "isIndex": bool(fit.is_index),
                "past": [[int(row.year), *(_short(getattr(row, name)) for name in _PAST)] for row in history[key]],
                "forecast": [
                    [int(row.year), *(_short(getattr(row, name)) for name in _FORECAST)] for row in forecast[key]
                ],
            }
        )
    return series
