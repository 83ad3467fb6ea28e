"""Poisson draws that depend on nothing but the entity and the seed, so that it keeps them in every quarter."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np

from linkage.arrays import Array

_BITS = 16  # Each 64-bit hash gives four draws.
_CUMULATIVE = np.cumsum([math.exp(-1) / math.factorial(count) for count in range(12)])
_POISSON = np.searchsorted(_CUMULATIVE, (np.arange(1 << _BITS) + 0.5) / (1 << _BITS)).astype(np.uint8)


def poisson_draws(identifiers: Iterable[str], replicates: int, seed: int) -> Array:
    """A row an entity. More replicates only add columns."""
    digests = b"".join(hashlib.blake2b(f"{seed} {each}".encode(), digest_size=8).digest() for each in identifiers)
    steps = np.arange(1, -(-replicates // 4) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    state = np.frombuffer(digests, "<u8")[:, None] + steps
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):  # SplitMix64.
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    return np.asarray(_POISSON[state.astype("<u8", copy=False).view("<u2")[:, :replicates]])
