"""Owns `imports` and `set_aside`: the record of each file and scrape, and of the rows that it left behind."""

from pathlib import Path
from typing import NamedTuple

from review.log import now
from wakat.files.formats.unpacking import digest
from wakat.files.read_report import ReadReport
from wakat.workspace.database import Connection, scalar

# For the owners of facts, whose tables have a column `import`.
IN_FORCE = "import NOT IN (SELECT id FROM imports WHERE withdrawn_at != '')"
POSITION = "(SELECT position FROM imports WHERE imports.id = import)"
ORDER = f"(({POSITION} << 32) + import)"  # Of two facts that disagree, the later wins.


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
    position: int  # Its place in the order of arrival. A file that is changed, or read under other keys, keeps it.
    basis: int | None  # Of a part of a register or a frame: the import of its first part.
    is_superseded: bool  # Withdrawn, but not by a person.
    is_pkd_assumed: bool  # Nothing showed which classification its letters of sections are of.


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
    """In the order in which they count."""
    return sorted(_imports(db, "kind = ? AND withdrawn_at = ''", kind), key=lambda record: record.position)


def with_content(db: Connection, sha256: str) -> list[Import]:
    """Those in force that read a file of this content."""
    return _imports(db, "sha256 = ? AND withdrawn_at = ''", sha256)


def begin_import(db: Connection, kind: str, file: str, sha256: str = "", options: str = "") -> int:
    row = (kind, file.encode(errors="replace").decode(), sha256, options, now())
    sql = """INSERT INTO imports (kind, file, sha256, options, imported_at, position)
        VALUES (?, ?, ?, ?, ?, (SELECT coalesce(max(id), 0) + 1 FROM imports))"""
    return db.execute(sql, row).lastrowid or 0


def set_rows(db: Connection, number: int, rows: int) -> None:
    db.execute("UPDATE imports SET rows = ? WHERE id = ?", (rows, number))


def set_edition(db: Connection, number: int, edition: int | None, basis: int | None) -> None:
    db.execute("UPDATE imports SET edition = ?, basis = ? WHERE id = ?", (edition, basis, number))


def set_position(db: Connection, number: int, position: int) -> None:
    db.execute("UPDATE imports SET position = ? WHERE id = ?", (position, number))


def finish_import(db: Connection, number: int, read_report: ReadReport) -> None:
    db.execute(
        "UPDATE imports SET rows = ?, set_aside = ? WHERE id = ?",
        (read_report.rows - read_report.lost, read_report.lost, number),
    )
    db.executemany("INSERT INTO set_aside VALUES (?, ?, ?)", ((number, *lost) for lost in read_report.set_aside))


def record_import(db: Connection, kind: str, path: Path, sha256: str, options: str, read_report: ReadReport) -> int:
    number = begin_import(db, kind, path.name, sha256, options)
    finish_import(db, number, read_report)
    return number


def record_if_new(
    db: Connection, kind: str, read_report: ReadReport, options: object, is_new: bool = False
) -> int | None:
    """None if the last import of this kind was of the same file, read in the same way."""
    content = digest(read_report.path), str(options)
    is_new = is_new or all((last.sha256, last.options) != content for last in in_force(db, kind)[-1:])
    return record_import(db, kind, read_report.path, *content, read_report) if is_new else None


def last_of(db: Connection, kind: str) -> list[int]:
    """The number of the import that has the last word, if there is any."""
    return [record.id for record in in_force(db, kind)[-1:]]


def mark_withdrawn(db: Connection, number: int, is_superseded: bool = False) -> None:
    db.execute("UPDATE imports SET withdrawn_at = ?, is_superseded = ? WHERE id = ?", (now(), is_superseded, number))


def mark_pkd_assumed(db: Connection, number: int) -> None:
    db.execute("UPDATE imports SET is_pkd_assumed = 1 WHERE id = ?", (number,))


def set_aside_rows(db: Connection) -> list[SetAsideRow]:
    rows = db.execute(
        """SELECT file, imported_at, row, reason FROM set_aside JOIN imports ON import = id
        WHERE withdrawn_at = '' ORDER BY id, row"""
    )
    return [SetAsideRow(*row) for row in rows]


def count_set_aside(db: Connection) -> int:
    return int(scalar(db, f"SELECT count(*) FROM set_aside WHERE {IN_FORCE}"))
