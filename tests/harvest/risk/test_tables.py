import math

import pandas as pd
import pytest

from lotka.core.settings import Risk
from lotka.harvest.risk.tables import risk_tables
from lotka.tables.files import conform
from tests.helpers import analysis

DEER = "species,alpha,omega,b\na,2,15,0.7\nb,0.3,3,8"
TABLES = ("harvest_risk", "risk_curves", "risk_limits", "risk_paths", "risk_conventions")


def risks(harvest, draws=500, **settings):
    return analysis(traits=DEER, harvest=harvest, draws=draws, **settings)


def hunted(offtake, more="", cells="", size=1000):
    return f"species,site,offtake_per_year,population_size{more}\na,x,{offtake},{size}{cells}"


def test_a_site_with_only_a_rate_gets_the_policies_that_need_no_animals():
    found = risks("species,site,h,offtake_per_year,population_size\na,rate,0.1,,\na,count,,100,1000\na,alone,,5,")
    assert found["harvest_risk"].groupby("site")["policy"].agg(set).to_dict() == {
        "rate": {"no_harvest", "fixed_rate"},
        "count": {"no_harvest", "fixed_rate", "fixed_offtake"},
    }
    assert set(found["harvest_risk"]["years"]) == {10, 20, 50}
    assert found["risk_limits"].groupby("site")["offtake_per_year"].count().to_dict() == {"count": 6, "rate": 0}


def test_without_any_uncertainty_the_limit_is_the_greatest_yield():
    exact = hunted(100, ",population_size_sd,carrying_capacity,carrying_capacity_sd", ",0,1500,0")
    risk = {"year_sd": 0, "demographic_variance": 0}
    sites = risks(exact, risk=risk)["projected_sites"].assign(log_sd=0.0)
    curve = conform("risk_curves", risk_tables(sites, pd.DataFrame(), Risk(**risk), 20)["risk_curves"])
    curve, greatest = curve.query("years == 50"), 1500 * math.tanh(sites["r_max"][0] / 4)
    assert not curve["p_collapse"][curve["offtake_per_year"] < greatest].any()
    assert curve["p_collapse"][curve["offtake_per_year"] > 1.15 * greatest].tolist().count(1) >= 4


def test_a_sites_risks_depend_on_no_other_site():
    others = "species,site,offtake_per_year,population_size\nb,y,5,50\na,z,150,1000\na,x,150,1000"
    alone, together = risks(hunted(150)), risks(others)
    for name in TABLES:
        own = together[name].query("site == 'x'").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone[name], check_exact=True)
    by_site = together["harvest_risk"].groupby("site")["p_halved"].sum()
    assert by_site["x"] != by_site["z"]


@pytest.mark.parametrize(("prefix", "suffix", "size"), [("", "", 1000), ("added_", "_added", 12)])
def test_the_risk_at_the_limit_is_the_level_that_was_set(prefix, suffix, size):
    settings = {"draws": 4000, "risk": {"level": 0.2}}
    limits = risks(hunted(1, ",female_share", ",0.75", size), **settings)["risk_limits"]
    limit = limits.query("years == 20 and event == 'halved'").iloc[0]
    assert (limit["offtake_per_year"] == 0) == (size == 12)
    there = risks(hunted(limit[f"{prefix}offtake_per_year"], ",female_share", ",0.75", size), **settings)
    risk = there["harvest_risk"].query("years == 20").set_index("policy")
    assert risk[f"p_halved{suffix}"]["fixed_offtake"] == pytest.approx(0.2, abs=0.025)
    assert risk["p_halved_added"].tolist() == (risk["p_halved"] - risk["p_halved"]["no_harvest"]).tolist()


def test_a_handful_of_animals_is_at_risk_with_no_harvest():
    rhinos = "species,site,offtake_per_year,population_size\nCeratotherium simum,a,0,4\nCeratotherium simum,b,0,4000"
    halved = analysis(harvest=rhinos, draws=1000)["harvest_risk"].query("years == 20 and policy == 'no_harvest'")
    assert halved["p_halved"].iloc[0] > 0.5 and halved["p_halved"].iloc[1] < 0.01


def test_every_default_is_marked_and_its_weight_is_shown():
    assumed = risks(hunted(130))
    conventions = set(assumed["harvest_risk"]["conventions"][0].split(";"))
    assert conventions == {"default_capacity", "default_year_sd", "default_size_error", "harvest_taken_as_exact"}
    others = assumed["risk_conventions"].query("years == 20").set_index(["convention", "value"])
    halved = others["p_halved"]
    assert halved["default_capacity", 0.9] > halved["default_capacity", 0.3]
    assert halved["default_year_sd", 2] > halved["default_year_sd", 0.5]
    assert others["assumed"][[("default_capacity", 0.3), ("default_size_error", 0)]].tolist() == pytest.approx(
        [0.6, 0.2]
    )
    exact = risks(hunted(130, ",population_size_sd", ",0"))["harvest_risk"].query("years == 20")
    assert halved["default_size_error", 0] == pytest.approx(exact["p_halved"].iloc[0], abs=0.005)
    stated = hunted(130, ",population_size_sd,carrying_capacity,carrying_capacity_sd", ",50,1100,50")
    known = risks(stated, risk={"year_sd": 0.1})
    assert set(known["harvest_risk"]["conventions"]) == {""} and known["risk_conventions"].empty
