"""An inverted index in one sorted array: each entry packs a key's hash above a row's number."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from linkage.arrays import Array, offsets_of, owners, run_starts, scramble, spans

MOST_ROWS = (1 << 24) - 1
_ROW = np.uint64(MOST_ROWS)
_PILES = np.arange(1, 16, dtype=np.uint64) << np.uint64(60)  # Where each but the first starts.


def pack(keys: Array, rows: Array | int) -> Array:
    entries: Array = (scramble(keys) & ~_ROW) | np.asarray(rows).astype(np.uint64)
    return entries


def build(entries: Iterable[Array]) -> Array:
    """The array grows in place, so the parts and the whole are never in memory together."""
    postings = np.zeros(0, np.uint64)
    for part in entries:
        postings.resize(len(postings) + len(part), refcheck=False)
        postings[len(postings) - len(part) :] = part
    postings.sort()
    return postings


def build_in(path: Path, entries: Iterable[Array]) -> Array:
    """The same as a mapped file. Each part must be sorted; only a sixteenth of the whole is ever in memory."""
    with ExitStack() as stack, path.open("w+b") as file:
        piles = [stack.enter_context(TemporaryFile(dir=path.parent)) for _ in range(len(_PILES) + 1)]
        for part in entries:
            for pile, piece in zip(piles, np.split(part, part.searchsorted(_PILES)), strict=True):
                pile.write(piece.data)
        for pile in piles:
            pile.seek(0)
            file.write(np.sort(np.frombuffer(pile.read(), np.uint64)).data)
            pile.close()
        file.flush()
        return np.memmap(file, np.uint64, "r") if file.tell() else np.zeros(0, np.uint64)


def distinct(entries: Array) -> Array:
    entries.sort()
    return np.asarray(entries[run_starts(entries)])


def find(postings: Array, keys: Array, first: Array | int = 0, last: Array | int = MOST_ROWS) -> tuple[Array, Array]:
    """Where each key's rows from `first` up to `last` start, and how many they are."""
    low, high = pack(keys, first), pack(keys, last)
    order = np.argsort(low)  # Searching in order keeps the cache warm.
    starts, counts = np.zeros((2, len(keys)), np.int64)
    starts[order] = np.searchsorted(postings, low[order])
    # Many keys have no row, which shows without a second search.
    present = order[postings.take(starts[order], mode="clip") < high[order]] if len(postings) else order
    counts[present] = np.searchsorted(postings, high[present]) - starts[present]
    return starts, counts


def holds(postings: Array, keys: Array, rows: Array) -> Array:
    """Whether each row is filed under its key."""
    return np.asarray(find(postings, keys, rows, rows + 1)[1] > 0)


def rows_of(entries: Array) -> Array:
    return np.asarray((entries & _ROW).view(np.int64))


def keys_of(entries: Array) -> Array:
    """As they are filed, which is not as they were given."""
    return np.asarray(entries & ~_ROW)


def best_rows(
    postings: Array, askers: Array, starts: Array, counts: Array, weights: Array, scale: Array, top: int
) -> tuple[Array, Array, Array]:
    """Sum the weights of the given stretches of postings, and return each asker's best rows with their sums."""
    from scipy.sparse import csr_matrix
    from sparse_dot_topn import sp_matmul_topn

    if not len(askers):
        return askers, askers, weights
    stretches, columns = np.unique(starts << 16 | counts, return_inverse=True)
    lengths = stretches & 0xFFFF
    rows = (postings[spans(stretches >> 16, lengths)] & _ROW).astype(np.int32)
    right = csr_matrix((scale[rows], rows, offsets_of(lengths).astype(np.int32)), (len(stretches), len(scale)))
    # Several routes can reach one stretch; it counts once, at its highest weight.
    cells = askers.astype(np.int64) * len(stretches) + columns
    order = np.lexsort((-weights, cells))
    order = order[run_starts(cells[order])]
    shape = (int(askers.max()) + 1, len(stretches))
    left = csr_matrix((weights[order].astype(np.float32), (askers[order], columns[order])), shape)
    product = sp_matmul_topn(left, right, top_n=top, sort=True)
    return owners(product.indptr), product.indices, product.data
