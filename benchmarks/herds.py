"""Fits of synthetic herds whose truth is known: `python -m benchmarks.herds`."""

import numpy as np
import pandas as pd

from benchmarks.monitored import Monitored, fit, monitored
from lotka.core.settings import BEFORE_HARVEST, CENSUS_DATES
from lotka.demography.crowding import ThetaLogistic, default_year_sd, next_size, year_variance
from lotka.maximum.distribution import standard_quantiles
from lotka.monitoring import priors
from lotka.monitoring.fits import DECLINE_EVIDENCE

# The prior of a deer.
R_MAX, LOG_SD = 0.3, 0.45


def _records(counts: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """Arrays of years × herds as rows. Each herd is a site, named so as to sort in order."""
    year, herd = np.indices(counts.shape)
    cells = {name: values.ravel() for name, values in {"year": year, "count": counts, **columns}.items()}
    return pd.DataFrame(cells).assign(site=[f"{number:05}" for number in herd.ravel()])


def steady_herds(yearly_change: float, herds: int, r_max: float = R_MAX) -> Monitored:
    """Herds of 1,000 that change by the same share each year, counted ten times with an error of 20%."""
    errors = np.exp(0.2 * np.random.default_rng(1).standard_normal((10, herds)))
    sizes = 1000 * (1 + yearly_change) ** np.arange(10)[:, None]
    return monitored(_records(np.round(sizes * errors)), r_max=r_max, log_sd=LOG_SD)


def share_declining(tables: dict[str, pd.DataFrame]) -> float:
    return (tables["population_fits"]["p_decline"] >= DECLINE_EVIDENCE).mean()


def chance_of_halving(draws: pd.DataFrame, offtake: float = 0.0, years: int = 20) -> pd.Series:
    """For each site, the share of its posterior draws that fall below half of today's size in some year."""
    generator = np.random.default_rng(1)
    r, today, capacity, year_sd, capacity_sd = draws[["r", "size", "capacity", "year_sd", "capacity_sd"]].to_numpy().T
    size, halved = today, np.zeros(len(draws), dtype=bool)
    for _ in range(years):
        of_year, of_capacity = generator.standard_normal((2, len(draws)))
        year_effect = np.exp(np.sqrt(year_variance(year_sd, size)) * of_year)
        size = next_size(size, ThetaLogistic(r), capacity, year_effect, np.asarray(offtake), BEFORE_HARVEST)
        capacity = capacity * np.exp(capacity_sd * of_capacity)
        halved |= size < today / 2
    return pd.Series(halved).groupby(draws["site"].to_numpy()).mean()


def model_herds(
    herds: int, share: float, counted: str = BEFORE_HARVEST, r_max: float = R_MAX, years: int = 20
) -> tuple[Monitored, pd.DataFrame]:
    """Herds drawn from the model and its priors, and their true r and last size.

    Each bag is about `share` of the last count, as a quota would be. A herd that is ever counted below 20 is left
    out, which is a choice made on the data alone and so leaves the coverage of a correct posterior as it is.
    """
    generator = np.random.default_rng(1)

    def draw(median: float, log_sd: float, heavy: bool = False) -> np.ndarray:
        scores = standard_quantiles(generator.random(herds)) if heavy else generator.standard_normal(herds)
        return median * np.exp(log_sd * scores)

    usual = default_year_sd(r_max)
    r, size = draw(r_max, LOG_SD, heavy=True), draw(5000, 1.0)
    capacity = size * draw(*(priors.ROOM_HUNTED if share else priors.ROOM_UNHUNTED), heavy=True)
    year_sd, capacity_sd = usual * draw(*priors.YEAR_SD, heavy=True), usual * draw(*priors.CAPACITY_SD)
    count_sd = np.hypot(draw(*priors.COUNT_SD), 0.01)
    counts, bags = np.zeros((2, years, herds))
    for year in range(years):
        last_size, counts[year] = size, np.round(size * draw(1, count_sd))
        bags[year] = np.round(share * counts[year] * draw(1, 0.3))
        year_effect = draw(1, np.sqrt(year_variance(year_sd, size)))
        size = next_size(size, ThetaLogistic(r), capacity, year_effect, bags[year], counted)
        capacity = capacity * draw(1, capacity_sd)
    if counted == "after_harvest":
        bags = np.roll(bags, 1, axis=0)
    kept = counts.min(axis=0) >= 20
    records = _records(counts[:, kept], offtake=bags[:, kept])
    truth = pd.DataFrame({"r_max": r[kept], "size": last_size[kept]})
    return monitored(records, r_max=r_max, log_sd=LOG_SD, counted=counted), truth


def coverage(data: Monitored, truth: pd.DataFrame) -> dict[str, float]:
    """The share of fits that are `ok`, and of those, the shares whose 95% intervals hold the truth or lie above it."""
    fits = fit(data)["population_fits"]
    ok = fits["status"] == "ok"
    shares = {"herds": len(fits), "ok": ok.mean()}
    for name in truth:
        shares[name] = truth[name].between(fits[f"{name}_low"], fits[f"{name}_high"])[ok].mean()
        shares[f"{name}_too_high"] = (truth[name] < fits[f"{name}_low"])[ok].mean()
    return shares


def main() -> None:
    for r_max in (0.1, R_MAX, 1.0):
        constant, falling = fit(steady_herds(0, 200, r_max)), fit(steady_herds(-0.08, 200, r_max))
        print(
            f"r = {r_max}: decline in {share_declining(constant):.1%} of constant herds and"
            f" {share_declining(falling):.1%} of falling ones; the constant herds' median chance of halving is"
            f" {chance_of_halving(constant['posterior_draws']).median():.1%}"
        )
    designs = {"no bags": model_herds(400, 0)}
    designs |= {f"10%, {counted}": model_herds(400, 0.1, counted) for counted in CENSUS_DATES}
    designs["40%, before_harvest, r = 1.5"] = model_herds(400, 0.4, r_max=1.5)
    designs["100%, after_harvest, r = 1.5"] = model_herds(400, 1.0, "after_harvest", r_max=1.5)
    print(pd.DataFrame({name: coverage(*design) for name, design in designs.items()}).T.round(3).to_string())


if __name__ == "__main__":
    main()
