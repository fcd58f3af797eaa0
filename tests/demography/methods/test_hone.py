import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import synthetic
from lotka.analysis.shipped import pantheria_calibration, shipped_model
from lotka.comparative.lines import unbiasedness
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.hone_rates import calibration_row, choose_calibration, hone_rates
from lotka.demography.methods.hone import Calibration
from tests.helpers import dataset, from_files, messages

SHIPPED = shipped_model().field.on_alpha


def cases(found):
    return TraitCases(found.traits, Assumptions(), Simulation())


def test_the_interval_is_the_prediction_interval_of_lm(reference):
    rows, lm = (
        pd.read_csv(reference / "regression_data.csv"),
        json.loads((reference / "regression_expected.json").read_text())["lm"],
    )
    calibration = Calibration.fit("field_rates", 10 ** rows["x"].to_numpy(), 10 ** rows["y"].to_numpy())
    rates, _ = hone_rates(cases(dataset(traits="species,alpha\ns,1000")), calibration)
    assert np.log10(rates[["r", "r_low", "r_high"]].iloc[0]).tolist() == pytest.approx(lm["prediction_at_x3_fit_lo_hi"])
    row = calibration_row(calibration).iloc[0]
    assert [row["slope_low"], row["slope_high"]] == pytest.approx(lm["ci"][1])
    assert row["f_expected_slope"] == pytest.approx(((lm["coef"][1] + 1) / lm["se"][1]) ** 2)


def test_a_lone_species_gets_a_labelled_estimate_and_a_mean_share_taken_per_draw():
    calibration = pantheria_calibration()
    rates, removable = hone_rates(cases(dataset(traits="species,alpha\ns,1")), calibration)
    assert rates["flags"][0] == "calibrated_on_cole"
    scale = np.log10(rates["r_high"][0] / rates["r"][0]) / stats.t.ppf(0.975, calibration.n - 2)
    mean = stats.t(calibration.n - 2).expect(lambda t: 1 - np.exp(-rates["r"][0] * 10 ** (scale * t)), lb=-20, ub=20)
    assert removable["share_mean"][0] == pytest.approx(mean, abs=1e-4)
    assert abs(removable["share_mean"][0] - removable["share_median"][0]) > 0.003


def test_with_pantheria_as_the_fallback_the_users_rates_and_sparse_counts_alone_calibrate_it():
    counts = pd.DataFrame(
        {"species": "c", "year": [2000, 2001, 2004, 2005], "count": 50 * np.exp(0.1 * np.array([0, 1, np.nan, 5]))}
    )
    found = dataset(
        traits="species,alpha\na,1\nb,2\nc,4\nd,3",
        field_rates="species,r_max\na,0.4\nb,0.2\nd,-0.1\nz,1",
        counts=counts.assign(sparse="yes"),
    )
    calibration = choose_calibration(
        cases(found), found.field_rates, SHIPPED, pantheria_calibration(), "pantheria", found.issues
    )
    assert (calibration.source, calibration.n) == ("field_rates", 3)
    assert [calibration.slope, 10**calibration.intercept] == pytest.approx([-1, 0.4])
    assert "not positive" in messages(found, "warning") and "stands alone" in messages(found, "warning")
    assert hone_rates(cases(found), calibration)[0]["flags"].eq("").all()


def test_too_few_field_rates_fall_back_with_a_warning():
    traits = synthetic.traits(30)
    found = dataset(traits=traits, field_rates=traits[:2][["species"]].assign(r_max=0.3))
    calibration = choose_calibration(
        cases(found), found.field_rates, SHIPPED, pantheria_calibration(), "run", found.issues
    )
    assert (calibration.source, calibration.n) == ("cole_run", 30)
    assert "The field rates give 2" in messages(found, "warning")


def test_the_test_for_bias_is_the_joint_f_test():
    rng = np.random.default_rng(0)
    x = rng.normal(size=25)
    y = 0.1 + 0.9 * x + rng.normal(0, 0.2, 25)
    design = np.column_stack([np.ones(25), x])
    coefficients, (rss,), *_ = np.linalg.lstsq(design, y)
    gap = coefficients - [0, 1]
    assert unbiasedness(x, y)["p_unbiased"] == pytest.approx(
        stats.f.sf(gap @ design.T @ design @ gap / 2 / (rss / 23), 2, 23)
    )


def test_the_pantheria_calibration_is_pantherias(data):
    found = from_files(data / "PanTHERIA_1-0_WR05_Aug2008.txt")
    remade, shipped = (
        choose_calibration(cases(found), found.field_rates, SHIPPED, pantheria_calibration(), "run", found.issues),
        pantheria_calibration(),
    )
    assert list(vars(remade).values())[1:] == pytest.approx(list(vars(shipped).values())[1:], rel=1e-10)


def test_real_count_series_give_the_slope_of_log_counts(data):
    for name in ("graywhales.csv", "grizzly.csv"):
        year, count = pd.read_csv(data / name).dropna().to_numpy().T
        expected, found = stats.linregress(year, np.log(count)), from_files(data / name).field_rates.iloc[0]
        assert [found["r_max"], found["r_max_se"]] == pytest.approx([expected.slope, expected.stderr])


def test_joining_species_to_a_calibration_equals_fitting_them_all():
    alpha, r = np.random.default_rng(0).lognormal(size=(2, 30))
    joined = Calibration.fit("field_rates", alpha[:24], r[:24]).joined(alpha[24:], r[24:])
    assert vars(joined) == pytest.approx(vars(Calibration.fit("field_rates", alpha, r)))


def test_by_default_the_users_mammals_join_the_shipped_field_rates():
    found = dataset(traits="species,class,alpha\na,Mammalia,1\nb,Aves,2", field_rates="species,r_max\na,0.4\nb,0.2")
    assert (
        choose_calibration(
            cases(found), found.field_rates, SHIPPED, pantheria_calibration(), "field_rates", found.issues
        ).n
        == 65
    )
    # A trial with the databases' unscreened ages, on 57 of the species, gave a slope of -1.13 ± 0.07.
    assert SHIPPED.slope == pytest.approx(-1.13, abs=0.07)
