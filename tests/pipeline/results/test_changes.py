import pandas as pd
import pytest

from lotka.pipeline.results.changes import compare, describe, summarise
from lotka.tables.files import Results, write_table
from lotka.tables.schemas import SCHEMAS
from tests.helpers import frame

MANIFEST = {"versions": {"lotka": "1"}, "code_sha256": "0", "inputs": [], "config": {"draws": 10, "out": "a"}}


def results(folder, **tables):
    for name in SCHEMAS:
        write_table(
            name, frame(tables[name]) if name in tables else pd.DataFrame(), folder / "tables" / f"{name}.parquet"
        )
    return Results.in_folder(folder)


def test_species_inputs_rates_and_settings(tmp_path):
    rates = "species,basis,method,status,r\nb,life_table,life_table,ok,{}\nc,imputed,cole,ok,{}\nd,imputed,cole,ok,{}"
    old = results(
        tmp_path / "old",
        traits="species\na\nb\nc\nd",
        life_tables="species,age_y,lx,mx\nb,1,0.5,2",
        growth_rates=rates.format(0.1, 1, 1),
    )
    new = results(
        tmp_path / "new",
        traits="species\nb\nc\nd\ne",
        life_tables="species,age_y,lx,mx\nb,1,0.5,3",
        growth_rates=rates.format(0.2, 1.001, 2),
    )
    changes = compare(old, new, MANIFEST, MANIFEST | {"config": {"draws": 10, "out": "b"}})
    assert changes[["change", "species", "because"]].to_numpy().tolist() == [
        ["species_added", "e", ""],
        ["species_removed", "a", ""],
        ["input_changed", "b", ""],
        ["rate_moved", "b", "mx at age 1 2 → 3"],
        ["imputed_rate_moved", "d", "data of other species"],
    ]
    assert summarise(changes).startswith("1 species added, 1 species removed, 1 input value changed")
    assert describe(compare(old, old, MANIFEST, MANIFEST | {"config": {"draws": 20}})) == [
        "Settings changed:",
        "  draws 10 → 20",
    ]


def manifest(code, traits="a", harvest="a", **config):
    inputs = [{"kind": "traits", "sha256": traits}, {"kind": "harvest", "sha256": harvest}]
    return MANIFEST | {"code_sha256": code, "inputs": inputs, "config": {"draws": 10} | config}


@pytest.fixture(scope="module")
def sides(tmp_path_factory):
    """Results between which a mass, a harvest rate, a verdict, the maximum and Cole's rate all differ."""
    return [
        results(
            tmp_path_factory.mktemp("side"),
            traits=f"species,mass_kg\na,{size}",
            harvest_summary=f"species,harvest_rate,verdict\na,0.{size},{verdict}",
            growth_rates=f"species,basis,method,status,r\na,traits,cole,ok,{size}\na,traits,maximum,ok,{size}",
        )
        for size, verdict in ((1, "not_shown"), (2, "overharvested"))
    ]


def test_after_an_upgrade_lotka_is_blamed_and_not_inputs_or_new_settings(sides):
    changes = compare(*sides, manifest("old"), manifest("new", a_new_setting=1))
    assert summarise(changes) == (
        "1 maximum growth rate moved, 1 verdict flipped, Lotka changed, 2 values are read differently"
        " and 1 other growth rate moved"
    )
    assert set(changes.query("change != 'lotka_changed'")["because"]) == {"Lotka changed"}


def test_an_edit_that_comes_with_an_upgrade_is_blamed_only_for_its_own_kind_of_file(sides):
    changes = compare(*sides, manifest("old"), manifest("new", harvest="edited")).set_index("item")
    assert changes["change"][["mass_kg", "harvest_rate"]].tolist() == ["reading_changed", "input_changed"]
    assert changes["because"]["best-supported verdict"] == "Lotka changed and harvest_rate 0.1 → 0.2"


def test_a_file_that_is_read_with_other_settings_is_a_changed_input(sides):
    old, new = (manifest(code) | {"config": {"traits": [{"path": "a", "sheet": code}]}} for code in ("1", "2"))
    assert compare(*sides, old, new).set_index("item")["change"]["mass_kg"] == "input_changed"


def test_the_maximum_rate_leads(sides):
    changes = compare(*sides, manifest("same"), manifest("same", traits="edited", harvest="edited"))
    assert changes.iloc[0][["change", "item"]].tolist() == ["rate_moved", "r by maximum (calibrated)"]
    assert describe(changes, 1)[:3] == [
        "Maximum growth rates moved:",
        "  a: r by maximum (calibrated) 1 → 2  [mass_kg 1 → 2 and harvest_rate 0.1 → 0.2]",
        "Verdicts flipped:",
    ]
