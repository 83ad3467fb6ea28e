"""Owns `imports` and `set_aside`: the record of each file, and of the rows that it left behind."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from review.log import now
from wakat.workspace.database import Connection, scalar

if TYPE_CHECKING:
    from wakat.files.reader import Account


class InputFile(NamedTuple):
    kind: str
    file: str
    sha256: str


class SetAsideRow(NamedTuple):
    file: str
    imported_at: str
    row: int
    reason: str


def was_imported(db: Connection, kind: str, sha256: str, options: str) -> int | None:
    """The number of rows that this file gave, if its last import was with these same options."""
    last = db.execute(
        "SELECT options, rows FROM imports WHERE kind = ? AND sha256 = ? ORDER BY id DESC", (kind, sha256)
    ).fetchone()
    last_options, rows = last or (None, 0)
    return int(rows) if last_options == options else None


def next_import(db: Connection) -> int:
    return int(scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM imports"))


def record_import(db: Connection, kind: str, path: Path, sha256: str, options: str, account: "Account") -> None:
    if was_imported(db, kind, sha256, options) is not None:
        return
    row = (
        kind,
        path.name.encode(errors="replace").decode(),
        sha256,
        options,
        account.rows - account.lost,
        account.lost,
    )
    number = db.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (*row, now())).lastrowid
    db.executemany("INSERT INTO set_aside VALUES (?, ?, ?)", ((number, *lost) for lost in account.set_aside))


def input_files(db: Connection) -> list[InputFile]:
    return [
        InputFile(*row)
        for row in db.execute("SELECT kind, file, sha256 FROM imports GROUP BY 1, 2, 3 ORDER BY min(id)")
    ]


def set_aside_rows(db: Connection) -> list[SetAsideRow]:
    rows = db.execute(
        "SELECT file, imported_at, row, reason FROM set_aside JOIN imports ON import = id ORDER BY id, row"
    )
    return [SetAsideRow(*row) for row in rows]


def count_set_aside(db: Connection) -> int:
    return int(scalar(db, "SELECT count(*) FROM set_aside"))
