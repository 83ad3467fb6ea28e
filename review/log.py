"""The log of decisions. Rows are only ever appended: an undo is a new row, and so is a change of mind."""

import sqlite3
import uuid
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

ACCEPT, REJECT, ABSENT, UNSURE = VERDICTS = ("accept", "reject", "absent", "unsure")
UNDO, NOTE = "undo", "note"
FINAL = (ACCEPT, ABSENT)


class Decision(NamedTuple):
    uid: str
    source: str
    employer: str  # The key.
    province: str  # "*" for all of the employer's ads.
    name: str
    verdict: str
    regon: str = ""
    nip: str = ""
    clerk: str = ""
    decided_at: str = ""
    note: str = ""
    replaces: str = ""  # The uids that it undoes, or that the clerk saw and overruled.
    since: int = 0  # The first quarter that it holds for, if an entity's leaving the register prompted it.


_COLUMNS = ", ".join(Decision._fields)


def new_uid() -> str:
    return "d" + uuid.uuid4().hex[:20]  # The letter keeps a spreadsheet from taking it for a number.


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def append(db: sqlite3.Connection, decisions: Iterable[Decision]) -> int:
    """Return how many were new."""
    marks = ", ".join("?" * len(Decision._fields))
    return db.executemany(f"INSERT OR IGNORE INTO decisions ({_COLUMNS}) VALUES ({marks})", decisions).rowcount


def _read(db: sqlite3.Connection, where: str, *parameters: object) -> list[Decision]:
    rows = db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE {where} ORDER BY decided_at, id", parameters)
    return [Decision(*row) for row in rows]


def read(db: sqlite3.Connection) -> list[Decision]:
    return _read(db, "1")


def of_employer(db: sqlite3.Connection, source: str, employer: str) -> list[Decision]:
    return _read(db, "employer = ? AND source = ?", employer, source)


def with_uid(db: sqlite3.Connection, uid: str) -> list[Decision]:
    return _read(db, "uid = ?", uid)


def naming(db: sqlite3.Connection, number: str) -> list[Decision]:
    """Those about the entity with this NIP or REGON."""
    return _read(db, "? IN (nip, regon)", number)


def length(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM decisions").fetchone()[0])


def after(db: sqlite3.Connection, position: int) -> list[Decision]:
    """Those appended since the log had this length, the newest first."""
    rows = db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE id > ? ORDER BY id DESC", (position,))
    return [Decision(*row) for row in rows]


def latest_of(db: sqlite3.Connection, clerk: str) -> Decision | None:
    """The clerk's latest verdict that has not been undone."""
    undone: set[str] = set()
    for row in db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE clerk = ? ORDER BY id DESC", (clerk,)):
        decision = Decision(*row)
        if decision.verdict == UNDO:
            undone.update(decision.replaces.split())
        elif decision.verdict in VERDICTS and decision.uid not in undone:
            return decision
    return None


def undoing(decision: Decision, clerk: str) -> Decision:
    return Decision(
        new_uid(),
        decision.source,
        decision.employer,
        decision.province,
        decision.name,
        UNDO,
        clerk=clerk,
        decided_at=now(),
        replaces=decision.uid,
    )


def by_employer(decisions: Iterable[Decision]) -> dict[tuple[str, str], list[Decision]]:
    grouped = defaultdict(list)
    for decision in decisions:
        grouped[decision.source, decision.employer].append(decision)
    return dict(grouped)


def standing(decisions: list[Decision], start: int) -> list[Decision]:
    """Of one employer's decisions, those that hold in the register edition that begins at quarter `start`."""
    undone = {uid for each in decisions if each.verdict == UNDO for uid in each.replaces.split()}
    live = [each for each in decisions if each.verdict in VERDICTS and each.uid not in undone and each.since <= start]
    replaced = {uid for each in live for uid in each.replaces.split()}
    live = [each for each in live if each.uid not in replaced]
    # A clerk's later word replaces their own earlier one. Another clerk's stays, unless they saw it and overruled it.
    return [
        each
        for at, each in enumerate(live)
        if not any(
            (later.clerk, later.province) == (each.clerk, each.province) and overrules(later, each)
            for later in live[at + 1 :]
        )
    ]


def overrules(later: Decision, earlier: Decision) -> bool:
    if earlier.verdict == UNSURE:
        return later.verdict != REJECT
    if earlier.verdict == REJECT:
        return later.verdict == ACCEPT and same_entity(later, earlier)
    return later.verdict != REJECT or same_entity(later, earlier)


def same_entity(first: Decision, second: Decision) -> bool:
    if first.regon and second.regon:
        return first.regon == second.regon
    return bool(first.nip) and first.nip == second.nip
