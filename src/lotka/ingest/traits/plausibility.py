"""Values that are possible as numbers but not as biology. They are flagged, and still used."""

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools
from lotka.core.columns import TRAITS
from lotka.core.issues import Issues, place_of

MAMMAL_RANGES = {trait.name: trait.mammal_range for trait in TRAITS if trait.mammal_range}
# A loose bound on longevity for a given mass. Databases hold years that were entered as months.
_BRIEFEST_LIFE_AT_1_KG, _LIFE_EXPONENT = 1.5, 0.2
_FEMALE_MASS_RATIO = 5
_FREQUENCY_RATIO = 2


def check_masses(cells: pd.DataFrame, issues: Issues) -> list[int]:
    """The taxa with an adult mass that another mass in the same row contradicts."""
    adults = cells[(cells["name"] == "mass_kg") & cells["value"].notna()]
    corrected = adults.loc[adults["override"], "taxon"]
    found = []
    for name, what, low, high in (
        ("neonate_mass_kg", "mass at birth", 1, np.inf),
        ("female_check_mass_kg", "female mass", 1 / _FEMALE_MASS_RATIO, _FEMALE_MASS_RATIO),
    ):
        chosen = (cells["name"] == name).to_numpy()
        by_record = pd.Series(cells["value"].to_numpy()[chosen], cells["record"].to_numpy()[chosen])
        other = by_record.reindex(adults["record"]).to_numpy()
        ratio = adults["value"] / other
        odd = adults.assign(value_other=other)[
            ((ratio <= low) | (ratio > high)) & (adults["override"] | ~adults["taxon"].isin(corrected))
        ]
        messages = (
            f"An adult mass of {adult:.4g} kg is implausible beside the row's {what} of {other:.4g} kg. "
            "Check it, and correct it in a file marked `override`."
            for adult, other in zip(odd["value"], odd["value_other"], strict=True)
        )
        issues.add_rows("warning", "implausible", odd, messages)
        found += odd["taxon"].tolist()
    return found


def check_traits(traits: pd.DataFrame, sources: pd.DataFrame, issues: Issues) -> dict[str, Bools]:
    flags: dict[str, Bools] = {}

    def report(name: str, flag: str, odd: pd.Series, severity: str, template: str, *others: str) -> None:
        if odd.any():
            flags[f"{name}:{flag}"] = flags.get(f"{name}:{flag}", False) | odd.to_numpy()
            values = np.column_stack([traits[column].to_numpy()[odd] for column in (name, *others)])
            messages = (template.format(*row) for row in values.tolist())
            issues.add_rows(severity, flag, place_of(traits[["species"]][odd], sources, [name]), messages)

    mammal = traits["class"].isin(["Mammalia", ""])
    for name, (low, high) in MAMMAL_RANGES.items():
        value = traits[name]
        template = f"{name} of {{:.4g}} is implausible for a mammal ({low:g} to {high:g}). Check the value and its unit"
        template += ", and give a `class` if this is no mammal."
        report(name, "implausible", mammal & (value > 0) & ~value.between(low, high), "warning", template)

    for name, bound, phrase in (
        ("age_maturity_y", "max_longevity_y", "Maturity"),
        ("age_last_reproduction_y", "max_longevity_y", "Last reproduction"),
        ("mean_lifespan_y", "max_longevity_y", "The mean life span"),
    ):
        template = f"{phrase}, at {{:.3g}} years, exceeds the maximum longevity of {{:.3g}}. Check both."
        report(name, "implausible", traits[name] > traits[bound], "warning", template, bound)

    brief = mammal & (traits["max_longevity_y"] < _BRIEFEST_LIFE_AT_1_KG * traits["mass_kg"] ** _LIFE_EXPONENT)
    template = "A maximum longevity of {:.3g} years is implausibly short for a mammal of {:.3g} kg. Check its unit."
    report("max_longevity_y", "implausible", brief, "warning", template, "mass_kg")

    first, size, frequency = "age_first_reproduction_y", "litter_size", "litters_per_year"
    template = "First reproduction, at {:.3g} years, precedes maturity at {:.3g}. It is used as given."
    report(first, "before_maturity", traits[first] < traits["age_maturity_y"], "note", template, "age_maturity_y")
    template = "A litter size of {:.3g} is below one. It is used as given."
    report(size, "below_one", traits[size].between(0, 1, inclusive="neither"), "note", template)
    agreement = traits[frequency] * traits["litter_interval_y"]
    odd = (agreement > _FREQUENCY_RATIO) | (agreement < 1 / _FREQUENCY_RATIO)
    template = "{:.3g} litters a year and an interval of {:.3g} years differ over twofold, as in seasonal breeders."
    report(frequency, "disagrees_with_interval", odd, "note", template + " The first is used.", "litter_interval_y")
    return flags
