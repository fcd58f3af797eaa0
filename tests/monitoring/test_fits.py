"""What `fit_populations` tells a user. All series here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.herds import chance_of_halving, coverage, model_herds, share_declining, steady_herds
from benchmarks.monitored import fit, monitored
from lotka.core.flags import split_flags
from lotka.core.glossary import FLAGS, STATUSES
from lotka.core.settings import CENSUS_DATES, Simulation
from lotka.monitoring import posterior
from lotka.monitoring.fits import DECLINE_EVIDENCE, fit_populations

NAN = np.nan
STEADY = np.array([1040, 930, 1110, 980, 1010, 890, 1070, 1000, 950, 1030.0])
ESTIMATES = ["r_max", "size", "capacity", "year_sd", "count_sd", "change", "recent_trend", "p_decline"]


def herd(count, year=None, offtake=NAN, harvest_rate=NAN, count_sd=NAN, **stated):
    year = 2001 + np.arange(len(count)) if year is None else year
    columns = {"count": count, "count_sd": count_sd, "offtake": offtake, "harvest_rate": harvest_rate}
    return monitored(pd.DataFrame({"year": year, **columns}), **{"r_max": 0.3, "log_sd": 0.45} | stated)


def summary(*records, **stated):
    return fit(herd(*records, **stated))["population_fits"].iloc[0]


def noisy(sizes, sd=0.1):
    return np.round(sizes * np.exp(sd * np.random.default_rng(1).standard_normal(len(sizes))))


def test_results_depend_on_the_seed_and_not_on_the_batch_the_row_order_or_the_draws():
    series, years = model_herds(4, 0.25, r_max=0.8, years=8)[0]
    years = pd.concat([years, years.assign(count=years["count"] + 7).iloc[::3]])
    together = fit_populations(series, years, Simulation())
    alone = fit_populations(series.iloc[[2, 1]], years.sample(frac=1, random_state=1), Simulation(draws=0))
    for name, table in together.items():
        same_sites = table[table["site"].isin(series["site"][1:3])].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone[name], same_sites, check_exact=True)
    assert not fit((series, years), seed=2)["population_fits"].equals(together["population_fits"])


def test_no_series_give_empty_tables_of_the_same_types():
    series, years = herd(STEADY)
    full, empty = fit((series, years)), fit((series[:0], years[:0]))
    assert [len(table) for table in full.values()] == [1, 10, 10, 1000]
    for name, table in full.items():
        pd.testing.assert_frame_equal(empty[name], table[:0])


def test_counts_that_say_nothing_return_the_priors():
    row = summary([1e6, 1e6, 1e6], count_sd=1e150)
    assert row[["r_max_low", "r_max", "r_max_high"]].tolist() == pytest.approx([0.1224, 0.3, 0.735], rel=0.08)
    assert row[["r_prior_low", "r_prior", "r_prior_high"]].tolist() == pytest.approx([0.1224, 0.3, 0.735], rel=1e-3)
    assert row[["year_sd", "capacity_sd"]].tolist() == pytest.approx([0.2 * 0.3**0.5] * 2, rel=0.06)


def test_constant_herds_are_seldom_in_decline_and_falling_ones_usually_are():
    constant = fit(steady_herds(0, 40))
    assert share_declining(constant) <= 0.15
    assert share_declining(fit(steady_herds(-0.08, 40))) >= 0.8
    assert chance_of_halving(constant["posterior_draws"]).median() == pytest.approx(0.19, abs=0.04)


@pytest.mark.system
@pytest.mark.parametrize(("share", "counted"), [(0, "before_harvest"), (0.1, "after_harvest")])
def test_intervals_cover_the_truth_of_herds_drawn_from_the_model(share, counted):
    """`python -m benchmarks.herds` has the other dates of counting, and heavier bags."""
    covered = coverage(*model_herds(400, share, counted))
    assert covered["ok"] >= 0.98
    assert 0.92 <= covered["r_max"] <= 0.98
    assert 0.92 <= covered["size"] <= 0.98


@pytest.mark.parametrize(
    ("counts", "declines"),
    [
        (noisy(np.r_[100 * 1.12 ** np.arange(20), 860 * 0.7 ** np.arange(1, 5)]), True),
        (noisy(5000 * 0.985 ** np.arange(50), sd=0.2), True),
        ([40, 44, 41, 43, 0, 0, 0, 0], True),
        ([40_000, 44_000, 41_000, 43_000, 0], True),
        ([4.1, 4.4, 3.9, 4.3, 0, 0], True),
        (noisy(np.r_[5000 * 0.8 ** np.arange(15), 200 * 1.1 ** np.arange(15)]), False),
        ([40, 44, 0, 43, 41, 39, 45], False),
        ([1, 3, 2, 5, 4, 2, 1, 3, 2, 2], False),
        ([500] * 12, False),
    ],
    ids=["rise, fall", "slow", "zeros", "one zero", "densities", "recovered", "a stray zero", "a few", "all equal"],
)
def test_decline(counts, declines):
    row = summary(counts)
    assert row["status"] == "ok"
    assert (row["p_decline"] >= DECLINE_EVIDENCE) == declines
    assert ("ends_in_zeros" in row["flags"]) == (counts[-1] == 0)


def test_precise_counts_give_their_own_change_and_trend():
    counts = np.round(1e5 * np.exp(-0.05 * np.arange(9)))
    row = summary(counts, count_sd=0.0)
    assert row[["change", "recent_trend", "size"]].tolist() == pytest.approx([np.exp(-0.4), -0.05, counts[-1]], 0.02)
    assert row["count_sd"] == pytest.approx(0.01)
    assert row["recent_years"] == 8


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (herd([0, 0, 0, 0]), "never_seen"),
        (herd([10, 12, 11], year=[2001, 2001.2, 2002]), "too_few_counts"),
        (herd([NAN, NAN, NAN], offtake=5), "too_few_counts"),
        *((herd(STEADY, offtake=50_000, counted=counted), "bags_unexplained") for counted in CENSUS_DATES),
        (herd(STEADY, offtake=[50] * 4 + [50_000] + [50] * 5), "bags_unexplained"),
        (herd(STEADY, offtake=50_000, r_max=NAN), "bags_unexplained"),
        (herd(STEADY, offtake=500, r_max=0.1), "bags_unexplained"),
        (herd(STEADY, harvest_rate=1.0), "bags_unexplained"),
        (herd([100, 110, 105], offtake=150), "bags_unexplained"),
    ],
)
def test_a_failed_fit_gives_its_reason_and_its_records_but_no_estimate(data, status):
    tables = fit(data)
    assert tables["population_fits"]["status"].item() == status
    assert tables["population_fits"][ESTIMATES].isna().all(axis=None)
    assert tables["population_forecast"].empty
    assert tables["posterior_draws"].empty
    assert tables["population_history"]["year"].min() == 2001
    assert tables["population_history"]["fitted"].isna().all()


def test_too_few_effective_draws_give_no_estimate(monkeypatch):
    monkeypatch.setattr(posterior, "WANTED_DRAWS", 1)
    row = summary(noisy(np.full(100, 1e4), sd=0.5))
    assert row["status"] == "too_few_effective_draws"
    assert row["effective_draws"] < 200
    assert row[ESTIMATES].isna().all()


@pytest.mark.parametrize(
    ("counted", "offtake", "mortality"),
    [("before_harvest", 700, -np.log(0.3)), ("after_harvest", 2000, np.log(3)), ("all_year", 1200, 1.2)],
)
def test_a_steady_warren_must_grow_at_least_as_fast_as_it_is_hunted(counted, offtake, mortality):
    row = summary(STEADY, offtake=offtake, counted=counted, r_max=1.8)
    assert row["status"] == "ok"
    assert row["r_max_low"] > 0.9 * mortality
    assert row["size_low"] < 1030 < row["size_high"]


def test_rising_poaching_is_a_decline_that_will_halve_the_herd():
    counts = np.r_[np.round(5000 * 1.05 ** np.arange(16)), 10_000, 9500, 8900, 8200]
    tables = fit(herd(counts, offtake=[10] * 16 + [800] * 4, offtake_today=800, r_max=0.092, log_sd=0.46))
    assert tables["population_fits"]["p_decline"].item() > 0.99
    assert chance_of_halving(tables["posterior_draws"], offtake=800).item() > 0.8


def test_a_species_with_no_maximum_gets_a_trend_and_a_forecast_but_no_rate():
    tables = fit(herd(noisy(1000 * 0.9 ** np.arange(12)), r_max=NAN, log_sd=NAN))
    row = tables["population_fits"].iloc[0]
    assert row["flags"] == "no_prior_rate"
    assert row.filter(regex="^r_").isna().all()
    assert row["recent_trend_low"] < np.log(0.9) < row["recent_trend_high"] < 0
    assert tables["population_forecast"].notna().all(axis=None)


def test_a_flat_index_does_not_find_its_scale_and_its_unit_does_not_matter():
    first, second = (fit(herd(STEADY / unit, offtake=500, is_index=True)) for unit in (128, 4096))
    row = first["population_fits"].iloc[0]
    assert row["flags"] == "scale_unknown"
    assert row[["size", "capacity", "animals_per_index"]].isna().all()
    assert first["posterior_draws"]["size"].min() > 500
    assert first["posterior_draws"]["size"].median() == pytest.approx(second["posterior_draws"]["size"].median(), 1e-6)


def test_an_index_that_answers_its_bags_finds_its_scale():
    bags, sizes = np.tile([0, 0, 3000, 0, 2500.0], 3), [10_000.0]
    for bag in bags[:-1]:
        sizes.append(10_000 / (1 + (10_000 / (sizes[-1] - bag) - 1) * np.exp(-0.3)))
    row = summary(noisy(np.array(sizes), sd=0.03) / 400, offtake=bags, is_index=True)
    assert row["flags"] == ""
    assert row["animals_per_index_low"] < 400 < row["animals_per_index_high"] < 800
    assert row["size_low"] < sizes[-1] < row["size_high"]


def test_a_stated_capacity_and_year_sd_are_followed():
    row = summary(STEADY, offtake=100, carrying_capacity=3000.0, capacity_cv=0.05, year_sd=0.03)
    assert row[["capacity_low", "capacity", "capacity_high"]].tolist() == pytest.approx([2715, 3000, 3315], rel=0.03)
    assert row["year_sd"] == pytest.approx(0.03, rel=0.1)


def test_bags_before_and_after_the_counts_extend_the_history_and_move_today():
    tables = fit(herd(np.r_[[NAN] * 5, STEADY, [NAN] * 3], offtake=[50] * 14 + [300] * 4))
    row, history = tables["population_fits"].iloc[0], tables["population_history"]
    assert row[["n_counts", "first_year", "last_year", "year"]].tolist() == [10, 2006, 2015, 2018]
    assert history["year"].tolist() == list(range(2001, 2019))
    assert (history["fitted_low"] > history["offtake"])[:-1].all()
    assert row["size"] == history["fitted"].iloc[-1] < 700
    assert tables["population_forecast"]["year"].tolist() == list(range(2016, 2026))


@pytest.mark.parametrize(
    ("counted", "after_bag", "after_rate"),
    [("before_harvest", 0.8, 0.8), ("after_harvest", 0.8, 1 / 1.2), ("all_year", np.exp(-0.2), np.exp(-0.2))],
)
def test_a_population_that_cannot_grow_is_forecast_to_lose_exactly_its_harvest(counted, after_bag, after_rate):
    def forecast(**harvest):
        data = herd([1e6] * 5, count_sd=0.0, r_max=1e-6, log_sd=0.01, counted=counted, **harvest)
        return fit(data)["population_forecast"]

    assert forecast(offtake_today=2e5)["count_median"][0] == pytest.approx(1e6 * after_bag, rel=0.002)
    by_rate, expected = forecast(harvest_rate_today=0.2), after_rate ** np.arange(1, 11)
    assert by_rate["count_median"].tolist() == pytest.approx(1e6 * expected, rel=0.002)
    assert by_rate["p_below_half"].tolist() == pytest.approx(1.0 * (expected < 0.5), abs=0.05)


def test_the_bag_of_the_last_count_s_year_comes_before_the_next_count():
    data = herd([1e6] * 4, offtake=[0, 0, 0, 3e5], count_sd=0.0, r_max=1e-6, log_sd=0.01, offtake_today=1e5)
    assert fit(data)["population_forecast"]["count_median"][:2].tolist() == pytest.approx([7e5, 6e5], rel=0.002)


AMOUNTS = st.sampled_from([NAN, 0, 0.02, 1, 3, 40, 45, 50, 900, 1e7])
ROWS = st.tuples(st.integers(0, 24).map(lambda half: 2000 + half / 2), AMOUNTS, AMOUNTS)


@settings(max_examples=25)
@given(
    rows=st.lists(ROWS, min_size=4, max_size=8),
    bag_share=st.sampled_from([NAN, 1e-7, 0.05, 1]),
    r_max=st.sampled_from([NAN, 0.02, 0.3, 6]),
    theta=st.sampled_from([0.3, 1, 8]),
    counted=st.sampled_from(CENSUS_DATES),
    is_index=st.booleans(),
)
def test_any_records_give_ordered_finite_numbers_or_a_reason(rows, bag_share, r_max, theta, counted, is_index):
    year, count, offtake = np.array(rows).T
    tables = fit(herd(count, year, offtake * bag_share, r_max=r_max, theta=theta, counted=counted, is_index=is_index))
    row = tables["population_fits"].iloc[0]
    assert set(split_flags(row["flags"])) <= set(FLAGS)
    if row["status"] != "ok":
        assert row["status"] in STATUSES
        return
    for table, columns in (("population_forecast", "^count_"), ("population_history", "^fitted")):
        bands = tables[table].filter(regex=columns).to_numpy()
        assert np.isfinite(bands).all()
        assert (np.diff(bands) >= 0).all()
    assert np.isfinite(tables["posterior_draws"].select_dtypes("number")).all(axis=None)
