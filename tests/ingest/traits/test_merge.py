import math

import pandas as pd
import pytest

import lotka
from lotka.core.errors import LotkaError
from lotka.core.settings import Merging
from lotka.ingest.files.source import Source
from tests.helpers import ROOT, dataset, from_files, messages


@pytest.fixture
def three(write):
    return [
        write(f"species,mass_g\nBeta secundus,5\nAlpha primus,{grams}\n", f"{grams}.csv")
        for grams in (1000, 2000, 9000)
    ]


def test_sources_merge_by_median_or_mean_in_any_order(three):
    found = from_files(*three)
    assert found.traits["mass_kg"][0] == 2 and from_files(*three, merging=Merging("mean")).traits["mass_kg"][0] == 4
    pd.testing.assert_frame_equal(found.traits, from_files(*three[::-1]).traits)
    assert found.traits["flags"].tolist() == ["mass_kg:sources_disagree", ""]
    assert found.traits["mass_kg_spread"][0] == pytest.approx(pd.Series([0, math.log(2), math.log(9)]).std())
    assert "9 in 9000.csv" in messages(found, "warning")


def test_every_value_is_traced_to_its_file_and_row(three):
    row = from_files(*three).trait_sources.query("file == '9000.csv' and species == 'Alpha primus'").iloc[0]
    assert row[["row", "column", "original", "value", "derivation"]].tolist() == [
        3,
        "mass_g",
        "9000",
        9,
        "divided by 1000; median of 3 values",
    ]


def test_a_correction_overrides_the_value_and_its_error(three, write):
    stated = write("species,mass_kg,mass_kg_sd,age_first_reproduction_y\nAlpha primus,3,1,2\n", "stated.csv")
    fix = write("species,mass_kg,age_maturity_y\nAlpha primus,7,1\nAlpha primos,1,\n", "fix.csv")
    found = from_files(*three, stated, Source.of(fix, override=True))
    row = found.traits.set_index("species").loc["Alpha primus"]
    assert (row["mass_kg"], row["flags"]) == (7, "") and row[["mass_kg_sd", "mass_kg_spread"]].isna().all()
    assert found.trait_sources.query("species == 'Alpha primus' and trait == 'mass_kg' and used")["file"].tolist() == [
        "fix.csv"
    ]
    assert "corrects nothing" in messages(found, "warning") and "may change no estimate" in messages(found, "warning")


def test_a_population_keeps_its_own_values_in_force_and_takes_only_what_it_lacks():
    found = dataset(
        traits="""species,population,order,mass_kg,age_first_reproduction_y,age_maturity_y,daughters_per_year,litter_size,litters_per_year
        a,,Rodentia,10,3,,2,,1
        a,heavy,,20,,,,,
        a,early,,,,1,,8,"""
    )
    rows = found.traits.set_index("population")
    assert rows["mass_kg"].to_dict() == {"": 10, "heavy": 20, "early": 10} and set(rows["order"]) == {"Rodentia"}
    used = (
        lotka.estimate(found.traits)
        .query("method == 'hone_fecundity'")
        .set_index("population")[["alpha_y", "fecundity"]]
    )
    assert used.loc[["heavy", "early"]].to_numpy().tolist() == [[3, 2], [1, 4]]
    assert (
        "taken from the species"
        in found.trait_sources.query("population == 'early' and trait == 'mass_kg'")["derivation"].item()
    )


@pytest.mark.parametrize(
    ("header", "cells", "flag"),
    [
        ("mass_kg,neonate_mass_kg", "0.9,1.9", "mass_kg:implausible"),
        ("gestation_y", "63", "gestation_y:implausible"),
        ("age_maturity_y,max_longevity_y", "5,2", "age_maturity_y:implausible"),
        ("litters_per_year,litter_interval_y", "2,0.1", "litters_per_year:disagrees_with_interval"),
        ("mass_kg,max_longevity_y", "4,0.6", "max_longevity_y:implausible"),
        ("class,litter_size", "Teleostei,100000", ""),
    ],
)
def test_implausible_values_are_flagged(header, cells, flag):
    assert dataset(traits=f"species,{header}\na,{cells}").traits["flags"][0] == flag


def test_filters(write):
    path = write(
        "species,class,order\nAa unus,Mammalia,Primates\nBb unus,MAMMALS,Rodentia\nCc unus,Aves,Anseriformes\nDd"
        " unus,,\n"
    )

    def kept(**wanted):
        return [name[0] for name in from_files(path, filter=wanted).traits["species"]]

    assert kept(**{"class": ["Mammalia"]}) == list("ABD")
    assert kept(order=["rodentia"]) == list("BD")
    assert kept(species=["cc_unus", "Zz unus"]) == list("C")
    with pytest.raises(LotkaError, match="Did you mean 'Primates'"):
        kept(order=["Primate"])


@pytest.mark.filterwarnings("ignore::lotka.DataWarning")
def test_reading_lotkas_own_output_changes_nothing(tmp_path):
    first = lotka.read_traits(ROOT / "resources/example/slade_hunted_populations.csv")
    first.to_parquet(tmp_path / "traits.parquet")
    assert first["flags"].str.contains("upper_bound").any()
    pd.testing.assert_frame_equal(lotka.read_traits(tmp_path / "traits.parquet"), first)
