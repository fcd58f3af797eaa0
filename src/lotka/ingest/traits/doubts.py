"""The reasons to doubt a value. Each test marks cells, and says what it would have expected of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotka.core.arrays import Bools, Floats
from lotka.ingest.traits import norms
from lotka.ingest.traits.plausibility import MAMMAL_RANGES
from lotka.ingest.traits.sound_cells import (
    FIRST,
    FREQUENCY,
    GESTATION,
    INTERVAL,
    LAST,
    LONGEVITY,
    MASS,
    MATURITY,
    SIZE,
    SoundCells,
)

COMPARED = [MASS, FIRST, MATURITY, GESTATION, LONGEVITY, SIZE, FREQUENCY, INTERVAL]
# By `norms`' depth, how many times off a value must be. A wrong unit is 7, 12 or 30 times off.
_FACTORS = np.array([np.inf, 10, 6, 5, 5])
# Masses and litters differ too much within an order, as between pigs and antelopes.
_OWN_FACTORS = {MASS: np.array([np.inf, np.inf, np.inf, 25, 10]), SIZE: np.array([np.inf, np.inf, np.inf, 8, 6])}
# A longevity is the oldest animal on record, so for a little-known species it is often far too short.
_SHORT_LIFE_FACTOR = 3.5
_EARLIEST_BIRTH = 0.9
# A gestation may hold a variable pause, and hares conceive again a few days before they give birth.
_CLOSEST_LITTERS = 0.8
_MOST_LITTERS_PER_INTERVAL = 1.5
_COPIED_WITHIN = 0.01


@dataclass(frozen=True)
class Doubt:
    reason: str
    cells: Bools
    expected: Floats | float = np.nan


def doubts(cells: SoundCells) -> Iterator[Doubt]:
    """In order. What one test sets aside no longer counts in the next."""
    yield _outside_range(cells)
    # The second pass is not misled by what the first found.
    for _ in range(2):
        yield _unlike_relatives(cells)
    yield from _contradictions(cells)


def _outside_range(cells: SoundCells) -> Doubt:
    outside = np.zeros(len(cells.value), dtype=bool)
    for trait, (low, high) in MAMMAL_RANGES.items():
        outside |= cells.of(trait) & (cells.value > 0) & ((cells.value < low) | (cells.value > high))
    return Doubt("outside_range", outside & cells.mammal[cells.taxon])


def _unlike_relatives(cells: SoundCells) -> Doubt:
    expected, depth = norms.expected_logs(cells.species_logs(COMPARED), cells.ranks)
    column = pd.Index(COMPARED).get_indexer(cells.names)[cells.trait]
    place = (cells.species[cells.taxon], column)
    typical, known_to = np.exp(expected.to_numpy()[place]), depth.to_numpy()[place]
    factor, close = np.where(column < 0, np.inf, _FACTORS[known_to]), known_to >= norms.FAMILY
    for trait, factors in _OWN_FACTORS.items():
        factor = np.where(cells.of(trait), factors[known_to], factor)
    too_low = cells.value < typical / np.where(cells.of(LONGEVITY) & close, _SHORT_LIFE_FACTOR, factor)
    # A gestation that includes delayed implantation can fill the year between litters.
    paused = cells.of(GESTATION) & (cells.value < 1.05) & cells.may_delay_implantation[cells.taxon]
    too_high = (cells.value > typical * factor) & ~paused
    return Doubt("unlike_relatives", (too_low | too_high) & (cells.value > 0), typical)


def _contradictions(cells: SoundCells) -> Iterator[Doubt]:
    def merged(trait: str) -> Floats:
        return cells.merged(trait)[cells.taxon]

    def witness(trait: str) -> Floats:
        """A value that a population took from its species cannot speak against the population's own."""
        borrowed = cells.having(cells.of(trait) & cells.inherited)[cells.taxon] & ~cells.inherited
        return np.where(borrowed, np.nan, merged(trait))

    gestation = np.where(cells.overlaps_pregnancies[cells.taxon], np.nan, merged(GESTATION))
    yield Doubt("closer_than_gestation", cells.of(INTERVAL) & (cells.value < _CLOSEST_LITTERS * gestation))
    yield Doubt("closer_than_gestation", cells.of(FREQUENCY) & (cells.value * _CLOSEST_LITTERS * gestation > 1))

    # The reverse is ordinary: a seasonal breeder has fewer litters than its interval would allow.
    most = 1 / witness(INTERVAL)
    crowded = cells.of(FREQUENCY) & (cells.value > _MOST_LITTERS_PER_INTERVAL * most)
    yield Doubt("more_litters_than_interval", crowded, most)

    earliest = witness(MATURITY) + np.where(cells.mammal[cells.taxon], np.nan_to_num(merged(GESTATION)), 0)
    yield Doubt("birth_before_maturity", cells.of(FIRST) & (cells.value < _EARLIEST_BIRTH * earliest), earliest)

    first = np.where(np.isnan(merged(FIRST)), earliest, merged(FIRST))
    too_early = (cells.of(LONGEVITY) | cells.of(LAST)) & cells.sound & (cells.value < first)
    # Unless another source gives a later end, nothing says which of the two ages is wrong.
    resolved = cells.having((cells.of(LONGEVITY) | cells.of(LAST)) & cells.sound & ~too_early)
    either = (cells.of(FIRST) | cells.of(MATURITY)) & (cells.having(too_early) & ~resolved)[cells.taxon]
    yield Doubt("ends_before_breeding", too_early | either)


def copies(cells: SoundCells) -> Doubt:
    """Databases give a newly split species its parent's values. Of such congeners, the best documented keeps them."""
    first, maturity, gestation, frequency, interval = map(
        cells.merged, (FIRST, MATURITY, GESTATION, FREQUENCY, INTERVAL)
    )
    history = pd.DataFrame(
        {
            "alpha": np.where(np.isnan(first), maturity + np.nan_to_num(gestation), first),
            "omega": cells.merged(LONGEVITY),
            "young": cells.merged(SIZE) * np.where(np.isnan(frequency), 1 / interval, frequency),
            "genus": cells.ranks["genus"].to_numpy()[cells.species],
            "species": cells.species,
            "records": np.bincount(cells.taxon, cells.reported, len(first)),
        }
    )
    from_user = cells.having(~cells.database)
    history = history[~from_user].dropna().sort_values(["records", "species"], ascending=[False, True])
    history = history.reset_index(names="taxon").reset_index(names="rank")
    pairs = history.merge(history, on="genus", suffixes=("", "_donor"))
    alike = (pairs["rank_donor"] < pairs["rank"]) & (pairs["species"] != pairs["species_donor"])
    for parameter in ("alpha", "omega", "young"):
        alike &= np.isclose(pairs[parameter], pairs[f"{parameter}_donor"], rtol=_COPIED_WITHIN, atol=0)
    life_history = ~cells.of(MASS) & ~cells.of(GESTATION)
    return Doubt("copied", np.isin(cells.taxon, pairs.loc[alike, "taxon"]) & life_history & cells.reported)
