"""A site with years of counts is judged by its own fit. All series here are synthetic, but for those named."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.monitored import hunted_records
from lotka.report.wording.risk import risk_caveats
from tests.helpers import ROOT, analysis, messages

DEER, RHINO = "Odocoileus hemionus", "Ceratotherium simum"


def yearly(sizes, offtake=10, site="A", species=DEER, **columns):
    years = 2000 + np.arange(len(sizes))
    return pd.DataFrame(
        {
            "species": species,
            "site": site,
            "year": years,
            "offtake_per_year": offtake,
            "population_size": sizes,
            **columns,
        }
    )


def noisy(sizes, sd, seed=0):
    return (np.asarray(sizes) * np.random.default_rng(seed).lognormal(0, sd, len(sizes))).round()


def halving(found, policy):
    return found["harvest_risk"].query("years == 20 and policy == @policy").set_index("site")["p_halved"]


def test_errors_of_counting_are_not_taken_for_a_decline_or_a_risk():
    herds = [yearly(noisy([2000] * 10, 0.2, seed), site=f"steady {seed}") for seed in range(40)]
    herds += [yearly(noisy(2000 * 0.92 ** np.arange(10), 0.2, seed), site=f"falling {seed}") for seed in range(40, 80)]
    found = analysis(harvest=pd.concat(herds), draws=200)
    sites = found["harvest_summary"]
    declining = (sites["concern"] == "decline").groupby(sites["site"].str.split().str[0]).mean()
    assert declining["steady"] <= 0.15 and declining["falling"] >= 0.8
    assert halving(found, "no_harvest").filter(like="steady").median() < 0.25


def test_a_fall_after_a_long_rise_is_a_decline_and_so_is_a_series_that_ends_in_zeros():
    rise = 300 * 1.12 ** np.arange(20)
    found = analysis(
        harvest=pd.concat(
            [
                yearly(noisy([*rise, *rise[-1] * 0.7 ** np.arange(1, 5)], 0.05)),
                yearly([40, 44, 41, 43, 0, 0], [2, 2, 2, 2, 0, 0], "B"),
            ]
        )
    )
    assert found["count_trends"]["trend"][0] > 0 > found["count_trends"]["trend"][1]
    crashed, gone = found["harvest_summary"].itertuples()
    assert (crashed.concern, crashed.realised_from) == ("decline", "counts") and crashed.r_realised < -0.15
    assert "not projected to go on" in risk_caveats(crashed)[0]
    assert gone.concern in ("decline", "extinction") and min(crashed.p_decline, gone.p_decline) > 0.95


def test_a_species_with_no_maximum_still_gets_its_trend():
    found = analysis(counts=[ROOT / "tests/cases/counts-ending-in-zeros.csv"])
    (fit,) = found["population_fits"].itertuples()
    assert fit.status == "ok" and fit.p_decline > 0.95 and np.isnan(fit.r_max)
    assert (found["population_forecast"]["count_75"] == 0).all()
    assert found["count_trends"]["trend"].item() < -0.5 and found["maximum_growth"]["r_realised"].item() < -0.5


def test_the_verdict_starts_from_the_estimated_size_and_the_fitted_rate():
    sizes = [*noisy([5000] * 11, 0.15), 2800]
    found = analysis(harvest=yearly(sizes, 500, population_size_sd=0.3 * np.array(sizes)), draws=1000)
    (site,), (fit,), draws = (
        found["harvest_summary"].itertuples(),
        found["population_fits"].itertuples(),
        found["posterior_draws"],
    )
    assert 3500 < site.population_size == fit.size < 5000 and site.r_max == fit.r_max != fit.r_prior
    last_three = found["population_history"]["fitted"].tail(3)
    assert site.harvest_rate == pytest.approx((500 / last_three).mean())
    hunting = -np.log1p(-site.harvest_rate * fit.size / draws["size"])
    assert [site.p_overharvest, site.p_depletion] == [np.mean(hunting > share * draws["r"]) for share in (1, 0.5)]
    assert "counts" in site.evidence.split(";") and found["harvest"]["allowable_rate"].item() == site.allowable_rate
    assert set(found["harvest_risk"]["conventions"]) == {""}


def test_the_projection_agrees_with_the_forecast():
    found = analysis(harvest=yearly(noisy(3000 * 0.97 ** np.arange(15), 0.03), 400), draws=4000)
    ahead = found["risk_paths"].query("policy == 'fixed_offtake' and year == 5").iloc[0]
    counts, size = found["population_forecast"].iloc[4], found["population_fits"]["size"].item()
    projected = [size * ahead[name] for name in ("size_25", "size_median", "size_75")]
    assert projected == pytest.approx(counts[["count_25", "count_median", "count_75"]].tolist(), rel=0.08)


def test_a_fit_that_cannot_explain_its_bags_falls_back_on_the_rate_from_traits():
    found = analysis(harvest=yearly(noisy([100] * 10, 0.05), 3000, species=RHINO), draws=100)
    (fit,), (site,) = found["population_fits"].itertuples(), found["harvest_summary"].itertuples()
    assert fit.status == "bags_unexplained" and np.isnan([fit.r_max, fit.size, fit.p_decline, site.p_decline]).all()
    assert site.r_max == found["maximum_growth"]["r_max"].item() and site.concern == "extinction"
    assert "fit_failed" in site.flags and "fit_failed" in found["harvest_risk"]["flags"][0]
    assert found["population_forecast"].empty and "No model could be fitted to the counts of A" in messages(found)


def test_catch_per_effort_shows_a_decline_and_no_harvest_rate():
    effort = np.linspace(300, 600, 12)
    bags = noisy(effort * 0.8 * 0.9 ** np.arange(12), 0.1)
    found = analysis(harvest=yearly([np.nan] * 12, bags, effort=effort).drop(columns="population_size"))
    np.testing.assert_allclose(found["population_history"]["count"], bags / effort)
    (site,) = found["harvest_summary"].itertuples()
    assert (
        (site.concern, site.verdict) == ("decline", "") and np.isnan(site.harvest_rate) and site.population_needed > 0
    )
    assert {"catch_per_effort", "scale_unknown"} <= set(site.flags.split(";"))


def test_an_index_gives_a_harvest_rate_where_heavy_bags_reveal_its_scale():
    bags, sizes = np.tile([0, 0, 0, 1500, 1500], 5), [5000.0]
    for bag in bags[:-1]:
        sizes.append(6000 / (1 + (6000 / (sizes[-1] - bag) - 1) * np.exp(-0.32)))
    table = yearly(sizes, bags, index=noisy(sizes, 0.03) / 80).drop(columns="population_size")
    (site,) = analysis(harvest=table)["harvest_summary"].itertuples()
    assert site.status == "ok" and site.population_size == pytest.approx(sizes[-1], rel=0.25)
    assert site.harvest_rate == pytest.approx(np.mean(bags[-3:] / sizes[-3:]), rel=0.25)


def test_counts_in_another_file_give_a_size_are_scaled_to_one_or_are_shared():
    counts = pd.concat(
        yearly(noisy([400] * 8, 0.05))
        .rename(columns={"population_size": "count"})
        .assign(population=name)[["species", "population", "year", "count"]]
        for name in ("own", "plot", "both")
    )
    harvest = f"""species,population,site,offtake_per_year,population_size
        {DEER},own,,40,\n{DEER},plot,,40,4000\n{DEER},both,east,40,\n{DEER},both,west,40,"""
    sites = analysis(harvest=harvest, counts=counts)["harvest_summary"].set_index(["population", "site"])
    assert sites["harvest_rate"][[("own", ""), ("plot", "")]].tolist() == pytest.approx([0.1, 0.01], rel=0.1)
    assert "size_from_counts" in sites["flags"]["own", ""] and "counts_scaled_to_size" in sites["flags"]["plot", ""]
    # Either bag alone would understate what is taken from them.
    assert sites.loc["both", "harvest_rate"].isna().all() and sites.loc["both", "p_decline"].notna().all()


def test_krugers_elephants_held_steady_under_their_cull(data):
    table = pd.read_csv(data / "living_planet_sample.csv", na_values="NULL", index_col=0)
    sizes = table.loc[111].filter(regex=r"^X?\d{4}$").astype(float).rename(lambda year: int(year[-4:])).loc[1967:1994]
    found = analysis(harvest=yearly(sizes.to_numpy(), 520, species="Loxodonta africana"))
    (site,) = found["harvest_summary"].itertuples()
    assert site.concern != "extinction" and 0.07 < site.r_max < 0.11
    assert "an undercount or immigrants" in messages(found, "warning")


def test_the_baltic_seals_are_projected_at_their_last_three_bags(data):
    found, table = (
        analysis(harvest=[data / "baltic_grey_seal.csv"], draws=50),
        pd.read_csv(data / "baltic_grey_seal.csv"),
    )
    today = found["risk_curves"].query("is_today")["offtake_per_year"]
    assert today.tolist() == pytest.approx([table["offtake_per_year"].dropna().tail(3).mean()] * 3)


def test_the_lynx_are_fitted_although_their_index_leaves_a_thin_ridge_of_scales(data):
    records, _ = hunted_records(data)["lynx"]
    table = records.rename(columns={"count": "index", "offtake": "offtake_per_year"}).assign(site="Norway")
    (fit,) = analysis(harvest=table)["population_fits"].itertuples()
    # JAGS gives 0.34 on the same model.
    assert fit.effective_draws >= 500 and fit.r_max == pytest.approx(0.34, abs=0.02) and "scale_unknown" in fit.flags
