"""What the field rates taught: the few coefficients behind the maximum rate. `scripts/remake.py` fits them."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lotka.core.arrays import Floats
from lotka.core.bundle import bundled
from lotka.core.moments import Moments
from lotka.demography.methods.hone import Calibration


@dataclass(frozen=True)
class FieldFit:
    """Every sd is of ln r. Those of the three predictions are between species, without the scatter of studies."""

    late_breeding: float
    at_sea: float
    on_alpha: Calibration
    on_mass: tuple[float, float]
    traits_sd: float
    alpha_sd: float
    mass_sd: float
    study_sd: float

    @classmethod
    def of(cls, fields: dict[str, Any]) -> "FieldFit":
        return replace(cls(**fields), on_alpha=Calibration(**fields["on_alpha"]))

    @classmethod
    def fit(cls, species: pd.DataFrame, rates: pd.DataFrame) -> "FieldFit":
        """`species` has the `step` rate, `alpha`, `mass` and `marine` of the species in `rates`, by name."""
        logs = np.log(rates["r_max"]).groupby(rates["species"])
        study_variance = (logs.var() * (logs.size() - 1)).sum() / (logs.size() - 1).sum()
        seen, noise = logs.mean()[species.index].to_numpy(), study_variance * (1 / logs.size()).mean()

        def between_species(errors: Floats) -> float:
            return float(np.sqrt(np.sum(errors**2) / (len(errors) - 2) - noise))

        step, alpha, mass = (species[name].to_numpy(float) for name in ("step", "alpha", "mass"))
        marine, lateness, shortfall = species["marine"].to_numpy(bool), log_lateness(alpha), np.log(step) - seen
        # Most late breeders with a field rate live at sea. Lateness is fitted first, as it must serve for primates.
        late_breeding = lateness @ shortfall / (lateness @ lateness)
        shortfall -= late_breeding * lateness
        at_sea = shortfall[marine].mean()
        on_alpha = Calibration.fit("field_rates", alpha, np.exp(seen))
        on_mass = line(np.log(mass), seen)
        return cls(
            late_breeding,
            at_sea,
            on_alpha,
            on_mass,
            between_species(shortfall - at_sea * marine),
            between_species(seen - np.log(on_alpha.median(alpha))),
            between_species(seen - on_mass[0] - on_mass[1] * np.log(mass)),
            float(np.sqrt(study_variance)),
        )

    @property
    def population_variance(self) -> float:
        """Of the scatter between studies, half is taken as real difference between populations. A convention."""
        return self.study_sd**2 / 2


def log_lateness(alpha: Floats) -> Floats:
    return np.log(np.maximum(alpha, 1))


def line(x: Floats, y: Floats) -> tuple[float, float]:
    moments = Moments.of(x, y)
    return moments.mean_y - moments.slope("ols") * moments.mean_x, moments.slope("ols")


@dataclass(frozen=True)
class Model:
    field: FieldFit
    # The same without each genus that has a field rate, for scoring its species.
    without_genus: dict[str, dict[str, Any]]
    # How far in ln r the full traits of an order's species fall below what α or mass alone would give.
    slower_than_alpha: dict[str, float]
    slower_than_mass: dict[str, float]
    longevity_over_alpha: float
    # ln(-ln p) of birds on ln α.
    bird_mortality: tuple[float, float]
    # Of the field species, each genus left out in turn: n, bias, rmse and coverage.
    score: dict[str, float]
    held_out: bool = False

    def fit_for(self, species: pd.Series) -> FieldFit:
        """The fit or, if `held_out`, one whose every number is an array: for each species, that without its genus."""
        if not self.held_out or species.empty:
            return self.field
        fits = [self.without_genus.get(name.partition(" ")[0], asdict(self.field)) for name in species]

        def stacked(parts: list[Any]) -> Any:
            if isinstance(parts[0], dict):
                return {name: stacked([part[name] for part in parts]) for name in parts[0]}
            return np.array(parts).T

        return FieldFit.of(stacked(fits))


@cache
def shipped_model() -> Model:
    fields = json.loads(bundled("resources/maximum_model.json").read_text(encoding="utf-8"))
    return Model(**fields | {"field": FieldFit.of(fields["field"])})
