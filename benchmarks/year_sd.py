"""What real series say of good and bad years and of the step in K: `python -m benchmarks.year_sd`.

Each series is fitted under vague priors for the two. Reweighting its draws then gives its marginal likelihood under
any log-normal prior with a median of a r^b, and a, b and the spread are chosen to maximise the product over series.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import logsumexp

from benchmarks.monitored import Monitored, gpdd, living_planet
from lotka.core.arrays import Floats
from lotka.core.columns import SITE
from lotka.demography.crowding import default_year_sd
from lotka.maximum.distribution import log_density
from lotka.monitoring.posterior import sample_parameters
from lotka.monitoring.priors import Prior
from lotka.monitoring.series import Series, Site
from scripts.databases import DATABASES

VAGUE_MEDIAN, VAGUE_SD = 0.1, 1.5
FEWEST_COUNTS = 10
# The places of `year_sd` and `capacity_sd` among the parameters.
YEARS, CAPACITY = 2, 3


def vague_draws(data: Monitored, wandering: bool) -> tuple[Floats, Floats, Floats]:
    """Each series' prior r, its draws of the logarithms of both sds, and their log density under the vague prior."""
    rates, points = [], []
    for _, rows in data[1].merge(data[0][[*SITE, "r_max", "log_sd"]].dropna()).groupby(SITE):
        if len(rows) < FEWEST_COUNTS or rows["count"].min() == 0:
            continue
        series = Series.of(Site(rows["r_max"].iloc[0], rows["log_sd"].iloc[0]), rows)
        prior, generator = Prior.of(series), np.random.default_rng(1)
        medians, log_sds = prior.medians.copy(), prior.log_sds.copy()
        medians[[YEARS, CAPACITY]], log_sds[[YEARS, CAPACITY]] = VAGUE_MEDIAN, VAGUE_SD
        if not wandering:
            medians[CAPACITY], log_sds[CAPACITY] = 1e-4, 0
        sample = sample_parameters(series, replace(prior, medians=medians, log_sds=log_sds), 2000, generator)
        rates.append(series.site.r_max)
        points.append(sample.resample(2000, generator)[[YEARS, CAPACITY]])
    scores = np.stack(points, axis=1)
    densities = np.array([log_density(scores[0], np.ones(1)), -(scores[1] ** 2) / 2])
    return np.array(rates), np.log(VAGUE_MEDIAN) + VAGUE_SD * scores, densities


def best_rule(data: Monitored, wandering: bool) -> pd.DataFrame:
    """a, b and the spread for each sd, with the standard error of b and the log likelihood gained over 0.2 √r."""
    rates, logs, densities = vague_draws(data, wandering)
    names = ["year_sd", "capacity_sd"] if wandering else ["year_sd, K fixed"]
    log_r, used = np.log(rates)[:, None], len(names)

    def misfit(rule: Floats) -> float:
        level, power, log_spread = rule.reshape(3, used, 1, 1)
        scores = (logs[:used] - level - power * log_r) / np.exp(log_spread)
        return -logsumexp((-(scores**2) / 2 - log_spread - densities[:used]).sum(axis=0), axis=1).sum()

    default = np.repeat([np.log(default_year_sd(1.0)), 0.5], used)
    only_spread = minimize(lambda log_spread: misfit(np.r_[default, log_spread]), np.zeros(used))
    best = minimize(misfit, np.r_[default, np.zeros(used)])
    (level, power, log_spread), errors = best.x.reshape(3, used), np.sqrt(np.diag(best.hess_inv)).reshape(3, used)
    columns = {"a": np.exp(level), "b": power, "b_se": errors[1], "spread": np.exp(log_spread)}
    columns |= {"at_median_r": np.exp(level + power * np.median(log_r)), "default": default_year_sd(np.median(rates))}
    return pd.DataFrame(columns, names).assign(gain=only_spread.fun - best.fun, series=len(rates))


if __name__ == "__main__":
    for name, data in {"GPDD": gpdd(DATABASES), "Living Planet": living_planet(DATABASES)}.items():
        print(name, pd.concat([best_rule(data, True), best_rule(data, False)]).round(3).to_string(), sep="\n")
