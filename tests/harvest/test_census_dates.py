"""When the animals were counted decides F, and the verdict and the projection take the same one."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotka.core.settings import CENSUS_DATES, Risk
from lotka.harvest.risk.assumptions import Site
from lotka.harvest.risk.scenarios import FAN_YEARS, FIXED_RATE, POLICIES, simulate
from tests.helpers import analysis, lotka_cli, messages

RABBIT, BOAR = "Oryctolagus cuniculus", "Sus scrofa"
GRAVITY = {"not_shown": 0, "depletion": 1, "decline": 2, "extinction": 3}


def sites(species, offtakes, size=1000, **columns):
    names = [f"{place:03}" for place in range(len(offtakes))]
    return pd.DataFrame(
        {"species": species, "site": names, "offtake_per_year": offtakes, "population_size": size, **columns}
    )


def test_each_date_has_its_mortality_and_its_limits():
    found = analysis(harvest=sites(BOAR, [700] * 3, counted=CENSUS_DATES))
    rows, r = found["harvest_summary"], found["maximum_growth"]["r_max"].item()
    assert rows["hunting_mortality"].tolist() == pytest.approx([-math.log(0.3), math.log(1.7), 0.7])
    assert rows["allowable_rate"].tolist() == pytest.approx([1 - math.exp(-r), math.exp(r) - 1, r])
    assert rows["allowable_offtake"].tolist() == pytest.approx(1000 * rows["allowable_rate"])
    assert rows["depletion_rate"].tolist() == pytest.approx([1 - math.exp(-r / 2), math.exp(r / 2) - 1, r / 2])
    assert rows["population_needed"].tolist() == pytest.approx(700 / rows["depletion_rate"])
    assert rows["concern"].tolist() == ["extinction", "depletion", "depletion"]
    for date, concern in zip(CENSUS_DATES, rows["concern"], strict=True):
        assert set(rows[f"concern_if_{date}"]) == {concern}
    assert rows["flags"].str.contains("census_date_matters").all()


def test_more_rabbits_than_were_counted_take_everything_unless_the_count_came_after():
    found = analysis(harvest=sites(RABBIT, [950, 1000, 1200, 1200], counted=["", "", "", "After harvest"]))
    rows = found["harvest_summary"]
    assert rows["verdict"].tolist() == ["overharvested"] * 3 + ["not_shown"]
    assert rows["hunting_mortality"].tolist() == pytest.approx([math.log(20), math.inf, math.inf, math.log(2.2)])
    assert messages(found, "warning").count("Was the count made after the hunt") == 2


def test_a_row_overrules_its_file_which_overrules_the_run(write, tmp_path):
    path = write(sites(BOAR, [1, 2], counted=["all_year", ""]).to_csv(index=False))
    other = sites(RABBIT, [1])
    found = analysis(harvest=[{"path": path, "counted": "before_harvest"}, other], counted="after_harvest")
    assert found["harvest_summary"]["counted"].tolist() == ["after_harvest", "all_year", "before_harvest"]
    typed = lotka_cli(
        "estimate", BOAR, "--offtake", 700, "--population-size", 1000, "--counted", "after_harvest", "--json"
    )
    assert json.loads(typed.stdout)[0]["hunting_mortality"] == pytest.approx(math.log(1.7))


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("counted", "spring", "Write before_harvest, after_harvest or all_year"),
        ("female_share", "1.4", "is above 1"),
        ("unretrieved_share", "1", "no animal is ever retrieved"),
        ("recovery_factor", "-0.1", "is negative"),
        ("statutory_r_max", "4", "is above 1"),
        ("minimum_population_size", "many", "is not a number"),
    ],
)
def test_a_bad_value_names_its_row_and_costs_only_its_site(write, column, cell, said):
    found = analysis(harvest=[write(sites(BOAR, [10, 10], **{column: ["", cell]}).to_csv(index=False))])
    (issue,) = found["data_issues"].query("severity == 'error'").itertuples()
    assert (issue.row, issue.column) == (3, column) and said in issue.message
    assert found["harvest_summary"][["status", "verdict"]].to_numpy().tolist() == [
        ["ok", "not_shown"],
        ["invalid_input", ""],
    ]


def test_a_column_of_numbers_headed_counted_is_still_the_size():
    assert (
        analysis(harvest=f"species,offtake_per_year,counted\n{BOAR},70,1000")["harvest_summary"]["harvest_rate"][0]
        == 0.07
    )


@settings(max_examples=2)
@given(st.integers(0, 10_000))
@pytest.mark.parametrize("counted", CENSUS_DATES)
def test_nothing_gets_milder_as_the_offtake_grows(counted, seed):
    """Each offtake is a separate analysis of the same sites, from a few slow animals to many fast ones."""
    rng, names = np.random.default_rng(seed), ["slow", "deer", "poor", "fast"] * 3
    traits = "species,alpha,omega,b,l_alpha,p\nslow,9,50,0.12,,\ndeer,2,15,0.7,,\npoor,2,15,0.7,0.5,0.8\nfast,0.4,4,9,,"
    size = np.exp(rng.uniform(1.5, 10, len(names)))
    known = {"population_size_sd": size * rng.choice([np.nan, 0.4], len(names)), "counted": counted}
    known["carrying_capacity"] = size * rng.choice([np.nan, 0.9, 3], len(names))
    scale, before = np.exp(rng.uniform(-1, 1, len(names))), None
    for rate in (0, 0.04, 0.15, 0.7, 1, 3):
        found = analysis(traits=traits, harvest=sites(names, rate * scale * size, size, **known), draws=100)
        summary, risks = found["harvest_summary"], found["harvest_risk"]
        now = [
            summary["concern"].map(GRAVITY),
            summary[["p_overharvest", "p_depletion", "population_needed"]],
            found["harvest"]["verdict"] == "overharvested",
            found["harvest"]["p_overharvest"],
            risks[["p_halved", "p_collapse"]],
        ]
        for milder, graver in zip(before or now, now, strict=True):
            assert (graver >= milder).to_numpy().all()
        before, curves = now, found["risk_curves"]
        for axis in ("years", "harvest_rate"):
            assert (curves.groupby(["site", axis])[["p_halved", "p_collapse"]].diff().dropna() >= 0).all(axis=None)
    assert (summary["concern"] == "extinction").mean() > 0.6


@settings(max_examples=3)
@given(st.integers(0, 10_000))
@pytest.mark.parametrize("counted", CENSUS_DATES)
def test_without_noise_a_harvest_is_extinction_exactly_when_its_projection_dies_out(counted, seed):
    rng, count = np.random.default_rng(seed), 40
    names = [f"s{number}" for number in range(count)]
    traits = pd.DataFrame(
        {"species": names, "alpha": rng.uniform(1, 2, count), "omega": 12, "b": rng.uniform(1, 5, count)}
    )
    harvest = sites(names, rng.uniform(0, 1, count) ** 2 * 3000, population_size_sd=0, counted=counted)
    risk = {"year_sd": 0, "demographic_variance": 0}
    found = analysis(traits=traits, harvest=harvest.assign(carrying_capacity=2000, carrying_capacity_sd=0), risk=risk)
    rows = found["harvest_summary"]
    # Within fifty years a population can be told to be dying or settling only if F is not too near r.
    clear = (rows["hunting_mortality"] - rows["r_max"]).abs() > 0.15
    dies_out = []
    for fields in found["projected_sites"].assign(log_sd=0.0).to_dict("records"):
        sizes = simulate(Site(**fields), None, Risk(**risk), 1).fans[POLICIES.index(FIXED_RATE), :, 0]
        dies_out.append(sizes[FAN_YEARS.index(50)] < 1e-3)
    assert (rows["concern"] == "extinction")[clear].tolist() == np.array(dies_out)[clear].tolist()
    assert 0 < sum(dies_out) < count and clear.mean() > 0.6
