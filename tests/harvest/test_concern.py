import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.helpers import analysis, messages

DEER = "species,alpha,omega,b\na,2,15,0.7"
MAXIMUM = analysis(traits=DEER)["maximum_growth"].iloc[0]


def site(h, traits=DEER, **tables):
    return analysis(traits=traits, harvest=f"species,h\na,{h}", **tables)["harvest_summary"].iloc[0]


def counts(trend, years=6):
    return pd.DataFrame({"species": "a", "year": range(years), "count": 1000 * np.exp(trend * np.arange(years))})


@pytest.mark.parametrize(
    ("share", "theta", "concern"),
    [
        (0, 1, "not_shown"),
        (0.49, 1, "not_shown"),
        (0.51, 1, "depletion"),
        (0.7, 3, "not_shown"),
        (0.99, 1, "depletion"),
        (1.01, 1, "extinction"),
    ],
)
def test_the_concern_follows_the_hunting_mortality(share, theta, concern):
    row = site(-math.expm1(-share * MAXIMUM["r_max"]), take={"theta": theta})
    assert (row["concern"], row["verdict"] == "overharvested") == (concern, concern == "extinction")


def test_the_probabilities_are_those_of_the_interval():
    at_upper_end = site(-math.expm1(-MAXIMUM["r_max_high"]))
    at_half_the_lower_end = site(-math.expm1(-MAXIMUM["r_max_low"] / 2))
    assert [at_upper_end["p_overharvest"], at_half_the_lower_end["p_depletion"]] == pytest.approx([0.975, 0.025])


def test_an_error_in_the_harvest_enters_the_probability():
    row = analysis(traits=DEER, harvest="species,h,h_sd\na,0.15,0.06")["harvest_summary"].iloc[0]
    rng = np.random.default_rng(0)
    r = MAXIMUM["r_max"] * np.exp(MAXIMUM["log_sd"] * math.sqrt(0.6) * stats.t.rvs(5, size=200_000, random_state=rng))
    taken = rng.lognormal(math.log(0.15), math.sqrt(math.log1p(0.16)), len(r))
    assert row["p_overharvest"] == pytest.approx(np.mean(taken > -np.expm1(-r)), abs=0.004)


@pytest.mark.parametrize(("column", "poor", "good"), [("p", 0.3, 0.99), ("l_alpha", 0.15, 0.95)])
def test_either_survival_alone_can_raise_a_concern_and_leaves_the_maximum_sound(column, poor, good):
    rows = [site(0.05, f"species,alpha,omega,b,{column}\na,2,15,0.7,{value}") for value in (poor, good)]
    assert [row["concern"] for row in rows] == ["decline", "not_shown"]
    assert {row["r_max"] for row in rows} == {MAXIMUM["r_max"]} and {row["verdict"] for row in rows} == {"not_shown"}


def test_adult_survival_is_used_beside_a_name_alone():
    found = analysis(traits="species,p\nTapirus terrestris,0.7", harvest="species,h\nTapirus terrestris,0.01")
    row = found["harvest_summary"].iloc[0]
    assert (row["concern"], row["r_realised"]) == ("decline", pytest.approx(row["r_max"] + math.log(0.7)))


def test_deaths_by_hunting_are_not_counted_twice():
    assert site(0.1, counts=counts(0.02))["concern"] == "not_shown"
    assert site(0.1, counts=counts(-0.02, 12))[["concern", "realised_from"]].tolist() == ["decline", "counts"]
    slow = "species,alpha,omega,b,l_alpha,p\na,2,15,0.7,0.52,0.73"
    assert site(0.1, slow)["concern"] == "decline"
    assert site(0.1, slow, rates_include_hunting=True)["concern"] == "not_shown"
    assert site(0.1, slow, counts=counts(0.05))["concern"] == "not_shown"


def test_an_animal_with_no_valid_method_gets_no_verdict_and_advice():
    found = analysis(traits="species,order,alpha,omega,b\na,Testudines,25,70,50", harvest="species,h\na,0.1")
    assert found["harvest"].empty and found["harvest_summary"]["status"].tolist() == ["no_growth_rate"]
    assert "measure survival to first reproduction" in messages(found, "error")


def test_a_name_and_an_offtake_are_enough():
    harvest = "species,offtake_per_year,population_size\nTapirus terrestris,200,600\nTapirus terestris,1,600"
    found = analysis(harvest=harvest)
    assert found["harvest_summary"].set_index("status")["verdict"].fillna("").to_dict() == {
        "ok": "overharvested",
        "no_matching_species": "",
    }
    assert "Did you mean 'Tapirus terrestris'" in messages(found, "error")
