"""Owns `imports` and `set_aside`: the record of each file and scrape, and of the rows that it left behind."""

from pathlib import Path
from typing import NamedTuple

from review.log import now
from wakat.files.account import Account
from wakat.files.formats.unpacking import digest
from wakat.workspace.database import Connection, scalar

# For the owners of facts, whose tables have a column `import`.
IN_FORCE = "import NOT IN (SELECT id FROM imports WHERE withdrawn_at != '')"


class Import(NamedTuple):
    id: int
    kind: str
    file: str
    sha256: str
    options: str
    rows: int
    set_aside: int
    imported_at: str
    withdrawn_at: str
    is_exact: bool  # Whether it can be withdrawn, leaving no trace.
    edition: int | None


class SetAsideRow(NamedTuple):
    file: str
    imported_at: str
    row: int
    reason: str


def _imports(db: Connection, where: str, *parameters: object) -> list[Import]:
    rows = db.execute(f"SELECT {', '.join(Import._fields)} FROM imports WHERE {where} ORDER BY id", parameters)
    return [Import(*row) for row in rows]


def all_imports(db: Connection) -> list[Import]:
    return _imports(db, "1")


def in_force(db: Connection, kind: str) -> list[Import]:
    return _imports(db, "kind = ? AND withdrawn_at = ''", kind)


def with_content(db: Connection, sha256: str) -> list[Import]:
    """Those in force that read a file of this content."""
    return _imports(db, "sha256 = ? AND withdrawn_at = ''", sha256)


def begin_import(db: Connection, kind: str, file: str, sha256: str = "", options: str = "") -> int:
    row = (kind, file.encode(errors="replace").decode(), sha256, options, now())
    sql = "INSERT INTO imports (kind, file, sha256, options, imported_at) VALUES (?, ?, ?, ?, ?)"
    return db.execute(sql, row).lastrowid or 0


def set_rows(db: Connection, number: int, rows: int) -> None:
    db.execute("UPDATE imports SET rows = ? WHERE id = ?", (rows, number))


def set_edition(db: Connection, number: int, edition: int) -> None:
    db.execute("UPDATE imports SET edition = ? WHERE id = ?", (edition, number))


def finish_import(db: Connection, number: int, account: Account) -> None:
    db.execute(
        "UPDATE imports SET rows = ?, set_aside = ? WHERE id = ?", (account.rows - account.lost, account.lost, number)
    )
    db.executemany("INSERT INTO set_aside VALUES (?, ?, ?)", ((number, *lost) for lost in account.set_aside))


def record_import(db: Connection, kind: str, path: Path, sha256: str, options: str, account: Account) -> int:
    number = begin_import(db, kind, path.name, sha256, options)
    finish_import(db, number, account)
    return number


def record_if_new(db: Connection, kind: str, account: Account, options: object, is_new: bool = False) -> int | None:
    """None if the last import of this kind was of the same file, read in the same way."""
    content = digest(account.path), str(options)
    is_new = is_new or all((last.sha256, last.options) != content for last in in_force(db, kind)[-1:])
    return record_import(db, kind, account.path, *content, account) if is_new else None


def mark_withdrawn(db: Connection, number: int) -> None:
    db.execute("UPDATE imports SET withdrawn_at = ? WHERE id = ?", (now(), number))


def set_aside_rows(db: Connection) -> list[SetAsideRow]:
    rows = db.execute(
        """SELECT file, imported_at, row, reason FROM set_aside JOIN imports ON import = id
        WHERE withdrawn_at = '' ORDER BY id, row"""
    )
    return [SetAsideRow(*row) for row in rows]


def count_set_aside(db: Connection) -> int:
    return int(scalar(db, f"SELECT count(*) FROM set_aside WHERE {IN_FORCE}"))
