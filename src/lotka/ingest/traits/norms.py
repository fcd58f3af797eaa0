"""What a species' mass and relatives predict for each of its traits, without looking at the species' own value."""

import json
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats, Ints
from lotka.core.bundle import bundled

MASS = "mass_kg"
# How closely known relatives pin a prediction down.
UNKNOWN, CLASS, ORDER, FAMILY, GENUS = range(5)
_FEWEST_RELATIVES = 3
# One wrong relative can pull a prediction no further than this, in natural logarithms.
_LARGEST_PULL = 1.5
Norms = dict[str, dict[str, Any]]


@cache
def shipped_norms() -> Norms:
    """By class and trait: the line of ln trait on ln mass, and each order's departure from it."""
    return json.loads(bundled("resources/trait_norms.json").read_text(encoding="utf-8"))


def fit_norms(logs: pd.DataFrame, ranks: pd.DataFrame) -> Norms:
    """`logs` has a row for each species and a column for each trait. The slope is the one within orders."""
    norms: Norms = {}
    for name, members in ranks.groupby("class"):
        for trait in logs.columns:
            rows = pd.DataFrame({"x": logs[MASS], "y": logs[trait]}).loc[members.index].dropna()
            if len(rows) < 100:
                continue
            order = members["order"][rows.index]
            within = rows - rows.groupby(order).transform("mean")
            slope = 0.0 if trait == MASS else (within["x"] * within["y"]).sum() / (within["x"] ** 2).sum()
            level = rows["y"] - slope * rows["x"]
            departures = (level - level.median()).groupby(order).agg(["median", "size"])
            departures = departures.loc[departures["size"] >= _FEWEST_RELATIVES, "median"].drop("", errors="ignore")
            line = {"intercept": round(level.median(), 3), "slope": round(slope, 3)}
            norms.setdefault(name, {})[trait] = line | {"orders": departures.round(2).to_dict()}
    return norms


def expected_logs(logs: pd.DataFrame, own_mass: pd.Series, ranks: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The expected logarithm of each trait of each species, and the rank down to which that is informed.

    The shipped line on mass is moved towards the species' relatives in `logs`, first its family and then its genus.
    `own_mass` is each species' ln mass, which counts for itself even where it is no norm for others.
    """
    groups = {
        level: pd.factorize(ranks[rank].where(ranks[rank] != ""))[0]
        for level, rank in ((FAMILY, "family"), (GENUS, "genus"))
    }
    expected, depth = {}, {}
    mass = np.zeros(len(logs))
    for trait in (MASS, *logs.columns.drop(MASS)):
        guess, depth[trait] = _from_mass_and_order(trait, mass, ranks)
        if trait != MASS:
            depth[trait][own_mass.isna() & (depth[MASS] < FAMILY)] -= 1
        for level, group in groups.items():
            pull, relatives = _pull_of_others(logs[trait].to_numpy() - guess, group, trait != MASS)
            guess = guess + pull
            depth[trait][relatives >= _FEWEST_RELATIVES] = level
        expected[trait] = guess
        if trait == MASS:
            mass = np.where(own_mass.isna(), guess, own_mass)
    return pd.DataFrame(expected, logs.index)[logs.columns], pd.DataFrame(depth, logs.index)[logs.columns].clip(UNKNOWN)


def _from_mass_and_order(trait: str, log_mass: Floats, ranks: pd.DataFrame) -> tuple[Floats, Ints]:
    guess, depth = np.full(len(ranks), np.nan), np.full(len(ranks), UNKNOWN)
    for name, norms in shipped_norms().items():
        members = (ranks["class"] == name).to_numpy()
        if trait in norms and members.any():
            line = norms[trait]
            departure = ranks["order"][members].map(line["orders"]).to_numpy(float)
            guess[members] = line["intercept"] + line["slope"] * log_mass[members] + np.nan_to_num(departure)
            depth[members] = np.where(np.isnan(departure), CLASS, ORDER)
    return guess, depth


def _pull_of_others(residual: Floats, group: Ints, bounded: bool) -> tuple[Floats, Ints]:
    """The mean residual of the group's other species, shrunk as if there were one more with none, and their number."""
    known = ~np.isnan(residual) & (group >= 0)
    own = np.where(known, np.clip(residual, -_LARGEST_PULL, _LARGEST_PULL) if bounded else residual, 0.0)
    total, count = (np.bincount(group + 1, weights)[group + 1] for weights in (own, known))
    others = (count - known).astype(int)
    return (total - own) / (others + 1), others
