"""No method may depend on how a life table's ages were grouped."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases.curve_cases import CurveCases
from lotka.demography.bases.table_cases import TableCases
from lotka.demography.growth import growth_rates
from lotka.demography.survivorship.fits import fit_curves
from tests.helpers import ROOT, dataset, from_files

CEILINGS = ["cole", "slade_p"]


def all_rates(found, draws=0):
    tables = TableCases(found.life_tables, Assumptions(), Simulation(draws))
    curves = CurveCases(tables, fit_curves(found.life_tables, ["beta"]), found.traits)
    return pd.concat([growth_rates(tables), growth_rates(curves)])


def by_method(found, column="lambda", basis="life_table"):
    rates = all_rates(found)
    return rates[rates["basis"] == basis].pivot(index="species", columns="method", values=column)


def case(name):
    return from_files(ROOT / f"tests/cases/{name}.csv")


@pytest.mark.parametrize(
    ("name", "growth"), [("open-last-class", 1.1012), ("five-year-classes", 1.0316), ("pooled-last-class", 1.1123)]
)
def test_no_ceiling_is_below_a_cases_own_rate(name, growth):
    of_table, of_curve = (by_method(case(name), basis=basis).iloc[0] for basis in ("life_table", "fitted_curve"))
    assert of_table["life_table"] == pytest.approx(growth, abs=5e-5)
    assert min(*of_table[CEILINGS], *of_curve[["cole", "step"]]) > growth


def test_an_open_class_breeds_for_ever():
    rates = all_rates(case("open-last-class"), draws=40).drop_duplicates("method").set_index("method")
    # Lande's equation, and Cole's without a last age.
    exact = brentq(lambda x: x**3 - 0.93 * x**2 - 0.6 * 0.93**2 * 0.4, 1, 2, xtol=1e-14)
    assert rates["lambda"][["life_table", "slade_pm", "slade_pa"]].tolist() == pytest.approx([exact] * 3, abs=1e-10)
    assert rates["lambda"]["cole"] == pytest.approx(brentq(lambda x: x**3 - x**2 - 0.4, 1, 2))
    assert rates["lambda"]["beta"] == pytest.approx(exact, abs=0.005)
    # 0.93^63 is the last power above 1%.
    assert set(rates["omega_y"]) == {3 + 63}
    assert rates.loc["slade_pm", ["r_low", "r_high"]].tolist() == pytest.approx(
        rates.loc["life_table", ["r_low", "r_high"]].tolist()
    )


def test_a_censored_tables_rates_are_lower_bounds():
    found = case("censored")
    assert by_method(found)["life_table"].item() == pytest.approx(0.9366, abs=5e-5)
    assert all_rates(found)["flags"].str.contains("rate_lower_bound").all()
    assert "censored" in set(found.issues.frame()["code"])
    assert not all_rates(case("open-last-class"))["flags"].str.contains("rate_lower_bound").any()


def random_table(random, name, is_open, widths, constant_survival=False, first_age=0.0):
    """Survival is yearly, and so is mx, which is the same at every age from α on."""
    size = random.integers(3, 9)
    width = np.full(size, random.choice(widths)) if random.random() < 0.5 else random.choice(widths, size)
    alpha = random.integers(0 if width[0] == 1 else 1, size)
    survival = random.uniform(0.4, 0.97, size)
    survival[alpha:] = survival[-1] if constant_survival else survival[alpha:]
    mx = (np.arange(size) >= alpha) * random.uniform(0.02, 0.9 if alpha == 0 else 2)
    ages = first_age + np.cumsum(width) - width
    return pd.DataFrame({"species": name, "age_y": ages, "sx": survival, "mx": mx}).assign(
        open_class=is_open & (np.arange(size) == size - 1),
        survival_per="year",
        fecundity_per="year",
        births_at=random.choice(["start", "middle", "spread"]),
        census="pre" if first_age else "post",
    )


def test_no_ceiling_falls_below_the_table_whatever_the_classes():
    random = np.random.default_rng(14)
    tables = [
        random_table(random, f"s{index}", index % 2, [1 / 12, 0.25, 0.5, 1, 2, 2.5, 5], first_age=index % 5 == 0)
        for index in range(400)
    ]
    rates = by_method(dataset(life_tables=pd.concat(tables)), "r")
    assert rates[[*CEILINGS, "life_table"]].notna().all(axis=None) and len(rates) == 400
    assert (rates["life_table"] < 0).sum() > 50 and (rates["life_table"] > 0).sum() > 50
    assert (rates["cole"] >= rates["slade_p"] - 1e-9).all() and (rates["slade_p"] >= rates["life_table"] - 1e-9).all()
    np.testing.assert_allclose(rates["slade_pa"], rates["life_table"], atol=1e-9)


def test_two_stages_are_exact_for_a_two_stage_animal_whatever_the_classes():
    random = np.random.default_rng(15)
    tables = [random_table(random, f"s{index}", index % 2, [0.25, 1, 2, 5], True) for index in range(200)]
    rates = by_method(dataset(life_tables=pd.concat(tables)), "r")
    np.testing.assert_allclose(rates["slade_pm"].to_numpy(), rates["life_table"], atol=1e-8, equal_nan=False)


def written_out(table, rows, closed):
    last, step = table.iloc[[-1] * rows], table["age_y"].diff().iloc[-1]
    long = pd.concat([table, last.assign(age_y=last["age_y"] + step * np.arange(1, rows + 1))], ignore_index=True)
    long["open_class"] = (long.index == len(long) - 1) & (closed is None)
    long.loc[len(long) - 1, "sx"] *= not closed
    return long


@pytest.mark.parametrize(("rows", "closed"), [(3, None), (900, True), (900, False)])
def test_writing_an_open_class_out_changes_nothing(rows, closed):
    random = np.random.default_rng(16)
    short = [random_table(random, f"s{index}", True, [0.5, 1, 2]).assign(births_at="start") for index in range(12)]
    for table in short:
        table["mx"] *= random.uniform(0.5, 1.5, len(table))
    one, other = (
        all_rates(dataset(life_tables=pd.concat(tables)))
        for tables in (short, [written_out(table, rows, closed) for table in short])
    )
    assert one["status"].tolist() == other["status"].tolist() and (one["status"] == "ok").mean() > 0.9
    numbers = ["r", "alpha_y", "omega_y", "fecundity", "adult_survival"]
    np.testing.assert_allclose(one[numbers], other[numbers], atol=1e-5)


@pytest.mark.parametrize("step", [0.25, 1, 3])
def test_rows_between_broods_change_nothing(step):
    ages = np.arange(0, 25) * step / 4
    fine = pd.DataFrame({"species": "s", "age_y": ages, "lx": (1 - ages / ages[-1]) ** 2})
    fine["mx"] = np.where((fine.index % 4 == 0) & (fine.index > 4), 1 + ages / ages[-1], 0)
    by_fine, by_coarse = (by_method(dataset(life_tables=table), "r") for table in (fine, fine[::4]))
    pd.testing.assert_frame_equal(by_fine, by_coarse)


def test_malddabas_three_odd_tables(data):
    rates = by_method(from_files(data / "malddaba_life_tables.csv"))
    errors = (rates["slade_pm"] - rates["life_table"]).abs()
    odd = rates.loc[["Ovis aries", "Suricata suricatta", "Urocitellus armatus"]]
    assert len(errors.dropna()) == 45 and errors.mean() < 0.05 and errors[odd.index].max() < 0.3
    assert (odd[CEILINGS].min(axis=1) > odd["life_table"]).all()
