"""Ragged arrays and string hashes: what lets whole registers be handled without a Python loop."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Array = NDArray[Any]
_In = TypeVar("_In")
_Out = TypeVar("_Out")

_POWERS = np.cumprod(np.r_[np.uint64(1), np.full(4095, 0x100000001B3, np.uint64)])
_MOST_THREADS = 4  # Beyond this they queue for the interpreter's lock.
_FEW_TEXTS, _MANY_TEXTS = 500, 100_000
_LATIN = "A-Za-zªµºÀ-ÖØ-öø-\u017f"  # Every letter up to that one.


def offsets_of(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def owners(offsets: Array) -> Array:
    """For each item, the number of its row."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def spans(starts: Array, lengths: Array) -> Array:
    """Concatenate ranges.

    >>> spans(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    offsets = offsets_of(lengths)
    positions: Array = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)
    return positions


def reduce_rows(operation: np.ufunc, values: Array, offsets: Array, empty: float = 0) -> Array:
    """Reduce each row of a ragged array; an empty row gives `empty`."""
    filled = offsets[1:] > offsets[:-1]
    result = np.full(len(filled), empty, values.dtype)
    if len(values):
        result[filled] = operation.reduceat(values, offsets[:-1][filled])
    return result


def run_starts(values: Array) -> Array:
    """True where a value differs from the one before."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def ranks(groups: Array) -> Array:
    """Number the items of each run of equal values from 0."""
    positions = np.arange(len(groups))
    rank: Array = positions - np.maximum.accumulate(np.where(run_starts(groups), positions, 0))
    return rank


def occurrences(ordered: Array, values: Array) -> Array:
    """How often each value stands in a sorted array."""
    return np.asarray(np.searchsorted(ordered, values, "right") - np.searchsorted(ordered, values, "left"))


def equal_pairs(ordered: Array, values: Array) -> tuple[Array, Array]:
    """A join: for each value and each equal item of a sorted array, the position of the one and of the other.

    >>> [each.tolist() for each in equal_pairs(np.array([3, 3, 5]), np.array([5, 4, 3]))]
    [[0, 2, 2], [2, 0, 1]]
    """
    counts = occurrences(ordered, values)
    return np.repeat(np.arange(len(values)), counts), spans(np.searchsorted(ordered, values), counts)


def strings(values: Any) -> pa.Array:
    """Any column of text as one Arrow array, with "" for what is missing."""
    array = values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values, from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    return array.cast(pa.string()).fill_null("")


def string_bytes(texts: pa.Array) -> tuple[Array, Array]:
    """The bytes of all the texts, and where each starts."""
    _, offset_buffer, data = texts.buffers()
    if not len(texts):
        return np.zeros(0, np.uint8), np.zeros(1, np.int64)
    offsets = np.frombuffer(offset_buffer, np.int32)[texts.offset : texts.offset + len(texts) + 1].astype(np.int64)
    return np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0]


def hash_strings(texts: pa.Array) -> Array:
    """A polynomial hash, so that `glue` can hash a concatenation from the hashes of its parts."""
    if len(texts) > _MANY_TEXTS:  # The work takes 24 bytes for each letter.
        return np.concatenate([hash_strings(texts[at : at + _MANY_TEXTS]) for at in range(0, len(texts), _MANY_TEXTS)])
    data, offsets = string_bytes(texts)
    from_end = np.repeat(offsets[1:], np.diff(offsets)) - np.arange(len(data)) - 1
    return reduce_rows(np.add, data * _POWERS[from_end % len(_POWERS)], offsets)


def glue(first: Array, second: Array, second_length: Array | int) -> Array:
    joined: Array = first * _POWERS[second_length] + second
    return joined


def scramble(hashes: Array) -> Array:
    """Spread a hash over all its bits (the finaliser of SplitMix64)."""
    mixed: Array = (hashes ^ (hashes >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray((mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB))


def in_threads(work: Callable[[_In], _Out], items: Iterable[_In]) -> Iterator[_Out]:
    """Map in order on the machine's cores; Arrow, NumPy and rapidfuzz release the interpreter's lock."""
    if len(items := list(items)) < 2:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterator[_Out]) -> Iterator[_Out]:
    """Make each item on another thread while the one before it is being used."""
    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(lambda: list(islice(items, 1)))
        while made := following.result():
            following = pool.submit(lambda: list(islice(items, 1)))
            yield made[0]


def holds(texts: pa.Array, *parts: bytes) -> bool:
    """Whether any text may hold any of these bytes: one quick look, which can spare a pass over each text."""
    data = string_bytes(texts)[0].tobytes()
    return any(part in data for part in parts)


def rewrite(texts: pa.Array, chosen: Any, change: Callable[[str], str]) -> pa.Array:
    """Run Python on only the chosen texts."""
    changed = [change(text) for text in as_list(texts.filter(chosen))]
    return pc.replace_with_mask(texts, chosen, pa.array(changed, pa.string())) if changed else texts


def map_distinct(column: pa.Array, convert: Callable[[str], str]) -> pa.Array:
    encoded = column.dictionary_encode()
    return pa.array([convert(value) for value in as_list(encoded.dictionary)], pa.string()).take(encoded.indices)


def hash_distinct(column: pa.Array, convert: Callable[[str], str]) -> Array:
    """The hash of each converted value; 0 for what becomes blank."""
    encoded = column.dictionary_encode()
    converted = pa.array([convert(value) for value in as_list(encoded.dictionary)], pa.string())
    return np.asarray(hash_strings(converted)[encoded.indices.to_numpy()])


def as_list(column: pa.Array) -> list[Any]:
    """Several times faster than `to_pylist`."""
    return list(column.to_numpy(zero_copy_only=False).tolist())


def renumbered(values: Array, limit: int) -> tuple[Array, Array]:
    """The distinct values, all below `limit`, and each item's position among them: `np.unique` without its sort."""
    if limit > 20 * len(values):
        return np.unique(values, return_inverse=True)
    is_used = np.zeros(limit, bool)
    is_used[values] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - np.int32(1))[values]


def matching(texts: pa.Array, pattern: str) -> Array:
    """Which texts hold a match of an RE2 pattern."""
    return np.asarray(pc.match_substring_regex(texts, narrowed(pattern, texts)).to_numpy(zero_copy_only=False))


def narrowed(pattern: str, texts: pa.Array) -> str:
    """The same pattern for these texts. Arrow compiles it at each call, and all of Unicode's letters take long."""
    if len(texts) > _FEW_TEXTS or r"\pL" not in pattern or max("".join(texts.drop_null().to_pylist()) + " ") > "\u017f":
        return pattern
    return pattern.replace(r"[^\pL", f"[^{_LATIN}").replace(r"\pL", f"[{_LATIN}]")
