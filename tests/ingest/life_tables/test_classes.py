"""What a wide class means. Each expected λ is the root of a schedule written out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from lotka.demography.life_tables.columns import summarise_life_tables
from lotka.demography.survivorship.fits import fit_curves
from lotka.ingest.files.source import Source
from tests.helpers import dataset, from_files, messages

FIVES = ("age_y,lx,mx", "0,1,0", "5,0.8,1", "10,0.4,2", "15,0,0")
POOLED = ("age_y,sx,mx", "0,0.5,0", "1,0.8,0", "2-4,0.9,0.6", "5,0,0.3")


def read(write, *lines, **settings):
    return from_files(Source.of(write("\n".join(lines)), species="Testus longus", **settings))


def root(ages, output):
    return brentq(lambda growth: np.sum(np.array(output) * growth ** -np.array(ages, float)) - 1, 0.3, 5, xtol=1e-14)


def growth(found):
    return summarise_life_tables(found.life_tables)["lambda"][0]


def codes(found):
    return set(found.issues.frame().query("severity != 'note'")["code"])


SPREAD_LX = np.concatenate([0.8 * 0.5 ** (np.arange(5) / 5), 0.4 * (1 - np.arange(5) / 5)])


@pytest.mark.parametrize(
    ("settings", "ages", "output"),
    [
        ({"fecundity_per": "class", "births_at": "start"}, [5, 10], [0.8, 0.8]),
        ({"fecundity_per": "class", "births_at": "middle"}, [7.5, 12.5], [0.8 * 0.5**0.5, 0.2 * 2]),
        ({"fecundity_per": "class", "births_at": "spread"}, range(5, 15), SPREAD_LX * np.repeat([0.2, 0.4], 5)),
        ({"fecundity_per": "year"}, range(5, 15), SPREAD_LX * np.repeat([1, 2], 5)),
        ({"fecundity_per": "year", "births_at": "start"}, [5, 10], [4, 4]),
    ],
)
def test_each_reading_of_a_wide_class(write, settings, ages, output):
    found = read(write, *FIVES, **settings)
    assert growth(found) == pytest.approx(root(ages, output), abs=1e-10) and not codes(found)
    # Filled-in ages are no evidence about the curve.
    assert fit_curves(found.life_tables, ["beta"])["n_points"][0] == 3
    again = dataset(life_tables=found.life_tables)
    pd.testing.assert_frame_equal(again.life_tables, found.life_tables)
    assert "class_rates_assumed" not in codes(again)


def test_even_wide_classes_keep_their_documented_reading_and_say_so(write):
    found = read(write, *FIVES)
    assert growth(found) == pytest.approx(root([5, 10], [0.8, 0.8]))
    assert "`fecundity_per`" in messages(found, "warning")
    assert summarise_life_tables(found.life_tables)["flags"][0] == "class_rates_assumed"


def test_a_pooled_class_among_years_is_asked_about(write):
    found = read(write, *POOLED)
    assert found.life_tables.empty and "from age 2 is 3 years wide" in messages(found, "error")
    assert "`survival_per`" in messages(found, "error")
    yearly = root([2, 3, 4, 5], 0.4 * 0.9 ** np.arange(4) * [0.6, 0.6, 0.6, 0.3])
    assert growth(read(write, *POOLED, survival_per="year")) == pytest.approx(yearly)
    whole = read(write, *POOLED, survival_per="class", fecundity_per="class", births_at="start")
    assert growth(whole) == pytest.approx(root([2, 5], [0.24, 0.36 * 0.3]))


def test_doubt_about_mx_alone_leaves_the_survivorship(write):
    found = read(write, "age_y,lx,mx", "0,1,0", "1,0.5,0", "2-4,0.4,0.6", "5,0.29,0.3", "6,0,0")
    assert "`fecundity_per`" in messages(found, "error") and len(found.life_tables) == 5
    assert summarise_life_tables(found.life_tables)["status"][0] == "fecundity_unknown"


@pytest.mark.parametrize(
    "lines",
    [
        ("age_y,sx per year,mx", *POOLED[1:]),
        ("age_y,lx,sx,mx", "0,1,0.5,0", "1,0.5,0.8,0", "2-4,0.4,0.9,0.6", "5,0.2916,0,0.3"),
        ("age_y,qx,mx,survival_per", "0,0.5,0,year", "1,0.2,0,", "2-4,0.1,0.6,", "5,1,0.3,"),
    ],
)
def test_a_table_can_show_that_its_rates_are_yearly(write, lines):
    assert growth(read(write, *lines)) == pytest.approx(growth(read(write, *POOLED, survival_per="year")))


def test_an_abridged_table_is_by_the_class(write):
    found = read(write, "age_y,qx", "<1,0.1", "1-4,0.2", "5-9,0.5", "10-14,1")
    np.testing.assert_allclose(found.life_tables[["age_y", "lx"]].T, [[0, 1, 5, 10, 15], [1, 0.9, 0.72, 0.36, 0]])


@pytest.mark.parametrize(
    ("ages", "end"), [("0 1 2-3", 4), ("0-1 1-2 2-3", 3), ("<1 1-2", 2), ("0-1 2-3 4-9", 10), ("0-2 2-4 4-9", 9)]
)
def test_a_last_range_ends_as_the_others_do(write, ages, end):
    found = read(write, "age_y,sx", *(f"{age},0.5" for age in ages.split()), survival_per="class")
    assert found.life_tables["age_y"].iloc[-1] == end


def test_yearly_survival_in_quarters_and_in_an_open_class(write):
    quarters = read(write, "age_months,sx,mx", "0,0.0625,0", "3,0.0625,3", "6,0,3", survival_per="year")
    assert growth(quarters) == pytest.approx(root([1, 2], [1.5, 0.75]) ** 4)
    staged = read(write, "age_y,sx,mx", "0,0.5,0", "1-3,0.8,0", "4+,0.9,0.6", survival_per="year")
    ages = np.arange(4, 300)
    assert growth(staged) == pytest.approx(root(ages, 0.5 * 0.8**3 * 0.9 ** (ages - 4) * 0.6))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (("age_y,lx,births_at", "0,1,start", "5,0.5,middle"), "Give one value of births_at"),
        (("age_y,lx,survival_per", "0,1,month", "5,0.5,"), "year or class"),
        (("age_y,lx,mx,fecundity_per", "0,1,0,year", "1e9,0.5,1,"), "Check the ages"),
    ],
)
def test_senseless_classes_are_refused(write, lines, cause):
    found = read(write, *lines)
    assert found.life_tables.empty and cause in messages(found, "error")
