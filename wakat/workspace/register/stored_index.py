"""The register's index, as a file beside the workspace that is mapped into memory. It can be deleted at any time.

A past edition loses its index when another is built, and gets it back when it is needed.
Whoever writes or deletes these files holds their lock, so that no command loses one that it is reading.
"""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from linkage.arrays import Array
from linkage.blocking import array_file, postings
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.evidence.register import indexed
from linkage.messages import _
from wakat.system import delete, may_write
from wakat.terminal import warn
from wakat.workspace.database import Connection, path_of
from wakat.workspace.register import entities
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.register.past import editions_in_work

_CONTENT = "edition's content"  # The array that says which edition a file is the index of.


def locked(db: Connection) -> FileLock:
    """It waits for as long as another command builds an index. Take it before any transaction, never within one."""
    path = path_of(db).with_name(f"{path_of(db).name}-lock")
    if path.exists() and not may_write(path):  # A umask has left it to one user alone.
        with suppress(OSError):
            path.unlink()
    return FileLock(path, mode=0o666, is_singleton=True)  # It holds no data, and every user must be able to take it.


def _start(db: Connection, edition: Edition | None = None) -> str:
    """How the names of the files start."""
    return f"{path_of(db).name}-index-" + (f"{INDEX_VERSION}-{edition.digest[:16]}-" if edition else "")


def _files(db: Connection, edition: Edition | None = None) -> list[Path]:
    return [path for path in path_of(db).parent.iterdir() if path.name.startswith(_start(db, edition))]


def _content(edition: Edition) -> Array:
    return np.frombuffer(f"{INDEX_VERSION} {edition.digest}".encode(), np.uint8)


def _kept(db: Connection, edition: Edition) -> Index | None:
    for path in _files(db, edition):
        with suppress(OSError, ValueError):
            if np.array_equal((arrays := array_file.mapped(path)).get(_CONTENT, ()), _content(edition)):
                return Index.from_arrays(arrays)
    return None


@contextmanager
def building(db: Connection, edition: Edition) -> Iterator[Callable[[pd.DataFrame], Index]]:
    """Gives the work as a function, which any thread may run, of the edition's rows."""
    workspace = path_of(db)
    path = workspace.with_name(_start(db, edition) + secrets.token_hex(3))

    def build(rows: pd.DataFrame) -> Index:
        try:
            index = indexed(rows, partial(postings.build_in, path))
            array_file.finish(path, index.to_arrays() | {_CONTENT: _content(edition)})
            with suppress(OSError):  # Not every disk has permissions.
                shutil.copymode(workspace, path)
        except OSError as error:
            raise OSError(error.errno, error.strerror, error.filename or str(path)) from None
        return index

    try:
        yield build
    except BaseException:
        delete(path)
        raise
    for old in _files_of_other_editions(db, [each for each in editions_in_work(db) if each.digest != edition.digest]):
        if old != path:
            delete(old)


def _files_of_other_editions(db: Connection, wanted: list[Edition]) -> list[Path]:
    starts = tuple(_start(db, edition) for edition in wanted)
    return [path for path in _files(db) if not path.name.startswith(starts)]


def delete_unused(db: Connection) -> None:
    """Windows keeps a replaced index for as long as any clerk's screen has it mapped, so each `link` tries again."""
    if _files_of_other_editions(db, editions(db)):
        with suppress(Timeout, OSError), locked(db).acquire(blocking=False):
            for path in _files_of_other_editions(db, editions(db)):
                delete(path)


def index_of(db: Connection, edition: Edition) -> Index:
    if index := _kept(db, edition):
        return index
    with locked(db):
        if index := _kept(db, edition):  # Another command was building it.
            return index
        for path in _files(db, edition)[:1]:
            warn(_("{path} is damaged, or is another register's index. It is being built again.", path=path.name))
        with building(db, edition) as build:
            return build(entities.edition_table(db, edition))
