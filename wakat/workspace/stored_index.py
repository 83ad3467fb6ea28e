"""Owns `index_parts`: the register's index and the names' scores, kept as arrays and rebuilt when stale or damaged."""

import zlib
from collections.abc import Mapping

import numpy as np

from linkage.arrays import Array
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.scoring.scores import Scores
from wakat.workspace.database import Connection, transaction
from wakat.workspace.editions import Edition
from wakat.workspace.entities import OPTIONAL, edition_table

_PART = 8 << 20
_SCORES = "scores "


def _stamp(edition: Edition) -> str:
    return f"{INDEX_VERSION}:{edition.digest}"


def _load(db: Connection, edition: Edition, stamp: str) -> dict[str, Array]:
    """Nothing, if any part is damaged."""
    own, parameters = "FROM index_parts WHERE edition = ? AND stamp = ?", (edition.id, stamp)
    with transaction(db, "DEFERRED"):
        sizes = db.execute(f"SELECT name, dtype, sum(length(data)) {own} GROUP BY 1, 2", parameters).fetchall()
        arrays = {name: np.empty(size, np.uint8) for name, _dtype, size in sizes}
        for name, part, checksum, data in db.execute(f"SELECT name, part, checksum, data {own}", parameters):
            if zlib.adler32(data) != checksum or part * _PART + len(data) > len(arrays[name]):
                return {}
            arrays[name].data[part * _PART : part * _PART + len(data)] = data
    return {name: arrays[name].view(dtype) for name, dtype, _size in sizes}


def _store(db: Connection, edition: Edition, stamp: str, arrays: Mapping[str, Array]) -> None:
    for name, array in arrays.items():
        data = np.ascontiguousarray(array).view(np.uint8).data
        for part, start in enumerate(range(0, max(1, len(data)), _PART)):
            piece = data[start : start + _PART]
            db.execute(
                "INSERT INTO index_parts VALUES (?, ?, ?, ?, ?, ?, ?)",
                (edition.id, stamp, name, array.dtype.str, part, zlib.adler32(piece), piece),
            )


def load_index(db: Connection, edition: Edition) -> Index | None:
    try:
        return Index.from_arrays(_load(db, edition, _stamp(edition)))
    except KeyError:
        return None


def build_index(db: Connection, edition: Edition) -> Index:
    index = Index.of(edition_table(db, edition, "regon", "nip", "name", "province", "town", "size", "nace", *OPTIONAL))
    store_index(db, edition, index)
    return index


def store_index(db: Connection, edition: Edition, index: Index) -> None:
    with transaction(db):
        drop_index(db, edition.id)
        _store(db, edition, _stamp(edition), index.to_arrays())


def drop_index(db: Connection, edition: int) -> None:
    db.execute("DELETE FROM index_parts WHERE edition = ?", (edition,))


def load_scores(db: Connection, edition: Edition, model: str) -> Scores:
    arrays = _load(db, edition, f"{_SCORES}{model} {_stamp(edition)}")
    return Scores(**arrays) if set(arrays) == set(Scores._fields) else Scores.joined([])


def store_scores(db: Connection, edition: Edition, model: str, scores: Scores) -> None:
    db.execute("DELETE FROM index_parts WHERE edition = ? AND stamp LIKE ?", (edition.id, f"{_SCORES}%"))
    _store(db, edition, f"{_SCORES}{model} {_stamp(edition)}", scores._asdict())
