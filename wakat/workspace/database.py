"""Opening a workspace safely, and saying what to do when SQLite cannot go on."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from linkage.errors import UserError
from linkage.messages import _

APPLICATION_ID = 0x57414B54  # "WAKT"
FORMAT_VERSION = 9  # The number of migrations.
_OLDEST_SQLITE = (3, 35)  # For an upsert that names no column.
_WAIT_SECONDS = 30
_PAGE_BYTES, _CACHE_BYTES = 16 << 10, 200 << 20

Connection = sqlite3.Connection


@contextmanager
def open_workspace(path: Path, create: bool = False) -> Iterator[Connection]:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise UserError(
            "wakat needs SQLite 3.35 or later, and this Python has {version}. Use a newer Python.",
            version=sqlite3.sqlite_version,
        )
    if path.is_dir():
        raise UserError("{path} is a folder. Give --db the name of a file.", path=path)
    if not create and not path.exists():
        raise UserError("There is no workspace at {path}. Start one with: wakat import register FILE", path=path)
    try:
        with scratch_copy(path) if _needs_copy(path) else closing(connect(path)) as db:
            _bring_up_to_date(db, path, create)
            yield db
    except sqlite3.Error as error:
        if advice := explain(error, path):
            raise UserError(advice) from None
        raise


def is_writable(path: Path) -> bool:
    """SQLite keeps its log beside the file, so the folder counts too."""
    return not path.exists() or all(os.access(each, os.W_OK) for each in (path, path.resolve().parent))


def _log_of(path: Path) -> Path:
    return Path(f"{path.resolve()}-wal")


def _needs_copy(path: Path) -> bool:
    """Reading in place cannot upgrade a workspace, nor see what is still in its log."""
    if is_writable(path):
        return False
    with closing(connect(path)) as db:
        is_older = 0 < scalar(db, "PRAGMA user_version") < FORMAT_VERSION
    return is_older or (_log_of(path).exists() and _log_of(path).stat().st_size > 0)


@contextmanager
def scratch_copy(path: Path, prepare: Callable[[Connection], object] = lambda db: None) -> Iterator[Connection]:
    """Stands in for a workspace that cannot be written. After `prepare` it refuses writes, which would be lost."""
    with TemporaryDirectory(prefix="wakat-") as folder:
        shutil.copyfile(path, copy := Path(folder, path.name))
        if _log_of(path).exists():
            shutil.copyfile(_log_of(path), _log_of(copy))
        with closing(connect(copy)) as db:
            _bring_up_to_date(db, path, create=False, needs_backup=False)
            prepare(db)
            db.execute("PRAGMA query_only = ON")
            yield db


def connect(path: Path) -> Connection:
    try:
        wait = float(os.environ.get("WAKAT_WAIT", _WAIT_SECONDS))
    except ValueError:
        raise UserError("WAKAT_WAIT must be a number of seconds.") from None
    address = path if is_writable(path) else f"{path.resolve().as_uri()}?mode=ro&immutable=1"
    db = sqlite3.connect(address, timeout=wait, isolation_level=None, uri=address != path)
    db.execute("PRAGMA synchronous = FULL")
    db.execute(f"PRAGMA cache_size = {_CACHE_BYTES // _PAGE_BYTES}")
    db.execute("PRAGMA journal_size_limit = 67108864")
    return db


def explain(error: sqlite3.Error, path: Path) -> str:
    full = _(
        "The disk of {path} is full or failing. The unfinished step was undone; free some space and run it again.",
        path=path,
    )
    locked = _(
        "{path} is locked by another program. Wait until that ends, or close it, and run the command again.", path=path
    )
    return {
        sqlite3.SQLITE_BUSY: locked,
        sqlite3.SQLITE_LOCKED: locked,
        sqlite3.SQLITE_FULL: full,
        sqlite3.SQLITE_IOERR: full,
        sqlite3.SQLITE_READONLY: _(
            "{path} is read-only. Allow writing to it and to its folder, or work on a copy.", path=path
        ),
        sqlite3.SQLITE_CANTOPEN: _(
            "Cannot open {path}. Check that its folder exists and that you may write there.", path=path
        ),
        sqlite3.SQLITE_NOTADB: _("{path} is not a wakat workspace. Name another file with --db.", path=path),
        sqlite3.SQLITE_CORRUPT: _("{path} is damaged. Go back to a backup of it.", path=path),
    }.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, "")


def _bring_up_to_date(db: Connection, path: Path, create: bool, needs_backup: bool = True) -> None:
    version, is_new = scalar(db, "PRAGMA user_version"), not scalar(db, "SELECT count(*) FROM sqlite_master")
    if is_new and not create:
        raise UserError("{path} holds nothing yet. Start with: wakat import register FILE", path=path)
    if not is_new and scalar(db, "PRAGMA application_id") != APPLICATION_ID:
        raise UserError("{path} is not a wakat workspace. Name another file with --db.", path=path)
    if version > FORMAT_VERSION:
        raise UserError(
            "{path} was written by a newer wakat (format {version}; this one reads {format_version}). Upgrade wakat.",
            path=path,
            version=version,
            format_version=FORMAT_VERSION,
        )
    if version == FORMAT_VERSION:
        return
    from sqlite_utils import Database

    from wakat.workspace.migrations import migrations

    if is_new:
        db.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
        db.execute("PRAGMA journal_mode = WAL")
    elif needs_backup:
        _back_up(db, path.with_name(f"{path.name}.format-{version}.backup"))
    with transaction(db):
        migrations.apply(Database(db, execute_plugins=False))
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _back_up(db: Connection, path: Path) -> None:
    from wakat.files.writer import replacing

    with replacing(path) as draft, closing(sqlite3.connect(draft)) as copy:
        db.backup(copy)


@contextmanager
def transaction(db: Connection, mode: str = "IMMEDIATE") -> Iterator[None]:
    """All or nothing. "DEFERRED" gives a reader one state of the workspace while others write."""
    if db.in_transaction:
        yield
        return
    db.execute(f"BEGIN {mode}")
    with db:
        yield


def scalar(db: Connection, sql: str, *parameters: Any) -> Any:
    row = db.execute(sql, parameters).fetchone()
    return row[0] if row else None


def path_of(db: Connection) -> Path:
    return Path(db.execute("PRAGMA database_list").fetchone()[2])
