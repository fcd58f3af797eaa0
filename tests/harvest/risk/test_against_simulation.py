"""The risks that a user reads, against a simulation that is written out from docs/harvest.md and shares no code.

Every default stands here as a plain number, and each site turns on some of them, so none can change unseen.
"""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import analysis

PATHS = 60_000
TAPIR, DEER, RABBIT = "Tapirus terrestris", "Odocoileus virginianus", "Oryctolagus cuniculus"
SITES = {
    "the tutorial's tapir": {"species": TAPIR, "offtake_per_year": 40, "population_size": 600},
    "a capacity": {"species": DEER, "offtake_per_year": 1200, "population_size": 9000, "carrying_capacity": 12000},
    "a poor count": {"species": DEER, "offtake_per_year": 1000, "population_size": 9000, "population_size_sd": 5000},
    "a rough bag": {"species": DEER, "offtake_per_year": 700, "offtake_per_year_sd": 600, "population_size": 9000},
    "swings": {"species": RABBIT, "offtake_per_year": 2500, "population_size": 9000, "counted": "after_harvest"},
    "all year": {"species": DEER, "offtake_per_year": 1300, "population_size": 9000, "counted": "all_year"},
    "does": {
        "species": DEER,
        "offtake_per_year": 600,
        "population_size": 9000,
        "female_share": 0.8,
        "unretrieved_share": 0.2,
    },
    "a rate": {"species": DEER, "harvest_rate": 0.22},
    "a handful": {"species": TAPIR, "offtake_per_year": 0, "population_size": 15.5, "population_size_sd": 0},
}
pytestmark = pytest.mark.xdist_group("simulation")


@pytest.fixture(scope="module")
def found():
    return analysis(harvest=pd.DataFrame(SITES.values()).assign(site=list(SITES)), draws=10_000)


def simulated(site, r_max, log_sd):
    """The chances of falling below a half, and below a tenth, within 20 years."""
    rng = np.random.default_rng(0)

    def with_error(value, sd):
        return value * rng.lognormal(0, np.sqrt(np.log1p((sd / value) ** 2)), PATHS) if value else 0

    r = r_max * np.exp(log_sd * np.sqrt(3 / 5) * rng.standard_t(5, PATHS))
    size = site.get("population_size", 1e9)
    start = with_error(size, site.get("population_size_sd", 0.2 * size))
    if "carrying_capacity" in site:
        capacity = with_error(site["carrying_capacity"], 0.2 * site["carrying_capacity"])
    else:
        capacity = start * (1 + 0.4 / 0.6 * rng.lognormal(0, 0.65, PATHS))
    offtake = with_error(site.get("offtake_per_year", 0), site.get("offtake_per_year_sd", 0))
    offtake = offtake * site.get("female_share", 0.5) / 0.5 / (1 - site.get("unretrieved_share", 0))
    counted, animals, lowest = site.get("counted", "before_harvest"), start, start
    for _ in range(20):
        breeders = np.maximum(
            animals * (1 - site.get("harvest_rate", 0)) - offtake * (counted == "before_harvest"), 1e-9
        )
        grown = capacity / (1 + (capacity / breeders - 1) * np.exp(-r)) * rng.lognormal(0, 0.2 * np.sqrt(r_max), PATHS)
        if counted == "after_harvest":
            grown = np.maximum(grown - offtake, 0)
        elif counted == "all_year":
            grown = grown * np.exp(-offtake / breeders)
        animals = rng.poisson(grown)
        lowest = np.minimum(lowest, animals)
    return [np.mean(lowest < share * start) for share in (0.5, 0.1)]


@pytest.mark.parametrize("name", SITES)
def test_the_risks_are_those_of_an_independent_simulation(found, name):
    site = SITES[name]
    maximum = found["maximum_growth"].set_index("species").loc[site["species"]]
    policy = "fixed_rate" if "harvest_rate" in site else "fixed_offtake"
    ours = found["harvest_risk"].set_index(["site", "policy", "years"]).loc[name, policy, 20]
    expected = simulated(site, maximum["r_max"], maximum["log_sd"])
    # Three standard errors of 10,000 paths.
    assert ours[["p_halved", "p_collapse"]].tolist() == pytest.approx(expected, abs=0.015)
    assert 0.1 < expected[0] < 0.9
