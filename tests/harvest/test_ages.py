import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotka
from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.harvest.ages import harvest_by_age, stopping_shares
from lotka.tables.files import conform
from tests.helpers import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")
NO_MATRICES = [conform(name, pd.DataFrame()) for name in ("matrix_stages", "matrix_entries")]


def by_age(table):
    filled = lotka.analyse_life_tables(table)
    return harvest_by_age(filled, summarise_life_tables(filled), *NO_MATRICES)


def growth(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@settings(max_examples=40)
@given(st.integers(0, 10_000))
def test_taking_that_share_of_a_stage_stops_growth(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(0, 0.9, (4, 4)) * (rng.random((4, 4)) < 0.6)
    for stage, share in enumerate(stopping_shares(matrix)):
        left = growth(matrix * np.where(np.arange(4) == stage, 1 - min(share, 1), 1))
        assert left > 1 if share > 1 else left <= 1 if share == 0 else left == pytest.approx(1)


@pytest.mark.parametrize("census", ["pre", "post"])
def test_a_life_table_with_an_open_class_agrees_with_its_matrix(census):
    if census == "pre":
        table, matrix = {"age_y": ["1", "2", "3+"], "mx": [0, 0.6, 0.9]}, [[0, 0.6, 0.9], [0.6, 0, 0], [0, 0.7, 0.75]]
    else:
        table, matrix = (
            {"age_y": ["0", "1", "2+"], "mx": [0, 0.2, 0.9]},
            [[0.12, 0.63, 0.675], [0.6, 0, 0], [0, 0.7, 0.75]],
        )
    rows = by_age(pd.DataFrame(table).assign(species="a", sx=[0.6, 0.7, 0.75], census=census))
    expected = stopping_shares(np.array(matrix))
    np.testing.assert_allclose(rows["stopping_share"], np.where(expected > 1, np.nan, expected))
    assert rows["stopping_share"].count() >= 2 and (
        rows["relative_cost"] * rows["stable_share"]
    ).sum() == pytest.approx(1)


def test_the_handouts_bat():
    rows = by_age(lotka.read_life_tables(ROOT / "resources/example/handout_life_tables.csv")).query(
        "species == 'Myotis lucifugus'"
    )
    # R0 is 1.10, so of the first age, from which all young come, 0.10 / 1.10 may be taken.
    assert rows["stopping_share"].iloc[0] == pytest.approx(0.1 / 1.1, abs=0.004)
    assert rows["relative_cost"].idxmin() == rows.index[0]


def test_a_shrinking_population_has_nothing_to_give():
    rows = by_age(pd.DataFrame({"species": "a", "age_y": range(3), "lx": [1, 0.3, 0], "mx": [0, 2, 0]}))
    assert set(rows["status"]) == {"not_growing"} and rows["stopping_share"].isna().all()
