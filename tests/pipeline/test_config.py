from dataclasses import fields

import pytest

from lotka.analysis.inputs import input_files
from lotka.analysis.settings import DEFAULTS
from lotka.core import settings
from lotka.core.errors import LotkaError
from lotka.pipeline.config.loading import resolve, schema
from tests.helpers import ROOT

TRAITS = "species,mass_kg\nAlpha primus,1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drows: 5", "unknown key 'drows'. Did you mean 'draws'"),
        ("assumptions: {daugter_share: 0.4}", "in assumptions. Did you mean 'daughter_share'"),
        ("daughter_share: 0.4", "Did you mean 'assumptions.daughter_share'"),
        ("traits: [{path: a.csv, overide: true}]", r"in traits\[1\]. Did you mean 'override'"),
        ("merge: {statistic: medain}", "Did you mean 'median'"),
        ("draws: -1", "draws: -1 is less than"),
        ("default_cv: .nan", "default_cv is not a number"),
        ("format_version: 2", "newer Lotka"),
        ("draws: 1\ndraws: 2", "line 2.*given twice"),
        ("traits: [a.csv\ndraws: 2", "line 2: not valid YAML"),
        ("- a.csv", "keys and values"),
        ("traits: tabel.csv", "does not exist.*Did you mean 'table.csv'"),
        ("synonyms: table.csv", "nothing to estimate growth from"),
    ],
)
def test_a_wrong_config_names_the_place_and_the_cure(write, text, message):
    write(TRAITS)
    with pytest.raises(LotkaError, match=message):
        resolve([write(text, "config.yaml")], {})


def test_paths_are_relative_to_the_config_and_flags_to_the_current_folder(write, tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    config = write(
        "traits: table.csv\nout: here\nfilter: {species_file: list.txt}\nreport: {title: T}", "study/config.yaml"
    )
    write("species\nAa unus\n\nBb unus\n", "study/list.txt")
    inside, outside = write(TRAITS, "study/table.csv"), write(TRAITS)
    monkeypatch.chdir(tmp_path)
    resolved = resolve([config], {"report": {"csv": True}}, corrections=["table.csv"])
    assert resolved["traits"] == [{"path": str(inside)}, {"path": str(outside), "override": True}]
    assert resolved["out"] == str(tmp_path / "study/here") and resolved["filter"]["species"] == ["Aa unus", "Bb unus"]
    assert resolved["report"] == {"title": "T", "csv": True, "species": []}
    assert [file["label"] for file in input_files(resolved)] == ["study/table.csv", f"{tmp_path.name}/table.csv"]
    assert resolve([], resolved) == resolved


def test_the_example_runs_only_when_there_is_no_input(write):
    assert resolve([], {"draws": 0})["harvest"][0]["path"] == str(ROOT / "resources/example/slade_harvest.csv")
    own = resolve([], {"traits": str(write(TRAITS))})
    assert len(input_files(own)) == 1 and not own["published_checks"]


def test_the_schema_and_the_defaults_have_the_same_keys():
    properties = schema()["properties"]
    assert properties.keys() - DEFAULTS.keys() == {"preset", "databases"} and DEFAULTS.keys() <= properties.keys()
    for section, kind in (("assumptions", settings.Assumptions), ("merge", settings.Merging), ("take", settings.Take)):
        assert list(properties[section]["properties"]) == [field.name for field in fields(kind)]
