"""What r would be under other shapes and scales of survivorship, for a few species."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lotka.core.arrays import Floats
from lotka.demography.growth import evaluate, point_estimate
from lotka.demography.methods import METHODS
from lotka.report.figures import style
from lotka.report.figures.survivorship import SIMPLE_SHAPES, Curves
from lotka.report.palette import INK, MUTED

_MOST_CHOSEN = 6
_MEANS_IN_A_LIFESPAN = 5


def _subjects(curves: Curves) -> pd.DataFrame:
    """The species that the user chose, or else the earliest and the latest to breed."""
    solved = point_estimate(curves.cases, METHODS["beta"])[1] == "ok"
    rows = curves.fitted.assign(alpha=curves.cases.vitals.alpha[curves.fitted.index])[solved[curves.fitted.index]]
    if rows["chosen"].any():
        return rows[rows["chosen"]].head(_MOST_CHOSEN)
    rows = rows[rows["alpha"] > 0].sort_values("alpha", kind="stable")
    return rows.iloc[[0, -1]] if len(rows) > 2 else rows


def _rate(curves: Curves, table: int, method: str, curve: tuple[Any, Any, Any], omega: Floats | float) -> Floats:
    *parameters, last_age = (values.ravel() for values in np.broadcast_arrays(*curve, omega))
    vitals = curves.cases.vitals.take(np.full(len(last_age), table), METHODS["beta"].needs)
    mean_lifespan = parameters[2] / _MEANS_IN_A_LIFESPAN
    vitals = replace(
        vitals, curve=np.column_stack(parameters), omega=last_age, mean_lifespan=mean_lifespan, broods=None
    )
    r = evaluate(METHODS[method], vitals, np.arange(len(last_age)), curves.cases.assumed)
    return np.where(np.isfinite(r), r, np.nan)


def rate_over_shapes(curves: Curves) -> Figure | None:
    subjects = _subjects(curves)
    if subjects.empty:
        return None
    figure, panels = style.panels(len(subjects), 2, 3.0, 5.0 if len(subjects) == 1 else style.WIDTH)
    for axes, fit in zip(panels, subjects.itertuples(), strict=True):
        spans = (np.geomspace(min(0.05, shape / 1.5), max(12, shape * 1.5), 40) for shape in (fit.shape_a, fit.shape_b))
        a, b = np.meshgrid(*spans)
        omega = curves.cases.vitals.omega[fit.Index]
        r = _rate(curves, fit.Index, "beta", (a, b, fit.lifespan_y), omega).reshape(a.shape)
        top = np.nanmax(r)
        # r plunges where few live to breed, which would use up the whole scale.
        levels = MaxNLocator(9).tick_values(max(np.nanmin(r), top - 2 * max(abs(top), 0.1)), top)
        filled = axes.contourf(a, b, r, levels, cmap="cividis", extend="min")
        figure.colorbar(filled, ax=axes, label=style.RATE_LABEL)
        for method, shape in (SIMPLE_SHAPES | {"beta": (fit.shape_a, fit.shape_b)}).items():
            axes.plot(*shape, markersize=8, markeredgecolor=INK, **style.look(method))
        style.log_axis(axes, "xy", 5)
        axes.set(xlabel="Shape a", ylabel="Shape b")
        style.title_with_species(axes, fit.species, fit.population)
    keys = [style.key(name, markeredgecolor=INK, **style.look(name)) for name in (*SIMPLE_SHAPES, "beta")]
    style.legend_above(figure, keys)
    return figure


def rate_against_lifespan(curves: Curves) -> Figure | None:
    subjects = _subjects(curves)
    if subjects.empty:
        return None
    figure, panels = style.panels(len(subjects), 2, 2.6, 5.0 if len(subjects) == 1 else style.WIDTH)
    dashes = {"step": ":", "exponential": "--", "beta": "-"}
    for axes, fit in zip(panels, subjects.itertuples(), strict=True):
        longest = 1.5 * max(fit.lifespan_y, curves.cases.vitals.omega[fit.Index])
        lifespans = np.linspace(min(2 * fit.alpha + 0.1, longest / 2), longest, 120)
        for method, dash in dashes.items():
            r = _rate(curves, fit.Index, method, (fit.shape_a, fit.shape_b, lifespans), lifespans)
            axes.plot(lifespans, r, dash, color=style.look(method)["color"])
        axes.axvline(fit.lifespan_y, color=MUTED, linewidth=0.8)
        low, high = axes.get_ylim()
        axes.set(
            xlabel="Maximum life span (years)", ylabel=style.RATE_LABEL, ylim=(max(low, -2 * max(high, 0.2)), high)
        )
        style.title_with_species(axes, fit.species, fit.population)
    keys = [style.key(method, linestyle=dash, color=style.look(method)["color"]) for method, dash in dashes.items()]
    style.legend_above(figure, [*keys, style.key("Fitted L", color=MUTED, linewidth=0.8)])
    return figure
