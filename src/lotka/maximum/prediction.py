"""The maximum rate that a population's own traits predict, and how the errors in them carry through."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.flags import join_flags, union_masks
from lotka.demography.bases.parameters import AFR, JUVENILE
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.draws import log_sd
from lotka.demography.vitals import Vitals
from lotka.imputation.imputed_cases import FILLED, ImputedCases
from lotka.maximum.calibration import Model
from lotka.maximum.routes import ROUTES, Animals

FIELD_RATE = "r_max"
_PARAMETERS = ("alpha", "omega", "longevity", "b", "litters", "spacing", "l_alpha", "p", "mass")
# Wide enough to step over the jump that one more litter makes.
_NUDGE = 0.1
# The sd of ln of a value that its source modelled. No source states one, so this is a convention.
_MODELLED_SD = 0.3
# A trait is worth measuring before a field rate once it makes this share of the variance.
_WORTH_MEASURING = 0.15


@dataclass(frozen=True)
class Prediction:
    """`rows` has `log_r` and its `variance` for each population; `parts` has each trait's part in that."""

    rows: pd.DataFrame
    parts: pd.DataFrame


def predict(cases: TraitCases, model: Model) -> Prediction:
    animals, size = Animals(cases, model), len(cases.keys)
    with np.errstate(all="ignore"):
        route = np.select([way.applies(animals) for way in ROUTES], list(range(len(ROUTES))), -1)
        taken = [(way, route == index) for index, way in enumerate(ROUTES) if (route == index).any()]

        def log_rate(vitals: Vitals) -> Floats:
            found = np.full(size, np.nan)
            for way, rows in taken:
                found = np.where(rows, way.log_rate(animals, vitals), found)
            return found

        log_r = log_rate(cases.vitals)
        read = union_masks(
            *({trait: used & rows for trait, used in cases.used(way.reads).items()} for way, rows in taken)
        )
        slopes = {}
        for trait, rows in read.items():
            nudged = cases.derive(cases.scaled({trait: np.exp(-_NUDGE)}), np.arange(size), _PARAMETERS)
            slopes[trait] = np.where(rows, np.nan_to_num((log_r - log_rate(nudged)) / _NUDGE), 0.0)
        extended = animals.last_age(cases.vitals) > cases.vitals.omega

    def by_route(values: list[object], otherwise: object) -> np.ndarray:
        return np.array([*values, otherwise])[route]

    def rests_on(flag: str) -> Bools:
        return np.any([np.zeros(size, bool), *(rows & cases.flagged(trait, flag) for trait, rows in read.items())], 0)

    errors = {trait: _unusual_error(cases, trait) for trait in read}
    parts = {trait: (slopes[trait] * errors[trait]) ** 2 for trait in read}
    of_model = np.select(
        [route == index for index in range(len(ROUTES))],
        [getattr(animals.fit, way.error) ** 2 for way in ROUTES],
        np.nan,
    )
    variance = of_model + sum(parts.values()) + _shared_variance(cases, slopes)

    evidence = by_route([way.evidence for way in ROUTES], "").astype(object)
    evidence[rests_on("modelled")] = "modelled_traits"
    evidence[rests_on("imputed")] = "imputed_traits"
    flags = union_masks(
        *({flag: raised & rows for flag, raised in cases.parameter_flags(way.reads).items()} for way, rows in taken),
        *({way.flag: rows} for way, rows in taken if way.flag),
        {"assumed_mammal": cases.class_unknown & animals.mammal & (route >= 0)},
        {"breeding_span_extended": extended & (route == 0)},
    )
    lacks = by_route([way.lacks for way in ROUTES], "").astype(object)
    lacks[route < 0] = np.where(animals.mammal | animals.bird, AFR, JUVENILE)[route < 0]
    if parts:
        shares = np.array(list(parts.values())) / variance
        doubtful = (lacks == "") & (shares.max(axis=0) > _WORTH_MEASURING)
        lacks[doubtful] = np.array(list(parts))[shares.argmax(axis=0)][doubtful]
    rows = cases.keys.assign(
        log_r=log_r,
        variance=variance,
        evidence=evidence,
        complete=by_route([way.complete for way in ROUTES], False) & ~rests_on("imputed") & ~rests_on("modelled"),
        # Mass, or what is imputed from it and from relatives, adds nothing to the atlas.
        informative=np.any([np.zeros(size, bool), *(_own(cases, trait, read) for trait in read)], 0),
        cares=animals.mammal | animals.bird,
        measure_next=np.where(lacks == "", FIELD_RATE, lacks),
        flags=join_flags(size, flags),
        alpha_y=cases.vitals.alpha,
        omega_y=cases.vitals.omega,
        fecundity=cases.vitals.b,
        adult_survival=np.where(animals.reported_survival, cases.vitals.p, np.nan),
    )
    by_trait = [
        cases.keys.assign(trait=trait, slope=slopes[trait], relative_sd=errors[trait], part=parts[trait])[read[trait]]
        for trait in read
    ]
    by_trait.append(cases.keys.assign(trait=FIELD_RATE, slope=1.0, relative_sd=np.sqrt(of_model), part=of_model))
    return Prediction(rows, pd.concat(by_trait, ignore_index=True))


def _own(cases: TraitCases, trait: str, read: dict[str, Bools]) -> Bools:
    return read[trait] & ~cases.flagged(trait, "imputed") & (trait != "mass_kg")


def _unusual_error(cases: TraitCases, trait: str) -> Floats:
    """The sd of ln of a trait, beyond the ordinary error that the field species' traits had too."""
    variation = cases.variation[trait]
    error = log_sd(variation.cv)
    beyond_default = np.sqrt(np.maximum(error**2 - log_sd(cases.simulation.default_cv) ** 2, 0))
    # For a survival it is the death rate that is that uncertain.
    modelled = _MODELLED_SD * (np.abs(np.log(np.maximum(cases.values[trait], 1e-12))) if variation.is_share else 1)
    imputed = cases.traits[f"{trait}_spread"].to_numpy(float)
    choices = [cases.flagged(trait, "imputed"), variation.sources["stated_sd"], cases.flagged(trait, "modelled")]
    return np.nan_to_num(np.select(choices, [imputed, error, modelled], beyond_default))


def _shared_variance(cases: TraitCases, slopes: dict[str, Floats]) -> Floats | float:
    """What the correlation between imputed traits adds to the sum of their own parts."""
    if not isinstance(cases, ImputedCases):
        return 0.0
    weights = np.column_stack([slopes.get(trait, 0.0) * cases.filled[trait] for trait in FILLED.values()])
    return np.einsum("ni,nij,nj->n", weights, cases.covariance * (1 - np.eye(len(FILLED))), weights)
