"""How the atlas, Lotka's own maximum rate for every living mammal and bird, joins what is known of a population.

`atlas` is always the frame of `analysis.shipped.shipped_atlas`, which has no rows where the user has turned it off.
"""

import numpy as np
import pandas as pd

from lotka.core.flags import split_flags
from lotka.core.issues import Issues

# A rate from the user's traits is far from the atlas's if it is this many times off, and this many sds too.
_FAR_FACTOR, _FAR_SDS = 4, 2.5


def namesakes(species: str, atlas: pd.DataFrame) -> list[str]:
    """The species with this epithet in the class of this genus, among which a moved species is likely to be."""
    genus, _, epithet = species.partition(" ")
    current = atlas.query("not former_name")["class"]
    classes = current[current.index.str.startswith(f"{genus} ")]
    return sorted(current.index[current.index.str.endswith(f" {epithet}") & current.isin(classes)])


def with_classes(traits: pd.DataFrame, atlas: pd.DataFrame) -> pd.DataFrame:
    """The traits with the atlas's class where they give none, so that a duck gets no rules for mammals."""
    unknown = traits["class"] == ""
    if not unknown.any():
        return traits
    known = atlas["class"].reindex(traits["species"]).fillna("").to_numpy()
    return traits.assign(**{"class": traits["class"].mask(unknown, known)})


def join_atlas(rows: pd.DataFrame, atlas: pd.DataFrame, blend: bool, population_variance: float) -> pd.DataFrame:
    """The `rows` of a prediction, with the atlas's rate where they have none or, if `blend`, an incomplete one.

    A blend weighs each ln r by the inverse of its variance. The two share the same model and often the same data, so
    it is no surer than the better of them. The atlas's `log_sd` includes `population_variance`, which is taken out
    here and put back when the field rates join. Adds the columns `from_atlas` and `former_name`.
    """
    if atlas.empty or rows["complete"].all():
        return rows.assign(from_atlas=False, former_name=False)
    entry = atlas.reindex(rows["species"]).set_axis(rows.index)
    listed = entry["r_max"].notna() & ((rows["class"] == "") | (rows["class"] == entry["class"]))
    used = listed & (rows["log_r"].isna() | (~rows["complete"] & blend))
    blended = used & rows["informative"] & rows["log_r"].notna()

    atlas_variance = entry["log_sd"] ** 2
    own_weight = (atlas_variance / (atlas_variance + rows["variance"] + population_variance)).where(blended, 0)
    evidence = [
        frozenset(f"atlas_{part}" for part in split_flags(its)) | (own if is_blend else frozenset()) if is_used else own
        for own, its, is_used, is_blend in zip(rows["evidence"], entry["evidence"], used, blended, strict=True)
    ]
    from_atlas = {
        "log_r": (1 - own_weight) * np.log(entry["r_max"]) + own_weight * rows["log_r"].fillna(0),
        "variance": np.fmin(atlas_variance - population_variance, rows["variance"].where(blended)),
        "flags": rows["flags"].where(blended, ""),
        "class": entry["class"],
    }
    changed = {name: rows[name].mask(used, values) for name, values in from_atlas.items()}
    return rows.assign(**changed, evidence=evidence, from_atlas=used, former_name=used & entry["former_name"].eq(True))


def warn_if_unlike_atlas(rows: pd.DataFrame, atlas: pd.DataFrame, issues: Issues) -> None:
    """Warn of complete traits whose rate is far from the atlas's. They lead all the same, and may hold a wrong unit."""
    own = rows[rows["complete"]]
    entry = atlas.reindex(own["species"]).set_axis(own.index)
    far = (own["log_r"] - np.log(entry["r_max"])).abs() > np.maximum(np.log(_FAR_FACTOR), _FAR_SDS * entry["log_sd"])
    messages = (
        f"Your traits give a maximum r of {np.exp(ours):.2g}, and are used. The atlas has {known:.2g}: check them."
        for ours, known in zip(own["log_r"][far], entry["r_max"][far], strict=True)
    )
    issues.add_rows("warning", "unlike_atlas", own[far], messages)
