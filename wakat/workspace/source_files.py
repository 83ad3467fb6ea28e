"""Owns `source_files`: the files that `run` has imported. They stay when withdrawn, so it does not restore them."""

from typing import NamedTuple

from wakat.workspace.database import Connection


class SourceFile(NamedTuple):
    stamp: str  # Its size and times, which spare reading it.
    sha256: str


def imported_with(db: Connection, flags: str) -> dict[str, SourceFile]:
    rows = db.execute("SELECT path, stamp, sha256 FROM source_files WHERE flags = ?", (flags,))
    return {path: SourceFile(*rest) for path, *rest in rows}


def note_imported(db: Connection, flags: str, files: dict[str, SourceFile]) -> None:
    rows = [(path, flags, *file) for path, file in files.items()]
    db.executemany("INSERT OR REPLACE INTO source_files VALUES (?, ?, ?, ?)", rows)


def forget(db: Connection, flags: str, paths: list[str]) -> None:
    db.executemany("DELETE FROM source_files WHERE flags = ? AND path = ?", [(flags, path) for path in paths])
