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
    """What the routes know of each population besides its parameters: an array for each fact.

    An animal of no class is taken for a mammal, unless it has more young than any mammal could.
    """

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
        """r with litters from α to `last_age`, and no deaths before then (Lynch and Fagan 2009)."""
        return METHODS["step"].rate(replace(v, omega=self.last_age(v)), self.cases.assumed)


def _from_life_history(animals: Animals, v: Vitals) -> Floats:
    """Lynch and Fagan's `step`, less the deaths that even good conditions bring: more for a long youth, and at sea."""
    fit = animals.fit
    return np.log(animals.step_rate(v)) - fit.late_breeding * log_lateness(v.alpha) - fit.at_sea * animals.marine


def _from_alpha(animals: Animals, v: Vitals) -> Floats:
    """The regression of Hone et al. (2010), lowered for an order that is known to be slower."""
    return np.log(animals.fit.on_alpha.median(v.alpha)) - animals.below_alpha


def _from_mass(animals: Animals, v: Vitals) -> Floats:
    """A line on ln mass, lowered for an order that is known to be slower."""
    intercept, slope = animals.fit.on_mass
    return intercept + slope * np.log(v.mass) - animals.below_mass


def _of_bird(animals: Animals, v: Vitals) -> Floats:
    """Niel and Lebreton's rate. It rises as survival falls, so it takes the best survival that anything suggests."""
    intercept, slope = animals.model.bird_mortality
    from_alpha = np.exp(-np.exp(intercept) * v.alpha**slope)
    from_size = np.where(v.mass > 0, survival_from_mass(v.mass, v.alpha), from_alpha)
    expected = np.where(animals.typical_survival, v.p, from_size)
    to_reach_record = _RAREST_RECORD ** (1 / np.maximum(v.longevity - v.alpha, 1))
    survival = np.fmax.reduce([expected, v.p, to_reach_record])
    has_clutches = animals.breeds & ~animals.cases.flagged(DAUGHTERS, "imputed")
    ceiling = np.where(has_clutches, animals.step_rate(v), np.nan)
    return np.log(np.fmin(long_lived_rate(v.alpha, survival), ceiling))


def _from_juvenile_survival(animals: Animals, v: Vitals) -> Floats:
    """Slade's equation 4 with the survival that was observed. NaN if that gives no growth."""
    omega = np.where(np.isnan(v.omega), animals.last_age(v), v.omega)
    r = two_stage_rate(v.alpha, omega, v.b, v.l_alpha, np.where(np.isnan(v.p), 1.0, v.p))
    return np.log(np.where(r > 0, r, np.nan))


def _knows_survival(animals: Animals) -> Bools:
    """A bird's survival counts only if it is what the rate rests on, so that a poor one changes nothing."""
    v = animals.cases.vitals
    lowers_rate = _of_bird(animals, v) < _of_bird(animals, replace(v, p=v.p * np.nan))
    return animals.typical_survival | (animals.reported_survival & lowers_rate)


@dataclass(frozen=True)
class Route:
    """One way to ln r, for the populations that it `applies` to."""

    # What a rate by this route rests on, as terms of the glossary.
    evidence: tuple[str, ...]
    applies: Callable[[Animals], Bools]
    log_rate: Callable[[Animals, Vitals], Floats]
    # The parameters that it reads, through which the errors of the traits are carried.
    reads: tuple[str, ...]
    # The name in `FieldFit` of the sd that it takes as its own error.
    error: str
    # Whether it knows enough to leave no room for the atlas.
    complete: bool = False
    # The trait that would open a better route.
    lacks: str = ""
    flag: str = ""


MAMMAL_LIFE_HISTORY = Route(
    ("traits",),
    lambda animals: animals.mammal & animals.breeds,
    _from_life_history,
    reads=("alpha", "omega", "b", "litters", "spacing"),
    error="traits_sd",
    complete=True,
)
MAMMAL_ALPHA = Route(
    ("alpha",),
    lambda animals: animals.mammal & animals.has_alpha,
    _from_alpha,
    reads=("alpha",),
    error="alpha_sd",
    lacks=DAUGHTERS,
)
MAMMAL_MASS = Route(
    ("mass",),
    lambda animals: animals.mammal & (animals.cases.vitals.mass > 0) & ~animals.slow_for_its_mass,
    _from_mass,
    reads=("mass",),
    error="mass_sd",
    lacks=AFR,
)
BIRD_SURVIVAL = Route(
    ("traits",),
    lambda animals: animals.bird & animals.has_alpha & _knows_survival(animals),
    _of_bird,
    reads=("alpha", "p"),
    error="traits_sd",
    complete=True,
    flag="error_from_mammals",
)
BIRD_MASS = Route(
    ("alpha", "mass"),
    lambda animals: animals.bird & animals.has_alpha & (animals.cases.vitals.mass > 0),
    _of_bird,
    reads=("alpha", "mass"),
    error="alpha_sd",
    lacks=ADULT,
    flag="error_from_mammals",
)
BIRD_ALPHA = Route(
    ("alpha",),
    lambda animals: animals.bird & animals.has_alpha,
    _of_bird,
    reads=("alpha",),
    error="alpha_sd",
    lacks=ADULT,
    flag="error_from_mammals",
)
JUVENILE_SURVIVAL = Route(
    ("juvenile_survival",),
    lambda animals: ~animals.mammal & ~animals.bird & animals.breeds & animals.cases.known[JUVENILE],
    _from_juvenile_survival,
    reads=("alpha", "omega", "b", "l_alpha", "p"),
    error="mass_sd",
    complete=True,
    flag="error_from_mammals",
)
ROUTES = (MAMMAL_LIFE_HISTORY, MAMMAL_ALPHA, MAMMAL_MASS, BIRD_SURVIVAL, BIRD_MASS, BIRD_ALPHA, JUVENILE_SURVIVAL)


def routes_taken(animals: Animals) -> dict[Route, Bools]:
    """For each route that any population takes, those populations. Each takes the first that applies to it."""
    taken, untaken = {}, np.ones(len(animals.cases.keys), dtype=bool)
    for route in ROUTES:
        if untaken.any() and (rows := untaken & route.applies(animals)).any():
            taken[route] = rows
            untaken = untaken & ~rows
    return taken
