import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import curve_fit
from scipy.stats import beta

import lotka
from benchmarks import synthetic
from lotka.demography.survivorship.curves import beta_mean_lifespan, beta_survivorship, fitted_survivorship

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")
HAZARDS = {
    "exponential": ({"baseline_hazard": 0.2}, lambda x: 0.2),
    "gompertz": ({"ageing_level": 0.03, "ageing_rate": 0.2}, lambda x: 0.03 * np.exp(0.2 * x)),
    "weibull": ({"baseline_hazard": 0.05, "ageing_level": 0.002, "ageing_power": 2}, lambda x: 0.05 + 0.002 * x**2),
    "siler": (
        {
            "juvenile_level": 0.6,
            "juvenile_decline": 1.2,
            "baseline_hazard": 0.04,
            "ageing_level": 0.002,
            "ageing_rate": 0.3,
        },
        lambda x: 0.6 * np.exp(-1.2 * x) + 0.04 + 0.002 * np.exp(0.3 * x),
    ),
}


def table(ages, lx):
    return pd.DataFrame({"species": "s", "age_y": ages, "lx": lx})


def test_reaches_the_best_known_fit_on_all_reference_cohorts(reference):
    cohorts = pd.read_csv(reference / "cohorts.csv")
    fits = lotka.fit_survivorship(cohorts.assign(species=cohorts["cohort"].map("{:03}".format)))
    assert (fits["status"] == "ok").sum() == 150
    assert (fits["rss"] / pd.read_csv(reference / "cohorts_best_fits.csv")["rss"]).max() <= 1.001


@pytest.mark.parametrize("first_age", [0, 1])
@pytest.mark.parametrize("truth", [(0.6, 2.5, 21.0), (3.0, 0.8, 14.5)])
def test_recovers_a_known_beta_curve(truth, first_age):
    ages = np.arange(first_age, 16)
    lx = beta.sf(ages / truth[2], *truth[:2])
    fit = lotka.fit_survivorship(table(ages, lx / lx[0])).iloc[0]
    assert fit[["shape_a", "shape_b", "lifespan_y"]].tolist() == pytest.approx(truth, rel=1e-4)
    assert ("conditional_on_first_age" in fit["flags"]) == bool(first_age)


@pytest.mark.parametrize("model", HAZARDS)
def test_recovers_each_hazard_and_aic_prefers_it(model):
    (truth, hazard), ages = HAZARDS[model], np.arange(21)
    lx = np.exp([-quad(hazard, 0, age)[0] for age in ages])
    fits = lotka.fit_survivorship(table(ages, lx), "all").set_index("model")
    assert fits.loc[model, list(truth)].tolist() == pytest.approx(list(truth.values()), rel=1e-3)
    assert fits.loc[model, "delta_aic"] == 0
    np.testing.assert_allclose(fitted_survivorship(model, truth, ages), lx)


def test_rss_and_aic_are_those_of_the_reported_parameters():
    cohort = synthetic.cohorts(1)
    fit, lx = lotka.fit_survivorship(cohort).iloc[0], cohort["alive"] / cohort["alive"][0]
    rss, n = (
        ((beta.sf(cohort["age_y"] / fit["lifespan_y"], fit["shape_a"], fit["shape_b"]) - lx) ** 2).sum(),
        len(lx) - 1,
    )
    assert fit[["rss", "aic"]].tolist() == pytest.approx([rss, n * np.log(rss / n) + 8])


def test_lynch_and_fagans_beta_for_the_exponential():
    ages = np.linspace(0, 1, 1001)
    shapes, _ = curve_fit(lambda age, a, b: beta_survivorship(age, a, b, 1.0), ages, np.exp(-5 * ages), (1, 3))
    assert shapes == pytest.approx([0.795, 3.354], abs=0.001)


def test_mean_lifespan_is_the_area_under_the_curve():
    expected = quad(lambda age: beta.sf(age / 12, 0.4, 2), 1.5, 12)[0] / beta.sf(1.5 / 12, 0.4, 2)
    assert beta_mean_lifespan(*np.array([[0.4], [2], [12], [1.5]])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("lx", "status", "flag"),
    [
        ([1, 0.5, 0], "too_few_points", ""),
        ([1] * 5, "no_deaths", "censored"),
        (0.5 ** np.arange(9), "ok", "lifespan_at_upper_bound"),
    ],
)
def test_doubtful_fits_say_so(lx, status, flag):
    fit = lotka.fit_survivorship(table(range(len(lx)), lx)).iloc[0]
    assert fit["status"] == status
    assert flag in fit["flags"]


def test_a_fit_does_not_depend_on_the_other_tables():
    cohorts = synthetic.cohorts(25)
    together, alone = (
        lotka.fit_survivorship(rows, "all") for rows in (cohorts, cohorts.query("species == 'Synthetica aaam'"))
    )
    pd.testing.assert_frame_equal(
        together.query("species == 'Synthetica aaam'").reset_index(drop=True), alone, check_exact=True
    )


def test_five_real_tables_reach_the_upper_bound(data):
    fits = lotka.fit_survivorship(lotka.read_life_tables(data / "malddaba_life_tables.csv"))
    assert fits["flags"].str.contains("lifespan_at_upper_bound").sum() == 5


def test_gompertz_rests_on_its_bound_under_a_falling_hazard():
    ages = np.arange(12)
    falling, rising = (
        lotka.fit_survivorship(table(ages, np.exp(-0.1 * ages**power)), "gompertz").iloc[0] for power in (0.5, 1.5)
    )
    assert falling["ageing_rate"] == 0 and "parameter_at_bound" in falling["flags"]
    assert rising["ageing_rate"] > 0 and "parameter_at_bound" not in rising["flags"]
