"""Hone's regression applied: its calibrations, and its rows of results."""

from copy import copy
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from lotka.core.arrays import Floats
from lotka.core.flags import add_flags
from lotka.core.issues import Issues
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.draws import INTERVAL_LEVELS, log_sd
from lotka.demography.euler import removable_share
from lotka.demography.growth import DrawBlock, DrawObserver, blocks, keys_with_basis, point_estimate, rate_rows
from lotka.demography.methods import METHODS
from lotka.demography.methods.hone import Calibration, even_levels

HONE = METHODS["hone_regression"]
FEWEST_SPECIES = 3
_LEVELS_FOR_MEAN = 1000


def species_alpha(cases: TraitCases) -> pd.Series:
    """One α for each species, the mean over its possible populations."""
    alpha = pd.Series(np.where(cases.ends_before_breeding, np.nan, cases.vitals.alpha))
    return alpha.groupby(cases.keys["species"]).mean()


def cole_points(cases: TraitCases) -> pd.DataFrame:
    r = pd.Series(point_estimate(cases, METHODS["cole"])[0]).groupby(cases.keys["species"]).mean()
    return usable_points(species_alpha(cases), r)


def usable_points(alpha: pd.Series, r: pd.Series) -> pd.DataFrame:
    points = pd.DataFrame({"alpha_y": alpha, "r": r}).dropna().sort_index()
    return points[points["r"] > 0]


def calibrate(source: str, points: pd.DataFrame) -> Calibration | None:
    if len(points) < FEWEST_SPECIES or points["alpha_y"].nunique() < 2:
        return None
    return Calibration.fit(source, points["alpha_y"].to_numpy(), points["r"].to_numpy())


def choose_calibration(
    cases: TraitCases,
    field_rates: pd.DataFrame,
    shipped: Calibration,
    pantheria: Calibration,
    fallback: str,
    issues: Issues,
) -> Calibration:
    """On the shipped field rates and the user's further mammals, unless `fallback` is `pantheria` or `run`.

    Then it is on the user's field rates alone if there are enough, else on Cole's r.
    """
    own = field_rates[field_rates["origin"] != "shipped"]
    if fallback == "field_rates":
        further = own[~own["species"].isin(field_rates.loc[field_rates["origin"] == "shipped", "species"])]
        further = further[further["species"].isin(cases.keys["species"][cases.groups["mammal"]])]
        points = usable_points(species_alpha(cases), mean_field_rates(further)) if len(further) else further
        return shipped.joined(points["alpha_y"].to_numpy(), points["r"].to_numpy()) if len(points) else shipped
    points = usable_points(species_alpha(cases), mean_field_rates(own))
    found = calibrate("field_rates", points)
    needs = f"Hone's regression needs {FEWEST_SPECIES} species, of different α, with a positive rate"
    if not found and len(own):
        message = f"{needs}. The field rates give {len(points)}, so Cole's r is used."
        issues.add("warning", "too_few_to_calibrate", message)
    if not found and fallback == "run" and not (found := calibrate("cole_run", cole_points(cases))):
        issues.add("warning", "too_few_to_calibrate", f"{needs}, so PanTHERIA is used, and not the run's own species.")
    return found or pantheria


def maximum_field_rates(field_rates: pd.DataFrame) -> pd.DataFrame:
    """The rows that are maxima. A trend is one only if the population was sparse."""
    return field_rates[(field_rates["r_max"] > 0) & field_rates["is_maximum"].astype(bool)]


def mean_field_rates(field_rates: pd.DataFrame) -> pd.Series:
    """Each species' geometric mean."""
    rates = maximum_field_rates(field_rates)
    return np.exp(np.log(rates["r_max"]).groupby(rates["species"]).mean())


def calibration_row(calibration: Calibration) -> pd.DataFrame:
    """The `hone_calibration` table, with the test against the slope of -1 that theory predicts."""
    degrees, error = (calibration.n - 2, max(calibration.residual_sd / np.sqrt(calibration.sum_squares_x), 1e-12))
    low, high = calibration.slope + error * calibration.t(INTERVAL_LEVELS)
    statistic = ((calibration.slope + 1) / error) ** 2
    test = {"expected_slope": -1, "f_expected_slope": statistic, "p_expected_slope": fdtrc(1, degrees, statistic)}
    return pd.DataFrame(
        [asdict(calibration) | {"calibration": calibration.source, "slope_low": low, "slope_high": high} | test]
    )


def with_calibration(cases: TraitCases, calibration: Calibration) -> TraitCases:
    calibrated = copy(cases)
    calibrated.vitals = replace(cases.vitals, calibration=calibration)
    return calibrated


def hone_rates(
    cases: TraitCases, calibration: Calibration, observer: DrawObserver | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The method's rows of `growth_rates`, and the `removable` table. Its intervals need no draws."""
    r, status = point_estimate(with_calibration(cases, calibration), HONE)
    alpha, error = cases.vitals.alpha, _stated_alpha_error(cases)
    bounds = np.where(np.isnan(r)[:, None], np.nan, calibration.quantiles(alpha, error, calibration.t(INTERVAL_LEVELS)))
    solved = np.flatnonzero(status == "ok")

    # The mean share removable is taken over the distribution of r; it is not the share at the median r.
    mean_share, t = np.full(len(r), np.nan), calibration.t(even_levels(_LEVELS_FOR_MEAN))
    for rows in blocks(solved, _LEVELS_FOR_MEAN):
        spread = calibration.quantiles(alpha[rows], error[rows], t)
        mean_share[rows] = removable_share(spread).mean(axis=1)
    if observer and cases.simulation.draws:
        t, keys = calibration.t(even_levels(cases.simulation.draws)), keys_with_basis(cases, cases.flags(HONE))
        for rows in blocks(solved, cases.simulation.draws):
            drawn = calibration.quantiles(alpha[rows], error[rows], t)
            observer(DrawBlock(HONE.name, keys.iloc[rows], drawn))

    rates = rate_rows(cases, HONE, r, status, bounds, {"regression": ~np.isnan(r), "stated_sd": error > 0})
    if not calibration.from_field:
        other_class = ~cases.groups["mammal"][rates.index] & (calibration.source == "cole_pantheria")
        rates["flags"] = add_flags(rates["flags"], {"calibrated_on_cole": True, "mammal_rule": other_class})
    removable = rates.loc[solved, ["species", "population", "alpha_y", "r", "r_low", "r_high", "flags"]].assign(
        calibration=calibration.source,
        share_mean=mean_share[solved],
        share_median=removable_share(r[solved]),
        share_low=removable_share(bounds[solved, 0]),
        share_high=removable_share(bounds[solved, 1]),
    )
    return rates, removable


def _stated_alpha_error(cases: TraitCases) -> Floats:
    # Ordinary error in α is already in the regression's scatter, so only a stated sd is added.
    variance = np.zeros(len(cases.keys))
    for trait, used in cases.used(["alpha"]).items():
        variation = cases.variation[trait]
        variance += np.where(used & variation.sources["stated_sd"], (variation.cv * cases.values[trait]) ** 2, 0)
    return log_sd(np.sqrt(variance) / cases.vitals.alpha)
