"""Telling a file's format by its content."""

import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path

from wakat.files.formats import binary, text
from wakat.files.formats.decoding import detect_encoding
from wakat.files.formats.json_records import json_rows
from wakat.files.formats.sheet import HeaderScore, Sheet
from wakat.files.formats.unpacking import opened
from wakat.files.options import ReadOptions

LONGEST_JSON_LINE = 256_000_000  # Programs write a whole array on one.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*[\[\]\d]')
_HEAD = 40  # Lines.


def sheets(path: Path, options: ReadOptions, score: HeaderScore, tell: Callable[[float], None]) -> Iterator[Sheet]:
    """The tables of a file; `tell` hears what share of it has been read."""
    with opened(path) as (content, file):
        start, is_packed = content.peek(300)[:300], content is not file
        binary.refuse_unread_format(path, start)
        if start.startswith(_WORKBOOKS):
            yield from binary.workbook_sheets(path, content.read(), options.sheet)
        elif start.startswith(b"SQLite format 3\0"):
            yield from binary.database_sheets(path, content.read() if is_packed else None, options.sheet)
        elif start.startswith(b"PAR1"):
            yield Sheet("", binary.parquet_rows(path, io.BytesIO(content.read()) if is_packed else content, tell), 0)
        else:
            size, encoding = max(1, path.stat().st_size), options.encoding or detect_encoding(path)
            longest = LONGEST_JSON_LINE if _JSON.match(start.decode("ascii", "ignore")) else text.LONGEST_LINE
            blocks = text.blocks_of_lines(path, content, encoding, longest, lambda: tell(file.tell() / size))
            yield _of_text(path, chain.from_iterable(blocks), encoding, score, options.sheet)


def _of_text(path: Path, lines: Iterator[str], encoding: str, score: HeaderScore, asked: str | None) -> Sheet:
    head = list(islice(lines, _HEAD))
    if _JSON.match("".join(line[:200] for line in head)):
        return Sheet("", json_rows(path, chain(head, lines), score, asked), 0)
    if (fence := text.opening_fence(head, score)) is not None:
        sheet = _of_text(path, text.inside_fence(path, chain(head[fence + 1 :], lines)), "", score, asked)
        return sheet._replace(first_number=sheet.first_number and sheet.first_number + fence + 1)
    return text.pipe_table(path, head, lines) or text.csv_sheet(path, head, lines, score)._replace(encoding=encoding)
