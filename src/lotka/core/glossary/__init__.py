"""What each status, flag, issue code and source of uncertainty means. The report, command line and docs read this."""

from lotka.core.columns import TRAIT_LABELS
from lotka.core.glossary import comparative, harvest, life_tables, rates, reading, traits

_AREAS = (reading, traits, life_tables, rates, harvest, comparative)
STATUSES = {term: meaning for area in _AREAS for term, meaning in area.STATUSES.items()}
FLAGS = {term: meaning for area in _AREAS for term, meaning in area.FLAGS.items()}
CODES = {term: meaning for area in _AREAS for term, meaning in area.CODES.items()}
VALUE_FLAGS, DOUBTS, UNCERTAINTIES = traits.VALUE_FLAGS, traits.DOUBTS, rates.UNCERTAINTIES


def explain_flag(flag: str) -> str:
    trait, _, what = flag.rpartition(":")
    return f"{lower_first(TRAIT_LABELS[trait])} {VALUE_FLAGS[what]}" if trait else FLAGS[flag]


def lower_first(label: str) -> str:
    return label[0].lower() + label[1:]
