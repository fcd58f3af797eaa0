"""Release 1 is commit eb3280a, with format 1. It wrote surface.json, and results.zip from the config beside it."""

import io
import json
import os
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.helpers import ROOT, lotka_cli, table
from tests.releases.surface import surface

pytestmark = pytest.mark.xdist_group("release_1")
RELEASE = Path(__file__).with_name("release_1")
PROMISED = json.loads((RELEASE / "surface.json").read_text())
TABLES = [key.split()[1] for key in PROMISED if key.startswith("table ")]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Release 1's results in `old`, and in `results` the same folder after a rerun in place."""
    folder = shutil.copytree(RELEASE, tmp_path_factory.mktemp("release_1") / "study")
    with zipfile.ZipFile(folder / "results.zip") as archive:
        archive.extractall(folder)
    shutil.copytree(folder / "results", folder / "old")
    (folder / "results/notes.txt").write_text("mine")
    (folder / "said.txt").write_text(lotka_cli("run", "--config", "config.yaml", cwd=folder).stdout)
    return folder


def test_every_flag_key_rule_argument_and_column_is_still_there():
    today = surface()
    assert {key: lost for key in PROMISED if (lost := set(PROMISED[key]) - set(today.get(key, [])))} == {}
    for key in (key for key in PROMISED if key.startswith("function ")):
        assert not [added for added in set(today[key]) - set(PROMISED[key]) if added.endswith(" required")]


def test_a_rerun_in_place_reads_the_old_results_and_sets_nothing_aside(study):
    said = (study / "said.txt").read_text()
    assert "0 errors" in said and "Since the last run" in said
    assert not (study / "results/set_aside").exists() and (study / "results/notes.txt").read_text() == "mine"
    written = json.loads((study / "old/manifest.json").read_text())["files"]
    assert [name for name in written if not (study / "results" / name).is_file()] == []


def test_stored_columns_keep_their_types(study):
    for name in TABLES:
        old, new = (pq.read_schema(study / side / f"tables/{name}.parquet") for side in ("old", "results"))
        assert [new.field(field.name).type for field in old] == old.types, name


@pytest.mark.parametrize("name", ["traits", "life_tables", "life_table_summary", "extinction_thresholds"])
def test_its_inputs_are_read_the_same(study, name):
    old = table(study / "old", name).drop(columns="flags", errors="ignore")
    pd.testing.assert_frame_equal(table(study / "results", name)[old.columns], old)


def test_the_papers_methods_give_the_same_rates(study):
    estimate = ["species", "population", "basis", "method"]
    old, new = (table(study / side, "growth_rates").set_index(estimate)["r"] for side in ("old", "results"))
    # Release 1 wrongly calibrated Hone's regression on a trend of counts that nobody had marked as sparse.
    old = old.drop("hone_regression", level="method")
    pd.testing.assert_series_equal(new[old.index], old)


@pytest.mark.parametrize("sides", [("old", "results"), ("results", "old")])
def test_diff_opens_its_folder_on_either_side(study, sides):
    changes = pd.read_csv(io.StringIO(lotka_cli("diff", *sides, "--csv", cwd=study).stdout))
    assert "Lotka's code" in set(changes["item"])
    assert not {"species_added", "species_removed", "input_changed"} & set(changes["change"])


def test_its_rule_names_are_understood_by_snakemake(study):
    rules = PROMISED["rules"]
    resources = [f"{rule}:runtime=120" for rule in rules]
    arguments = ["--dry-run", "--set-resources", *resources, "--forcerun", *(set(rules) - {"ingest"})]
    planned = lotka_cli("run", "--config", "config.yaml", "--", *arguments, cwd=study).stdout
    assert [rule for rule in rules if f"rule {rule}:" not in planned] == ["ingest"]


@pytest.mark.system
def test_a_rerun_over_its_intermediate_files(tmp_path):
    packed = subprocess.run(["git", "archive", "eb3280a"], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(tmp_path / "release")
    folder, run = shutil.copytree(RELEASE, tmp_path / "study"), ("run", "--config", "config.yaml")
    lotka_cli(*run, cwd=folder, env=os.environ | {"PYTHONPATH": str(tmp_path / "release/src")})
    assert "code" not in table(folder / "results", "data_issues")
    assert "Since the last run" in lotka_cli(*run, cwd=folder).stdout
    assert "code" in table(folder / "results", "data_issues") and not (folder / "results/set_aside").exists()
