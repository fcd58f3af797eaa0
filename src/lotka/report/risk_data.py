"""What the report's fan charts and sliders show. Every risk is worked out beforehand."""

from collections import defaultdict
from typing import Any

import pandas as pd

from lotka.core.columns import SITE
from lotka.core.prose import probability
from lotka.harvest.risk.tables import HORIZONS, NO_HARVEST
from lotka.harvest.verdicts import most_urgent_first
from lotka.report import wording
from lotka.tables.files import Results

_SIZES = ["size_low", "size_25", "size_median", "size_75", "size_high"]


def _by_site(rows: pd.DataFrame, *columns: str) -> dict[tuple[str, str, str], list[list[Any]]]:
    found = defaultdict(list)
    for species, population, site, *values in zip(*(rows[name].tolist() for name in (*SITE, *columns)), strict=True):
        found[species, population, site].append(values)
    return found


def risk_data(results: Results) -> dict[str, Any]:
    """The sites, the most urgent first. A point of a `curve` is a rate, then halving and collapse at each horizon."""
    risks = _by_site(results["harvest_risk"], "policy", "p_halved", "p_collapse", "conventions", "flags")
    curves = _by_site(
        results["risk_curves"].sort_values("harvest_rate", kind="stable"),
        "policy",
        "harvest_rate",
        "p_halved",
        "p_collapse",
    )
    paths = _by_site(results["risk_paths"].round(3), "policy", "year", *_SIZES)
    others = _by_site(
        results["risk_conventions"].query(f"years == {wording.TOLD_YEARS}"), "convention", "value", "p_halved"
    )
    limits = results["risk_limits"].query(f"years == {wording.TOLD_YEARS} and event == 'halved'")
    told_limits = {(row.species, row.population, row.site): wording.risk_limit(row) for row in limits.itertuples()}
    sites = []
    for site in most_urgent_first(results["harvest_summary"]).itertuples():
        if (key := (site.species, site.population, site.site)) not in risks:
            continue
        today = curves[key][0][0]
        curve: dict[float, list[float]] = defaultdict(list)
        policies: dict[str, list[float]] = defaultdict(list)
        for _, rate, *chances in curves[key]:
            curve[rate] += chances
        for policy, halved, collapse, *_ in risks[key]:
            policies[policy] += [halved, collapse]
        effects = [
            wording.convention_effect(
                name, *map(list, zip(*(row[1:] for row in others[key] if row[0] == name), strict=True))
            )
            for name in dict.fromkeys(row[0] for row in others[key])
        ]
        halving, anyway = (policies[name][2 * HORIZONS.index(wording.TOLD_YEARS)] for name in (today, NO_HARVEST))
        sites.append(
            {
                "key": key,
                "verdict": wording.CONCERN_LABELS[site.concern],
                "brief": f"{probability(halving)} chance of halving within {wording.TOLD_YEARS} years"
                + (f", {probability(anyway)} with no harvest" if anyway >= 0.01 else ""),
                "size": None if pd.isna(site.population_size) else site.population_size,
                "today": list(curve).index(site.harvest_rate),
                "curve": [[float(f"{rate:.4g}"), *chances] for rate, chances in curve.items()],
                "policies": [
                    [wording.POLICY_NAMES[policy], *chances]
                    for policy, chances in policies.items()
                    if policy not in (today, NO_HARVEST)
                ],
                "policy": wording.POLICY_NAMES[today],
                "unhunted": policies[NO_HARVEST],
                "fan": [row[1:] for row in paths[key] if row[0] == today],
                "spared": [row[2 + _SIZES.index("size_median")] for row in paths[key] if row[0] == NO_HARVEST],
                "notes": [told_limits[key], " ".join([wording.risk_assumptions(*risks[key][0][3:]), *effects])],
            }
        )
    return {"sites": sites, "horizons": HORIZONS}
