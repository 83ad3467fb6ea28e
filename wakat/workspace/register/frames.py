"""Owns `frames` and `frame_members`: which entities count in which quarters, and in which classes.

A frame is kept as its file gave it. Its members are derived from that, for each edition that shares a quarter with it.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from estimation.industries import NEW_FROM
from linkage.active_period import FOREVER
from wakat.workspace import bulk
from wakat.workspace.ads import next_quarter_with_ads
from wakat.workspace.database import Connection, scalar
from wakat.workspace.imports import IN_FORCE, ORDER, all_imports, in_force
from wakat.workspace.register.editions import Edition, nace_version_of, serving
from wakat.workspace.register.entities import COUNTED_BY, stored_under

if TYPE_CHECKING:
    import pandas as pd

CLASSES = ["size", "sector", "nace"]


class Frame(NamedTuple):
    id: int  # The number of its first part's import.
    start: int
    stop: int  # The first quarter of the next frame.
    size: int
    nace_version: str  # "" if it gives no sections.
    is_reply: bool  # To a list of identifiers. It says nothing of an entity that was never sent.

    def overlaps(self, edition: Edition) -> bool:
        return max(self.start, edition.start) < min(self.stop, edition.stop)


def frames(db: Connection) -> list[Frame]:
    """Of those that start in the same quarter, the last one serves."""
    rows = db.execute(
        f"""SELECT import, start, lead(start, 1, {FOREVER}) OVER (ORDER BY start), size, nace_version, is_reply
        FROM frames WHERE import IN (
            SELECT import FROM (SELECT import, max({ORDER}) FROM frames WHERE {IN_FORCE} GROUP BY start)
        ) ORDER BY start"""
    )
    return [Frame(*row) for row in rows]


def frame_numbered(db: Connection, number: int) -> Frame:
    """It may have been replaced, so its `stop` is not known."""
    sql = "SELECT import, start, 0, size, nace_version, is_reply FROM frames WHERE import = ?"
    return Frame(*db.execute(sql, (number,)).fetchone())


def replaced_by(db: Connection, frame: Frame) -> list[Frame]:
    """The others in force that start in the same quarter."""
    sql = f"SELECT import FROM frames WHERE start = ? AND import != ? AND {IN_FORCE}"
    return [frame_numbered(db, number) for (number,) in db.execute(sql, (frame.start, frame.id)).fetchall()]


def frame_serving(db: Connection, quarter: int) -> Frame | None:
    """Where there is none, the register is the frame."""
    return next((frame for frame in frames(db) if frame.start <= quarter < frame.stop), None)


def is_whole(db: Connection, quarter: int) -> bool:
    """Whether the workspace knows all the entities of the population, and not only those that were seen."""
    edition, frame = serving(db, quarter), frame_serving(db, quarter)
    return not ((edition and edition.is_gathered) or (frame and frame.is_reply))


def nace_version_in(db: Connection, quarter: int) -> str:
    """Blank if the sections cannot be used: from 2025 on, a letter alone may mean either of two industries."""
    frame, edition = frame_serving(db, quarter), serving(db, quarter)
    if frame and frame.nace_version:
        version, is_assumed = frame.nace_version, _is_pkd_assumed(db, frame.id)
    else:
        version, is_assumed = nace_version_of(db, edition), edition is not None and has_assumed_pkd(db, edition)
    return "" if is_assumed and quarter >= NEW_FROM else version


def has_assumed_pkd(db: Connection, edition: Edition) -> bool:
    bases = [record.basis for record in in_force(db, "register") if record.edition == edition.id]
    return bool(bases) and _is_pkd_assumed(db, bases[-1])


def _is_pkd_assumed(db: Connection, basis: int | None) -> bool:
    return any(record.is_pkd_assumed for record in all_imports(db) if record.basis == basis)


def frames_of(db: Connection, edition: Edition) -> list[Frame]:
    """Those that serve the edition's ads. None, if some of its ads come before the first, as any entity then counts.

    Nor has linking any use for them unless they and the register are whole: what they lack may yet count.
    """
    own_frames = [frame for frame in frames(db) if frame.overlaps(edition)]
    if edition.is_gathered or any(frame.is_reply for frame in own_frames):
        return []
    first = (own_frames and next_quarter_with_ads(db, max(edition.start - 1, 0))) or FOREVER - 1
    return [frame for frame in own_frames if frame.stop > first] if own_frames and own_frames[0].start <= first else []


def add_frame(db: Connection, number: int, start: int, rows: "pd.DataFrame", nace_version: str) -> None:
    """A reply's rows have `is_member`, which is false for those that were sent and did not come back."""
    is_reply, packed = "is_member" in rows, rows.to_parquet(index=False, compression="zstd")
    row = number, start, int(rows["is_member"].sum()) if is_reply else len(rows), nace_version, packed, is_reply
    db.execute("INSERT INTO frames VALUES (?, ?, ?, ?, ?, ?)", row)


def _stored_rows(db: Connection, number: int) -> "pd.DataFrame":
    import io

    import pandas as pd

    return pd.read_parquet(io.BytesIO(scalar(db, "SELECT rows FROM frames WHERE import = ?", number)))


def frame_rows(db: Connection, frame: Frame) -> "pd.DataFrame":
    return asked_rows(db, frame).query("is_member") if frame.is_reply else _stored_rows(db, frame.id)


def asked_rows(db: Connection, reply: Frame) -> "pd.DataFrame":
    """All that the office has been asked about by then. Of two replies on one entity, the later holds."""
    import pandas as pd

    sql = f"""SELECT import, nace_version FROM frames WHERE is_reply AND start <= ? AND import != ? AND {IN_FORCE}
        ORDER BY start DESC, {ORDER} DESC"""
    rows = _stored_rows(db, reply.id)
    for number, version in db.execute(sql, (reply.start, reply.id)).fetchall():
        earlier = _stored_rows(db, number)
        same_regon, same_nip = ((earlier[key] != "") & earlier[key].isin(rows[key]) for key in ("regon", "nip"))
        earlier = earlier[~(same_regon | (same_nip & (earlier["regon"] == "")))]
        rows = pd.concat(
            [rows, earlier if version == reply.nace_version else earlier.assign(nace="")], ignore_index=True
        )
    return rows


def drop_members(db: Connection, edition: Edition) -> None:
    db.execute("DELETE FROM frame_members WHERE entity BETWEEN ? AND ?", edition.ids)


def keep_members_of(db: Connection, kept: Iterable[Frame]) -> None:
    db.execute(f"DELETE FROM frame_members WHERE frame NOT IN {bulk.GIVEN}", (bulk.given(frame.id for frame in kept),))


def has_members(db: Connection, frame: Frame, edition: Edition) -> bool:
    sql = "SELECT 1 FROM frame_members WHERE frame = ? AND entity BETWEEN ? AND ?"
    return bool(scalar(db, sql, frame.id, *edition.ids))


def add_members(db: Connection, frame: Frame, members: Iterable[Sequence[Any]]) -> None:
    """Each is an entity and its `CLASSES`."""
    bulk.insert(db, "INSERT INTO frame_members", ((frame.id, *member) for member in members))


def classes_in(db: Connection, frame: Frame, ids: Iterable[int]) -> list[list[Any]]:
    """As columns: those of the entities that are members, and their `CLASSES`."""
    source = f"frame_members WHERE frame = ? AND entity IN {bulk.GIVEN}"
    return bulk.lists(db, source, ["entity", *CLASSES], frame.id, bulk.given(sorted(ids)))


def sizes_in(db: Connection, frame: Frame, ids: Iterable[int]) -> dict[int, str]:
    members, sizes, *_rest = classes_in(db, frame, ids)
    return dict(zip(members, sizes, strict=True))


def members_among(db: Connection, frame: Frame, ids: Iterable[int]) -> "pd.DataFrame":
    """The `CLASSES`, indexed by entity."""
    sql = f"SELECT entity, size, sector, nace FROM frame_members WHERE frame = ? AND entity IN {bulk.GIVEN}"
    return bulk.frame(db, sql, frame.id, bulk.given(sorted(ids))).astype({"entity": "int64"}).set_index("entity")


def members_in(db: Connection, frame: Frame, edition: Edition) -> "pd.DataFrame":
    """The `row`, `size` and `nace` of all that the edition has."""
    source = f"frame_members WHERE frame = {frame.id:d} AND entity BETWEEN {edition.base:d} AND {edition.ids[1]:d}"
    return bulk.columns(db, source, row=f"entity - {edition.base:d}", size="size", nace="nace")


def member_counts(db: Connection, frame: Frame, edition: Edition) -> "pd.DataFrame":
    """The `count` of members with each combination of the `COUNTED_BY`."""
    source = f"""(SELECT own.sector, own.size, own.nace, province, first_quarter, last_quarter
        FROM frame_members AS own CROSS JOIN entities ON entities.id = {stored_under("own.entity")}
        WHERE frame = ? AND entity BETWEEN ? AND ?)"""
    counts = bulk.counts_by(db, source, COUNTED_BY, frame.id, *edition.ids)
    return counts.astype({"first_quarter": int, "last_quarter": int})


def count_members(db: Connection, frame: Frame, edition: Edition) -> int:
    sql = "SELECT count(*) FROM frame_members WHERE frame = ? AND entity BETWEEN ? AND ?"
    return int(scalar(db, sql, frame.id, *edition.ids))


def some_members(db: Connection, frame: Frame | None, edition: Edition, about: int) -> list[int]:
    """Taken at even steps through the edition. With no frame, all its entities are members."""
    if frame is None:
        return list(range(edition.base, edition.base + edition.entities, max(1, edition.entities // about)))
    source = f"frame_members WHERE frame = {frame.id:d} AND entity BETWEEN {edition.base:d} AND {edition.ids[1]:d}"
    members = bulk.columns(db, f"(SELECT entity FROM {source} ORDER BY entity)", entity="entity")["entity"]
    return list(members[:: max(1, len(members) // about)].tolist())
