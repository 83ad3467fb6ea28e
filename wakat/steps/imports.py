"""What every import shares: the record of the file, and of the rows that it left behind."""

from dataclasses import dataclass, field
from pathlib import Path

from review.log import now
from wakat.files.reader import Account
from wakat.workspace.database import Connection, scalar


@dataclass
class Imported:
    rows: int = 0
    new: int = 0
    set_aside: int = 0
    warnings: list[str] = field(default_factory=list)

    def add(self, account: Account) -> None:
        self.rows += account.rows - account.lost
        self.set_aside += account.lost
        self.warnings += account.warnings()


def was_imported(db: Connection, kind: str, sha256: str, options: str) -> int | None:
    """The number of rows that this file gave, if its last import was with these same options."""
    last = db.execute(
        "SELECT options, rows FROM imports WHERE kind = ? AND sha256 = ? ORDER BY id DESC", (kind, sha256)
    ).fetchone()
    return int(last[1]) if last and last[0] == options else None


def next_import(db: Connection) -> int:
    return int(scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM imports"))


def record_import(db: Connection, kind: str, path: Path, sha256: str, options: str, account: Account) -> None:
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
