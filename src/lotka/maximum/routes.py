"""The ways from a population's own traits to ln of its maximum rate. The first that applies is taken."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lotka.core.arrays import Bools, Floats
from lotka.demography.bases.parameters import ADULT, AFR, DAUGHTERS, JUVENILE, SIZE
from lotka.demography.bases.trait_cases import TraitCases
from lotka.demography.euler import two_stage_rate
from lotka.demography.methods import METHODS
from lotka.demography.methods.charnov_zuo import ORDERS_OUTSIDE_ALLOMETRY
from lotka.demography.methods.niel_lebreton import long_lived_rate, survival_from_mass
from lotka.demography.vitals import Vitals
from lotka.maximum.calibration import Model, log_lateness

# Lifetime daughters without any deaths. No species could last on fewer, so a life that short is a short record.
_FEWEST_DAUGHTERS = 2
# A survival that leaves fewer birds than this at the record age is not one of good conditions.
_RAREST_RECORD = 1e-5
# No mammal that waits two years to breed has this many daughters a year.
_MOST_DAUGHTERS_OF_A_LATE_MAMMAL = 12
_MARINE_ORDERS = ("Cetacea", "Pinnipedia", "Sirenia")
_MARINE_FAMILIES = (
    *("Phocidae", "Otariidae", "Odobenidae", "Balaenidae", "Balaenopteridae", "Eschrichtiidae", "Neobalaenidae"),
    *("Cetotheriidae", "Delphinidae", "Monodontidae", "Phocoenidae", "Physeteridae", "Kogiidae", "Ziphiidae"),
    *("Iniidae", "Lipotidae", "Platanistidae", "Pontoporiidae"),
)


class Animals:
    """What the routes know of each population besides its parameters."""

    def __init__(self, cases: TraitCases, model: Model) -> None:
        self.cases, self.model, v, order = cases, model, cases.vitals, cases.traits["order"]
        self.fit = model.fit_for(cases.keys["species"])
        too_fecund = cases.flagged(SIZE, "set_aside") | cases.flagged(DAUGHTERS, "set_aside")
        too_fecund |= (v.b > 80) | ((v.alpha >= 2) & (v.b > _MOST_DAUGHTERS_OF_A_LATE_MAMMAL))
        self.mammal = cases.groups["mammal"] & ~(cases.class_unknown & too_fecund)
        self.bird = cases.groups["bird"]
        self.marine = (order.isin(_MARINE_ORDERS) | cases.traits["family"].isin(_MARINE_FAMILIES)).to_numpy()
        self.slow_for_its_mass = order.isin(ORDERS_OUTSIDE_ALLOMETRY).to_numpy()
        self.below_alpha, self.below_mass = (
            order.map(gaps).astype(float).fillna(0).to_numpy()
            for gaps in (model.slower_than_alpha, model.slower_than_mass)
        )
        self.has_alpha = (v.alpha > 0) & ~cases.ends_before_breeding
        self.breeds = self.has_alpha & (v.b > 0)
        self.reported_survival = cases.known[ADULT] & ~cases.flagged(ADULT, "modelled")
        self.typical_survival = cases.known[ADULT] & ~self.reported_survival

    def last_age(self, v: Vitals) -> Floats:
        """ω, or a typical one, and late enough for a female to replace herself with some to spare."""
        litters = np.ceil(_FEWEST_DAUGHTERS * v.litters / v.b - 1e-9)
        omega = np.where(np.isnan(v.omega), self.model.longevity_over_alpha * v.alpha, v.omega)
        return np.maximum(omega, v.alpha + (litters - 1) * v.spacing)

    def step_rate(self, v: Vitals) -> Floats:
        return METHODS["step"].rate(replace(v, omega=self.last_age(v)), self.cases.assumed)


def _from_life_history(a: Animals, v: Vitals) -> Floats:
    """Lynch and Fagan's `step`, less the deaths that even good conditions bring: more for a long youth, and at sea."""
    return np.log(a.step_rate(v)) - a.fit.late_breeding * log_lateness(v.alpha) - a.fit.at_sea * a.marine


def _from_alpha(a: Animals, v: Vitals) -> Floats:
    return np.log(a.fit.on_alpha.median(v.alpha)) - a.below_alpha


def _from_mass(a: Animals, v: Vitals) -> Floats:
    intercept, slope = a.fit.on_mass
    return intercept + slope * np.log(v.mass) - a.below_mass


def _of_bird(a: Animals, v: Vitals) -> Floats:
    """Niel and Lebreton's rate. It rises as survival falls, so it takes the best survival that anything suggests."""
    intercept, slope = a.model.bird_mortality
    from_alpha = np.exp(-np.exp(intercept) * v.alpha**slope)
    expected = np.where(a.typical_survival, v.p, np.where(v.mass > 0, survival_from_mass(v.mass, v.alpha), from_alpha))
    to_reach_record = _RAREST_RECORD ** (1 / np.maximum(v.longevity - v.alpha, 1))
    survival = np.fmax.reduce([expected, v.p, to_reach_record])
    has_clutches = a.breeds & ~a.cases.flagged(DAUGHTERS, "imputed")
    return np.log(np.fmin(long_lived_rate(v.alpha, survival), np.where(has_clutches, a.step_rate(v), np.nan)))


def _from_juvenile_survival(a: Animals, v: Vitals) -> Floats:
    """Slade's equation 4 with the survival that was observed. NaN if that gives no growth."""
    omega = np.where(np.isnan(v.omega), a.last_age(v), v.omega)
    r = two_stage_rate(v.alpha, omega, v.b, v.l_alpha, np.where(np.isnan(v.p), 1.0, v.p))
    return np.log(np.where(r > 0, r, np.nan))


@dataclass(frozen=True)
class Route:
    """`error` names the sd of the field fit that it takes. A `complete` one leaves no room for the atlas."""

    evidence: str
    applies: Callable[[Animals], Bools]
    log_rate: Callable[[Animals, Vitals], Floats]
    reads: tuple[str, ...]
    error: str
    complete: bool = False
    # What would open a better route.
    lacks: str = ""
    flag: str = ""


def _knows_survival(a: Animals) -> Bools:
    """A survival counts only if it is what the rate rests on, so that a poor one changes nothing."""
    v = a.cases.vitals
    return a.typical_survival | (a.reported_survival & (_of_bird(a, v) < _of_bird(a, replace(v, p=v.p * np.nan))))


_BREEDING = ("alpha", "omega", "b", "litters", "spacing")
ROUTES = (
    Route("traits", lambda a: a.mammal & a.breeds, _from_life_history, _BREEDING, "traits_sd", True),
    Route("alpha", lambda a: a.mammal & a.has_alpha, _from_alpha, ("alpha",), "alpha_sd", lacks=DAUGHTERS),
    Route(
        "mass",
        lambda a: a.mammal & (a.cases.vitals.mass > 0) & ~a.slow_for_its_mass,
        _from_mass,
        ("mass",),
        "mass_sd",
        lacks=AFR,
    ),
    Route(
        "traits",
        lambda a: a.bird & a.has_alpha & _knows_survival(a),
        _of_bird,
        ("alpha", "p"),
        "traits_sd",
        True,
        flag="error_from_mammals",
    ),
    Route(
        "alpha;mass",
        lambda a: a.bird & a.has_alpha & (a.cases.vitals.mass > 0),
        _of_bird,
        ("alpha", "mass"),
        "alpha_sd",
        lacks=ADULT,
        flag="error_from_mammals",
    ),
    Route(
        "alpha",
        lambda a: a.bird & a.has_alpha,
        _of_bird,
        ("alpha",),
        "alpha_sd",
        lacks=ADULT,
        flag="error_from_mammals",
    ),
    Route(
        "juvenile_survival",
        lambda a: ~a.mammal & ~a.bird & a.breeds & a.cases.known[JUVENILE],
        _from_juvenile_survival,
        ("alpha", "omega", "b", "l_alpha", "p"),
        "mass_sd",
        True,
        flag="error_from_mammals",
    ),
)
