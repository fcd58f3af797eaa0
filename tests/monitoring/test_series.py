"""How synthetic yearly records are laid out."""

import numpy as np
import pytest

from lotka.monitoring.series import YEAR_COLUMNS, Series, Site

NAN = np.nan


def laid_out(counted="before_harvest", **columns):
    length = len(columns["count"])
    columns = {"year": np.arange(length)} | columns
    records = {name: np.broadcast_to(columns.get(name, NAN), length) for name in YEAR_COLUMNS}
    return Series.of(Site(counted=counted), records)


def test_dates_round_to_years_whose_counts_repeat_and_whose_bags_add():
    series = laid_out(year=[2003, 2000.6, 2001.2, 2003, 2009], count=[30, 10, 20, 50, NAN], offtake=[7, 1, 2, 7, NAN])
    assert (series.start, series.times.tolist()) == (2001, [0, 0, 2, 2])
    assert series.yearly_counts == pytest.approx([15, NAN, 40], nan_ok=True)
    assert series.offtake == pytest.approx([3, NAN, 7], nan_ok=True)


@pytest.mark.parametrize(
    ("counted", "bags"), [("before_harvest", [1, 2]), ("all_year", [1, 2]), ("after_harvest", [2, 3])]
)
def test_the_date_of_the_count_says_which_bags_fall_between_counts(counted, bags):
    series = laid_out(counted, count=[50, 50, 50], offtake=[1, 2, 3])
    assert series.takes[0].tolist() == bags
    assert not series.misses_a_bag


def test_missing_bags_are_none_at_first_then_interpolated_then_no_greater_a_share():
    series = laid_out(count=[100, 100, 100, 100, 200, 10, 10], offtake=[NAN, 10, NAN, 30, NAN, NAN, NAN])
    assert series.takes[0] == pytest.approx([0, 10, 20, 30, 30, 3])
    assert series.misses_a_bag


def test_a_stated_rate_serves_only_where_there_is_no_bag():
    series = laid_out(count=[100] * 4, offtake=[10, NAN, NAN, NAN], harvest_rate=[0.5, 0.2, NAN, NAN])
    assert series.takes[0].tolist() == [10, 0, 0]
    assert series.takes[1] == pytest.approx([0, -np.log(0.8), -np.log(0.8)])


def test_a_series_with_no_bag_at_all_is_unhunted_and_misses_none():
    series = laid_out(count=[100] * 3)
    assert not series.is_hunted
    assert not series.misses_a_bag


@pytest.mark.parametrize(
    ("count", "zero", "variance"), [([900, 40, 0], 0.5, 1), ([3.5, 2.5, 0], 0.035, 0), ([9.5, 0.1, 0], 0.05, 0)]
)
def test_whole_numbers_are_animals_and_fractions_are_densities(count, zero, variance):
    series = laid_out(count=count)
    assert np.exp(series.log_counts[-1]) == pytest.approx(zero)
    assert series.demographic_variance == variance
