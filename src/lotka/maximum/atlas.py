"""The atlas: Lotka's own maximum rate for every living mammal and bird, by name. `scripts/remake.py` makes it."""

from functools import cache

import numpy as np
import pandas as pd

from lotka.core.bundle import bundled
from lotka.core.flags import split_flags
from lotka.core.issues import Issues
from lotka.tables.files import read_frame

ATLAS = "resources/atlas.parquet"
BLEND, NEVER = "blend", "never"
_FAR = 4


@cache
def shipped_atlas() -> pd.DataFrame:
    """Indexed by species: `class`, `r_max`, `log_sd`, `evidence`, and whether it is a `former_name`."""
    return read_frame(bundled(ATLAS)).set_index("species")


def namesakes(species: str) -> list[str]:
    """The species with this epithet, in the class of this genus."""
    genus, _, epithet = species.partition(" ")
    current = shipped_atlas().query("not former_name")["class"]
    classes = current[current.index.str.startswith(f"{genus} ")]
    return sorted(current.index[current.index.str.endswith(f" {epithet}") & current.isin(classes)])


def with_classes(traits: pd.DataFrame) -> pd.DataFrame:
    """Where no class is given, the atlas's, so that a duck gets no rules for mammals."""
    unknown = traits["class"] == ""
    if not unknown.any():
        return traits
    known = shipped_atlas()["class"].reindex(traits["species"]).fillna("").to_numpy()
    return traits.assign(**{"class": traits["class"].mask(unknown, known)})


def join_atlas(rows: pd.DataFrame, use: str, population_variance: float) -> pd.DataFrame:
    """Predictions with the atlas joined to those that a population's own traits leave incomplete.

    The two share the same model and often the same data, so their blend is no surer than the better of them.
    """
    if use == NEVER or rows["complete"].all():
        return rows.assign(from_atlas=False, former_name=False)
    entry = shipped_atlas().reindex(rows["species"]).set_axis(rows.index)
    listed = entry["r_max"].notna() & ((rows["class"] == "") | (rows["class"] == entry["class"]))
    used = listed & (rows["log_r"].isna() | (~rows["complete"] & (use == BLEND)))
    variance = entry["log_sd"] ** 2 - population_variance
    blended = used & rows["informative"] & rows["log_r"].notna()
    own_weight = (entry["log_sd"] ** 2 / (entry["log_sd"] ** 2 + rows["variance"] + population_variance)).where(
        blended, 0
    )
    named = {
        text: ";".join(f"atlas_{part}" for part in split_flags(text)) for text in entry["evidence"].dropna().unique()
    }
    evidence = entry["evidence"].map(named).astype("str")
    from_atlas = {
        "log_r": (1 - own_weight) * np.log(entry["r_max"]) + own_weight * rows["log_r"].fillna(0),
        "variance": np.fmin(variance, rows["variance"].where(blended)),
        "evidence": evidence.where(~blended, rows["evidence"] + ";" + evidence),
        "flags": rows["flags"].where(blended, ""),
        "class": entry["class"],
    }
    changed = {name: rows[name].mask(used, values) for name, values in from_atlas.items()}
    return rows.assign(**changed, from_atlas=used, former_name=used & entry["former_name"].eq(True))


def compare_with_atlas(rows: pd.DataFrame, issues: Issues) -> None:
    """A user's complete traits lead whatever they give, so a wrong unit among them must not pass unremarked."""
    own = rows[rows["complete"]]
    entry = shipped_atlas().reindex(own["species"]).set_axis(own.index)
    far = (own["log_r"] - np.log(entry["r_max"])).abs() > np.maximum(np.log(_FAR), 2.5 * entry["log_sd"])
    messages = (
        f"Your traits give a maximum r of {np.exp(ours):.2g}, and are used. The atlas has {known:.2g}: check them."
        for ours, known in zip(own["log_r"][far], entry["r_max"][far], strict=True)
    )
    issues.add_rows("warning", "unlike_atlas", own[far], messages)
