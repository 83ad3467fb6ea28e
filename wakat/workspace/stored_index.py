"""The register's index, as files beside the workspace that are mapped into memory. They can be deleted at any time.

Of editions that share most of their rows, only the latest keeps an index. Another's is revised from that when needed.
"""

import json
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking import postings
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.blocking.revising import NEW, revised, sources
from wakat.workspace import entities
from wakat.workspace.database import Connection, path_of
from wakat.workspace.editions import Edition, editions

_CONTENTS = "contents.json"  # Written last, so a folder without it is unfinished.
_MOST_NEW = 0.25  # Of the rows. With more, revising saves too little to be done at every run.
_ABANDONED_AFTER = 24 * 3600
_PIECE = 1 << 24


class Donor(NamedTuple):
    """An edition whose index can be revised, and where it has each row of the one that is wanted."""

    edition: Edition
    index: Index
    source: Array


def _home(db: Connection) -> Path:
    path = path_of(db)
    return path.with_name(f"{path.name}-index")


def _stamp(edition: Edition) -> str:
    return f"{INDEX_VERSION}-{edition.digest[:24]}-"


def _checksum(path: Path) -> list[int]:
    with path.open("rb") as file:
        pieces = iter(partial(file.read, _PIECE), b"")
        return [int(np.frombuffer(piece + bytes(-len(piece) % 8), np.uint64).sum()) + len(piece) for piece in pieces]


def _opened(folder: Path) -> Index:
    arrays: dict[str, Array] = {}
    for name, (dtype, checksum) in json.loads((folder / _CONTENTS).read_bytes()).items():
        if _checksum(folder / name) != checksum:
            raise ValueError(name)
        mapped = np.memmap(folder / name, dtype, "r") if checksum else np.zeros(0, dtype)
        arrays[name] = mapped if name == "postings" else np.asarray(mapped)
    return Index.from_arrays(arrays)


def _kept(db: Connection, edition: Edition) -> Index | None:
    for contents in _home(db).glob(f"{_stamp(edition)}*/{_CONTENTS}"):
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            return _opened(contents.parent)
        shutil.rmtree(contents.parent, ignore_errors=True)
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
    _home(db).mkdir(exist_ok=True)
    folder = Path(mkdtemp(prefix=_stamp(edition), dir=_home(db)))
    folder.chmod(folder.parent.stat().st_mode)
    is_kept, filing = not donor or donor.edition.start <= edition.start, partial(postings.build_in, folder / "postings")

    def build(rows: pd.DataFrame) -> Index:
        index = revised(donor.index, donor.source, rows, filing) if donor else Index.of(rows, filing)
        contents = {}
        for name, array in index.to_arrays().items() if is_kept else ():
            if name != "postings":
                array.tofile(folder / name)
            contents[name] = array.dtype.str, _checksum(folder / name)
        if is_kept:
            (folder / _CONTENTS).write_text(json.dumps(contents), encoding="utf-8")
        return index

    try:
        yield build
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    if not is_kept:
        shutil.rmtree(folder, ignore_errors=True)  # Its map stays readable. Windows leaves it for a later run.
    _tidy(db, folder, [edition, donor.edition] if donor and is_kept else [edition])


def index_of(db: Connection, edition: Edition) -> Index:
    if index := _kept(db, edition):
        return index
    donor = find_donor(db, entities.fingerprints_of(db, edition.id))
    rows = entities.edition_table(db, edition, np.flatnonzero(donor.source == NEW).tolist() if donor else None)
    with building(db, edition, donor) as build:
        return build(rows)


def _tidy(db: Connection, newest: Path, replaced: list[Edition]) -> None:
    """Delete the indexes that serve no edition, or that the newest replaces."""
    wanted = tuple(set(map(_stamp, editions(db))) - set(map(_stamp, replaced)))
    for folder in set(_home(db).glob("*-*-*")) - {newest}:
        with suppress(OSError):
            is_abandoned = time.time() - folder.stat().st_mtime > _ABANDONED_AFTER
            if not folder.name.startswith(wanted) if (folder / _CONTENTS).exists() else is_abandoned:
                shutil.rmtree(folder)
