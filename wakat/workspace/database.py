"""Opening a workspace safely, and saying what to do when SQLite cannot go on."""

import sqlite3
import stat
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from linkage.errors import UserError
from linkage.messages import _
from wakat.system import temporary_folder
from wakat.workspace.connections import LONG_LOG_BYTES, PAGE_BYTES, checkpoint, connect, consistent_view, is_writable
from wakat.workspace.machines import on_this_machine_alone

APPLICATION_ID = 0x57414B54  # "WAKT"
FORMAT_VERSION = 10  # The number of migrations.
_OLDEST_SQLITE = (3, 35)  # For an upsert that names no column.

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
    if not path.exists():
        with suppress(OSError):  # SQLite then says why it cannot.
            path.touch()  # SQLite would withhold writing from the user's group, whatever the umask.
    is_writer = is_writable(path)
    try:
        with (
            on_this_machine_alone(path, is_writer and path.exists()),
            _for_writing(path, create) if is_writer else _for_reading(path) as db,
        ):
            yield db
    except sqlite3.Error as error:
        if advice := explain(error, path):
            raise UserError(advice) from None
        raise


@contextmanager
def _for_writing(path: Path, create: bool) -> Iterator[Connection]:
    with closing(connect(path)) as db:
        if _format_of(db, path, create) == FORMAT_VERSION:
            yield db
            return
        _bring_up_to_date(db, path, create)
    with closing(connect(path)) as db:  # Closing deleted the log, and with it whatever the upgrade erased.
        yield db


@contextmanager
def _for_reading(path: Path) -> Iterator[Connection]:
    with temporary_folder() as folder, closing(consistent_view(path, folder)) as db:
        db.execute("PRAGMA query_only = ON")
        if _format_of(db, path, create=False) == FORMAT_VERSION:
            yield db
        else:
            with scratch_copy(db, path) as upgraded:
                yield upgraded


@contextmanager
def scratch_copy(
    db: Connection, path: Path, prepare: Callable[[Connection], object] = lambda db: None
) -> Iterator[Connection]:
    """Stands in for a workspace that cannot be written. After `prepare` it refuses writes, which would be lost."""
    with temporary_folder() as folder, closing(connect(folder / path.name)) as copy:
        db.backup(copy)
        _bring_up_to_date(copy, path, create=False, is_copy=True)
        prepare(copy)
        copy.execute("PRAGMA query_only = ON")
        yield copy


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


def _format_of(db: Connection, path: Path, create: bool) -> int:
    """It is 0 for a new workspace. A file that is no workspace of ours is refused."""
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
    return 0 if is_new else int(version)


def _bring_up_to_date(db: Connection, path: Path, create: bool, is_copy: bool = False) -> None:
    if (version := _format_of(db, path, create)) == FORMAT_VERSION:
        return
    from sqlite_utils import Database

    from wakat.workspace.migrations import migrations
    from wakat.workspace.migrations.format_10 import answers

    if is_secret := answers.holds_answers(db, version):
        answers.require_owner(path, is_writable=not is_copy)
    if version == 0:
        db.execute(f"PRAGMA page_size = {PAGE_BYTES}")
        db.execute("PRAGMA journal_mode = WAL")
    elif not is_copy:
        mode = answers.OWNER_ONLY if is_secret else stat.S_IMODE(path.stat().st_mode)
        _back_up(db, path.with_name(f"{path.name}.format-{version}.backup"), mode)
    if is_secret:  # The first clears what lies in free pages now, and the second what the upgrade frees.
        db.execute("VACUUM")
        db.execute("PRAGMA secure_delete = ON")
    with transaction(db):
        migrations.apply(Database(db, execute_plugins=False))
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _back_up(db: Connection, path: Path, mode: int) -> None:
    from wakat.files.writer import replacing

    with replacing(path) as draft:
        draft.touch(mode)
        with closing(sqlite3.connect(draft)) as copy:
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
    if mode != "DEFERRED":
        checkpoint(path_of(db), LONG_LOG_BYTES)


@contextmanager
def trial(db: Connection) -> Iterator[None]:
    """Within a transaction. All that is done in it is taken back."""
    db.execute("SAVEPOINT trial")
    try:
        yield
    finally:
        db.execute("ROLLBACK TO trial")
        db.execute("RELEASE trial")


def scalar(db: Connection, sql: str, *parameters: Any) -> Any:
    row = db.execute(sql, parameters).fetchone()
    return row[0] if row else None


def path_of(db: Connection) -> Path:
    return Path(db.execute("PRAGMA database_list").fetchone()[2])


def row_counts(db: Connection) -> dict[str, int]:
    tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'entity_search*'")
    return {name: scalar(db, f'SELECT count(*) FROM "{name}"') for (name,) in tables.fetchall()}
