import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lotka.monitoring.trends import diffusion
from tests.helpers import analysis

DEER = "species,alpha,omega,b\na,2,15,0.7"


def test_the_grizzlies_of_dennis_et_al(data):
    row = analysis(counts=[data / "grizzly.csv"])["count_trends"].iloc[0]
    assert [row["mu"], row["sigma_squared"]] == pytest.approx([0.021340, 0.013051], abs=1e-6)


def test_gaps_are_allowed_as_in_a_regression_through_the_origin():
    year, logs = np.array([0.0, 1, 4, 5, 9, 10]), np.random.default_rng(0).normal(size=6).cumsum()
    root = np.sqrt(np.diff(year))
    (mu,), (squares,), *_ = np.linalg.lstsq(root[:, None], np.diff(logs) / root)
    assert diffusion(year, logs) == pytest.approx((mu, squares / 4))


def test_counts_and_harvests_by_year_give_the_growth_without_the_harvest():
    sizes = 1000 * (1.2 * 0.9) ** np.arange(8)
    years = pd.DataFrame(
        {"species": "a", "year": range(2000, 2008), "offtake_per_year": 0.1 * sizes, "population_size": sizes}
    )
    years.loc[3, "population_size"] = np.nan
    row = analysis(traits=DEER, harvest=years)["count_trends"].iloc[0]
    assert row[["n_counts", "trend", "r_unhunted"]].tolist() == pytest.approx([7, math.log(1.08), math.log(1.2)])


def test_a_site_takes_the_series_that_bears_its_name_and_an_index_serves_as_well():
    index = np.random.default_rng(0).lognormal(-0.1 * np.arange(9), 0.05)
    counts = pd.DataFrame({"species": "a", "population": "North", "year": range(9), "count": 100 * index})
    found = analysis(traits=DEER, counts=counts, harvest="species,site,h\na,North,0.05\na,South,0.05")
    row, line = found["count_trends"].iloc[0], stats.linregress(range(9), np.log(index))
    assert len(found["count_trends"]) == 1 and row["hunting_mortality"] == pytest.approx(-math.log(0.95))
    assert [row["trend"], row["trend_high"]] == pytest.approx(
        [line.slope, line.slope + stats.t.ppf(0.975, 7) * line.stderr]
    )
    assert found["harvest_summary"]["concern"].tolist() == ["decline", "not_shown"]
