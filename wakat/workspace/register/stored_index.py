"""The register's index, as a file beside the workspace that is mapped into memory. It can be deleted at any time.

Of editions that share most of their rows, only the latest keeps an index. Another's is revised from that when needed.
Whoever writes or deletes these files holds their lock, so that no command loses one that it is reading.
"""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from linkage.arrays import Array
from linkage.blocking import array_file, postings
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.blocking.revising import NEW, revised, sources
from linkage.evidence.register import indexed
from linkage.messages import _
from wakat.system import delete, may_write
from wakat.terminal import warn
from wakat.workspace.database import Connection, path_of
from wakat.workspace.register import entities
from wakat.workspace.register.editions import Edition, editions

_MOST_NEW = 0.25  # Of the rows. With more, revising saves too little to be done at every run.
_CONTENT = "edition's content"  # The array that says which edition a file is the index of.


class Donor(NamedTuple):
    """An edition whose index can be revised, and where it has each row of the one that is wanted."""

    edition: Edition
    old: Index
    source: Array


def locked(db: Connection) -> FileLock:
    """It waits for as long as another command builds an index. Take it before any transaction, never within one."""
    path = path_of(db).with_name(f"{path_of(db).name}-lock")
    if path.exists() and not may_write(path):  # An earlier release made it for one user alone.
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


def find_donor(db: Connection, fingerprints: Array | None) -> Donor | None:
    for edition in reversed(editions(db)):
        if fingerprints is not None and (theirs := entities.fingerprints_of(db, edition.id)) is not None:
            source = sources(fingerprints, theirs)
            if np.mean(source == NEW) <= _MOST_NEW and (index := _kept(db, edition)):
                return Donor(edition, index, source)
    return None


@contextmanager
def building(db: Connection, edition: Edition, donor: Donor | None) -> Iterator[Callable[[pd.DataFrame], Index]]:
    """Gives the work as a function, which any thread may run, of the rows that the donor lacks."""
    workspace = path_of(db)
    path = workspace.with_name(_start(db, edition) + secrets.token_hex(3))
    is_kept, filing = not donor or donor.edition.start <= edition.start, partial(postings.build_in, path)

    def build(rows: pd.DataFrame) -> Index:
        try:
            index = revised(donor.old, donor.source, indexed(rows), filing) if donor else indexed(rows, filing)
            if is_kept:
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
    if not is_kept:
        delete(path)
    replaced = {edition.digest, donor.edition.digest} if donor and is_kept else {edition.digest}
    for old in _files_of_other_editions(db, [other for other in editions(db) if other.digest not in replaced]):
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
        donor = find_donor(db, entities.fingerprints_of(db, edition.id))
        rows = entities.edition_table(db, edition, np.flatnonzero(donor.source == NEW).tolist() if donor else None)
        with building(db, edition, donor) as build:
            return build(rows)
