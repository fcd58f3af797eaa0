import json

import pandas as pd
import pytest

import lotka
from lotka.analysis.shipped import ATLAS, shipped_atlas
from lotka.core.checksum import sha256
from scripts.remake import remake
from tests.helpers import ROOT, frame

pytestmark = pytest.mark.filterwarnings("ignore::lotka.DataWarning")
TAPIR = "Tapirus terrestris"


def rate(name):
    return lotka.maximum_growth(name).iloc[0]


def test_it_is_small_complete_and_holds_no_traits():
    atlas = shipped_atlas()
    assert (ROOT / ATLAS).stat().st_size < 1e6 and atlas.index.is_unique
    assert list(atlas) == ["class", "r_max", "log_sd", "evidence", "former_name"]
    sizes = atlas[~atlas["former_name"]].groupby("class").size()
    assert sizes["Mammalia"] >= 5800 and sizes["Aves"] >= 11_000
    assert atlas["r_max"].between(0.01, 13.96).all() and (atlas["log_sd"] > 0.2).all()


@pytest.mark.parametrize(
    ("name", "seen"), [("Loxodonta africana", 0.07), ("Enhydra lutris", 0.17), ("Odocoileus virginianus", 0.47)]
)
def test_intervals_hold_rates_that_it_was_not_given(name, seen):
    assert rate(name)["r_max_low"] < seen < rate(name)["r_max_high"]


# Loose bounds from natural history. With one young a year, r cannot pass ln 1.5.
@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        (TAPIR, 0.08, 0.22),
        ("Ovis canadensis", 0.2, 0.36),
        ("Mustela erminea", 0.8, 2),
        ("Piliocolobus badius", 0.06, 0.2),
        ("Manis javanica", 0.1, 0.35),
    ],
)
def test_species_with_faulty_records_come_out_sound(name, low, high):
    assert low < rate(name)["r_max"] < high


def test_birds_recoveries_lie_within_or_below_their_intervals(data):
    seen = pd.read_csv(data / "bird_recoveries.csv")
    pairs = seen.merge(lotka.maximum_growth(seen["species"]))
    assert pairs["r_max_high"].count() == 14 and (pairs["r"] > pairs["r_max_high"]).sum() <= 1


def test_domestic_forms_and_former_names_are_there_and_prehistoric_species_are_not():
    assert rate("Bos taurus")["flags"] == rate("Felis catus")["flags"] == ""
    assert rate("clethrionomys_glareolus")[["r_max", "flags"]].tolist() == [
        rate("Myodes glareolus")["r_max"],
        "former_name",
    ]
    assert rate("Mammuthus primigenius")["status"] == "too_little_known"


def test_a_misspelt_name_gets_a_suggestion_and_no_number():
    with pytest.warns(lotka.DataWarning, match=f"Did you mean '{TAPIR}'"):
        assert pd.isna(rate("Tapirus terestris")["r_max"])


def test_own_traits_take_over_as_they_are_supplied():
    rows = [
        lotka.maximum_growth(frame(f"species,{header}\n{TAPIR},{cells}")).iloc[0]
        for header, cells in (("mass_kg", "200"), ("alpha", "8"), ("alpha,omega,b", "8,30,0.2"))
    ]
    assert [row["evidence"] for row in rows] == ["atlas_imputed_traits", "alpha;atlas_imputed_traits", "traits"]
    assert rate(TAPIR)["r_max"] == rows[0]["r_max"] > rows[1]["r_max"] > rows[2]["r_max"]
    assert rows[0]["flags"] == "own_traits_not_used"
    assert rows[2]["r_max"] == lotka.maximum_growth(frame("species,alpha,omega,b\nAa unus,8,30,0.2"))["r_max"][0]


def test_traits_far_from_the_atlas_are_used_with_a_warning():
    with pytest.warns(lotka.DataWarning, match="The atlas has"):
        assert lotka.maximum_growth(frame(f"species,alpha,omega,b\n{TAPIR},1,30,3"))["r_max"][0] > 1


def test_a_bird_of_no_class_gets_no_rules_for_mammals():
    status = lotka.estimate(frame("species,mass_kg\nAnas platyrhynchos,1")).set_index("method")["status"]
    assert status[["sinclair", "maximum"]].tolist() == ["mammals_only", "ok"]


@pytest.mark.system
def test_it_is_not_stale(data, tmp_path):
    remake(tmp_path)
    for path in tmp_path.glob("*.json"):
        made, shipped = (
            pd.json_normalize(json.loads(file.read_text())) for file in (path, ROOT / "resources" / path.name)
        )
        pd.testing.assert_frame_equal(made, shipped, rtol=1e-4, obj=f"{path.name} (run `make atlas`)")
    made = pd.read_parquet(tmp_path / "atlas.parquet").set_index("species")
    # The last digit may round the other way on another processor.
    pd.testing.assert_frame_equal(made, shipped_atlas(), rtol=4e-3, atol=0, obj="the atlas (run `make atlas`)")
    sources = json.loads((ROOT / "resources/atlas_sources.json").read_text())
    assert sources["anage_data.txt"]["sha256"] == sha256(data / "anage_data.txt") and len(sources) == 10
