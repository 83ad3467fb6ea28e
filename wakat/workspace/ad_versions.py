"""Owns `ad_versions` and `sightings`: everything that files and pages have said of ads. Nothing here is overwritten.

A version is stored once. A sighting lists the versions that one import saw on one day, in a few bytes for each.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from estimation.scope.history import AdVersion
from linkage.arrays import Array, run_starts
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar
from wakat.workspace.imports import IN_FORCE, POSITION

CONTENT = (
    "id", "wording", "flaw", "published", "expires", "archived", "vacancies", "url", "title", "country", "contract",
    "level", "description",
)  # fmt: skip


class Sightings(NamedTuple):
    id: int
    import_number: int
    day: int
    kind: str
    scope: str
    is_whole: bool  # An ad of this scope that it lacks was not open.
    repeats: bool  # Some of its ids were known before.
    highest: int
    position: int = 0  # Of its import.


class StoredVersions(NamedTuple):
    versions: list[int]  # One for each row.
    contested: set[str]  # The ids that have more than this one row.


def store_versions(db: Connection, source: str, columns: Sequence[list[Any]]) -> StoredVersions:
    """`columns` are those of `CONTENT`."""
    ids, start = columns[0], int(scalar(db, "SELECT coalesce(max(version), 0) + 1 FROM ad_versions"))
    sql = f"SELECT version, {', '.join(CONTENT)} FROM ad_versions WHERE id IN {bulk.GIVEN} AND source = ?"
    known = {row[1:]: row[0] for row in db.execute(sql, (bulk.given(ids), source))}
    insert = "INSERT INTO ad_versions"
    if not known and len(set(ids)) == len(ids):
        versions = list(range(start, start + len(ids)))
        bulk.insert(db, insert, zip(versions, [source] * len(ids), *columns, strict=True))
        return StoredVersions(versions, set())
    met, stored, new = {row[0] for row in known}, StoredVersions([], set()), list[tuple[Any, ...]]()
    for row in zip(*columns, strict=True):
        if row[0] in met:
            stored.contested.add(row[0])
        met.add(row[0])
        if row not in known:
            known[row] = start + len(new)
            new.append((known[row], source, *row))
        stored.versions.append(known[row])
    bulk.insert(db, insert, new)
    return stored


def versions_of(db: Connection, source: str, ids: Iterable[str]) -> dict[str, list[AdVersion]]:
    sql = f"SELECT id, {', '.join(AdVersion._fields)} FROM ad_versions WHERE id IN {bulk.GIVEN} AND source = ?"
    by_ad = defaultdict(list)
    for row in db.execute(sql, (bulk.given(ids), source)):
        by_ad[row[0]].append(AdVersion._make(row[1:]))
    return by_ad


def ids_of(db: Connection, versions: Array, unexpired_on: int | None = None) -> set[str]:
    source = f"ad_versions WHERE version IN {bulk.GIVEN} AND (?2 IS NULL OR expires >= ?2)"
    return set(bulk.lists(db, source, ["id"], bulk.given(versions.tolist()), unexpired_on)[0])


def count_runs(db: Connection, versions: Array) -> Counter[str]:
    """By id, the days of publication that these versions give."""
    source = f"(SELECT DISTINCT id, published FROM ad_versions WHERE version IN {bulk.GIVEN})"
    return Counter(bulk.lists(db, source, ["id"], bulk.given(versions.tolist()))[0])


def add_sightings(db: Connection, source: str, sightings: Sightings, versions: Collection[int]) -> None:
    ordered = np.sort(np.fromiter(versions, "<i8"))
    ordered = ordered[run_starts(ordered)]
    _id, number, *facts, _highest, _position = sightings
    packed = zlib.compress(np.diff(ordered, prepend=0).astype("<i8").tobytes())
    db.execute(
        "INSERT INTO sightings VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (number, source, *facts, int(ordered.max(initial=0)), packed),
    )


def mark_partial(db: Connection, sightings: Sightings) -> None:
    db.execute("UPDATE sightings SET is_whole = 0 WHERE id = ?", (sightings.id,))


def sightings_in_force(db: Connection, source: str) -> list[Sightings]:
    columns = f"id, import, day, kind, scope, is_whole, repeats, highest, {POSITION}"
    sql = f"SELECT {columns} FROM sightings WHERE source = ? AND {IN_FORCE} ORDER BY id"
    return [Sightings(*row) for row in db.execute(sql, (source,))]


def versions_in(db: Connection, sightings: Sightings) -> Array:
    packed = scalar(db, "SELECT versions FROM sightings WHERE id = ?", sightings.id)
    return np.asarray(np.frombuffer(zlib.decompress(packed), "<i8").cumsum())


def drop_sightings(db: Connection, import_number: int) -> None:
    """Only for a scrape whose kept pages are about to be read again."""
    db.execute("DELETE FROM sightings WHERE import = ?", (import_number,))
