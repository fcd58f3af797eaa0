"""Rows of bucks and rows of does: one bag where they share a population, and a site each where they do not."""

import numpy as np
import pandas as pd

from lotka.core.columns import SITE
from lotka.core.issues import Issues
from lotka.ingest.harvest.rows import AREA, CAPACITY, DENSITY, OFFTAKE, RATE, SIZE, YIELD

_WORDS = {
    "female": "f female females ♀ doe does cow cows hind hinds ewe ewes sow sows hen hens",
    "male": "m male males ♂ buck bucks bull bulls stag stags ram rams boar boars cock cocks drake drakes",
    "both": "both all total mixed either",
    "unknown": "u unk unknown unsexed undetermined ? juvenile juveniles young calf calves fawn fawns",
}
_SEX = {word: sex for sex, words in _WORDS.items() for word in words.split()} | {"": "unknown"}
_SIZES = [SIZE, CAPACITY, DENSITY, AREA]
_SITE_IN_FILE = [*SITE, "table"]


def with_sexes_joined(rows: pd.DataFrame, issues: Issues) -> pd.DataFrame:
    """The rows with `sex` turned into `female_share`.

    Where a site's rows give one size for all sexes, or none, each year's offtakes are added up. Where each sex has its
    own size or its own stated rate, those are of that sex alone, and each is a site of its own. Animals of unknown sex
    are taken to be like the population, whose `population_female_share` must be filled in.
    """
    if (rows["sex"] == "").all():
        return rows
    sex = rows["sex"].str.casefold().map(_SEX)
    messages = (
        f"'{word}' is not known as a sex, so these animals count as half female. Write female or male."
        for word in rows.loc[sex.isna(), "sex"]
    )
    issues.add_rows("warning", "sex_unknown", rows[sex.isna()], messages, "sex")
    of_sex = sex.map({"female": 1.0, "male": 0.0}).astype(float)
    rows = rows.assign(female_share=of_sex.fillna(rows["female_share"]), is_total=sex == "both")

    by_year = rows.groupby([*_SITE_IN_FILE, "year"], dropna=False)
    several = by_year["sex"].transform("nunique") > 1
    own_sizes = several & (by_year[_SIZES].transform("nunique") > 1).any(axis=1)
    apart = (own_sizes | (rows[RATE].notna() & (rows["sex"] != ""))).groupby(by_year.ngroup()).transform("any")
    by_site = [rows[name] for name in _SITE_IN_FILE]
    apart = apart.groupby(by_site).transform("any")
    labelled = apart & several.groupby(by_site).transform("any")
    rows = rows.assign(
        site=rows["site"].mask(labelled, (rows["site"] + ", " + rows["sex"]).str.strip(", ")),
        population_female_share=rows["population_female_share"].mask(apart & (of_sex == 1), 1.0),
    )
    shared = several & ~apart
    joined = pd.concat([rows[~shared], _added_up(rows[shared])]) if shared.any() else rows
    return joined.sort_values([*SITE, "year"], kind="stable", ignore_index=True)


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each site and year. A row for both sexes that equals the sum of the others only repeats them."""
    year = rows.groupby([*_SITE_IN_FILE, "year"], dropna=False).ngroup()
    taken = rows[OFFTAKE].fillna(rows[YIELD])
    repeats = rows["is_total"] & np.isclose(2 * taken, taken.groupby(year).transform("sum"))
    taken = taken.mask(repeats)
    # In the order of the file, so that a fault is reported at the year's first row.
    by_year = rows.sort_values("row").groupby(year)
    joined = by_year.first()
    for name in (OFFTAKE, YIELD):
        joined[name] = rows[name].mask(repeats).groupby(year).sum(min_count=1)
        joined[f"{name}_sd"] = np.sqrt((rows[f"{name}_sd"].mask(repeats) ** 2).groupby(year).sum(min_count=1))
    for name in ("invalid", "misqualified", "harvest_inexact"):
        joined[name] = by_year[name].any()
    joined["misqualified"] |= rows["counted"].where(rows["counted"] != "").groupby(year).nunique() > 1
    joined["counted"] = by_year["counted"].max()

    # Losses may differ by sex, so both shares are taken over the animals that are killed.
    killed = taken / (1 - rows["unretrieved_share"].fillna(0))
    females = killed * rows["female_share"].fillna(rows["population_female_share"])
    all_killed = killed.groupby(year).sum().replace(0, np.nan)
    joined["female_share"] = females.groupby(year).sum() / all_killed
    lost = 1 - taken.groupby(year).sum() / all_killed
    joined["unretrieved_share"] = lost.where(by_year["unretrieved_share"].count() > 0)
    # Without one sex's bag, the rest would understate the year's harvest.
    joined.loc[joined["invalid"], [OFFTAKE, YIELD]] = np.nan
    return joined
