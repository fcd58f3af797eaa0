"""The stages that learn from years of counts and bags."""

import numpy as np
import pandas as pd

from lotka.analysis.settings import Settings
from lotka.analysis.stages import Outputs, Tables
from lotka.core.columns import KEY, SITE
from lotka.core.flags import flag_masks, join_flags, union_masks
from lotka.core.glossary import FLAGS, STATUSES
from lotka.core.issues import Issues
from lotka.harvest.take import crowding_shape
from lotka.monitoring.fits import fit_populations
from lotka.monitoring.trends import count_trends


def monitoring(tables: Tables, settings: Settings) -> Outputs:
    """Fit a state-space model to each series, with its species' maximum rate as the prior of r."""
    series, years = tables["monitored_series"], tables["monitored_years"]
    priors = series.merge(tables["maximum_growth"][[*KEY, "r_max", "log_sd"]], on=KEY, how="left")
    year_sd = settings.risk.year_sd
    priors = priors.assign(
        theta=crowding_shape(priors["r_max"].to_numpy(), settings.take),
        year_sd=np.nan if year_sd == "auto" else float(year_sd),
    ).fillna({"theta": 1.0})
    fitted = fit_populations(priors, years, settings.simulation)
    fits = fitted["population_fits"]
    of_series = fits[SITE].merge(series, on=SITE)
    flags = join_flags(len(fits), union_masks(flag_masks(fits["flags"]), flag_masks(of_series["flags"])))
    return {
        "fit_parts": fits.assign(flags=pd.array(flags, dtype="str"), is_index=of_series["is_index"]),
        "forecast_parts": fitted["population_forecast"],
        "history_parts": fitted["population_history"],
        "trend_parts": count_trends(series, years),
        "posterior_draws": fitted["posterior_draws"],
        "issues": _issues(fits).frame,
    }


def gather_fits(tables: Tables, _: Settings) -> Outputs:
    """Join the shards of the fits."""
    return {
        "population_fits": lambda: tables["fit_parts"],
        "population_forecast": lambda: tables["forecast_parts"],
        "population_history": lambda: tables["history_parts"],
        "count_trends": lambda: tables["trend_parts"],
    }


def _issues(fits: pd.DataFrame) -> Issues:
    def counts_of(rows: pd.DataFrame) -> list[str]:
        places = (", ".join(filter(None, pair)) for pair in zip(rows["population"], rows["site"], strict=True))
        return [f"the counts of {place}" if place else "its counts" for place in places]

    issues, failed = Issues(), fits[fits["status"] != "ok"]
    messages = (
        f"No model could be fitted to {counts}: {STATUSES[status]}. Any verdict rests on the species' maximum rate. "
        "Check the counts, the bags and `counted`."
        for counts, status in zip(counts_of(failed), failed["status"], strict=True)
    )
    issues.add_rows("warning", "fit_failed", failed, messages)
    fast = fits[fits["flags"].str.contains("r_far_above_prior")]
    messages = (
        f"From {counts}, r is {fit.r_max:.2g}, where {fit.r_prior:.2g} was expected: {FLAGS['r_far_above_prior']}."
        for counts, fit in zip(counts_of(fast), fast.itertuples(), strict=True)
    )
    issues.add_rows("warning", "r_far_above_prior", fast, messages)
    return issues
