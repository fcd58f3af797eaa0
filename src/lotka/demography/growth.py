"""Runs methods over cases: point estimates, statuses, flags, and intervals from draws made in blocks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats, Ints, Texts
from lotka.core.flags import first_reason, join_flags
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.draws import interval
from lotka.demography.euler import finite_rate
from lotka.demography.methods import IMPUTED, METHODS, TRAITS, Method
from lotka.demography.vitals import Vitals

# Numbers held at a time for each parameter. This bounds memory, whatever the species × draws.
BLOCK_CELLS = 100_000
REPORTED_PARAMETERS = {"alpha_y": "alpha", "omega_y": "omega", "fecundity": "b", "adult_survival": "p"}


class Cases(Protocol):
    """Populations described on one basis."""

    basis: str
    keys: pd.DataFrame
    vitals: Vitals
    assumed: Assumptions
    simulation: Simulation
    # The numbers that one draw of each population takes. One that takes none gets no interval.
    cells: Ints

    def offers(self, method: Method) -> Bools:
        """The populations that get a row, with or without a number."""

    def refusals(self, method: Method) -> dict[str, Bools]: ...

    def flags(self, method: Method) -> dict[str, Bools]: ...

    def uncertainty(self, method: Method) -> dict[str, Bools]: ...

    def resample(self, rows: Ints, needs: set[str]) -> Vitals:
        """All the draws of the first population, then those of the next."""


@dataclass(frozen=True)
class DrawBlock:
    """Draws of r for some populations, a row each. `keys` holds their basis too."""

    method: str
    keys: pd.DataFrame
    r: Floats


DrawObserver = Callable[[DrawBlock], None]


def methods_on(basis: str) -> list[Method]:
    """The methods that need nothing but a population's own data."""
    return [method for method in METHODS.values() if basis in method.bases and not method.calibrated]


def evaluate(method: Method, vitals: Vitals, cases: Ints, assumed: Assumptions) -> Floats:
    with np.errstate(all="ignore"):
        return method.rate(vitals.take(cases, method.needs), assumed)


def point_estimate(cases: Cases, method: Method) -> tuple[Floats, Texts]:
    """r and its status for every population."""
    size = len(cases.keys)
    status = first_reason(size, {"not_offered": ~cases.offers(method)} | cases.refusals(method))
    rows = np.flatnonzero(status == "ok")
    found = evaluate(method, cases.vitals, rows, cases.assumed)
    vitals = cases.vitals.take(rows, method.needs)
    reasons = {reason: holds(vitals, cases.assumed) for reason, holds in method.undefined.items()}
    reasons |= {"dies_before_breeding": found == -np.inf, "no_finite_root": ~np.isfinite(found)}
    status[rows] = first_reason(len(rows), reasons)
    r = np.full(size, np.nan)
    r[rows] = found
    return np.where(status == "ok", r, np.nan), status


def growth_rates(cases: Cases, observer: DrawObserver | None = None) -> pd.DataFrame:
    """Rows of the `growth_rates` table. `observer` sees each block of draws before it is dropped."""
    methods = methods_on(cases.basis)
    estimates = [point_estimate(cases, method) for method in methods]
    bounds = np.full((len(methods), len(cases.keys), 2), np.nan)
    draws = cases.simulation.draws
    if draws:
        keys = [keys_with_basis(cases, cases.flags(method)) for method in methods] if observer else []
        solved = np.array([status == "ok" for _, status in estimates]) & (cases.cells > 0)
        for rows in _alike_blocks(solved, cases.cells * draws):
            wanted = np.flatnonzero(solved[:, rows[0]])
            vitals = cases.resample(rows, {need for index in wanted for need in methods[index].needs})
            for index in wanted:
                r = evaluate(methods[index], vitals, np.arange(len(rows) * draws), cases.assumed).reshape(-1, draws)
                bounds[index, rows] = interval(r)
                if observer:
                    observer(DrawBlock(methods[index].name, keys[index].iloc[rows], r))
    frames = [
        rate_rows(cases, method, r, status, limits, cases.uncertainty(method))
        for method, (r, status), limits in zip(methods, estimates, bounds, strict=True)
    ]
    return pd.concat(frames, ignore_index=True)


def _alike_blocks(solved: Bools, cells: Ints) -> Iterator[Ints]:
    """Blocks of populations for which the same methods gave a number."""
    patterns = (solved.T * (1 << np.arange(len(solved)))).sum(axis=1)
    for pattern in np.unique(patterns[patterns > 0]):
        rows = np.flatnonzero(patterns == pattern)
        yield from blocks(rows, cells[rows])


def blocks(rows: Ints, cells: Ints | int) -> Iterable[Ints]:
    filled = np.cumsum(np.broadcast_to(cells, len(rows))) // BLOCK_CELLS
    return np.split(rows, np.flatnonzero(np.diff(filled)) + 1) if len(rows) else []


def keys_with_basis(cases: Cases, flags: dict[str, Bools]) -> pd.DataFrame:
    """A value that its source modelled is no report, so an estimate that reads one counts as imputed."""
    modelled = [rows for flag, rows in flags.items() if flag.endswith(":modelled")]
    if cases.basis != TRAITS or not np.any(modelled):
        return cases.keys.assign(basis=cases.basis)
    return cases.keys.assign(basis=np.where(np.any(modelled, axis=0), IMPUTED, TRAITS))


def rate_rows(
    cases: Cases, method: Method, r: Floats, status: Texts, bounds: Floats, uncertainty: dict[str, Bools]
) -> pd.DataFrame:
    size, vitals = len(r), cases.vitals
    has_interval = ~np.isnan(bounds[:, 0])
    flags = cases.flags(method) | dict.fromkeys(method.flags, has_interval) | {"lambda_overflows": r > 709}
    if "b" in method.needs and "spacing" not in method.needs:
        flags.setdefault("annual_pulse_inflates", (vitals.alpha < 1) & (vitals.spacing < 1))
    frame = keys_with_basis(cases, flags).assign(
        method=method.name,
        kind=method.kind_on(cases.basis),
        r=r,
        **{"lambda": finite_rate(r)},
        # Draws that are clipped to a valid range can all fall on one side of the estimate.
        r_low=np.minimum(bounds[:, 0], r),
        r_high=np.maximum(bounds[:, 1], r),
        uncertainty=join_flags(size, {name: rows & has_interval for name, rows in uncertainty.items()}),
        status=status,
        flags=join_flags(size, flags),
        **{column: getattr(vitals, name) for column, name in REPORTED_PARAMETERS.items()},
    )
    return frame[status != "not_offered"]
