"""One site's risks under every harvest and convention that is tried.

All of a site's scenarios share its draws and its years, so that a larger harvest never has a smaller risk.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.flags import split_flags
from lotka.core.settings import BEFORE_HARVEST, Risk
from lotka.demography.census import harvest_rate_for, hunting_mortality
from lotka.demography.crowding import ThetaLogistic
from lotka.demography.euler import removable_share
from lotka.harvest.risk.assumptions import Draws, Site, draw_site, growth_and_loss
from lotka.harvest.risk.projection import Futures, Year, project

NO_HARVEST, FIXED_OFFTAKE, FIXED_RATE = POLICIES = ("no_harvest", "fixed_offtake", "fixed_rate")
HORIZONS = (10, 20, 50)
FAN_YEARS = (2, 5, 10, 15, 20, 30, 40, 50)
FAN_LEVELS = {"size_low": 0.025, "size_25": 0.25, "size_median": 0.5, "size_75": 0.75, "size_high": 0.975}
# Each convention, and other values that it could as well have had: N/K, or a factor on an sd or a variance.
ALTERNATIVES = (
    *(("default_capacity", share) for share in (0.3, 0.9)),
    *(("default_year_sd", factor) for factor in (0.5, 2.0)),
    ("default_size_error", 0.0),
    ("default_demographic_variance", 0.25),
)
# Harvests along the curve, in units of about the largest that the maximum rate could replace.
_CURVE_STEPS = np.array([0.04, 0.09, 0.15, 0.22, 0.3, 0.4, 0.52, 0.7, 1, 1.5, 2.4, 4])
_CURVE = slice(len(POLICIES), len(POLICIES) + len(_CURVE_STEPS))
# Keeps a capacity that takes enormous steps within single precision.
_LARGEST_LOG = 30.0


@dataclass(frozen=True)
class Outcome:
    """A site's risks. The last two axes of each are the horizon and the event, halving and then collapse."""

    by_policy: Floats
    # Harvests from none upwards, as shares of today's size, with today's among them. They follow today's policy.
    curve_rates: Floats
    curve_risks: Floats
    # By `ALTERNATIVES`, and NaN for a convention that the site does not rest on.
    by_alternative: Floats
    # The `FAN_LEVELS` of the size, by policy and year.
    fans: Floats
    year_sd: float


def simulate(site: Site, posterior: pd.DataFrame | None, risk: Risk, paths: int) -> Outcome:
    """Project a site along so many paths, and count those that fall below half, and below the share of collapse."""
    generator = np.random.default_rng(site.seed)
    drawn = draw_site(site, posterior, paths, generator)
    tried = [pair for pair in ALTERNATIVES if pair[0] in split_flags(site.conventions)]
    rates, by_offtake = _harvests(site, len(tried))
    normals = generator.standard_normal((HORIZONS[-1], paths), dtype=np.float32)
    futures, years = _futures(site, drawn, risk, rates, by_offtake, tried, normals)

    thresholds = np.array([0.5, risk.collapse_share], np.float32)[:, None, None]
    places = (np.array(list(FAN_LEVELS.values())) * paths).astype(int)
    lowest, at_horizons, fans = np.ones((len(rates), paths), np.float32), [], []
    for year, sizes in enumerate(project(futures, years), 1):
        np.minimum(lowest, sizes, out=lowest)
        if year in HORIZONS:
            at_horizons.append(np.count_nonzero(lowest < thresholds, axis=2).T / paths)
        if year in FAN_YEARS:
            fans.append(np.sort(sizes[: len(POLICIES)])[:, places])
    risks = np.stack(at_horizons, axis=1)

    today = POLICIES.index(FIXED_OFFTAKE if site.has_size else FIXED_RATE)
    on_curve = np.array([POLICIES.index(NO_HARVEST), today, *range(_CURVE.start, _CURVE.stop)])
    on_curve = on_curve[np.argsort(rates[on_curve], kind="stable")]
    by_alternative = np.full((len(ALTERNATIVES), *risks.shape[1:]), np.nan)
    by_alternative[[ALTERNATIVES.index(pair) for pair in tried]] = risks[_CURVE.stop :]
    return Outcome(
        risks[: len(POLICIES)],
        rates[on_curve],
        risks[on_curve],
        by_alternative,
        np.stack(fans, axis=1).astype(float),
        float(np.median(drawn.year_sd)),
    )


def _harvests(site: Site, alternatives: int) -> tuple[Floats, Bools]:
    """Each scenario's harvest as a share of today's size, and whether it is held as a number or as a share.

    The scenarios are the three policies, the points of the curve, and today's harvest for each alternative.
    """
    if site.has_size:
        curve = _CURVE_STEPS * (removable_share(np.asarray(site.r_max)) + 0.02)
    else:
        curve = harvest_rate_for(_CURVE_STEPS * (site.r_max + 0.05), site.counted)
        curve = np.minimum(curve, 0.999) if site.counted == BEFORE_HARVEST else curve
    rates = np.concatenate(
        [[0, site.offtake_share, site.harvest_rate], curve, np.full(alternatives, site.offtake_share)]
    )
    by_offtake = np.full(len(rates), site.has_size)
    by_offtake[POLICIES.index(FIXED_RATE)] = False
    return rates, by_offtake


def _futures(
    site: Site,
    drawn: Draws,
    risk: Risk,
    rates: Floats,
    by_offtake: Bools,
    tried: list[tuple[str, float]],
    normals: Floats,
) -> tuple[Futures, Iterator[Year]]:
    """The draws laid out as scenarios × paths, with each alternative that is `tried` in its own row."""

    def by_scenario(usual: Floats | float, convention: str) -> Floats:
        values = np.empty((len(rates) if convention in dict(tried) else 1, np.size(usual)), np.float32)
        values[:] = usual
        for scenario, (name, value) in enumerate(tried, _CURVE.stop):
            if name == convention:
                values[scenario] = value
        return values

    def in_full(values: Floats) -> Floats:
        """Arithmetic is twice as fast on arrays of one shape."""
        return _single(np.broadcast_to(values, harvests.shape))

    size_error = np.where(by_scenario(1.0, "default_size_error"), _single(drawn.size_error), 1)
    share = by_scenario(drawn.share_of_capacity, "default_capacity")
    harvests = _single(rates[:, None]) * _single(drawn.harvest_error) / size_error
    surviving = np.ones_like(harvests)
    surviving[~by_offtake] = np.exp(-hunting_mortality(harvests[~by_offtake], site.counted))
    r, loss = growth_and_loss(site, drawn, share)
    futures = Futures(
        ThetaLogistic(in_full(r), float(site.theta)),
        site.counted,
        surviving,
        harvests * by_offtake[:, None],
        _single(1 / drawn.animals),
        _single(np.sqrt(risk.demographic_variance * by_scenario(1.0, "default_demographic_variance") / drawn.animals)),
    )
    years = _years(
        normals,
        capacity=in_full(1 / share),
        capacity_step_sd=_single(drawn.capacity_step_sd),
        year_sd=_single(drawn.year_sd),
        year_sd_factors=_single(by_scenario(1.0, "default_year_sd")[:, 0]),
        loss=_single(loss),
    )
    return futures, years


def _years(
    normals: Floats, capacity: Floats, capacity_step_sd: Floats, year_sd: Floats, year_sd_factors: Floats, loss: Floats
) -> Iterator[Year]:
    """What chance brings in each year. A path's three kinds of chance are its own `normals` and its neighbours'."""
    for_births, wanders, has_loss = np.roll(normals, 1, axis=1), capacity_step_sd.any(), loss.any()
    if wanders:
        steps = capacity_step_sd * np.roll(normals, 2, axis=1)
        drift = np.exp(np.clip(np.cumsum(steps, axis=0), -_LARGEST_LOG, _LARGEST_LOG))
    # Most scenarios have the same years, so each kind is worked out once.
    factors, kind_of_scenario = np.unique(year_sd_factors, return_inverse=True)
    sds, kept = year_sd * factors[:, None], np.exp(-loss)
    for year, normal in enumerate(normals):
        effect = np.exp(sds * normal)[kind_of_scenario]
        yield Year(
            capacity * drift[year - 1] if wanders and year else capacity,
            effect * kept if has_loss else effect,
            for_births[year],
        )


def _single(values: Floats) -> Floats:
    """Single precision, which halves the time and is ample for a share of paths."""
    return values.astype(np.float32, order="C")
