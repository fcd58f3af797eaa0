"""The risk tables. All of a site's scenarios share its draws, so that a larger harvest never has a smaller risk."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.settings import Risk
from lotka.demography.methods.charnov_zuo import scaled_mortality
from lotka.harvest.risk.projection import Paths, project
from lotka.harvest.risk.sites import Draws

NO_HARVEST, FIXED_OFFTAKE, FIXED_RATE = POLICIES = ("no_harvest", "fixed_offtake", "fixed_rate")
HORIZONS = (10, 20, 50)
TABLES = ("harvest_risk", "risk_curves", "risk_limits", "risk_paths", "risk_conventions")
# More would change a risk by less than a hundredth, and memory stays bounded.
MOST_PATHS = 10_000
_EVENTS = ["p_halved", "p_collapse"]
_FAN_YEARS = (2, 5, 10, 15, 20, 30, 40, 50)
_FAN = {"size_low": 0.025, "size_25": 0.25, "size_median": 0.5, "size_75": 0.75, "size_high": 0.975}
# Harvests along the curve, in units of about the largest that the maximum rate could replace.
_STEPS = np.array([0.04, 0.09, 0.15, 0.22, 0.3, 0.4, 0.52, 0.7, 1, 1.5, 2.4, 4])
# Each convention, and two other values that it could as well have had: N/K, and a factor on the yearly sd.
_ALTERNATIVES = (
    ("default_capacity", 0.3),
    ("default_capacity", 0.9),
    ("default_year_sd", 0.5),
    ("default_year_sd", 2.0),
)
# The scenarios' order: the three policies, the curve, then the alternatives.
_CURVE = slice(len(POLICIES), len(POLICIES) + len(_STEPS))


@dataclass(frozen=True)
class _Outcome:
    rates: Floats
    # By scenario, horizon and event.
    risks: Floats
    # By policy, year and quantile.
    fans: Floats


def risk_tables(sites: pd.DataFrame, risk: Risk, draws: int) -> dict[str, pd.DataFrame]:
    """`sites` is from `site_assumptions`. Without draws there are no risks."""
    if sites.empty or not draws:
        return {name: pd.DataFrame() for name in TABLES}
    outcomes = [_simulate(site, risk, min(draws, MOST_PATHS)) for site in sites.itertuples()]
    rates, risks, fans = (np.array([getattr(one, part) for one in outcomes]) for part in ("rates", "risks", "fans"))
    has_size = sites["population_size"].notna()
    sites = sites.assign(today=np.where(has_size, FIXED_OFFTAKE, FIXED_RATE), has_size=has_size)

    def spread(values: Floats, columns: list[str], **axes: Any) -> pd.DataFrame:
        grid = pd.MultiIndex.from_product([range(len(sites)), *axes.values()], names=["site_number", *axes]).to_frame(
            index=False
        )
        about = sites[[*SITE, "today", "has_size", "population_size", "conventions", "flags"]].take(grid["site_number"])
        return pd.concat(
            [about.reset_index(drop=True), grid, pd.DataFrame(values.reshape(len(grid), -1), columns=columns)], axis=1
        )

    def possible(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["has_size"] | (rows["policy"] != FIXED_OFFTAKE)]

    def with_offtake(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(policy=rows["today"], offtake_per_year=rows["harvest_rate"] * rows["population_size"])

    today = np.where(has_size, POLICIES.index(FIXED_OFFTAKE), POLICIES.index(FIXED_RATE))
    on_curve = np.column_stack(
        [np.zeros_like(today), today, np.tile(np.arange(_CURVE.start, _CURVE.stop), (len(sites), 1))]
    )
    each = np.arange(len(sites))[:, None]
    on_curve = on_curve[each, np.argsort(rates[each, on_curve], axis=1, kind="stable")]
    curve_rates, curve_risks = rates[each, on_curve], risks[each, on_curve]
    curves = spread(curve_risks, _EVENTS, point=range(on_curve.shape[1]), years=HORIZONS)
    curves = curves.assign(harvest_rate=np.repeat(curve_rates, len(HORIZONS))).drop_duplicates(
        [*SITE, "harvest_rate", "years"]
    )

    limits = spread(
        _crossings(curve_rates, curve_risks, risk.level), ["harvest_rate"], years=HORIZONS, event=("halved", "collapse")
    )
    others = spread(risks[:, _CURVE.stop :], _EVENTS, alternative=range(len(_ALTERNATIVES)), years=HORIZONS)
    others = others.join(pd.DataFrame(_ALTERNATIVES, columns=["convention", "value"]), on="alternative")
    others = others[
        [name in assumed.split(";") for name, assumed in zip(others["convention"], others["conventions"], strict=True)]
    ]
    of_policies = spread(risks[:, : len(POLICIES)], _EVENTS, policy=POLICIES, years=HORIZONS)
    year_sd = sites["year_sd"].to_numpy()[of_policies["site_number"]]
    return {
        "harvest_risk": possible(of_policies.assign(year_sd=year_sd)),
        "risk_curves": with_offtake(curves),
        "risk_limits": with_offtake(limits).assign(level=risk.level),
        "risk_paths": possible(spread(fans, list(_FAN), policy=POLICIES, year=_FAN_YEARS)),
        "risk_conventions": others.assign(policy=others["today"]),
    }


def _simulate(site: Any, risk: Risk, count: int) -> _Outcome:
    drawn, has_size = Draws.of(site, count, HORIZONS[-1]), not np.isnan(site.population_size)
    steps = _STEPS * (-np.expm1(-site.r_max) + 0.02) if has_size else -np.expm1(-_STEPS * (site.r_max + 0.05))
    steps = np.minimum(steps, np.inf if has_size else 0.999)
    rates = np.concatenate([[0], np.full(2, site.harvest_rate), steps, np.full(len(_ALTERNATIVES), site.harvest_rate)])
    by_offtake = np.full((len(rates), 1), has_size)
    by_offtake[POLICIES.index(FIXED_RATE)] = False
    fullness, swings = np.tile(drawn.fullness, (len(rates), 1)), {}
    for scenario, (convention, value) in enumerate(_ALTERNATIVES, _CURVE.stop):
        if convention == "default_capacity":
            fullness[scenario] = value
        else:
            swings[scenario] = np.exp(np.float32(value * site.year_sd) * drawn.luck)
    hunting = np.zeros_like(fullness)
    hunting[~by_offtake[:, 0]] = scaled_mortality(rates[~by_offtake[:, 0], None], drawn.pressure)
    r, deficit = drawn.growth(site, fullness)
    parts = (r, 1 / fullness, np.exp(-hunting - deficit), by_offtake * rates[:, None] * drawn.pressure)
    r, capacity, surviving, offtake = (part.astype(np.float32) for part in parts)

    luck = np.repeat(np.exp(np.float32(site.year_sd) * drawn.luck)[:, None], len(rates), axis=1)
    for scenario, factors in swings.items():
        luck[:, scenario] = factors
    lowest, risks, fans = np.ones_like(surviving), [], []
    thresholds, places = (
        np.array([0.5, risk.collapse_share], np.float32)[:, None, None],
        (np.array(list(_FAN.values())) * count).astype(int),
    )
    for year, sizes in enumerate(project(Paths(r, capacity, float(site.theta), surviving, offtake), iter(luck)), 1):
        np.minimum(lowest, sizes, out=lowest)
        if year in HORIZONS:
            risks.append(np.count_nonzero(lowest < thresholds, axis=2).T / count)
        if year in _FAN_YEARS:
            fans.append(np.sort(sizes[: len(POLICIES)])[:, places])
    return _Outcome(rates, np.stack(risks, axis=1), np.stack(fans, axis=1).astype(float))


def _crossings(rates: Floats, risks: Floats, level: float) -> Floats:
    """By site, horizon and event: the harvest at which the risk passes the level, between two points of the curve.

    It is 0 where no harvest at all is needed for that, and NaN where the curve ends first.
    """
    above = risks > level
    after = above.argmax(axis=1, keepdims=True)
    before = np.maximum(after - 1, 0)
    rates = np.broadcast_to(rates[:, :, None, None], risks.shape)
    (low, high), (safer, riskier) = (
        [np.take_along_axis(part, at, 1) for at in (before, after)] for part in (rates, risks)
    )
    share = (level - safer) / np.where(after > 0, riskier - safer, np.inf)
    return np.where(above.any(axis=1, keepdims=True), low + share * (high - low), np.nan)
