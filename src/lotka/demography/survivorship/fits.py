"""Least-squares fits of the survivorship models to life tables, compared by AIC."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints, Ragged
from lotka.core.columns import KEY
from lotka.core.flags import first_reason, join_flags
from lotka.demography.life_tables.schedules import Schedules, to_schedules
from lotka.demography.life_tables.tails import rows_that_count
from lotka.demography.matrices.weights import representatives
from lotka.demography.survivorship.curves import (
    LONGEST_LIFESPAN,
    MODELS,
    Deaths,
    Model,
    beta_mean_lifespan,
    beta_working,
)
from lotka.demography.survivorship.least_squares import least_squares

AIC_TIE = 2.0
_TOLERANCE = 1e-6
# Far below the scatter between resamples.
_REFIT_TOLERANCE = 1e-3
_ON_BOUND = 1e-9


def rows_to_fit(tables: Schedules) -> Schedules:
    """The rows that say something of survival: up to the first zero, and with an open class written out.

    A table that loses a matrix's tail keeps its survival, which says how long the last survivors live.
    """
    counting, endless = rows_that_count(tables)
    tables = tables.extended(counting)
    position, spread = tables.layout.position, tables.layout.spread
    informative = (np.roll(tables.lx, 1) > 0) & ~tables.interpolated & ~tables.in_matrix_tail
    rows = tables.only((position == 0) | (informative & (~spread(endless) | (position < spread(counting)))))
    return replace(rows, tail_survival=tables.tail_survival * tables.layout.any(tables.in_matrix_tail))


@dataclass(frozen=True)
class Points:
    """The points after the first age, in tables that have been through `rows_to_fit`."""

    layout: Ragged
    scaled_age: Floats
    lx: Floats
    scaled_origin: Floats
    horizon: Floats

    @classmethod
    def of(cls, tables: Schedules, model: Model) -> "Points":
        layout = tables.layout
        keep = layout.position > 0
        rows = Ragged(layout.sum(keep.astype(int)))
        horizon = tables.age[keep][rows.last]
        if model.name == "beta":
            # A few points allow a curve that ends just after them, though the matrix has adults live for decades.
            # To have a given mean with deaths spread evenly, the last survivors need twice that time.
            years_left = np.where(tables.tail_survival > 0, tables.last_width / (1 - tables.tail_survival), 0)
            horizon = horizon + 2 * years_left
        return cls(rows, tables.age[keep] / rows.spread(horizon), tables.lx[keep], tables.first_age / horizon, horizon)

    def deaths(self) -> Deaths:
        layout = self.layout
        earlier_age, earlier_lx = np.roll(self.scaled_age, 1), np.roll(self.lx, 1)
        earlier_age[layout.first], earlier_lx[layout.first] = self.scaled_origin, 1.0
        dying = np.maximum(earlier_lx - self.lx, 0)
        dying[layout.last] += self.lx[layout.last]
        middle, width = (earlier_age + self.scaled_age) / 2, self.scaled_age - earlier_age
        total = layout.sum(dying)
        mean = layout.sum(dying * middle) / total
        variance = layout.sum(dying * ((middle - layout.spread(mean)) ** 2 + width**2 / 12)) / total
        last_alive = np.where(self.lx[layout.last] > 0, 1.0, earlier_age[layout.last])
        return Deaths(mean, variance, np.maximum(last_alive, 1e-3))


@dataclass(frozen=True)
class Fitted:
    natural: list[Floats]
    rss: Floats
    converged: Bools
    # A row for each parameter: whether it rests on a bound of its search.
    at_bound: Bools


def fit_model(model: Model, points: Points, near: Floats | None = None) -> Fitted:
    """The best fit over the model's searches.

    `near` holds working parameters to start from, for a quick refit that skips all but the first two searches.
    """
    size = len(points.layout)
    best = np.full((len(model.parameters), size), np.nan)
    rss, converged = np.full(size, np.inf), np.zeros(size, dtype=bool)
    at_bound = np.zeros(best.shape, dtype=bool)
    tolerance = _TOLERANCE if near is None else _REFIT_TOLERANCE
    with np.errstate(all="ignore"):
        searches = model.searches(points.deaths())
        if near is not None:
            searches = [replace(searches[0], start=list(near)), *searches[1:2]]
        for search in searches:
            wanted = search.wanted(best) if search.wanted else np.ones(size, dtype=bool)
            start, lower, upper = (
                np.array([np.broadcast_to(value, size) for value in values], dtype=float)
                for values in (search.start, search.lower, search.upper)
            )
            start[: search.keeps_best] = best[: search.keeps_best]
            for conditional in (False, True):
                tables = np.flatnonzero(wanted & ((points.scaled_origin > 0) == conditional))
                bounds = (lower[:, tables], upper[:, tables])
                found, found_rss, settled = _search(model, points, tables, start[:, tables], bounds, tolerance)
                better = found_rss < rss[tables]
                improved = tables[better]
                best[:, improved], rss[improved] = found[:, better], found_rss[better]
                converged[improved] = settled[better]
                at_bound[:, improved] = (np.minimum(found - bounds[0], bounds[1] - found) < _ON_BOUND)[:, better]
        return Fitted(model.natural(best, points.horizon), rss, converged, at_bound)


def _search(
    model: Model, points: Points, tables: Ints, start: Floats, bounds: tuple[Floats, Floats], tolerance: float
) -> tuple[Floats, Floats, Bools]:
    layout, cells = points.layout.take(tables)
    ages, lx = points.scaled_age[cells], points.lx[cells]
    if not points.scaled_origin[tables].any():
        return least_squares(model.curve, model.jacobian, layout, ages, lx, start, bounds, tolerance)

    # A table that starts after birth shows l(x) / l(first age). The fitter passes cell numbers for ages.
    origins = layout.spread(points.scaled_origin[tables])

    def curve(working: Floats, cell: Ints) -> Floats:
        return model.curve(working, ages[cell]) / model.curve(working, origins[cell])

    def jacobian(working: Floats, cell: Ints, values: Floats) -> Floats:
        at_origin = model.curve(working, origins[cell])
        slopes = model.jacobian(working, ages[cell], values * at_origin)
        return (slopes - values * model.jacobian(working, origins[cell], at_origin)) / at_origin

    return least_squares(curve, jacobian, layout, np.arange(len(ages)), lx, start, bounds, tolerance)


def refit_beta(tables: Schedules, a: Floats, b: Floats, lifespan: Floats) -> list[Floats]:
    """The beta's parameters for resampled tables, starting from those of the observed ones."""
    points = Points.of(rows_to_fit(tables), MODELS["beta"])
    return fit_model(MODELS["beta"], points, np.array(beta_working(a, b, lifespan / points.horizon))).natural


def fit_curves(life_tables: pd.DataFrame, models: Iterable[str] = MODELS) -> pd.DataFrame:
    """Rows of `survivorship_fits`. `delta_aic` compares the models asked for."""
    keys, tables = to_schedules(life_tables)
    rows, caveats = rows_to_fit(tables), tables.caveats()
    fits = pd.concat([_fit_rows(MODELS[name], keys, rows, caveats) for name in models], ignore_index=True)
    return fits.assign(delta_aic=fits["aic"] - fits.groupby(KEY)["aic"].transform("min"))


def _fit_rows(model: Model, keys: pd.DataFrame, tables: Schedules, caveats: dict[str, Bools]) -> pd.DataFrame:
    layout, size, count = tables.layout, len(keys), len(model.parameters)
    n = layout.lengths - 1
    refusals = {"too_few_points": n < count, "no_deaths": layout.min(tables.lx) >= 1}
    fitted = np.flatnonzero(first_reason(size, refusals) == "ok")
    points = Points.of(tables.take(fitted), model)
    found = fit_model(model, points)

    def per_table(values: Floats, blank: float = np.nan) -> Floats:
        filled = np.full(size, blank)
        filled[fitted] = values
        return filled

    rss = per_table(np.where(np.isfinite(found.rss), found.rss, np.nan))
    columns = dict(zip(model.parameters, map(per_table, found.natural), strict=True))
    # The beta's L is searched in two stretches, and its true bounds have flags of their own.
    bounded = found.at_bound[:2] if model.name == "beta" else found.at_bound
    flags = caveats | {
        "conditional_on_first_age": tables.first_age > 0,
        "few_points": n <= count + 2,
        "not_converged": per_table(~found.converged, 0),
        "parameter_at_bound": per_table(bounded.sum(axis=0) > 0, 0),
    }
    if model.name == "beta":
        lifespan = columns["lifespan_y"] / per_table(points.horizon)
        a, b, years = columns.values()
        columns["mean_lifespan_y"] = beta_mean_lifespan(a, b, years, tables.first_age)
        flags["lifespan_at_upper_bound"] = lifespan > LONGEST_LIFESPAN * (1 - 1e-6)
        flags["lifespan_at_lower_bound"] = lifespan < per_table(points.deaths().last_alive) * (1 + 1e-6)
    # Gaussian errors of unknown variance. With no spare point every model fits exactly, and AIC says nothing.
    spare = np.where(n > count, n, np.nan)
    return keys.assign(
        model=model.name,
        **columns,
        n_points=n,
        rss=rss,
        aic=spare * np.log(np.maximum(rss / spare, 1e-16)) + 2 * (count + 1),
        status=first_reason(size, refusals | {"fit_failed": np.isnan(rss)}),
        flags=join_flags(size, flags),
    )


def beta_record(fits: pd.DataFrame) -> tuple[int, int]:
    """In how many tables the beta beats or ties Gompertz and Weibull, and of how many (Lynch and Fagan 2009).

    A species' matrices count as one table.
    """
    betas = fits[fits["model"] == "beta"]
    aic = fits.merge(betas.loc[representatives(betas), KEY]).pivot(index=KEY, columns="model", values="aic")
    aic = aic.reindex(columns=["beta", "gompertz", "weibull"]).dropna()
    return int((aic["beta"] <= aic.min(axis=1) + AIC_TIE).sum()), len(aic)
