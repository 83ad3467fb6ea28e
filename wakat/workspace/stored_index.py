"""The register's index, kept in the workspace and rebuilt when it is stale or damaged."""

import zlib
from collections import defaultdict

import numpy as np
import pandas as pd

from linkage.index import INDEX_VERSION, Index
from linkage.register import TEXT
from wakat.workspace.database import Connection, transaction
from wakat.workspace.editions import Edition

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
    columns = ["regon", "nip", "name", "province", "town"]
    cursor = db.execute(f"SELECT {', '.join(columns)} FROM entities WHERE id BETWEEN ? AND ? ORDER BY id", edition.ids)
    parts = iter(lambda: cursor.fetchmany(50_000), [])
    index = Index.of(pd.concat(pd.DataFrame(rows, columns=columns, dtype=TEXT) for rows in parts))
    with transaction(db):
        db.execute("DELETE FROM index_parts WHERE edition = ?", (edition.id,))
        for name, array in index.to_arrays().items():
            data = np.ascontiguousarray(array).view(np.uint8).data
            for part, start in enumerate(range(0, max(1, len(data)), _PART)):
                piece = data[start : start + _PART]
                db.execute(
                    "INSERT INTO index_parts VALUES (?, ?, ?, ?, ?, ?, ?)",
                    (edition.id, _stamp(edition), name, array.dtype.str, part, zlib.adler32(piece), piece),
                )
    return index
