import pandas as pd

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
