"""Bounded Levenberg-Marquardt fits of many small curves at once."""

from collections.abc import Callable

import numpy as np

from lotka.core.arrays import Bools, Floats, Ints, Ragged

# curve(parameters, ages): parameters has one row for each parameter and one column for each age.
Curve = Callable[[Floats, Floats], Floats]
Jacobian = Callable[[Floats, Floats, Floats], Floats]

_MAX_STEPS = 200
_LARGEST_STEP = 2.0
_DIFFERENCE = 1e-7


def forward_difference(curve: Curve, parameters: Floats, ages: Floats, values: Floats, which: int) -> Floats:
    nudged = parameters.copy()
    nudged[which] += _DIFFERENCE
    return (curve(nudged, ages) - values) / _DIFFERENCE


def least_squares(
    curve: Curve,
    jacobian: Jacobian,
    layout: Ragged,
    ages: Floats,
    observed: Floats,
    start: Floats,
    bounds: tuple[Floats, Floats],
    tolerance: float,
) -> tuple[Floats, Floats, Bools]:
    """Parameters, residual sums of squares and convergence, for one curve to a row of `layout`.

    `start` and the bounds have one row for each parameter and one column for each curve. A fit stops
    when a step promises to lower its RSS by less than the share `tolerance`.
    """
    lower, upper = bounds
    parameters = np.clip(start, lower, upper)
    count, size = parameters.shape
    values = curve(layout.spread(parameters), ages)
    rss = np.nan_to_num(layout.sum((values - observed) ** 2), nan=np.inf)
    normal, gradient = np.zeros((size, count, count)), np.zeros((size, count))
    damping = np.full(size, 1e-4)
    active = moved = np.flatnonzero(np.isfinite(rss))

    def linearise(curves: Ints) -> None:
        rows, cells = layout.take(curves)
        slopes = np.nan_to_num(jacobian(rows.spread(parameters[:, curves]), ages[cells], values[cells]))
        gradient[curves] = rows.sum(slopes * (observed[cells] - values[cells])).T
        for i in range(count):
            normal[curves, i, i:] = normal[curves, i:, i] = rows.sum(slopes[i] * slopes[i:]).T

    for _ in range(_MAX_STEPS):
        if not len(active):
            break
        linearise(moved)
        here, low, high = parameters[:, active].T, lower[:, active].T, upper[:, active].T
        step, promised = _bounded_step(normal[active], gradient[active], damping[active], low - here, high - here)
        worth_trying = (promised > tolerance * rss[active] + 1e-22) & (damping[active] < 1e8)
        active, promised = active[worth_trying], promised[worth_trying]
        trial = np.clip(here + step, low, high)[worth_trying].T

        rows, cells = layout.take(active)
        trial_values = curve(rows.spread(trial), ages[cells])
        trial_rss = rows.sum((trial_values - observed[cells]) ** 2)
        gain = np.nan_to_num((rss[active] - trial_rss) / promised, nan=-1.0)
        better = gain > 0
        damping[active] *= np.where(gain > 0.75, 0.1, np.where(gain > 0.25, 1.0, np.where(better, 3.0, 10.0)))
        moved = active[better]
        parameters[:, moved], rss[moved] = trial[:, better], trial_rss[better]
        accepted = rows.spread(better)
        values[cells[accepted]] = trial_values[accepted]

    converged = np.isfinite(rss)
    converged[active] = False
    return parameters, rss, converged


def _bounded_step(
    normal: Floats, gradient: Floats, damping: Floats, room_down: Floats, room_up: Floats
) -> tuple[Floats, Floats]:
    """The damped step, cut short at the first bound, and the fall in RSS that the whole step promises."""
    identity = np.eye(gradient.shape[1])
    scale = np.diagonal(normal, axis1=1, axis2=2).max(axis=1) + 1e-12
    damped = normal + ((damping + 1e-12) * scale)[:, None, None] * identity
    at_lower, at_upper = room_down > -1e-12, room_up < 1e-12
    held = (at_lower & (gradient < 0)) | (at_upper & (gradient > 0))
    for _ in range(2):
        free = ~held
        system = np.where(free[:, :, None] & free[:, None, :], damped, identity)
        step = np.linalg.solve(system, (gradient * free)[..., None])[..., 0]
        pushing = (at_lower & (step < 0)) | (at_upper & (step > 0))
        held |= pushing
    step[pushing] = 0
    promised = (step * (2 * gradient - (normal * step[:, None, :]).sum(axis=2))).sum(axis=1)
    room = np.minimum(np.where(step > 0, room_up, -room_down), _LARGEST_STEP)
    share = np.where(step == 0, 1.0, room / np.abs(np.where(step == 0, 1.0, step))).min(axis=1, initial=1.0)
    return step * share[:, None], promised
