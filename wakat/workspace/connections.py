"""Connecting to a workspace's file, as a user who may write to it or as one who may not."""

import os
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from sqlite3 import Connection

from linkage.errors import UserError
from wakat.system import may_write, sqlite_uri

_WAIT_SECONDS = 30
PAGE_BYTES, _CACHE_BYTES = 16 << 10, 200 << 20
LONG_LOG_BYTES = 16 << 20


def _seconds_to_wait() -> float:
    try:
        return float(os.environ.get("WAKAT_WAIT", _WAIT_SECONDS))
    except ValueError:
        raise UserError("WAKAT_WAIT must be a number of seconds.") from None


def connect(path: Path) -> Connection:
    return _connect(sqlite_uri(path.absolute(), "mode=rwc"))


def _connect(uri: str) -> Connection:
    db = sqlite3.connect(uri, timeout=_seconds_to_wait(), isolation_level=None, uri=True)
    try:
        db.execute("PRAGMA synchronous = FULL")
        db.execute(f"PRAGMA cache_size = {_CACHE_BYTES // PAGE_BYTES}")
        db.execute(f"PRAGMA journal_size_limit = {LONG_LOG_BYTES}")
        db.execute("PRAGMA wal_autocheckpoint = 0")  # See `checkpoint`.
    except sqlite3.Error:
        db.close()
        raise
    return db


def checkpoint(path: Path, from_bytes: int = 0) -> None:
    """Copy the log into the file, if it is longer than that and nobody is writing.

    Before 3.51.3, SQLite can corrupt the file if one connection writes just as another checkpoints. So none does that
    by itself, and here a second connection holds the write lock meanwhile. The stricter modes of checkpoint would not
    do: they go on without that lock if they cannot get it. The last connection's own checkpoint, on closing, is safe.
    """
    with suppress(FileNotFoundError, sqlite3.OperationalError):  # The next writer tries again.
        if _log_files(path)[0].stat().st_size > from_bytes:
            with closing(connect(path)) as locking, closing(connect(path)) as copying:
                locking.execute("PRAGMA busy_timeout = 0")
                locking.execute("BEGIN IMMEDIATE")
                copying.execute("PRAGMA wal_checkpoint(PASSIVE)")


def is_writable(path: Path) -> bool:
    """SQLite keeps its log beside the file, so that and the folder count too."""
    if not path.exists():
        return True
    # Another command may delete the log at any moment.
    is_log_writable = all(may_write(file) or not file.exists() for file in _log_files(path))
    return may_write(path) and may_write(path.resolve().parent) and is_log_writable


def _log_files(path: Path) -> tuple[Path, Path]:
    """The write-ahead log and its shared index. They exist while any command has the workspace open."""
    return Path(f"{path.resolve()}-wal"), Path(f"{path.resolve()}-shm")


def consistent_view(path: Path, folder: Path) -> Connection:
    """For a user who may not write, while the owner may start or stop writing at any moment.

    With the owner's log there, SQLite's own locks protect a reader. Without it a reader can take no lock, and a log of
    its own making would shut the owner out. So it reads a copy, made while nothing changed. That holds on a read-only
    mount too, since the owner may be writing through another.
    """
    log, shared_index = _log_files(path)
    deadline = time.monotonic() + _seconds_to_wait()
    while True:
        if log.exists() and shared_index.exists():
            with suppress(sqlite3.OperationalError):  # The owner has just closed it.
                return _connect(sqlite_uri(path.absolute(), "mode=ro"))
        if _copy_unless_changing(path, copy := folder / path.name):
            return connect(copy)
        if time.monotonic() > deadline:
            raise UserError("{path} keeps changing while it is read. Run the command again later.", path=path)


def _copy_unless_changing(path: Path, copy: Path) -> bool:
    log, copied_log = _log_files(path)[0], _log_files(copy)[0]

    def sizes_and_times() -> list[tuple[int, int]]:
        return [(stat.st_size, stat.st_mtime_ns) for stat in (file.stat() for file in (path, log) if file.exists())]

    try:
        before = sizes_and_times()
        shutil.copyfile(path, copy)
        copied_log.unlink(missing_ok=True)
        if log.exists():
            shutil.copyfile(log, copied_log)
        return sizes_and_times() == before
    except FileNotFoundError:
        return False
