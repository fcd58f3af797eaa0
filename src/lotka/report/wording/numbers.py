"""Shares, animals and clauses as they stand in a sentence about a population."""

from lotka.core.prose import percent


def sentence(clauses: list[str]) -> str:
    """The clauses joined by semicolons, with a capital and a full stop. Empty if there are none."""
    text = "; ".join(clauses)
    return f"{text[0].upper() if text[0].isascii() else text[0]}{text[1:]}." if text else ""


def share(value: float) -> str:
    """A percentage, with one decimal if it is small."""
    return percent(value, 1 if abs(value) < 0.1 and value else 0)


def animals(count: float) -> str:
    """A number of animals, whole unless it is a small fraction."""
    return f"{count:,.0f}" if count >= 10 or count % 1 == 0 else f"{count:.1f}"


def about(count: float) -> str:
    """An estimated number of animals, to two significant digits."""
    rounded = float(f"{count:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"
