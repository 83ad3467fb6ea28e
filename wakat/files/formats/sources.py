"""Telling a file's format by its content."""

import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from wakat.files.formats import binary, markdown
from wakat.files.formats.delimited import csv_sheet
from wakat.files.formats.json_records import json_rows
from wakat.files.formats.lines import LONGEST_LINE, lines_of, text_blocks
from wakat.files.formats.sheet import HeaderScore, Sheet
from wakat.files.formats.unpacking import opened
from wakat.files.options import ReadOptions

LONGEST_JSON_LINE = 256_000_000  # Programs write a whole array on one.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*[\[\]\d]')
_HEAD = 40  # Lines.


def sheets(path: Path, options: ReadOptions, score: HeaderScore) -> Iterator[Sheet]:
    with opened(path) as (content, file):

        def share_read() -> float:
            return 1 if file.closed else file.tell() / max(1, path.stat().st_size)

        start, is_packed = content.peek(300)[:300], content is not file
        binary.refuse_unread_format(path, start)
        if start.startswith(_WORKBOOKS):
            yield from binary.workbook_sheets(path, content.read(), options.sheet)
        elif start.startswith(b"SQLite format 3\0"):
            yield from binary.database_sheets(path, content.read() if is_packed else None, options.sheet)
        elif start.startswith(b"PAR1"):
            rows = binary.parquet_rows(path, io.BytesIO(content.read()) if is_packed else content)
            yield Sheet("", rows, 0, share_read=share_read)
        else:
            longest = LONGEST_JSON_LINE if _JSON.match(start.decode("ascii", "ignore")) else LONGEST_LINE
            sheet = _of_text(path, text_blocks(path, content, options.encoding, longest), score, options.sheet)
            yield sheet._replace(share_read=share_read)


def _of_text(path: Path, blocks: Iterator[bytes], score: HeaderScore, asked: str | None) -> Sheet:
    first = next(blocks, b"")
    head, blocks = list(islice(lines_of([first]), _HEAD)), chain([first], blocks)
    if _JSON.match("".join(line[:200] for line in head)):
        return Sheet("", json_rows(path, lines_of(blocks), score, asked), 0)
    if (fence := markdown.opening_fence(head, score)) is not None:
        inside = "".join(markdown.inside_fence(path, islice(lines_of(blocks), fence + 1, None)))
        sheet = _of_text(path, iter([inside.encode()]), score, asked)
        return sheet._replace(first_number=sheet.first_number and sheet.first_number + fence + 1)
    if rule := markdown.rule_under_header(head):
        return Sheet("", markdown.pipe_table(path, islice(lines_of(blocks), rule - 1, None)), rule)
    return csv_sheet(path, head, blocks, score)
