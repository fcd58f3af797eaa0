"""The traits without the values that cannot be believed: what the maximum rate and gap filling start from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.core.columns import KEY
from lotka.core.flags import add_flags, flag_masks, join_flags, union_masks
from lotka.core.glossary import DOUBTS
from lotka.core.issues import Issues
from lotka.core.settings import Merging
from lotka.ingest.traits.doubts import copies, doubts
from lotka.ingest.traits.sound_cells import FIRST, FREQUENCY, GESTATION, INTERVAL, MATURITY, SoundCells

# Litters a year that count as one season's. Averages of sources stray a little from 1.
_YEARLY = 1.1
# An average age this far past a birthday still belongs to that season.
_SEASON = 0.25


@dataclass(frozen=True)
class Screened:
    """`reported` is the traits as they came, with flags on the values that `traits` leaves out."""

    traits: pd.DataFrame
    reported: pd.DataFrame
    decisions: pd.DataFrame


def screen(traits: pd.DataFrame, sources: pd.DataFrame, merging: Merging, issues: Issues) -> Screened:
    """A correction is never set aside. `decisions` is the `screened_values` table."""
    cells = SoundCells(traits, sources, merging)
    reason, expected = np.full(len(cells.value), "", dtype=object), np.full(len(cells.value), np.nan)
    for tests in (lambda: doubts(cells), lambda: [copies(cells)]) if len(cells.value) else ():
        for doubt in tests():
            failing = doubt.cells & cells.sound & ~cells.corrected
            reason[failing], expected[failing] = doubt.reason, np.broadcast_to(doubt.expected, len(reason))[failing]
            cells.sound &= ~failing

    sound, marks = _sound_traits(traits, cells, reason)
    decisions = cells.rows.assign(reason=reason, expected=expected)[~cells.sound]
    column = sound.columns.get_indexer(decisions["trait"])
    instead = [sound.iloc[:, index].to_numpy()[decisions["taxon"][column == index]] for index in np.unique(column)]
    decisions = decisions.iloc[np.argsort(column, kind="stable")].assign(replacement=np.concatenate([[], *instead]))
    _report(decisions[~decisions["database"]], issues)

    in_season = _first_birth_in_season(sound, cells)
    later = ~np.isnan(in_season)
    postponed = traits.loc[later, KEY].assign(
        trait=FIRST, value=_first_birth(sound)[later], reason="birth_out_of_season", replacement=in_season[later]
    )
    yours = postponed[cells.having(~cells.database)[later]]
    messages = (
        f"With one litter a year, the first birth is put at age {row.replacement:g} for the maximum rate, not "
        f"{row.value:.2g}. If that is wrong, give the age in a file of corrections."
        for row in yours.itertuples()
    )
    issues.add_rows("note", "birth_put_in_season", yours, messages)
    sound.loc[later, FIRST] = in_season[later]
    sound["flags"] = pd.array(add_flags(sound["flags"], {f"{FIRST}:in_season": later}), dtype="str")
    reported = traits.assign(flags=pd.array(add_flags(traits["flags"], marks), dtype="str"))
    return Screened(sound, reported, pd.concat([decisions, postponed], ignore_index=True))


def _sound_traits(traits: pd.DataFrame, cells: SoundCells, reason: np.ndarray) -> tuple[pd.DataFrame, dict[str, Bools]]:
    """The traits merged again from their sound cells, and flags for the reported values that this changed."""
    sound, kept = traits.copy(), flag_masks(traits["flags"])
    marks: dict[str, Bools] = {}
    raised: dict[str, Bools] = {}
    for trait in cells.names:
        merged, before = cells.merged(trait), traits[trait].to_numpy()
        changed = cells.having(cells.of(trait) & ~cells.sound) & ~np.isclose(merged, before, rtol=0.05, atol=0)
        copied = cells.having(cells.of(trait) & (reason == "copied"))
        marks |= {f"{trait}:doubtful": changed & ~copied, f"{trait}:copied": copied}
        raised |= {
            f"{trait}:set_aside": changed,
            f"{trait}:modelled": cells.having(cells.counted(trait) & ~cells.reported),
        }
        sound[trait] = np.where(cells.having(cells.of(trait)), merged, before)
        sound.loc[changed, [f"{trait}_sd", f"{trait}_spread"]] = np.nan
        kept = {flag: rows & ~(changed & flag.startswith(f"{trait}:")) for flag, rows in kept.items()}
    return sound.assign(flags=join_flags(len(sound), union_masks(kept, raised))), marks


def _first_birth(traits: pd.DataFrame) -> Floats:
    return traits[FIRST].fillna(traits[MATURITY] + traits[GESTATION].fillna(0)).to_numpy()


def _first_birth_in_season(traits: pd.DataFrame, cells: SoundCells) -> Floats:
    """A later age at first birth where the breeding season demands one, and NaN elsewhere.

    A mammal with one litter a year was itself born in that season, so it gives birth no sooner than a year later.
    Where implantation is delayed, maturity plus the active gestation falls short of the season that follows.
    """
    first = _first_birth(traits)
    yearly = cells.mammal & (traits[FREQUENCY].fillna(1 / traits[INTERVAL]).to_numpy() <= _YEARLY)
    waits = cells.delays_implantation & traits[FIRST].isna().to_numpy()
    in_season = np.maximum(np.where(waits, np.ceil(first - _SEASON), first), 1)
    chosen = cells.having(cells.corrected & (cells.of(FIRST) | cells.of(MATURITY)))
    return np.where(yearly & ~chosen & (in_season > first * 1.05), in_season, np.nan)


def _report(decisions: pd.DataFrame, issues: Issues) -> None:
    """For the user's own files. The databases' thousands are in `screened_values` alone."""
    messages = (
        f"{row.trait} of {row.value:.3g} is set aside for the maximum rate: it {DOUBTS[row.reason]}"
        + ("" if np.isnan(row.expected) else f" (expected: about {row.expected:.2g})")
        + ". Check it and its unit. If it is right, give it in a file of corrections."
        for row in decisions.itertuples()
    )
    issues.add_rows("warning", "value_set_aside", decisions, messages)
