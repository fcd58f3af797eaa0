"""From traits to the parameters of the methods. For each parameter, the first rule that applies is used."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from lotka.core.arrays import Bools, Floats, Ints
from lotka.core.settings import Assumptions
from lotka.demography.methods.charnov_zuo import mortality_from_mass

AFR, MATURITY, GESTATION = "age_first_reproduction_y", "age_maturity_y", "gestation_y"
LAST, LONGEVITY = "age_last_reproduction_y", "max_longevity_y"
SIZE, FREQUENCY, INTERVAL = "litter_size", "litters_per_year", "litter_interval_y"
DAUGHTERS, JUVENILE, ADULT = "daughters_per_year", "survival_to_first_reproduction", "adult_survival"

FISH_CLASSES = {
    *("Actinopterygii", "Actinopteri", "Teleostei", "Chondrostei", "Holostei", "Cladistei", "Osteichthyes"),
    *("Chondrichthyes", "Elasmobranchii", "Holocephali", "Cephalaspidomorphi", "Petromyzonti", "Myxini"),
    *("Sarcopterygii", "Dipnoi", "Coelacanthi", "Pisces", "Fish"),
}


@dataclass(frozen=True)
class Rule:
    """`formula` takes the values of `traits`, in order. `only` names the group that the rule was made for."""

    traits: tuple[str, ...]
    formula: Callable[..., Floats | float]
    text: str
    flag: str = ""
    only: str = ""


def _given(trait: str) -> Rule:
    return Rule((trait,), lambda value: value, trait)


def _default(value: float, flag: str = "", only: str = "") -> Rule:
    return Rule((), lambda: value, f"default {value:g}", flag, only)


def _times_mortality(rule: Rule) -> Rule:
    def formula(*values: Floats) -> Floats:
        return rule.formula(*values[:-1]) * -np.log(values[-1])

    return Rule((*rule.traits, ADULT), formula, f"({rule.text}) × -ln {ADULT}", rule.flag)


def parameter_rules(assumed: Assumptions) -> dict[str, list[Rule]]:
    share, ratio = assumed.daughter_share, assumed.mean_lifespan_share
    alpha = [
        _given(AFR),
        Rule((MATURITY, GESTATION), np.add, f"{MATURITY} + {GESTATION}"),
        Rule((MATURITY,), lambda age: age, f"{MATURITY} alone", "alpha_from_maturity"),
    ]
    spacing = [Rule((FREQUENCY,), np.reciprocal, f"1 / {FREQUENCY}"), _given(INTERVAL)]
    return {
        "alpha": alpha,
        "omega": [_given(LAST), _given(LONGEVITY)],
        "longevity": [_given(LONGEVITY), _given(LAST)],
        "b": [
            _given(DAUGHTERS),
            Rule((SIZE, FREQUENCY), lambda size, count: size * count * share, f"{SIZE} × {FREQUENCY} × {share:g}"),
            Rule((SIZE, INTERVAL), lambda size, gap: size / gap * share, f"{SIZE} / {INTERVAL} × {share:g}"),
        ],
        "litters": [_given(FREQUENCY), Rule((INTERVAL,), np.reciprocal, f"1 / {INTERVAL}"), _default(1)],
        "spacing": [*(spacing[::-1] if assumed.litter_spacing == "interval" else spacing), _default(1)],
        "origin": [_default(0)],
        "l_alpha": [_given(JUVENILE)],
        "p": [_given(ADULT)],
        "mass": [_given("mass_kg")],
        "mean_lifespan": [
            _given("mean_lifespan_y"),
            Rule(
                (LONGEVITY,),
                lambda longevity: ratio * longevity,
                f"{ratio:g} × {LONGEVITY}",
                "mean_lifespan_from_longevity",
                "mammal",
            ),
        ],
        "mortality": [
            Rule((ADULT,), lambda p: -np.log(p), f"-ln {ADULT}"),
            Rule(("mass_kg",), mortality_from_mass, "allometry on mass_kg", "mortality_from_mass", "mammal"),
        ],
        "alpha_m": [
            _given("alpha_m"),
            *map(_times_mortality, alpha),
            _default(assumed.alpha_m_fish, "default_alpha_m", "fish"),
            _default(assumed.alpha_m, "default_alpha_m"),
        ],
        "r0_max": [_given("r0_max"), _default(assumed.r0_max, "default_r0_max")],
    }


def choose_rule(rules: list[Rule], known: Mapping[str, Bools], groups: Mapping[str, Bools]) -> Ints:
    """For each row, the index of the first rule whose traits are known, or -1."""
    choice = np.full(len(known[AFR]), -1)
    for index, rule in reversed(list(enumerate(rules))):
        applies = np.ones(len(choice), dtype=bool) & groups.get(rule.only, True)
        for trait in rule.traits:
            applies &= known[trait]
        choice[applies] = index
    return choice


def apply_rules(rules: list[Rule], choice: Ints, values: Mapping[str, Floats], draws: int = 1) -> Floats:
    """The parameter, flattened, from trait arrays that have a row for each species and a column for each draw."""
    result = np.full((len(choice), draws), np.nan)
    with np.errstate(divide="ignore"):
        for index in np.unique(choice[choice >= 0]):
            rows, rule = choice == index, rules[index]
            result[rows] = rule.formula(*(values[trait][rows] for trait in rule.traits))
    return result.ravel()


def traits_used(
    rules: Mapping[str, list[Rule]], choices: Mapping[str, Ints], parameters: Iterable[str]
) -> dict[str, Bools]:
    """For each trait, the rows in which one of the parameters rests on it."""
    used: dict[str, Bools] = {}
    for name in parameters:
        for index, rule in enumerate(rules.get(name, [])):
            for trait in rule.traits:
                used[trait] = used.get(trait, False) | (choices[name] == index)
    return {trait: rows for trait, rows in used.items() if rows.any()}
