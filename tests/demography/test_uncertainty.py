import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lotka
from benchmarks import coverage, synthetic
from lotka.core.seeds import row_seeds, uniforms
from lotka.core.settings import Assumptions, Simulation
from lotka.demography import growth
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.sensitivity import table_sensitivity, trait_sensitivity
from tests.helpers import dataset

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")


def cases(traits, draws=1000):
    return TraitCases(dataset(traits=traits).traits, Assumptions(), Simulation(draws))


def test_hones_intervals_cover_the_truth():
    assert 0.93 <= coverage.hone() <= 0.97


def test_intervals_cover_traits_measured_with_stated_error():
    held = coverage.measured_traits()
    assert len(held) == 14
    assert held.between(0.93, 0.97).all(), held


def test_intervals_cover_cohorts_of_200():
    held = coverage.counted_cohorts()
    assert held["life_table"] >= 0.9 and held["beta"] >= 0.9


def test_the_generator_is_uniform_and_its_streams_are_independent():
    seeds = row_seeds(1, [f"species {number}" for number in range(300)])
    first, second = uniforms(seeds, "a", 300), uniforms(seeds, "b", 300)
    assert stats.kstest(first.ravel(), "uniform").pvalue > 0.01
    for left, right in ((first, second), (first[1:], first[:-1]), (first[:, 1:], first[:, :-1])):
        assert abs(np.corrcoef(left.ravel(), right.ravel())[0, 1]) < 0.015


def test_an_interval_follows_the_stated_sd():
    found = lotka.estimate(
        pd.DataFrame([{"species": "s", "alpha": 2, "alpha_sd": 0, "b": 8, "b_sd": 2}]), draws=100_000
    )
    row = found.set_index("method").loc["hone_fecundity"]
    margin = 1.96 * math.sqrt(math.log1p(0.25**2))
    assert [row["r_low"], row["r_high"]] == pytest.approx(
        [(math.log(8) - margin) / 2, (math.log(8) + margin) / 2], abs=0.003
    )
    assert row["uncertainty"] == "stated_sd"


def test_the_source_of_each_uncertainty_is_named():
    traits = "species,mass_kg,mass_kg_sd\na,10,1\nb,10,\nb,20,\nc,10,\nd,10,\nd,10.01,"
    found = growth.growth_rates(cases(traits)).query("method == 'sinclair'")
    assert found["uncertainty"].tolist() == ["stated_sd", "source_spread", "default_cv", "default_cv"]


def test_draws_stay_in_their_valid_ranges():
    traits = """species,alpha,alpha_sd,omega,b,b_sd,l_alpha,l_alpha_sd,p,p_sd
        a,5,4,5.5,0.1,2,0.02,0.3,0.99,0.2
        b,1,1,18+,1,1,1,0.2,1,0.1"""
    drawn = cases(traits).resample(np.arange(2), {"alpha", "omega", "b", "l_alpha", "p"})
    assert (drawn.omega >= drawn.alpha).all() and (drawn.alpha > 0).all() and (drawn.b > 0).all()
    assert all(((share > 0) & (share <= 1)).all() and np.ptp(share) > 0.2 for share in (drawn.l_alpha, drawn.p))
    assert drawn.omega[1000:].min() == 18


def test_draws_in_which_a_method_is_undefined_still_count():
    row = growth.growth_rates(cases("species,alpha,b\na,1,1.05")).iloc[0]
    assert row["r_low"] < 0 < row["r"]


def test_results_depend_on_no_other_species_row_order_or_block_size(monkeypatch):
    traits = synthetic.traits(60).assign(adult_survival=0.8)
    # With no genus or family in common, screening has no relatives to compare a species with.
    traits = traits.assign(species=traits["species"].str.replace(" ", "")).drop(columns=["order", "family"])
    everyone = lotka.estimate(traits, draws=200)
    monkeypatch.setattr(growth, "BLOCK_CELLS", 500)
    some = lotka.estimate(traits[::-7], draws=200)
    pd.testing.assert_frame_equal(
        everyone[everyone["species"].isin(some["species"])].reset_index(drop=True), some, check_exact=True
    )
    assert not np.allclose(lotka.estimate(traits, draws=200, seed=2)["r_low"], everyone["r_low"], equal_nan=True)


def test_no_block_of_draws_grows_with_the_number_of_species():
    sizes = []
    growth.growth_rates(cases(synthetic.traits(700)), lambda block: sizes.append(block.r.size))
    assert sum(sizes) > 30 * max(sizes)
    assert max(sizes) <= growth.BLOCK_CELLS + 1000


def test_a_larger_cohort_narrows_the_bootstrap_and_no_counts_mean_the_default():
    table = synthetic.cohorts(1, size=120)
    forms = [
        table,
        table.assign(alive=table["alive"] * 100),
        table.assign(lx=table["alive"] / 120).drop(columns="alive"),
    ]
    rows = [
        growth.growth_rates(TableCases(dataset(life_tables=form).life_tables, Assumptions(), Simulation()))
        for form in forms
    ]
    rows = pd.concat(rows).query("method == 'life_table'")
    widths = (rows["r_high"] - rows["r_low"]).tolist()
    assert widths[0] / widths[1] == pytest.approx(10, rel=0.15)
    assert rows["uncertainty"].tolist() == ["bootstrap", "bootstrap", "default_cv"]


def test_elasticities_match_the_closed_form_and_name_what_to_measure():
    # With α = 1 and a very late ω, λ = p + lα b.
    traits = "species,alpha,alpha_sd,omega,b,b_sd,l_alpha,l_alpha_sd,p,p_sd\na,1,0,200,2,0.02,0.3,0.1,0.7,0.01"
    rows = trait_sensitivity(cases(traits)).query("method == 'slade_pm'").set_index("trait")
    expected = {
        "daughters_per_year": 0.6 / 1.3,
        "survival_to_first_reproduction": 0.6 / 1.3,
        "adult_survival": 0.7 / 1.3,
    }
    assert rows["elasticity"][list(expected)].tolist() == pytest.approx(list(expected.values()))
    assert rows.index[rows["measure_next"]].tolist() == ["survival_to_first_reproduction"]
    assert rows["variance_share"].sum() == pytest.approx(1)


def test_a_life_table_says_what_to_measure_too():
    tables = TableCases(dataset(life_tables=synthetic.cohorts(3)).life_tables, Assumptions(), Simulation())
    chosen = table_sensitivity(tables).query("measure_next")
    assert chosen["uncertainty"].tolist() == ["counts"] * 3
