"""The bytes of an input file, out of gzip or zip if need be, within a limit."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from linkage.errors import UserError
from linkage.messages import _

MOST_UNPACKED = 64 << 30
# Real tables pack 5 to 30 times. Past both of these a file is a bomb or a mistake.
MOST_RATIO, RATIO_FROM = 200, 64 << 20
_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"


def check_size(path: Path, unpacked: int) -> None:
    if unpacked > MOST_UNPACKED or unpacked > max(RATIO_FROM, MOST_RATIO * path.stat().st_size):
        raise UserError(
            "{path} unpacks to over {most_ratio} times its size or over {limit} GiB, which is past the "
            "limit. If it is real data, unpack or split it first.",
            path=path,
            most_ratio=MOST_RATIO,
            limit=MOST_UNPACKED >> 30,
        )


def check_readable(path: Path) -> None:
    if not path.exists():
        raise UserError("{path} does not exist. Check the file's name and folder.", path=path)
    if not path.is_file():
        raise UserError("{path} is not a file. Name a file saved on disk.", path=path)


def digest(path: Path) -> str:
    check_readable(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files that someone meant to pack."""
    return [
        member
        for member in archive.infolist()
        if not member.is_dir() and not any(part.startswith((".", "__MACOSX")) for part in member.filename.split("/"))
    ]


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())


class _Limited(io.RawIOBase):
    def __init__(self, stream: Any, path: Path) -> None:
        self.stream, self.path = stream, path

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self.stream.readinto(buffer)
        check_size(self.path, self.stream.tell())
        return count


@contextmanager
def opened(path: Path) -> Iterator[tuple[io.BufferedReader, IO[bytes]]]:
    """The content, and the file under it, whose position tells how far the reading is."""
    check_readable(path)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb", buffering=1 << 20))
            start, inner = file.read(4), None
            file.seek(0)
            if start.startswith(_GZIP):
                inner = stack.enter_context(gzip.open(file))
            elif start == _ZIP:
                inner = _only_member(stack.enter_context(zipfile.ZipFile(file)), path)
                file.seek(0)
            content: Any = io.BufferedReader(_Limited(inner, path), 1 << 20) if inner else file
            yield content, file
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise UserError(
            "{path} is a damaged or cut-off archive ({error}). Copy or pack it again.", path=path, error=error
        ) from None


def _only_member(archive: zipfile.ZipFile, path: Path) -> Any:
    files = members(archive)
    check_size(path, sum(member.file_size for member in files))
    if is_workbook(archive):
        return None
    if "word/document.xml" in archive.namelist():
        raise UserError("{path} is a Word document. Copy its table into a spreadsheet.", path=path)
    tables = (
        files if len(files) == 1 else [file for file in files if not file.filename.lower().endswith((".txt", ".md"))]
    )
    if len(tables) != 1:
        raise UserError(
            "{path} holds {count} files. Unpack it and name the table that you mean.", path=path, count=len(files)
        )
    if tables[0].flag_bits & 1:
        raise UserError("{path} has a password. Unpack it first.", path=path)
    if tables[0].header_offset < 0:
        raise zipfile.BadZipFile(_("its start is missing"))
    return archive.open(tables[0])
