"""A text file as blocks of whole lines in UTF-8."""

import codecs
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from linkage.errors import UserError
from linkage.text.decoding import WINDOW, encoding_of, misread_at
from wakat.files.formats.sheet import LONGEST_FIELD

LONGEST_LINE = 4 * LONGEST_FIELD
FIRST_BLOCK, BLOCK = 1 << 16, 1 << 21  # Characters. Often only the header is wanted.


def text_blocks(path: Path, content: Any, given: str | None, longest: int) -> Iterator[bytes]:
    encoding = given or encoding_of(content.peek(WINDOW)[:WINDOW])
    if encoding is None:
        raise UserError(
            "{path} is not a table, or the file is cut off. Use CSV, XLSX, Parquet or JSON Lines.", path=path
        )
    before, size, block = 0, FIRST_BLOCK, ""

    def line_at(at: int) -> int:
        return before + block.count("\n", 0, at) + 1

    def misread(number: int) -> UserError:
        return UserError(
            "{path}, line {number}: the text is not {encoding}. Mend the line, or give the right --encoding.",
            path=path,
            number=number,
            encoding=encoding,
        )

    try:
        # Latin-1 hands UTF-8 on as it is, which spares decoding it. Any other bad byte fails when it is encoded again.
        is_utf8 = codecs.lookup(encoding).name.startswith("utf-8")
        text = io.TextIOWrapper(content, "latin-1" if is_utf8 else encoding, "surrogateescape", newline="")
        while block := text.read(size):
            last_line = max(block.rfind("\n"), block.rfind("\r")) + 1
            block += text.readline(longest)
            if len(block) - last_line >= longest:
                raise UserError(
                    "{path}, line {number}: over the limit of {longest_line:,} characters a line. Shorten it.",
                    path=path,
                    number=line_at(last_line),
                    longest_line=longest,
                )
            if block.endswith("\0"):
                raise UserError(
                    "{path}, line {number}: it ends in NUL bytes, so the file is cut off. Copy or save it again.",
                    path=path,
                    number=line_at(len(block)),
                )
            if not given and (at := misread_at(block, encoding)) is not None:
                raise misread(line_at(at))
            data = _valid(block.encode("latin-1")) if is_utf8 else block.encode()
            yield data if before else data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
            before, size = before + int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))), BLOCK
    except LookupError:
        raise UserError('"{encoding}" is not an encoding. Try utf-8, cp1250 or iso8859-2.', encoding=encoding) from None
    except UnicodeError as error:
        raise misread(line_at(getattr(error, "start", 0))) from None


def _valid(data: bytes) -> bytes:
    """Arrow checks it faster than Python, which then says where it is wrong."""
    try:
        pa.array([data], pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        data.decode()
    return data


def lines_of(blocks: Iterable[bytes]) -> Iterator[str]:
    return (line.decode() for block in blocks for line in block.splitlines(keepends=True))
