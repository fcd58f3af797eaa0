"""What Lotka raises.

The rule: input that cannot be understood as a whole raises `LotkaError`. A bad cell or an impossible
species never raises; it becomes a data issue, and a status beside the missing number.
"""

from collections.abc import Iterable
from difflib import get_close_matches


class LotkaError(ValueError):
    """A problem that the user can cure. The message names the place, the cause and the cure."""


class DataWarning(UserWarning):
    """Data issues met by the Python interface, which has no `data_issues` table to put them in."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence suggesting the nearest choice, with a leading space, or nothing."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.6)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


def check_choice(what: str, value: str, choices: list[str]) -> None:
    if value not in choices:
        listed = ", ".join(map(repr, choices))
        raise LotkaError(f"There is no {what} '{value}'. Choose one of {listed}.{did_you_mean(str(value), choices)}")
