import json
import math
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lotka
from lotka.core.settings import Take
from lotka.demography.methods.slade import juvenile_survival_for
from tests.helpers import ROOT, analysis, messages

DOUBLING = "species,alpha,alpha_sd,omega,b,b_sd\na,1,0,1,2,0.4"


def judged(traits, harvest, take=None, draws=0):
    found = analysis(take=asdict(take or Take()), draws=draws, traits=traits, harvest=harvest)
    return found["harvest"], found["harvest_summary"], found


def test_slades_verdicts_and_required_survivals():
    printed = pd.read_csv(ROOT / "resources/published/slade1998_table3.csv", keep_default_na=False).query("h != ''")
    traits = printed[["species", "alpha", "omega", "b"]].drop_duplicates()
    # Every one of these species was hunted, so a printed 0.00 is a small harvest.
    verdicts = judged(traits, printed[["species", "site"]].assign(h=printed["h"].astype(float).clip(lower=1e-6)))[0]
    over = (verdicts["verdict"] == "overharvested").groupby([verdicts["method"], verdicts["species"]]).any()
    for method, column in (("robinson_redford", "over_RR"), ("slade_l", "over_L")):
        assert over[method].to_dict() == dict(zip(printed["species"], printed[column] == "yes", strict=True))

    ends = [
        judged(traits, printed[["species", "site"]].assign(h=(printed["h"].astype(float) + shift).clip(0)))[0]
        for shift in (-0.005, 0.005)
    ]
    low, high = (
        printed.merge(rows.query("method == 'cole'"), on=["species", "site"])["required_juvenile_survival"].clip(
            upper=1
        )
        for rows in ends
    )
    inside = (
        printed["l_alpha_sus"].str.rstrip("+").astype(float).reset_index(drop=True).between(low - 0.005, high + 0.005)
    )
    assert printed["species"][~inside.to_numpy()].tolist() == ["Colobus satanas"] * 2


@given(st.floats(0.2, 10), st.floats(0, 30), st.floats(0.1, 20), st.floats(0.01, 1), st.floats(0.2, 1))
def test_required_survival_inverts_the_solver(alpha, span, b, l_alpha, p):
    r = lotka.solve_two_stage(alpha, alpha + span, b, l_alpha, p)
    assert juvenile_survival_for(r, *np.array([[alpha], [alpha + span], [b], [p]])) == pytest.approx(l_alpha)


def test_minimum_survivals_are_slades_a5_and_a6():
    row = judged("species,alpha,omega,b,p\na,2,9,0.5,0.8", "species,h\na,0.1")[0].iloc[0]
    assert row["minimum_juvenile_survival"] == pytest.approx(1 / (0.5 * (1 - 0.8**8) / 0.2))
    assert row["minimum_juvenile_survival_cole"] == pytest.approx(1 / (0.5 * 8))


def test_the_allowable_rate_is_not_the_production():
    rows = judged(DOUBLING, "species,site,h\na,x,0.49\na,y,0.51")[0].query("method == 'cole'")
    assert rows[["allowable_rate", "production"]].to_numpy() == pytest.approx(np.array([[0.5, 1]] * 2))
    assert rows["verdict"].tolist() == ["not_shown", "overharvested"]


def test_no_harvest_is_never_overharvest_even_where_a_method_gives_decline():
    harvest = "species,offtake_per_year,population_size\na,0,100"
    verdicts, summary, _ = judged("species,alpha,omega,b\na,1,1,0.8", harvest, draws=200)
    cole = verdicts.query("method == 'cole'").iloc[0]
    assert (cole["lambda"], cole["allowable_offtake"], cole["peg"]) == (pytest.approx(0.8), 0, 0)
    assert set(verdicts["verdict"]) == {"not_shown"} and not verdicts["p_overharvest"].any()
    assert summary[["concern", "p_depletion"]].iloc[0].tolist() == ["not_shown", 0]


def test_only_a_density_is_taken_as_carrying_capacity():
    harvest = "species,site,offtake_per_year,population_size,density_per_km2,area_km2\na,x,60,1000,5,100\na,y,60,,5,100"
    rows = judged(DOUBLING, harvest)[0].query("method == 'cole'")
    assert rows["harvest_rate"].tolist() == pytest.approx([0.06, 0.2])
    assert rows["allowable_offtake"].tolist() == pytest.approx([500, 150])


def test_the_probability_of_overharvest_matches_its_closed_form():
    # λ = b here, so 40% is too much when b < 1/0.6.
    rows = judged(DOUBLING, "species,h\na,0.4", draws=50_000)[0].set_index("method")
    expected = stats.lognorm.cdf(1 / 0.6, math.sqrt(math.log1p(0.04)), scale=2)
    assert rows.loc["hone_fecundity", "p_overharvest"] == pytest.approx(expected, abs=0.005)
    assert rows["p_overharvest"].notna().all()


def test_a_stated_error_in_the_harvest_is_drawn_too():
    exact = "species,alpha,alpha_sd,b,b_sd\na,1,0,2,0"
    rows = judged(exact, "species,offtake_per_year,population_size,population_size_sd\na,400,1000,300", draws=50_000)[0]
    row, sigma = rows.set_index("method").loc["hone_fecundity"], math.sqrt(math.log1p(0.09))
    assert row["p_overharvest"] == pytest.approx(stats.lognorm.sf(0.5, sigma, scale=0.4), abs=0.005)
    assert row["pbr"] == pytest.approx(1 * 0.5 * 1000 / math.exp(0.842 * sigma) / 2)


@pytest.mark.parametrize(
    ("key", "column", "take"),
    [
        ("PEG_Fs_0.5", "PEG", Take()),
        ("PTL_Fobj_1_theta_fixed_1", "PTL", Take()),
        ("PTL_Fobj_1_theta_estimated", "PTL", Take(theta="estimate")),
    ],
)
def test_matches_popharvest(reference, key, column, take):
    expected = json.loads((reference / "popharvest_expected.json").read_text())[key][column]
    rows = judged(
        "species,alpha,p\na,2,0.8\nb,1,0.65",
        "species,offtake_per_year,population_size\na,900,10000\nb,8000,50000",
        take,
    )[0]
    found = rows.set_index(["species", "method"])[column.lower()]
    assert found["a", "niel_lebreton_long"] == pytest.approx(expected[0], rel=1e-10)
    # popharvest finds the short-lived root with R's default tolerance of about 1e-4.
    assert found["b", "niel_lebreton_short"] == pytest.approx(expected[1], rel=1e-4)


def test_bad_rows_get_an_issue_and_the_others_their_verdicts():
    harvest = """species,site,harvest_rate,offtake_per_year,population_size
        Alpha primus,good,0.6,,
        Alpha primus,all,1,,
        Alpha primus,more,,500,100
        Alpha primus,negative,,-5,100
        Alpha primus,empty,,5,
        Alpha primos,typo,0.1,,
        Beta secundus,unknown,0.1,,"""
    _, summary, found = judged("species,alpha,omega,b,litter_size\nAlpha primus,1,1,2,\nBeta secundus,,,,3", harvest)
    assert summary.set_index("site")["status"].to_dict() == {
        "good": "ok",
        "all": "harvest_rate_not_below_one",
        "more": "ok",
        "negative": "invalid_input",
        "empty": "no_harvest_rate",
        "typo": "no_matching_species",
        "unknown": "no_growth_rate",
    }
    assert summary.query("status == 'ok'")["verdict"].tolist() == ["overharvested"] * 2
    assert summary.set_index("site")["hunting_mortality"]["more"] == np.inf
    assert "offtake_above_population" in summary.set_index("site")["flags"]["more"]
    assert set(found["data_issues"].query("severity == 'error'")["row"]) == {2, 4, 6, 7}
    assert "Did you mean 'Alpha primus'" in messages(found, "error")


def test_a_population_uses_its_own_rates_or_else_its_species():
    traits = "species,population,alpha,omega,b\na,,1,1,2\na,poor,1,1,1.25\nb,only,1,1,4"
    verdicts, summary, _ = judged(traits, "species,population,h\na,poor,0.3\na,other,0.3\nb,,0.3", draws=50)
    cole = verdicts.query("method == 'cole'").set_index("population")
    assert cole["lambda"].to_dict() == pytest.approx({"poor": 1.25, "other": 2, "only": 4})
    assert cole.index[cole["flags"].str.contains("rate_from_species")].tolist() == ["other"]
    assert verdicts["p_overharvest"].notna().all()
    poor = summary.set_index("population").loc["poor"]
    assert (
        poor["methods_disagree"]
        and "cole" in poor["overharvested_by"]
        and "hone_regression" not in poor["overharvested_by"]
    )
