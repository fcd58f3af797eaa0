import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import lotka
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.growth import growth_rates
from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.demography.survivorship.fits import fit_curves
from tests.helpers import dataset

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")
MOOSE = np.array([[0, 0, 0], [0.4, 0, 0], [0, 0.9, 0.92]]), np.array([[0, 0, 0.6], [0, 0, 0], [0, 0, 0]])


def long(survival, fecundity, species="s", **settings):
    rows, columns = np.indices(np.shape(survival)).reshape(2, -1)
    parts = {"survival": np.ravel(survival), "fecundity": np.ravel(fecundity)}
    return pd.DataFrame({"species": species, "from_stage": columns, "to_stage": rows} | parts | settings)


def summary_of(*model, **settings):
    return lotka.analyse_matrices(long(*model, **settings)).iloc[0]


def eigenvalue(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("name", ["growing", "declining", "prebreeding", "stationary"])
def test_matches_popbio(reference, name):
    peer = json.loads((reference / "life_tables_expected.json").read_text())["popbio"]["tables"][name]
    fertile = peer["trimmed_to_last_fertile_class"]
    survival, fecundity = np.diag(peer["subdiagonal"], -1), np.zeros((len(peer["top_row"]),) * 2)
    fecundity[0] = peer["top_row"]
    summary, stages, entries = (
        lotka.analyse_matrices(long(survival, fecundity), f"matrix_{table}")
        for table in ("summary", "stages", "entries")
    )
    found = summary[["r", "net_reproductive_rate", "generation_time_y"]].iloc[0]
    assert found.tolist() == pytest.approx([peer["uniroot_r_tight"], peer["R0"], peer["cohort_generation_time"]])
    np.testing.assert_allclose(stages["stable_share"], peer["stable_stage"], atol=1e-10)
    np.testing.assert_allclose(stages["reproductive_value"][: fertile["n_classes"]], fertile["reproductive_value"])
    by_births = entries.query("fecundity > 0")["elasticity_fecundity"]
    np.testing.assert_allclose(by_births, [value for value in fertile["elasticity_top_row"] if value > 1e-12])


def random_models(count, newborn_stages=1):
    random, models = np.random.default_rng(count), {}
    for index in range(count):
        size = random.integers(newborn_stages + 1, 8)
        moves = np.eye(size, k=-1) + random.random((size, size)) * (random.random((size, size)) < random.random())
        survival = moves / np.maximum(moves.sum(axis=0), 1e-9) * random.uniform(0.2, 0.95, size)
        fecundity = np.zeros((size, size))
        fecundity[:newborn_stages, -2:] = random.uniform(0.1, 4, (newborn_stages, 2))
        models[f"s{index:03}"] = survival, fecundity, random.choice([0.25, 1, 5]), random.choice(["pre", "post"])
    entries = pd.concat(long(u, f, name, step_y=step, census=census) for name, (u, f, step, census) in models.items())
    return list(models.values()), entries


@pytest.mark.parametrize("newborn_stages", [1, 2])
def test_the_life_table_has_the_matrixs_rate(newborn_stages):
    models, entries = random_models(80, newborn_stages)
    summary, tables = lotka.analyse_matrices(entries), lotka.analyse_matrices(entries, "life_tables")
    of_tables = summarise_life_tables(tables)
    expected = [np.log(eigenvalue(u + f)) / step for u, f, step, _ in models]
    np.testing.assert_allclose([summary["r"], of_tables["r"]], [expected, expected], atol=1e-10)
    r0 = [eigenvalue(f @ np.linalg.inv(np.eye(len(u)) - u)) for u, f, *_ in models]
    np.testing.assert_allclose(summary["net_reproductive_rate"], r0)
    np.testing.assert_allclose(summary["replacement_time_y"], np.log(r0) / expected)
    assert of_tables["flags"].str.contains("from_matrix").all()
    assert summary["flags"].str.contains("several_newborn_stages").all() == (newborn_stages > 1)
    if newborn_stages == 1:
        for column in ("net_reproductive_rate", "generation_time_y"):
            np.testing.assert_allclose(of_tables[column], summary[column], rtol=1e-4)
        for (survival, *_), (_, table) in zip(models, tables.groupby("species"), strict=True):
            powers = [np.linalg.matrix_power(survival, age)[:, 0].sum() for age in range(2)]
            np.testing.assert_allclose(table["lx"][:2], powers)


def test_elasticities_are_the_response_of_the_eigenvalue():
    models, entries = random_models(6, 2)
    found, stages = (lotka.analyse_matrices(entries, table) for table in ("matrix_entries", "matrix_stages"))
    for (survival, fecundity, *_), (name, rows) in zip(models, found.groupby("species"), strict=True):
        total = survival + fecundity
        for row in rows.itertuples():
            nudged = total.copy()
            nudged[row.to_position - 1, row.from_position - 1] += 1e-7 * row.survival
            assert np.log(eigenvalue(nudged) / eigenvalue(total)) / 1e-7 == pytest.approx(
                row.elasticity_survival, abs=1e-5
            )
        shares, values = stages.loc[stages["species"] == name, ["stable_share", "reproductive_value"]].to_numpy().T
        np.testing.assert_allclose([total @ shares, values @ total], eigenvalue(total) * np.array([shares, values]))
        assert rows["elasticity_survival"].sum() + rows["elasticity_fecundity"].sum() == pytest.approx(1)


@pytest.mark.parametrize("last_survival", [0, 0.001, 0.999])
def test_a_matrix_of_many_stages(last_survival):
    survival, fecundity = np.diag(np.full(149, 0.95), -1), np.zeros((150, 150))
    survival[-1, -1], fecundity[0, 20:] = last_survival, 0.3
    table = lotka.analyse_matrices(long(survival, fecundity).query("survival + fecundity > 0"), "life_tables")
    np.testing.assert_allclose(table["lx"][:150], 0.95 ** np.arange(150))
    assert summarise_life_tables(table)["lambda"][0] == pytest.approx(eigenvalue(survival + fecundity), abs=1e-10)


def test_the_census_places_the_ages():
    pre, post = (lotka.analyse_matrices(long(*MOOSE, census=census), "life_tables") for census in ("pre", "post"))
    np.testing.assert_allclose(pre[["age_y", "lx", "mx"]][:3].T, [[1, 2, 3], [1, 0.4, 0.36], [0, 0, 0.6]])
    # After breeding, the matrix's fecundity includes the mother's survival to the next birthday.
    np.testing.assert_allclose(post[["age_y", "mx"]][:4].T, [[0, 1, 2, 3], [0, 0, 0, 0.6 / 0.92]])


def test_a_life_table_comes_back_from_its_own_leslie_matrix():
    lx, mx = np.array([1, 0.5, 0.4, 0.32]), np.array([0, 0.5, 1, 2])
    survival, fecundity = np.diag(lx[1:3] / lx[:2], -1), np.zeros((3, 3))
    fecundity[0] = lx[1:] / lx[:3] * mx[1:]
    table = lotka.analyse_matrices(long(survival, fecundity, census="post"), "life_tables")
    np.testing.assert_allclose(table[["lx", "mx"]][:4].T, [lx, mx])
    assert table["lx"][4] == 0 and "last_survival_assumed" in table["flags"][0]


def test_males_are_left_out_of_a_model_of_both_sexes():
    survival, fecundity = np.kron(np.diag([1, 0.8]), MOOSE[0]), np.kron([[1, 0], [1, 0]], MOOSE[1])
    both, females = (lotka.analyse_matrices(long(*model), "life_tables") for model in ((survival, fecundity), MOOSE))
    pd.testing.assert_frame_equal(both, females)
    assert summary_of(survival, fecundity)["net_reproductive_rate"] == pytest.approx(0.36 * 0.6 / 0.08)


@pytest.mark.parametrize(
    ("survival", "fecundity", "status", "table", "flag"),
    [
        ([[0, 0], [0.5, 0]], [[0, 4], [0, 0]], "ok", "ok", "periodic"),
        ([[0, 0], [0.5, 0.8]], [[0, 0], [0, 0]], "no_fecundity", "ok", "reducible"),
        ([[0, 0], [0, 0]], [[0, 2], [0, 0]], "dies_before_breeding", "eigenvalue_outside_life_cycle", "reducible"),
        ([[0, 0], [0, 0.8]], [[0, 2], [0, 0]], "ok", "eigenvalue_outside_life_cycle", "outside_life_cycle"),
        ([[0, 0], [0.5, 0.9]], [[0.5, 0], [0, 0]], "ok", "eigenvalue_outside_life_cycle", "outside_life_cycle"),
        ([[0, 0], [0.5, 1]], [[0, 2], [0, 0]], "ok", "immortal_stage", "immortal_stage"),
        ([[0.5, 0], [0.7, 0.5]], [[0, 2], [0, 0]], "ok", "survival_above_one", "survival_above_one"),
        ([[0.5, 0], [0.501, 0.5]], [[0, 2], [0, 0]], "ok", "ok", "survival_above_one"),
        ([[0]], [[1.5]], "ok", "ok", ""),
    ],
)
def test_odd_matrices_say_so(survival, fecundity, status, table, flag):
    summary = summary_of(survival, fecundity)
    assert (summary["status"], summary["life_table_status"]) == (status, table) and flag in summary["flags"]
    assert summary["eigenvalue"] == pytest.approx(eigenvalue(np.add(survival, fecundity)))
    assert np.isnan(summary["lambda"]) == (status != "ok")
    assert lotka.analyse_matrices(long(survival, fecundity), "life_tables").empty == (table != "ok")


def test_curves_stop_where_the_stages_do_and_rates_have_no_draws():
    tables = lotka.analyse_matrices(long(*MOOSE), "life_tables")
    fit = lotka.fit_survivorship(tables).iloc[0]
    assert fit["n_points"] == 3 and "matrix_tail" in fit["flags"]
    # Three points must not let the curve kill at four an animal that has 12.5 years to live at three.
    assert fit["lifespan_y"] >= 3 + 12.5

    def rates(alpha):
        traits = f"species,age_first_reproduction_y,age_last_reproduction_y,daughters_per_year\ns,{alpha},20,0.6"
        cases = TableCases(tables, Assumptions(), Simulation())
        curves = CurveCases(cases, fit_curves(tables), dataset(traits=traits).traits)
        return pd.concat([growth_rates(cases), growth_rates(curves)]).set_index(["basis", "method"])

    found, ages = rates(3), np.arange(3, 21)
    exact = brentq(lambda r: np.sum(0.36 * 0.92 ** (ages - 2) * 0.6 * np.exp(-r * ages)) - 1, -1, 1)
    assert found["r"]["fitted_curve", "beta"] == pytest.approx(exact, abs=0.03)
    assert found["r"]["life_table", "slade_pm"] == pytest.approx(np.log(eigenvalue(sum(MOOSE))))
    assert found["flags"].str.contains("from_matrix").all() and found["r_low"].isna().all()
    assert rates(9)["status"]["fitted_curve", "beta"] == "stages_end_before_breeding"


def test_methods_that_ignore_early_deaths_are_void_for_a_fish():
    of_fish = lotka.analyse_matrices(long(*MOOSE, **{"class": "Actinopterygii"}), "life_tables")
    unplaced, traits = (
        lotka.analyse_matrices(long(*MOOSE), "life_tables"),
        dataset(traits="species,class\ns,Amphibia").traits,
    )

    def void(tables, known=None):
        cases = TableCases(tables, Assumptions(), Simulation(0), known)
        rates = pd.concat(
            [growth_rates(cases), growth_rates(CurveCases(cases, fit_curves(unplaced, ["beta"]), traits[:0]))]
        )
        return set(rates.loc[rates["flags"].str.contains("outside_valid_taxa"), "method"])

    assert void(of_fish) == void(unplaced, traits) == {"cole", "robinson_redford", "slade_l", "step", "exponential"}
    assert not void(unplaced)
