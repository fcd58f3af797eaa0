import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import beta as beta_distribution

import lotka
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.growth import growth_rates
from lotka.demography.survivorship.fits import fit_curves
from lotka.validation.published import PRINTED_AS
from tests.helpers import ROOT, dataset

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")
NO_DRAWS = Simulation(draws=0)
SQUIRREL = pd.DataFrame(
    {"species": "s", "age_y": range(7), "alive": [238, 93, 49, 18, 12, 6, 0], "mx": [0, 1.7, 2.1, 2.4, 3, 2.1, 0]}
)


def rates(assumed=None, **traits):
    cases = TraitCases(
        dataset(traits=pd.DataFrame([{"species": "s", **traits}])).traits, assumed or Assumptions(), NO_DRAWS
    )
    return growth_rates(cases).set_index("method")


def root(ages, outputs):
    return brentq(lambda r: np.sum(outputs * np.exp(-r * ages)) - 1, -3, 30, xtol=1e-13)


@pytest.mark.parametrize(("name", "cells"), [("slade1998_table2", 19 * 6), ("slade1998_table3", 34 * 3)])
def test_slades_lambdas(name, cells):
    printed = pd.read_csv(ROOT / f"resources/published/{name}.csv").assign(
        population=lambda rows: rows.index.astype(str)
    )
    ours = lotka.estimate(
        printed[printed.columns.intersection(["species", "population", "alpha", "omega", "b", "l_alpha", "p"])]
    )
    expected = printed.melt("population", printed.columns.intersection(list(PRINTED_AS)), "method").replace(
        {"method": PRINTED_AS}
    )
    pairs = expected.merge(ours, on=["population", "method"])
    assert len(pairs) == cells
    assert ((pairs["lambda"] - pairs["value"]).abs() <= np.maximum(0.0101, pairs["value"] / 1000)).all()


def test_the_bundled_tables_are_those_of_the_reference(reference):
    for name in ("slade1998_table2", "slade1998_table3"):
        ours, theirs = (
            pd.read_csv(folder / f"{name}.csv", dtype=str) for folder in (ROOT / "resources/published", reference)
        )
        columns = theirs.columns.drop(["study", "population"], errors="ignore")
        pd.testing.assert_frame_equal(ours[columns], theirs[columns])


@pytest.mark.parametrize(
    ("longevity", "factor"), [("<5.0", 0.6), (4.99, 0.6), (5, 0.4), (">5", 0.4), (9.99, 0.4), (10, 0.2)]
)
def test_robinson_redford_classes(longevity, factor):
    found = rates(alpha=1, max_longevity_y=longevity, b=2)["lambda"]
    assert found["robinson_redford"] - 1 == pytest.approx(factor * (found["cole"] - 1))


def test_lynch_and_fagans_bank_vole():
    found = rates(afr_days=39, max_longevity_y=2, litter_size=4.2, litters_per_year=12)
    assert found.loc["cole", "r"] == pytest.approx(30.2, abs=0.05)
    assert found.loc["step", "r"] == pytest.approx(11.49, abs=0.005)
    assert "annual_pulse_inflates" in found.loc["cole", "flags"]


@pytest.mark.parametrize(("cutoff", "last_age"), [(5.0, 6.0), (None, 9.0)])
def test_litter_schedules_equal_their_explicit_sums(cutoff, last_age):
    found = rates(
        Assumptions(exponential_cutoff=cutoff),
        alpha=0.7,
        omega=8.3,
        litter_size=3,
        litters_per_year=2.5,
        mean_lifespan_y=1.2,
    )
    ages = np.arange(0.7, 8.3 + 1e-9, 0.4)
    assert found.loc["step", "r"] == pytest.approx(root(ages, 1.5), abs=1e-10)
    assert found.loc["exponential", "r"] == pytest.approx(
        root(ages, 1.5 * np.exp(-ages / 1.2) * (ages <= last_age)), abs=1e-10
    )


def test_the_interval_itself_can_space_the_litters():
    found = rates(
        Assumptions(litter_spacing="interval"),
        alpha=1,
        omega=3,
        litter_size=4,
        litters_per_year=2,
        litter_interval_y=0.25,
    )
    assert found.loc["step", "r"] == pytest.approx(root(np.arange(1, 3.01, 0.25), 2.0))
    assert found.loc["cole", "fecundity"] == 4


@pytest.mark.parametrize(
    ("traits", "column", "expected", "flag"),
    [
        ({"age_first_reproduction_y": 3, "age_maturity_y": 1, "gestation_y": 0.5}, "alpha_y", 3, ""),
        ({"age_maturity_y": 1, "gestation_y": 0.5}, "alpha_y", 1.5, ""),
        ({"age_maturity_y": 1}, "alpha_y", 1, "alpha_from_maturity"),
        ({"alpha": 1, "age_last_reproduction_y": 7}, "omega_y", 7, ""),
        ({"alpha": 1, "daughters_per_year": None, "litter_size": 3, "litter_interval_y": 2}, "fecundity", 0.75, ""),
        ({"alpha": 1, "litter_size": 9, "litters_per_year": 2}, "fecundity", 1, ""),
    ],
)
def test_traits_become_parameters(traits, column, expected, flag):
    cole = rates(**{"max_longevity_y": 10, "daughters_per_year": 1} | traits).loc["cole"]
    assert (cole[column], cole["flags"]) == (expected, flag)


def test_closed_forms():
    found = rates(alpha=2, b=3, mass_kg=16)["r"]
    assert found["hone_fecundity"] == pytest.approx(math.log(3) / 2)
    assert found["sinclair"] == pytest.approx(1.375 * 16**-0.315)
    assert found["charnov_zuo"] == pytest.approx(0.4903 * math.exp(-0.38) / 2, rel=1e-4)


def test_niel_lebreton_matches_popharvest(reference):
    grid = pd.DataFrame(json.loads((reference / "popharvest_expected.json").read_text())["grid"])
    traits = grid.assign(species=[f"{row:03}" for row in grid.index], p=grid["s"])[["species", "alpha", "p"]]
    found = lotka.estimate(traits).pivot(index="species", columns="method", values="lambda")
    np.testing.assert_allclose(found["niel_lebreton_long"], grid["long"], rtol=1e-12)
    np.testing.assert_allclose(found["niel_lebreton_short"], grid["short_same_equation_tight"], rtol=1e-9)


def test_rules_fitted_to_mammals_are_withheld_from_birds():
    bird = rates(**{"class": "Aves"}, alpha=2, max_longevity_y=20, b=1, mass_kg=1)["status"]
    assert set(bird[["sinclair", "exponential", "charnov_zuo"]]) == {"mammals_only"}
    assert bird["cole"] == "ok"
    assert "assumed_mammal" in rates(mass_kg=1).loc["sinclair", "flags"]
    assert "bat_or_primate" in rates(mass_kg=1, order="Primates").loc["charnov_zuo", "flags"]


def test_an_impossible_species_gets_a_reason_and_costs_no_other():
    traits = pd.DataFrame(
        {
            "species": list("abcde"),
            "alpha": [5, 1, 1, 1, 1],
            "omega": [2, 9, 9, 9, 9],
            "b": [1, 0, 1, 1, 1],
            "l_alpha": [0.5, 0.5, 1.2, 0.005, 0.5],
        }
    )
    with pytest.warns(lotka.DataWarning, match="before it begins"):
        found = lotka.estimate(traits)
    status = found.set_index(["method", "species"])["status"]
    assert status["slade_pl"].tolist() == [
        "omega_before_alpha",
        "no_fecundity",
        "invalid_input",
        "implied_survival_above_one",
        "ok",
    ]
    assert status["cole", "c"] == "ok"
    assert (found["r"].isna() == (found["status"] != "ok")).all()
    pd.testing.assert_frame_equal(found.query("species == 'e'").reset_index(drop=True), lotka.estimate(traits[4:]))


def table_rates(table, **traits):
    found = dataset(life_tables=table, traits=pd.DataFrame([{"species": "s", "mass_kg": 1, **traits}]))
    tables, fits = (TableCases(found.life_tables, Assumptions(), NO_DRAWS), fit_curves(found.life_tables, ["beta"]))
    both = pd.concat([growth_rates(tables), growth_rates(CurveCases(tables, fits, found.traits))])
    return both.set_index(["basis", "method"]).sort_index(), fits.iloc[0]


def test_slades_parameters_from_a_life_table():
    found = table_rates(SQUIRREL)[0].loc["life_table"]
    ages, b, p = np.arange(1, 6), np.mean([1.7, 2.1, 2.4, 3, 2.1]), (49 + 18 + 12 + 6) / (93 + 49 + 18 + 12)
    assert found.loc["slade_pm", "r"] == pytest.approx(root(ages, 93 / 238 * b * p ** (ages - 1)))
    assert found.loc["slade_pa", "r"] == pytest.approx(root(ages, b * SQUIRREL["alive"][1:6].to_numpy() / 238))
    assert len(found) == 9


def test_fitted_curves_take_the_breeding_schedule_from_the_traits():
    found, fit = table_rates(SQUIRREL, alpha=1, omega=5, litter_size=4, litters_per_year=2)
    ages, deaths = (np.arange(1, 5.1, 0.5), beta_distribution(fit["shape_a"], fit["shape_b"], scale=fit["lifespan_y"]))
    found = found.loc["fitted_curve"]
    assert found.loc["beta", "r"] == pytest.approx(root(ages, 2 * deaths.sf(ages)))
    assert found.loc["exponential", "r"] == pytest.approx(root(ages, 2 * np.exp(-ages / deaths.mean())))
    assert "schedule_from_table" not in found.loc["beta", "flags"]
    assert "schedule_from_table" in table_rates(SQUIRREL)[0].loc[("fitted_curve", "beta"), "flags"]


def test_a_pre_breeding_curve_is_not_run_back_to_birth():
    bat = pd.DataFrame({"species": "s", "age_y": range(1, 6), "alive": [320, 128, 90, 45, 0], "mx": [0, 1, 1.5, 2, 0]})
    found, fit = table_rates(bat)
    ages, deaths = np.arange(2, 5), beta_distribution(fit["shape_a"], fit["shape_b"], scale=fit["lifespan_y"])
    assert found.loc[("fitted_curve", "beta"), "r"] == pytest.approx(root(ages, 1.5 * deaths.sf(ages) / deaths.sf(1)))
    flagged = found["flags"].str.contains("juvenile_survival_unknown")
    assert (
        flagged["life_table", "slade_p"] and flagged["fitted_curve", "beta"] and not flagged["life_table", "life_table"]
    )
