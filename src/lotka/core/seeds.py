"""Random numbers that belong to a species, and not to its place in a table."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from lotka.core.arrays import Floats, Ints


def stable_hash(texts: Iterable[str]) -> Ints:
    """64 bits for each text, the same on every machine and in every process."""
    digests = b"".join(blake2b(text.encode(), digest_size=8).digest() for text in texts)
    return np.frombuffer(digests, dtype="<u8")


def row_seeds(seed: int, *key_columns: Iterable[str]) -> Ints:
    return stable_hash("\x1f".join((str(seed), *key)) for key in zip(*key_columns, strict=True))


def uniforms(seeds: Ints, stream: str, draws: int) -> Floats:
    """A row of numbers in (0, 1) for each seed, independent between named streams.

    This is the SplitMix64 generator. Its nth number is a function of the seed and n, so one array
    operation serves every species, where NumPy's generators would need a loop.
    """
    counter = np.arange(1, draws + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = _scramble(_scramble(seeds ^ stable_hash([stream]))[:, None] + counter)
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


def _scramble(bits: Ints) -> Ints:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
