import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.methods.charnov_zuo import threshold_ratio
from lotka.harvest.thresholds import extinction_thresholds
from tests.helpers import dataset


def thresholds(**tables):
    found = dataset(**tables)
    return extinction_thresholds(TraitCases(found.traits, Assumptions(), Simulation()), found.harvest).set_index(
        "species"
    )


def test_the_papers_constants():
    rows = thresholds(traits="species,mass_kg\na,1\nb,100")
    assert rows["threshold_ratio"]["a"] == pytest.approx(0.4903, abs=5e-5)
    assert rows["threshold_ratio"]["a"] / math.log(2) == pytest.approx(0.71, abs=0.005)
    np.testing.assert_allclose(np.log(rows["threshold_mortality"]), -1.09 - 0.25 * np.log([1, 100]), atol=0.005)


@given(st.floats(0.01, 10), st.floats(1.001, 1000), st.floats(0, 1))
def test_the_ratio_solves_equation_2(alpha_m, r0_max, exploitable):
    ratio = threshold_ratio(alpha_m, r0_max, exploitable)
    assert math.exp(-ratio * exploitable * alpha_m) / (1 + ratio) == pytest.approx(1 / r0_max, rel=1e-10)


def test_observed_survival_and_fish_replace_the_defaults():
    rows = thresholds(
        traits="species,class,alpha,p,mass_kg,r0_max,exploitable_juvenile_share\na,Mammalia,3,0.9,5,,\nb,Teleostei,,0.7,5,9,0\nc,Teleostei,,,5,,\nd,Aves,,,5,,"
    )
    assert rows["alpha_m"].to_dict() == pytest.approx({"a": -3 * math.log(0.9), "b": 2, "c": 2})
    # With no juvenile caught, 1 + C = R0max.
    assert rows["threshold_mortality"]["b"] == pytest.approx(-8 * math.log(0.7))
    assert math.isnan(rows["threshold_mortality"]["c"]) and "mammal_rule" in rows["flags"]["c"]


def test_hunting_is_compared_as_an_instantaneous_rate_and_gives_a_critical_mass():
    rows = thresholds(traits="species,mass_kg\na,1\nb,100\nc,1", harvest="species,site,h\na,x,0.1\na,y,0.2\nb,x,0.2")
    assert rows["hunting_mortality"]["a"] == pytest.approx(-math.log(0.8))
    assert rows["exceeds_threshold"].dropna().to_dict() == {"a": False, "b": True}
    at_the_limit = thresholds(traits=f"species,mass_kg\na,{rows['critical_mass_kg']['a']}")
    assert at_the_limit["threshold_mortality"]["a"] == pytest.approx(-math.log(0.8))
