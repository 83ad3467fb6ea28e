"""Owns `source_files` and `readings`: what `run` found under each name, and which imports hold which contents."""

from collections.abc import Iterable
from typing import NamedTuple

from wakat.workspace.database import Connection


class KnownFile(NamedTuple):
    stamp: str  # Its size and times, which spare reading it.
    content: str  # A hash.
    is_present: bool  # At the last run that took its files in.


class ImportedContent(NamedTuple):
    """A content, as read under one source's keys."""

    content: str
    kind: str
    source_keys: str
    import_number: int | None  # None if it made no import that can be taken back.
    name: str  # Under which it was last found.


def known_files(db: Connection) -> dict[str, KnownFile]:
    rows = db.execute("SELECT path, stamp, content, is_present FROM source_files")
    return {path: KnownFile(stamp, content, bool(is_present)) for path, stamp, content, is_present in rows}


def note_files(db: Connection, files: dict[str, KnownFile]) -> None:
    rows = [(path, *file) for path, file in files.items()]
    db.executemany("INSERT OR REPLACE INTO source_files VALUES (?, ?, ?, ?)", rows)


def all_readings(db: Connection) -> list[ImportedContent]:
    return [ImportedContent(*row) for row in db.execute("SELECT * FROM readings ORDER BY rowid")]


def add_readings(db: Connection, readings: Iterable[ImportedContent]) -> None:
    db.executemany("INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?, ?)", readings)


def forget_readings(db: Connection, readings: Iterable[ImportedContent]) -> None:
    sql = "DELETE FROM readings WHERE (content, kind, source_keys) = (?, ?, ?) AND import IS ? AND name = ?"
    db.executemany(sql, readings)


def note_names(db: Connection, names: dict[str, str]) -> None:
    """By content."""
    db.executemany("UPDATE readings SET name = ?2 WHERE content = ?1", names.items())
