"""The log of decisions. Rows are only ever appended: an undo is a new row, and so is a change of mind."""

import re
import sqlite3
import uuid
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

ACCEPT, REJECT, ABSENT, UNSURE = VERDICTS = ("accept", "reject", "absent", "unsure")
UNDO, NOTE = "undo", "note"
FINAL = (ACCEPT, ABSENT)
# How a decision was made: on a card, there by finding an entity that was no candidate, for several lines of the list
# at once, and so on. Earlier releases had a page of proposals, which one key confirmed.
CARD, SEARCH, LIST, SHEET, AUDIT, OVERLAP, PAGE = WAYS = ("card", "search", "list", "sheet", "audit", "overlap", "page")
GATHERED = "gathered"  # In the label of a gathered register, which stays the same while that grows.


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
    edition: str = ""  # The label of the edition that the clerk saw.
    via: str = ""  # One of `WAYS`. Formats 1 to 3 did not record it.

    @property
    def action(self) -> str:
        """The decisions that one key made share this."""
        return self.uid.partition("+")[0]


class EditionPeriod(NamedTuple):
    """An edition of the register, and the quarters that it serves."""

    start: int
    stop: int
    label: str

    @property
    def is_gathered(self) -> bool:
        return self.label.endswith(GATHERED)

    def was_seen_by(self, decision: Decision) -> bool:
        return not decision.edition or self.label in decision.edition.split()

    def precedes(self, decision: Decision) -> bool:
        """Whether it serves earlier quarters than the edition that the clerk saw."""
        seen = re.match(r"(\d{4})Q([1-4])", decision.edition)
        return seen is not None and self.start < int(seen[1]) * 4 + int(seen[2]) - 1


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


def of_employer(db: sqlite3.Connection, source: str, *keys: str) -> list[Decision]:
    return _read(db, f"employer IN ({', '.join('?' * len(keys))}) AND source = ?", *keys, source)


def with_uid(db: sqlite3.Connection, uid: str) -> list[Decision]:
    return _read(db, "uid = ?", uid)


def naming(db: sqlite3.Connection, number: str) -> list[Decision]:
    """Those about the entity with this NIP or REGON."""
    return _read(db, "? IN (nip, regon)", number)


def of_clerk(db: sqlite3.Connection, clerk: str, most: int) -> list[Decision]:
    """The newest first. The name may be cut short, and in either case."""
    names = [name for name in clerks(db) if name.casefold().startswith(clerk.casefold())]
    names = [name for name in names if name.casefold() == clerk.casefold()] or names
    sql = f"SELECT {_COLUMNS} FROM decisions WHERE clerk IN ({', '.join('?' * len(names))}) ORDER BY id DESC LIMIT ?"
    return [Decision(*row) for row in db.execute(sql, (*names, most))]


def employers(db: sqlite3.Connection) -> set[tuple[str, str]]:
    """The source and key of each that is in the log."""
    return set(db.execute("SELECT source, employer FROM decisions"))


def clerks(db: sqlite3.Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT DISTINCT clerk FROM decisions ORDER BY 1")]


def length(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM decisions").fetchone()[0])


def after(db: sqlite3.Connection, position: int) -> list[Decision]:
    """Those appended since the log had this length, the newest first."""
    rows = db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE id > ? ORDER BY id DESC", (position,))
    return [Decision(*row) for row in rows]


def latest_actions(db: sqlite3.Connection, clerk: str, most: int) -> list[list[Decision]]:
    """What the clerk's last keys in the queue did, and has not been undone. The newest comes first.

    A sheet and an audit have their own ways of being corrected, so no key takes back a part of one.
    """
    undone: set[str] = set()
    actions: dict[str, list[Decision]] = {}
    for row in db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE clerk = ? ORDER BY id DESC", (clerk,)):
        decision = Decision(*row)
        if decision.verdict == UNDO:
            undone.update(decision.replaces.split())
        elif decision.uid not in undone and decision.via not in (SHEET, AUDIT):
            if len(actions) == most and decision.action not in actions:
                break
            actions.setdefault(decision.action, []).insert(0, decision)
    return list(actions.values())


def notes_in(decisions: list[Decision]) -> list[Decision]:
    undone = {uid for decision in decisions if decision.verdict == UNDO for uid in decision.replaces.split()}
    return [decision for decision in decisions if decision.note and decision.uid not in undone]


def undoing(decision: Decision, clerk: str) -> Decision:
    about = decision.source, decision.employer, decision.province, decision.name
    return Decision(new_uid(), *about, UNDO, clerk=clerk, decided_at=now(), replaces=decision.uid)


def by_employer(decisions: Iterable[Decision]) -> dict[tuple[str, str], list[Decision]]:
    grouped = defaultdict(list)
    for decision in decisions:
        grouped[decision.source, decision.employer].append(decision)
    return dict(grouped)
