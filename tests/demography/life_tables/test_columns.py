import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotka
from lotka.core.settings import Projection
from lotka.demography.life_tables.columns import fill_life_tables, project, summarise_life_tables
from lotka.demography.life_tables.leslie import leslie_entries
from tests.helpers import ROOT, dataset

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")


def handout(genus):
    tables = lotka.read_life_tables(ROOT / "resources/example/handout_life_tables.csv")
    return tables[tables["species"].str.startswith(genus)]


def matrix(tables, column="value"):
    entries, ages = leslie_entries(tables), pd.Index(tables.loc[tables["lx"] > 0, "age_y"])
    filled = np.zeros((len(ages), len(ages)))
    np.add.at(filled, (ages.get_indexer(entries["to_age_y"]), ages.get_indexer(entries["from_age_y"])), entries[column])
    return filled


def test_the_handouts_bat():
    table, summary = (
        lotka.analyse_life_tables(handout("Myotis"))[:4],
        summarise_life_tables(handout("Myotis")).iloc[0],
    )
    assert summary[["net_reproductive_rate", "generation_time_y"]].tolist() == pytest.approx([1.10, 2.89], abs=0.005)
    assert summary[["r_approx", "lambda_approx"]].tolist() == pytest.approx([0.033, 1.034], abs=0.001)
    assert summary["lambda"] == pytest.approx(1.034641, abs=1e-6)
    assert table["ex"].tolist() == pytest.approx([0.82, 1.05, 0.5, 0], abs=0.005)
    assert table["residual_reproduction"].tolist() == pytest.approx([1.1, 2.75, 2.5, 2], abs=0.01)
    assert table["stable_age_share"].tolist() == pytest.approx([0.563, 0.218, 0.148, 0.071], abs=0.001)


def test_the_handouts_squirrel():
    tables = handout("Citellus")
    summary, table = summarise_life_tables(tables), lotka.analyse_life_tables(tables)
    found = summary[["net_reproductive_rate", "generation_time_y", "lambda_approx", "lambda"]].iloc[0]
    assert found.tolist() == pytest.approx([1.482353, 1.985544, 1.219265, 1.235823], abs=1e-6)
    assert table["ex"][1] == pytest.approx(0.913978, abs=1e-6)
    # After breeding, this year's young are no longer to come.
    assert table["residual_reproduction"][4] == pytest.approx(6 / 12 * 2.1)
    assert project(summary, Projection(2))["population_size"].tolist() == pytest.approx(
        [100, 123.5823, 152.7258], abs=1e-3
    )


@pytest.mark.parametrize(
    "name", ["growing", "declining", "semelparous", "prebreeding", "longlived_postreproductive", "stationary"]
)
def test_matches_popbio_and_matpopmod(reference, name):
    peers = json.loads((reference / "life_tables_expected.json").read_text())
    popbio, matpopmod = peers["popbio"]["tables"][name], peers["matpopmod"][name]
    rows = pd.read_csv(reference / "life_tables.csv").query("table == @name").rename(columns={"table": "species"})
    tables = dataset(life_tables=rows).life_tables
    summary, filled = summarise_life_tables(tables).iloc[0], fill_life_tables(tables).query("lx > 0")
    assert summary["lambda"] == pytest.approx(matpopmod["lmbd"], rel=1e-12)
    assert summary["r"] == pytest.approx(popbio["uniroot_r_tight"], abs=1e-12)
    assert summary["net_reproductive_rate"] == pytest.approx(popbio["R0"])
    assert summary["generation_time_y"] == pytest.approx(popbio["cohort_generation_time"])
    np.testing.assert_allclose(filled["stable_age_share"], popbio["stable_stage"], atol=1e-10)
    np.testing.assert_allclose(matrix(tables)[0], popbio["top_row"], atol=1e-12)
    np.testing.assert_allclose(np.diag(matrix(tables), -1), popbio["subdiagonal"], atol=1e-12)
    fertile = popbio["trimmed_to_last_fertile_class"]
    size, elasticities = fertile["n_classes"], matrix(tables, "elasticity")
    np.testing.assert_allclose(filled["reproductive_value"][:size], fertile["reproductive_value"], rtol=1e-9)
    np.testing.assert_allclose(elasticities[0, :size], fertile["elasticity_top_row"], atol=1e-10)
    np.testing.assert_allclose(np.diag(elasticities, -1)[: size - 1], fertile["elasticity_subdiagonal"], atol=1e-10)


@st.composite
def life_tables(draw):
    size, step, pre = draw(st.integers(3, 9)), draw(st.sampled_from([0.25, 1.0, 2.0])), draw(st.booleans())
    sx = draw(st.lists(st.floats(0.1, 0.95), min_size=size, max_size=size))
    mx = [draw(st.sampled_from([0, 0.3])), *draw(st.lists(st.floats(0.05, 4), min_size=size - 1, max_size=size - 1))]
    is_open = draw(st.booleans())
    table = pd.DataFrame(
        {
            "species": "s",
            "age_y": step * (np.arange(size) + pre),
            "sx": sx,
            "mx": mx,
            "census": "pre" if pre else "post",
        }
    )
    table.loc[size - 1, "sx"] *= is_open
    return table.assign(open_class=is_open & (table.index == size - 1))


@settings(max_examples=30)
@given(life_tables())
def test_the_leslie_matrix_has_the_euler_root_as_its_eigenvalue(table):
    tables = lotka.analyse_life_tables(table)
    summary, leslie, alive = summarise_life_tables(tables).iloc[0], matrix(tables), tables.query("lx > 0")
    growth = summary["lambda"] ** summary["step_y"]
    assert np.abs(np.linalg.eigvals(leslie)).max() == pytest.approx(growth)
    stable, value = alive["stable_age_share"].to_numpy(), alive["reproductive_value"].to_numpy()
    np.testing.assert_allclose(leslie @ stable, growth * stable, atol=1e-9)
    np.testing.assert_allclose(value @ leslie, growth * value, atol=1e-7)
    np.testing.assert_allclose(
        matrix(tables, "elasticity"), leslie * np.outer(value, stable) / (growth * value @ stable), atol=1e-8
    )


@settings(max_examples=20)
@given(life_tables(), st.sampled_from(["sx", "mx"]), st.data())
def test_elasticities_are_the_response_of_lambda(table, column, data):
    row = data.draw(st.integers(0, len(table) - 1))
    nudged = table.copy()
    nudged.loc[row, column] *= 1 + 1e-6
    rates = [summarise_life_tables(lotka.analyse_life_tables(rows))["r"][0] for rows in (table, nudged)]
    elasticity = lotka.analyse_life_tables(table)[{"sx": "elasticity_survival", "mx": "elasticity_fecundity"}[column]][
        row
    ]
    assert (rates[1] - rates[0]) / 1e-6 == pytest.approx(elasticity, rel=1e-3, abs=1e-6)


def test_an_open_class_equals_its_long_expansion():
    ages = np.arange(400)
    long = pd.DataFrame({"species": "s", "age_y": ages, "sx": np.where(ages, 0.8, 0.5), "mx": 0.6 * (ages >= 2)})
    short = long[:4].assign(age_y=["0", "1", "2", "3+"])
    filled = [lotka.analyse_life_tables(table) for table in (long, short)]
    for column in ("r", "net_reproductive_rate", "generation_time_y"):
        assert summarise_life_tables(filled[1])[column][0] == pytest.approx(summarise_life_tables(filled[0])[column][0])
    for column in ("ex", "residual_reproduction", "reproductive_value"):
        np.testing.assert_allclose(filled[1][column], filled[0][column][:4])


def test_life_expectancy_is_in_years_whatever_the_step():
    table = pd.DataFrame({"species": "s", "age_months": [0, 3, 6, 9], "lx": [1, 0.5, 0.25, 0]})
    assert lotka.analyse_life_tables(table)["ex"][0] == pytest.approx(0.75 / 4)


def test_malddabas_published_rates(data):
    ours = summarise_life_tables(lotka.read_life_tables(data / "malddaba_life_tables.csv")).set_index("species")
    published = pd.read_csv(data / "malddaba_populations.csv")
    ours = ours.loc[published["species"].str.replace("_", " ")]
    assert len(ours) == 45
    np.testing.assert_allclose(ours["r"], published["r"], atol=1e-4, rtol=0)
    np.testing.assert_allclose(ours["net_reproductive_rate"], published["R0"], atol=1e-7, rtol=0)
