import numpy as np
import pandas as pd
import pytest

import lotka
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.growth import growth_rates
from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.demography.survivorship.fits import fit_curves
from lotka.validation.accuracy import field_bias, method_accuracy, reference_pairs
from tests.helpers import ROOT, from_files


def scoreboard(*files):
    found, settings = from_files(*files), (Assumptions(), Simulation(draws=0))
    tables = TableCases(found.life_tables, *settings)
    curves = CurveCases(tables, fit_curves(found.life_tables, ["beta"]), found.traits)
    rates = pd.concat(map(growth_rates, (TraitCases(found.traits, *settings), tables, curves)))
    scores = method_accuracy(
        reference_pairs(rates, found.traits, summarise_life_tables(found.life_tables)), Simulation()
    )
    return scores.set_index(["basis", "reference", "subset", "method"]).sort_index()


def test_slades_summary_rows():
    scores = scoreboard(ROOT / "resources/example/slade_studied_populations.csv").loc["traits", "life_table"]
    rows = scores.loc["all"].loc[["robinson_redford", "slade_l", "slade_p", "slade_pl", "slade_pm"]]
    assert rows["mean_absolute_deviation"].tolist() == pytest.approx([0.50, 0.31, 0.36, 0.10, 0.08], abs=0.011)
    assert rows["correlation"].tolist() == pytest.approx([-0.06, 0.55, 0.79, 0.90, 0.94], abs=0.011)
    assert (rows["share_below_reference"][:2] * 19).tolist() == pytest.approx([5, 6])
    assert scores.loc[("long_lived", "robinson_redford"), "correlation"] == pytest.approx(0.945, abs=0.011)

    # The baseline's bias is a plain mean, whose interval is known.
    errors = 1 - pd.read_csv(ROOT / "resources/published/slade1998_table2.csv")["lambda_COM"]
    margin, baseline = 1.96 * errors.std(ddof=0) / np.sqrt(19), scores.loc["all", "lambda_one"]
    assert [baseline["bias_low"], baseline["bias_high"]] == pytest.approx(
        [errors.mean() - margin, errors.mean() + margin], abs=0.02
    )


def test_malddabas_annual_tables(data):
    scores = scoreboard(data / "malddaba_life_tables.csv", data / "PanTHERIA_1-0_WR05_Aug2008.txt")
    annual = scores.loc["life_table", "life_table", "annual_tables"]
    deviations = {"cole": 0.380, "robinson_redford": 0.123, "slade_l": 0.163, "slade_p": 0.148, "slade_pl": 0.105}
    deviations |= {"slade_pm": 0.041, "slade_pa": 0.039, "lambda_one": 0.077}
    assert set(annual["n"]) == {42}
    assert annual["mean_absolute_deviation"][list(deviations)].to_dict() == pytest.approx(deviations, abs=0.0005)
    assert (
        annual["share_below_reference"][["slade_l", "robinson_redford", "cole", "slade_p"]] * 42
    ).tolist() == pytest.approx([32, 18, 0, 0])
    against_beta = scores.loc["fitted_curve", "beta", "all"]["bias_in_r"]
    assert against_beta[["exponential", "step"]].tolist() == pytest.approx([-0.02, 0.28], abs=0.01)


def test_field_rates_at_half_of_a_methods_show_as_bias():
    rates = lotka.estimate(pd.DataFrame({"species": list("abcde"), "mass_kg": [0.1, 1, 5, 40, 300]}))
    field = rates.query("method == 'sinclair'").set_index("species")["r"] / 2 * [1.01, 0.99, 1, 0.99, 1.01]
    row = field_bias(rates, field).set_index("method").loc["sinclair"]
    assert [row["slope"], 10 ** row["intercept"]] == pytest.approx([1, 0.5], abs=0.01)
    assert row["p_unbiased"] < 0.001
