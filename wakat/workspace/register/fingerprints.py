"""Finding the rows that two editions of the register share."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from linkage.arrays import Array, scramble, spans, string_bytes, strings

NEW = -1
_AT_ONCE = 200_000  # Rows.


def fingerprints(table: pd.DataFrame) -> Array:
    """A hash of each row, taken eight bytes at a time."""
    hashed = []
    for start in range(0, len(table), _AT_ONCE):
        columns = (strings(column) for _, column in table.iloc[start : start + _AT_ONCE].items())
        rows = pc.binary_join_element_wise(*columns, str(len(table.columns)), "\x1f")
        padding = pc.binary_repeat(" ", -pc.binary_length(rows).to_numpy() % 8)
        data, offsets = string_bytes(pc.binary_join_element_wise(rows, padding, ""))
        places = scramble(spans(np.zeros(len(rows), np.int64), np.diff(offsets) // 8).view(np.uint64))
        mixed = scramble(data.view(np.uint64) + places)
        hashed.append(np.add.reduceat(mixed ^ mixed >> np.uint64(31), offsets[:-1] // 8))
    return np.concatenate(hashed)


def sources(wanted: Array, known: Array) -> Array:
    """For each wanted fingerprint, its position among the known ones, or `NEW`."""
    theirs, ours, positions = np.argsort(known), np.argsort(wanted), np.empty(len(wanted), np.int32)
    positions[ours] = theirs.take(known[theirs].searchsorted(wanted[ours]), mode="clip")
    positions[known[positions] != wanted] = NEW
    return positions
