import numpy as np
import pytest

from lotka.core.errors import LotkaError
from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.ingest.files.source import Source
from tests.helpers import from_files, messages


def read(write, header, *rows, **settings):
    return from_files(Source.of(write("\n".join([header, *rows]), "Alpha_primus.csv"), **settings))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("age_y,alive", "0,200 1,100 2,20 3,0"),
        ("age_y,lx", "0,1 1,0.5 2,0.1 3,0"),
        ("Age (months),l(x)", "24,10 0,100 36,0 12,50"),
        ("age_days,lx", "0,1000 365.25,500 730.5,100 1095.75,0"),
        ("age,sx", "0,0.5 1,0.2 2,0"),
        ("x,qx (%)", "0,50 1,80 2,100"),
        ("age_y,deaths", "0,100 1,80 2,20 Total,200"),
        ("Age class,count,deaths", "<1,200,100 1-2,100,80 2-3,20,20"),
    ],
)
def test_every_form_gives_the_same_table(write, header, rows):
    tables = read(write, header, *rows.split()).life_tables
    np.testing.assert_allclose(tables[["age_y", "lx"]], [[0, 1], [1, 0.5], [2, 0.1], [3, 0]])
    assert set(tables["species"]) == {"Alpha primus"} and set(tables["census"]) == {"post"}
    assert tables["alive"].notna().all() == any(word in header for word in ("alive", "deaths"))


def test_a_final_zero_is_added_only_where_all_died(write):
    found = read(write, "age_y,alive,mx", "0,200,0", "1,100,1", "2,20,1", species="Beta secundus")
    assert found.life_tables["lx"].tolist() == [1, 0.5, 0.1] and found.life_tables["species"][0] == "Beta secundus"
    assert summarise_life_tables(found.life_tables)["flags"][0] == "censored;rate_lower_bound"


def test_an_open_class_borrows_a_survival_and_says_so(write):
    found = read(write, "age_y,alive,mx", "0,200,0", "1,100,1", "2+,80,1")
    assert found.life_tables[["sx", "open_class"]].iloc[-1].tolist() == [0.8, True]
    assert "survival of the age before it" in messages(found, "warning")


def test_lx_from_birth_is_not_rescaled_when_age_zero_is_left_out(write):
    whole, headless = (
        read(write, "age_y,lx,mx", *rows, "1,0.4,2", "2,0.2,3", "3,0,0").life_tables for rows in (["0,1,0"], [])
    )
    assert headless.equals(whole)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,1 1,0.5 1,0.4", "Age 1 is repeated"),
        ("0,1 1, 2,0.1", "missing or unreadable"),
        ("0,1 one,0.5 2,0.1", "age is missing or unreadable"),
        ("0,1 1,5 2,0.1", "rises above its starting value"),
        ("0,1 1,0 2,0.1", "after an age with none"),
        ("0,1 1+,0.5 2,0.1", "Only the last"),
        ("1,620 2,300", "radix is unknown"),
    ],
)
def test_a_broken_table_is_left_out_whole_and_costs_no_other(write, rows, cause):
    found = read(write, "species,age_y,lx", "Good one,0,1", "Good one,1,0", *(f"Bad one,{row}" for row in rows.split()))
    assert set(found.life_tables["species"]) == {"Good one"}
    assert cause in messages(found, "error")


def test_a_misspelt_row_does_not_leave_a_plausible_remainder(write):
    found = read(write, "species,age_y,alive,mx", "Alpha primos,0,200,0", "Alpha primus,1,50,1", "Alpha primus,2,20,2")
    assert found.life_tables.empty and "misspelt" in messages(found, "error")
    with pytest.raises(LotkaError, match="row 3: the species is empty"):
        read(write, "species,age_y,alive", "Alpha primus,0,200", ",1,50")


def test_rising_survivorship_is_reported_and_used(write):
    found = read(write, "age_y,lx,mx", "0,1,0", "1,0.5,1", "2,0.51,1", "3,0,0")
    assert "rises from 0.5 to 0.51 at age 2" in messages(found, "warning")
    assert summarise_life_tables(found.life_tables)[["status", "flags"]].iloc[0].tolist() == [
        "ok",
        "rising_survivorship",
    ]


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ("0,90, 1,50,1 2,20,1 3,0,", "ok"),
        ("0,90,0 1,50, 2,20,1", "fecundity_unknown"),
        ("0,90,0 1,50,0", "no_fecundity"),
        ("3,90,1 4,50,1", "starts_after_birth"),
    ],
)
def test_tables_without_a_growth_rate_say_why(write, rows, status):
    found = read(write, "age_y,alive,mx", *rows.split())
    assert summarise_life_tables(found.life_tables)["status"][0] == status
    assert bool(messages(found, "error")) == (status != "ok")


@pytest.mark.parametrize(("name", "ages"), [("thar", 14), ("dall_sheep", 15)])
def test_real_tables_with_no_species_or_fecundity(data, name, ages):
    found = from_files(data / f"{name}.csv")
    assert len(found.life_tables) == ages and found.life_tables["lx"].iloc[[0, -1]].tolist() == [1, 0]
    assert not messages(found, "error") + messages(found, "warning")
