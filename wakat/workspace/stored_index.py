"""Owns `index_parts`: the register's index, kept in the workspace and rebuilt when it is stale or damaged."""

import zlib
from collections import defaultdict

import numpy as np

from linkage.blocking.index import INDEX_VERSION, Index
from wakat.workspace.database import Connection, transaction
from wakat.workspace.editions import Edition
from wakat.workspace.entities import edition_table

_PART = 8 << 20


def _stamp(edition: Edition) -> str:
    return f"{INDEX_VERSION}:{edition.digest}"


def load_index(db: Connection, edition: Edition) -> Index | None:
    arrays: dict[tuple[str, str], bytearray] = defaultdict(bytearray)
    rows = db.execute(
        "SELECT name, dtype, checksum, data FROM index_parts WHERE edition = ? AND stamp = ? ORDER BY rowid",
        (edition.id, _stamp(edition)),
    )
    for name, dtype, checksum, data in rows:
        if zlib.adler32(data) != checksum:
            return None
        arrays[name, dtype] += data
    try:
        return Index.from_arrays({name: np.frombuffer(data, dtype) for (name, dtype), data in arrays.items()})
    except KeyError:
        return None


def build_index(db: Connection, edition: Edition) -> Index:
    index = Index.of(edition_table(db, edition, "regon", "nip", "name", "province", "town"))
    with transaction(db):
        drop_index(db, edition.id)
        for name, array in index.to_arrays().items():
            data = np.ascontiguousarray(array).view(np.uint8).data
            for part, start in enumerate(range(0, max(1, len(data)), _PART)):
                piece = data[start : start + _PART]
                db.execute(
                    "INSERT INTO index_parts VALUES (?, ?, ?, ?, ?, ?, ?)",
                    (edition.id, _stamp(edition), name, array.dtype.str, part, zlib.adler32(piece), piece),
                )
    return index


def drop_index(db: Connection, edition: int) -> None:
    db.execute("DELETE FROM index_parts WHERE edition = ?", (edition,))
