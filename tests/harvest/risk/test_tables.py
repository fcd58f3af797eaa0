import math
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.seals import back_test
from lotka.core.settings import Risk
from lotka.harvest.risk.tables import risk_tables
from lotka.tables.files import conform
from tests.helpers import analysis

DEER = "species,alpha,omega,b\na,2,15,0.7\nb,0.3,3,8"
EVENTS = ["p_halved", "p_collapse"]


def sites(harvest, risk=None, **tables):
    return analysis(risk=asdict(risk or Risk()), traits=DEER, harvest=harvest, **tables)["projected_sites"]


def risks(rows, risk=None, draws=500):
    return {name: conform(name, table) for name, table in risk_tables(rows, risk or Risk(), draws).items()}


def hunted(offtake, more="", cells=""):
    return f"species,site,offtake_per_year,population_size{more}\na,x,{offtake},1000{cells}"


def test_a_site_with_only_a_rate_gets_the_policies_that_need_no_animals():
    found = risks(sites("species,site,h,offtake_per_year,population_size\na,rate,0.1,,\na,count,,100,1000"))
    assert found["harvest_risk"].groupby("site")["policy"].agg(set).to_dict() == {
        "rate": {"no_harvest", "fixed_rate"},
        "count": {"no_harvest", "fixed_rate", "fixed_offtake"},
    }
    assert set(found["harvest_risk"]["years"]) == {10, 20, 50}
    assert found["risk_limits"].groupby("site")["offtake_per_year"].count().to_dict() == {"count": 6, "rate": 0}


def test_without_any_uncertainty_the_limit_is_the_greatest_yield():
    exact = hunted(100, ",population_size_sd,carrying_capacity,carrying_capacity_sd", ",0,1500,0")
    rows = sites(exact, Risk(year_sd=0)).assign(log_sd=0)
    curve = risks(rows)["risk_curves"].query("years == 50")
    greatest = 1500 * math.tanh(rows["r_max"][0] / 4)
    assert not curve["p_collapse"][curve["offtake_per_year"] < greatest].any()
    assert curve["p_collapse"][curve["offtake_per_year"] > 1.15 * greatest].tolist().count(1) >= 4


@settings(max_examples=8)
@given(st.floats(1, 400), st.floats(1.01, 3), st.sampled_from(["a", "b"]))
def test_risk_never_falls_as_the_offtake_or_the_horizon_grows(offtake, times, species):
    small, large = (
        risks(sites(hunted(count).replace("\na", f"\n{species}")), draws=200) for count in (offtake, offtake * times)
    )
    assert (large["harvest_risk"][EVENTS] >= small["harvest_risk"][EVENTS]).all(axis=None)
    curve = large["risk_curves"]
    for axis in ("years", "harvest_rate"):
        assert (curve.groupby(axis)[EVENTS].diff().dropna() >= 0).all(axis=None)
    assert (curve["p_halved"] >= curve["p_collapse"]).all()


def test_a_sites_risks_depend_on_no_other_site():
    others = "species,site,offtake_per_year,population_size\nb,y,5,50\na,x,150,1000\na,z,150,1000"
    alone, together = risks(sites(hunted(150))), risks(sites(others)[::-1])
    for name, table in alone.items():
        pd.testing.assert_frame_equal(
            together[name].query("site == 'x'").reset_index(drop=True), table, check_exact=True
        )
    by_site = together["harvest_risk"].groupby("site")["p_halved"].sum()
    assert by_site["x"] != by_site["z"]


def test_the_risk_at_the_limit_is_the_level_that_was_set():
    risk = Risk(level=0.2)
    limit = (
        risks(sites(hunted(100)), risk, 4000)["risk_limits"]
        .query("years == 20 and event == 'collapse'")["offtake_per_year"]
        .item()
    )
    there = risks(sites(hunted(limit)), risk, 4000)["harvest_risk"].query("years == 20 and policy == 'fixed_offtake'")
    assert there["p_collapse"].item() == pytest.approx(0.2, abs=0.025)


def test_every_default_is_marked_and_its_weight_is_shown():
    assumed = risks(sites(hunted(130)))
    assert {"default_capacity", "default_year_sd", "default_size_error"} <= set(
        assumed["harvest_risk"]["conventions"][0].split(";")
    )
    others = assumed["risk_conventions"].query("years == 20").set_index(["convention", "value"])["p_halved"]
    assert (
        others["default_capacity", 0.9] > others["default_capacity", 0.3]
        and others["default_year_sd", 2] > others["default_year_sd", 0.5]
    )
    known = risks(
        sites(
            hunted(130, ",population_size_sd,carrying_capacity,carrying_capacity_sd", ",50,1100,50"), Risk(year_sd=0.1)
        )
    )
    assert set(known["harvest_risk"]["conventions"]) == {""} and known["risk_conventions"].empty


def test_falling_counts_inform_the_projection():
    counts = pd.DataFrame(
        {"species": "a", "year": range(10), "count": np.random.default_rng(0).lognormal(7 - 0.1 * np.arange(10), 0.02)}
    )
    plain, falling = (
        risks(sites("species,h\na,0.02", **more))["harvest_risk"].query("years == 10 and policy == 'fixed_rate'")
        for more in ({}, {"counts": counts})
    )
    # At -0.1 a year it halves in seven years.
    assert plain["p_halved"].item() < 0.05 and falling["p_halved"].item() > 0.9
    assert "year_sd_from_counts" in falling["flags"].item()


def test_a_clear_decline_that_the_harvest_explains_goes_on_with_it_and_ends_without_it():
    counts = pd.DataFrame({"species": "a", "year": range(10), "count": 1000 * np.exp(-0.05 * np.arange(10))})
    halved = risks(sites("species,h\na,0.08", counts=counts))["harvest_risk"].set_index(["policy", "years"])["p_halved"]
    # ln 2 / 0.05 is 14 years.
    assert halved["fixed_rate"].tolist() == [0, 1, 1] and not halved["no_harvest"].any()


def test_the_baltic_grey_seals_later_counts_fall_in_the_band(data):
    years = back_test(data / "baltic_grey_seal.csv").dropna(subset="count")
    assert len(years) >= 8 and years["count"].between(years["low"], years["high"]).mean() >= 0.8
