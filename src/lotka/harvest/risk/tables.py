"""The risk tables, from the projections of all sites."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.core.settings import Risk
from lotka.harvest.risk.assumptions import Site
from lotka.harvest.risk.scenarios import (
    ALTERNATIVES,
    FAN_LEVELS,
    FAN_YEARS,
    FIXED_OFFTAKE,
    FIXED_RATE,
    HORIZONS,
    POLICIES,
    simulate,
)

# More would change a risk by less than a hundredth, and memory stays bounded.
MOST_PATHS = 10_000
_EVENTS = ("halved", "collapse")
Columns = dict[str, Any]


def risk_tables(sites: pd.DataFrame, posterior: pd.DataFrame, risk: Risk, draws: int) -> dict[str, pd.DataFrame]:
    """Project each of the `sites`, which are rows of `assumptions.projected_sites`, and lay out the five risk tables.

    `posterior` has the draws of the sites whose counts were fitted. Without `draws` there are no risks.
    """
    if sites.empty or not draws:
        return {}
    rows_of = posterior.groupby(SITE).indices if len(posterior) else {}
    outcomes = []
    for site in (Site(**fields) for fields in sites.to_dict("records")):
        fitted = posterior.take(rows_of[site.species, site.population, site.site]) if site.is_fitted else None
        outcomes.append(simulate(site, fitted, risk, min(draws, MOST_PATHS)))
    found = {name: np.array([getattr(outcome, name) for outcome in outcomes]) for name in vars(outcomes[0])}
    has_size = sites["population_size"].notna().to_numpy()
    # The animals in a bag for each unit of harvest rate. Beside a bag of males, other harvests are of both sexes.
    animals = (sites["population_size"] / sites["bag_weight"].replace(0, 1)).to_numpy()
    sites = sites.assign(policy=np.where(has_size, FIXED_OFFTAKE, FIXED_RATE), year_sd=found["year_sd"])

    def possible(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[has_size[rows["site_number"]] | (rows["policy"] != FIXED_OFFTAKE)]

    fans = {name: found["fans"][..., place] for place, name in enumerate(FAN_LEVELS)}
    return {
        "harvest_risk": possible(_laid_out(sites, _risks(found["by_policy"]), policy=POLICIES, years=HORIZONS)),
        "risk_curves": _curves(sites, found["curve_rates"], found["curve_risks"], animals),
        "risk_limits": _limits(sites, found["curve_rates"], found["curve_risks"], animals, risk.level),
        "risk_paths": possible(_laid_out(sites, fans, policy=POLICIES, year=FAN_YEARS)),
        "risk_conventions": _conventions(sites, found["by_alternative"], risk),
    }


def _laid_out(sites: pd.DataFrame, values: Columns, **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each site and each combination of the `axes`, from arrays that broadcast to that shape."""
    shape = (len(sites), *map(len, axes.values()))
    site_number, *places = np.indices(shape).reshape(len(shape), -1)
    columns = {
        name: sites[name].array.take(site_number) for name in (*SITE, "policy", "conventions", "flags", "year_sd")
    }
    columns |= {name: np.array(labels)[place] for (name, labels), place in zip(axes.items(), places, strict=True)}
    columns |= {name: np.broadcast_to(array, shape).ravel() for name, array in values.items()}
    return pd.DataFrame(columns | {"site_number": site_number})


def _risks(risks: Floats) -> Columns:
    """The columns of each event, and what the harvest adds to it. The first of a site's scenarios has no harvest."""
    added = risks - risks[:, :1]
    return {
        name: values[..., place]
        for place, event in enumerate(_EVENTS)
        for name, values in ((f"p_{event}", risks), (f"p_{event}_added", added))
    }


def _curves(sites: pd.DataFrame, rates: Floats, risks: Floats, animals: Floats) -> pd.DataFrame:
    values = _risks(risks) | {
        "harvest_rate": rates[..., None],
        "offtake_per_year": (rates * animals[:, None])[..., None],
        "is_today": (rates == sites["offtake_share"].to_numpy()[:, None])[..., None],
        "is_repeat": (np.diff(rates, prepend=-1) == 0)[..., None],
    }
    rows = _laid_out(sites, values, point=range(rates.shape[1]), years=HORIZONS)
    return rows[~rows["is_repeat"]]


def _limits(sites: pd.DataFrame, rates: Floats, risks: Floats, animals: Floats, level: float) -> pd.DataFrame:
    """The harvest at which each risk passes the level, and that at which what it adds to no harvest's does."""
    values: Columns = {"level": level}
    for prefix, curve in (("", risks), ("added_", risks - risks[:, :1])):
        rate = _crossings(rates, curve, level)
        values |= {f"{prefix}harvest_rate": rate, f"{prefix}offtake_per_year": rate * animals[:, None, None]}
    return _laid_out(sites, values, years=HORIZONS, event=_EVENTS)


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
    return np.where(above.any(axis=1, keepdims=True), low + share * (high - low), np.nan)[:, 0]


def _conventions(sites: pd.DataFrame, risks: Floats, risk: Risk) -> pd.DataFrame:
    in_force = {
        "default_capacity": sites["share_of_capacity"],
        "default_year_sd": sites["year_sd"],
        "default_size_error": np.sqrt(np.expm1(sites["size_sd"] ** 2)),
        "default_demographic_variance": np.full(len(sites), risk.demographic_variance),
    }
    values = {f"p_{event}": risks[..., place] for place, event in enumerate(_EVENTS)}
    values["assumed"] = np.column_stack([in_force[name] for name, _ in ALTERNATIVES])[..., None]
    values["value"] = np.array([[value] for _, value in ALTERNATIVES])
    return _laid_out(sites, values, convention=[name for name, _ in ALTERNATIVES], years=HORIZONS).dropna(
        subset="p_halved"
    )
