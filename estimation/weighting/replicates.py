"""Draws that depend on nothing but a key and the seed, so that an entity keeps them in every quarter."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np

from estimation.model.likelihood import Floats
from linkage.arrays import Array

_BITS = 16  # Each 64-bit hash gives four draws.
_CUMULATIVE = np.cumsum([math.exp(-1) / math.factorial(count) for count in range(12)])
_POISSON = np.searchsorted(_CUMULATIVE, (np.arange(1 << _BITS) + 0.5) / (1 << _BITS)).astype(np.uint8)


def poisson_draws(identifiers: Iterable[str], replicates: int, seed: int) -> Array:
    """A row an entity. More replicates only add columns."""
    digests = b"".join(
        hashlib.blake2b(f"{seed} {identifier}".encode(), digest_size=8).digest() for identifier in identifiers
    )
    steps = np.arange(1, -(-replicates // 4) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    state = np.frombuffer(digests, "<u8")[:, None] + steps
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):  # SplitMix64.
        state ^= state >> np.uint64(shift)
        state *= np.uint64(factor)
    return np.asarray(_POISSON[state.astype("<u8", copy=False).view("<u2")[:, :replicates]])


def normal_draws(keys: Iterable[str], replicates: int, seed: int) -> Floats:
    """A row a key. More replicates only add columns."""
    digests = (hashlib.blake2b(f"{seed} {key}".encode(), digest_size=8).digest() for key in keys)
    # The legacy generator, because NumPy promises that its stream will never change.
    streams = (np.random.RandomState(np.frombuffer(digest, "<u4")) for digest in digests)
    return np.array([stream.standard_normal(replicates) for stream in streams])


def sums_by(groups: Array, count: int, values: Array) -> Floats:
    """Of the rows of `values`, for each group from 0 up to `count`."""
    sums, order = np.zeros((count, values.shape[1])), np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    for group, rows in zip(present, np.split(order, starts[1:]), strict=False):
        sums[group] = values[rows].sum(0)
    return sums
