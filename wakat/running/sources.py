"""The sources of wakat.toml, and the contents that their files hold today."""

import hashlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path, PurePath

from linkage.errors import UserError
from linkage.messages import _, arranged
from wakat.files.formats.unpacking import digest
from wakat.files.patterns import is_leftover, matching
from wakat.importing.ads import saved_pages
from wakat.importing.ads.cbop_snapshots import is_offer_file
from wakat.importing.importer import Importer
from wakat.system import shows_changes_in_times
from wakat.workspace.source_files import KnownFile

_TABLE = re.compile(r"\.(?:[ct]sv|xls[xmb]?|ods|parquet|(?:nd)?jsonl?|db|sqlite3?|zip|gz|bz2|xz)$", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    command: str  # Of `wakat import`.
    flags: list[str]
    folder: Path
    patterns: list[str]
    importer: Importer
    keeps: bool = False  # Whether rows stay when their files are archived or overwritten.

    @property
    def kind(self) -> str:
        return self.importer.kind

    @cached_property
    def keys(self) -> str:
        """The list that a frame answers is known by its content, as any file is."""
        asked, flags = self.importer.asked, sorted(flag for flag in self.flags if not flag.startswith("--asked"))
        return " ".join([self.command, *flags, *([digest(asked)] if asked and asked.is_file() else [])])

    def may_have_had(self, name: str) -> bool:
        """Whether a pattern fits this name, or a folder that it was in."""
        return any(_has_matched(_name(self, self.folder / pattern), [name]) for pattern in self.patterns)


@dataclass(frozen=True)
class InputFile:
    path: Path
    name: str  # The same after the whole folder has moved.
    stamp: str
    content: str


@dataclass
class Scan:
    """What one source has today."""

    source: Source
    files: list[InputFile] = field(default_factory=list)
    unreadable: dict[Path, str] = field(default_factory=dict)  # With the cause.
    never_matched: list[str] = field(default_factory=list)  # Patterns.


def scan(source: Source, known: dict[str, KnownFile]) -> Scan:
    result, paths = Scan(source), list[Path]()
    for pattern in source.patterns:
        matches = matching(pattern, source.folder)
        files = {path: _files_in(source, path) if path.is_dir() else [path] for path in matches}
        found = [file for own in files.values() for file in own]
        if not found and not _has_matched(_name(source, source.folder / pattern), known):
            result.never_matched.append(pattern)
        for folder in (path for path, own in files.items() if not own and _contents_of(path)):
            result.unreadable[folder] = _(
                "The folder {path} has no file that wakat reads by its ending. Name its files, or move it.", path=folder
            )
        paths += found
    if (asked := source.importer.asked) and not asked.is_file():
        result.unreadable[asked] = _("The list that was sent, {path}, is not there.", path=asked)
    for path in dict.fromkeys(paths):
        try:
            result.files.append(_input_file(source, path, known))
        except (OSError, UserError) as error:
            result.unreadable[path] = cause_of(error, path)
    return result


def cause_of(error: OSError | UserError, path: Path) -> str:
    if isinstance(error, OSError):
        return _(
            "Cannot read {path}: {strerror}. If another program has it open, close that.",
            path=error.filename or path,
            strerror=error.strerror or error,
        )
    if error.flags:
        flags = " ".join(error.flags)
        return _("{error} Check this guess, and add it to the source as a key: {flags}", error=error, flags=flags)
    return arranged("{error}", error=error)


def _contents_of(folder: Path) -> list[Path]:
    """A browser puts a saved page's pictures and frames in a folder beside it."""
    paths = (path for path in sorted(folder.rglob("[!.]*")) if path.is_file() and not is_leftover(path))
    return [path for path in paths if not any(part.endswith(("_files", "_pliki")) for part in path.parent.parts)]


def _files_in(source: Source, folder: Path) -> list[Path]:
    """A folder of saved pages is read as one."""
    pages = set(saved_pages.files_in(folder)) if source.kind == "pracuj" else set()
    tables = [path for path in _contents_of(folder) if _TABLE.search(path.name) and path not in pages]
    return [folder, *tables] if pages else tables


def _has_matched(pattern: str, names: Collection[str]) -> bool:
    """A pattern may name the folder that a file was in."""
    wanted = PurePath(pattern).parts
    return any(name == pattern or _starts_with(PurePath(name).parts, wanted) for name in names)


def _starts_with(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    """
    >>> _starts_with(["in", "2018", "a.csv"], ["in", "**", "*.csv"]), _starts_with(["in", "a.csv"], ["in", "b*"])
    (True, False)
    """
    if not pattern:
        return True
    if pattern[0] == "**":
        return any(_starts_with(parts[at:], pattern[1:]) for at in range(len(parts) + 1))
    return bool(parts) and fnmatch(parts[0], pattern[0]) and _starts_with(parts[1:], pattern[1:])


def _name(source: Source, path: Path) -> str:
    relative = path.relative_to(source.folder) if path.is_relative_to(source.folder) else path
    return relative.as_posix().encode(errors="replace").decode()


def _input_file(source: Source, path: Path, known: dict[str, KnownFile]) -> InputFile:
    parts = sorted(part for part in path.rglob("*") if part.is_file()) if path.is_dir() else [path]
    stamp = _hashed([(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in map(Path.stat, parts)])
    name = _name(source, path)
    if shows_changes_in_times() and name in known and known[name].stamp == stamp:
        return InputFile(path, name, stamp, known[name].content)
    content = _hashed(list(map(digest, parts)))
    if source.kind == "cbop" and is_offer_file(path):
        # A snapshot's name gives its day and scope, and two days may have the same offers.
        content += f" {re.sub(r'[^0-9]', '', path.name)}"
    return InputFile(path, name, stamp, content)


def _hashed(values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()
