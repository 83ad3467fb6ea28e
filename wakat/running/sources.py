"""Importing the files that are new or have changed."""

import glob
import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from linkage.errors import UserError
from linkage.messages import _, arranged, joined
from wakat.files.account import Imported
from wakat.files.formats.unpacking import digest
from wakat.workspace.database import Connection, transaction
from wakat.workspace.source_files import SourceFile, forget, imported_with, note_imported

_ORDER = ("register", "frame")  # The others' rows are looked up in these.


@dataclass(frozen=True)
class Source:
    kind: str
    folder: Path
    patterns: list[str]
    flags: list[str]
    takes_several: bool  # Files at once. A day's snapshots must be weighed together.
    load: Callable[[list[Path]], Imported]

    @property
    def key(self) -> str:
        return " ".join([self.kind, *sorted(self.flags)])

    @property
    def start(self) -> list[str]:
        return [each for each in self.flags if each.startswith("--from=")]

    def files(self) -> list[Path]:
        def matches(pattern: str) -> list[str]:
            is_name = (self.folder / pattern).exists()
            return [pattern] if is_name else sorted(glob.glob(pattern, root_dir=self.folder, recursive=True))  # noqa: PTH207

        names = (name for each in self.patterns for name in matches(str(Path(each).expanduser())))
        # Excel leaves such a file beside a workbook that is open.
        return list(dict.fromkeys(self.folder / name for name in names if not Path(name).name.startswith("~$")))


@dataclass(frozen=True)
class Arrival:
    kind: str
    files: list[Path]
    imported: Imported | None = None
    error: str = ""

    @property
    def name(self) -> str:
        more = [_("and {count:,} more", count=len(self.files) - 1)] * (len(self.files) > 1)
        return joined([self.files[0], *more], " ")


def in_order(sources: list[Source]) -> list[Source]:
    return sorted(sources, key=lambda each: (*_ORDER, each.kind).index(each.kind))


def import_new(db: Connection, sources: list[Source]) -> Iterator[Arrival]:
    """A file that is refused does not hold up the other sources, and is tried again by the next run."""
    for at, source in enumerate(sources := in_order(sources)):
        if not (files := source.files()):
            if not imported_with(db, source.key):
                yield Arrival(source.kind, [], error=_("No file fits {list}.", list=", ".join(source.patterns)))
            continue
        new = _new(db, source, files)
        for batch in [list(new)] * bool(new) if source.takes_several else [[each] for each in new]:
            if source.kind == "register":
                # A register replaces the one before it, whose local units must then be added again.
                later = (e for e in sources[at + 1 :] if (e.kind, e.start) == (source.kind, source.start))
                for each in later:
                    forget(db, each.key, [_name(each, file) for file in each.files()])
            try:
                imported = source.load(batch)
            except UserError as error:
                yield Arrival(source.kind, batch, error=_with_remedy(error))
                break
            with transaction(db):
                note_imported(db, source.key, {_name(source, each): new[each] for each in batch})
            yield Arrival(source.kind, batch, imported)


def _with_remedy(error: UserError) -> str:
    if not error.flags:
        return arranged("{error}", error=error)
    return _(
        "{error} Check this guess, and add it to the source as a key: {flags}", error=error, flags=" ".join(error.flags)
    )


def _name(source: Source, file: Path) -> str:
    """The same after the whole folder has moved."""
    own = file.relative_to(source.folder) if file.is_relative_to(source.folder) else file
    return own.as_posix().encode(errors="replace").decode()


def _new(db: Connection, source: Source, files: list[Path]) -> dict[Path, SourceFile]:
    known, new = imported_with(db, source.key), dict[Path, SourceFile]()
    for file in files:
        parts = sorted(each for each in file.rglob("*") if each.is_file()) if file.is_dir() else [file]
        stamp = _hashed([(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in map(os.stat, parts)])
        before, follows_register = known.get(_name(source, file)), bool(new) and source.kind == "register"
        if before and before.stamp == stamp and not follows_register:
            continue
        now = SourceFile(stamp, _hashed(list(map(digest, parts))))
        if before and before.sha256 == now.sha256 and not follows_register:
            note_imported(db, source.key, {_name(source, file): now})
        else:
            new[file] = now
    return new


def _hashed(values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()
