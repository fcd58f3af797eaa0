"""Whole runs on matrices."""

import os

import pytest

from tests.helpers import lotka_cli, table

pytestmark = pytest.mark.system


def test_comadres_birds_beside_a_typed_matrix_and_a_faulty_one(data, tmp_path, write):
    typed = write(",young,old\nyoung,0,3\nold,0.5,0.5", "Testus_longus.csv")
    faulty = write("species,from_stage,to_stage,survival,fecundity\nTestus malus,a,b,x,\nTestus malus,b,a,,2")
    config = write("filter: {class: Aves}\nimpute: false\ndraws: 20", "config.yaml")
    files = [word for path in (data / "COMADRE_v.4.23.3.1.RData", typed, faulty) for word in ("--matrices", path)]
    out, environment = tmp_path / "out", os.environ | {"LOTKA_CACHE": str(tmp_path / "cache")}
    assert "Matrices: 331" in lotka_cli("run", "--config", config, *files, "--out", out, env=environment).stdout

    summary = table(out, "matrix_summary").set_index("species")
    assert set(summary["class"]) == {"Aves", ""}
    assert summary["lambda"]["Testus longus"] == pytest.approx(1.5)
    assert summary["status"]["Testus malus"] == "entries_missing"
    exact = table(out, "growth_rates").query("method == 'life_table' and status == 'ok'")
    both = exact.merge(summary.reset_index(), on=["species", "population"])
    assert len(both) == len(exact) > 200 and both["r_x"].tolist() == pytest.approx(both["r_y"].tolist(), abs=1e-9)
    scores = table(out, "method_accuracy").query("basis == 'life_table' and method == 'cole' and subset == 'all'")
    assert scores["n"].item() == exact["species"].nunique()
    assert '<section id="matrices">' in (out / "report.html").read_text(encoding="utf-8")
