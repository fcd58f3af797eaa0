"""The parameters derived from each row of traits, written beside them with how each was derived."""

import numpy as np
import pandas as pd

from lotka.core.columns import KEY
from lotka.core.flags import add_flags
from lotka.core.issues import Issues, place_of
from lotka.core.settings import Assumptions, Simulation
from lotka.demography.bases import parameters
from lotka.demography.bases.trait_cases import TraitCases

DERIVED = {
    "alpha_y": "alpha",
    "omega_y": "omega",
    "fecundity": "b",
    "litter_spacing_y": "spacing",
    "mean_life_y": "mean_lifespan",
}


def with_parameters(
    traits: pd.DataFrame, sources: pd.DataFrame, assumed: Assumptions, issues: Issues
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `traits` and `trait_sources` tables. Impossible species become issues."""
    cases = TraitCases(traits, assumed, Simulation())
    vitals = cases.vitals
    derived = {column: getattr(vitals, name) for column, name in DERIVED.items()}
    derived["litter_spacing_y"] = np.where(vitals.b > 0, vitals.spacing, np.nan)
    stories = []
    for column, name in DERIVED.items():
        rows = np.flatnonzero(~np.isnan(derived[column]))
        texts = pd.array([rule.text for rule in cases.rules[name]], dtype="str").take(cases.choices[name][rows])
        stories.append(
            cases.keys.iloc[rows].assign(trait=column, value=derived[column][rows], used=True, derivation=texts)
        )

    backwards, barren = cases.ends_before_breeding, vitals.b == 0
    messages = (
        f"Reproduction would end (ω = {omega:.3g} years) before it begins (α = {alpha:.3g}), so no estimate uses "
        "either age. Check both and their units."
        for alpha, omega in zip(vitals.alpha[backwards], vitals.omega[backwards], strict=True)
    )
    issues.add_rows(
        "error",
        "omega_before_alpha",
        place_of(traits[backwards], sources, [parameters.LAST, parameters.LONGEVITY]),
        messages,
    )
    fecundity = [parameters.DAUGHTERS, parameters.SIZE]
    message = "The fecundity is zero, so there is no growth rate. If it is unknown, leave the cell empty."
    issues.add_rows("error", "no_fecundity", place_of(traits[barren], sources, fecundity), message)

    flags = {flag: rows for flag, rows in cases.parameter_flags(DERIVED.values()).items() if ":" not in flag}
    flags |= {"omega_before_alpha": backwards, "no_fecundity": barren}
    traits = traits.assign(**derived, flags=pd.array(add_flags(traits["flags"], flags), dtype="str"))
    sources = pd.concat([sources, *stories], ignore_index=True).fillna(
        dict.fromkeys(["file", "column", "original"], "")
    )
    return traits, sources.astype({"row": "Int64"})[[*KEY, *sources.columns.drop(KEY)]]
