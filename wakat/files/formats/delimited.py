"""CSV, parsed by Arrow."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.csv

from linkage.arrays import ahead
from linkage.errors import RowError
from wakat.files.formats.lines import LONGEST_LINE
from wakat.files.formats.sheet import Block, HeaderScore, Rows, Sheet, rows_of

DELIMITERS = ",;\t|"
MOST_COLUMNS = 16_384  # As in Excel.


class _Parsed(NamedTuple):
    rows: Block
    unfinished: bytes  # A last row whose quote is still open.


def csv_sheet(path: Path, head: list[str], blocks: Iterator[bytes], score: HeaderScore) -> Sheet:
    """`head` is the first lines of `blocks`."""
    first = next(blocks, b"")
    stated = re.match(rb'(?i)"?sep=([\t -~])"?[ \t;,]*(?:\r\n?|\n)', first)
    start = "".join(line[:10_000].rstrip("\r\n") + "\n" for line in head).encode()

    def fit(delimiter: str) -> tuple[int, int]:
        """How well the best line does as a header, and its width."""
        rows = rows_of(_parse(path, 1, start, delimiter, 1).rows)
        return max(((own, len(row)) for row in rows if (own := score(row))), default=(0, len(rows[0]) if rows else 1))

    possible = stated[1].decode() if stated else [each for each in DELIMITERS if each.encode() in start] or ","
    fits = {delimiter: fit(delimiter) for delimiter in possible}
    delimiter, number = max(fits, key=fits.__getitem__), 2 if stated else 1
    blocks = chain([first[stated.end() if stated else 0 :]], blocks)
    # Arrow takes a quote after a space for text. One that opens a field is an odd run of them.
    padding = re.compile(rb'(?<=%b) +(?="(?:"")*(?!"))' % re.escape(delimiter.encode()))
    if padding.search(first):
        blocks = (padding.sub(b"", block) for block in blocks)
    file = _File(path, blocks, delimiter, fits[delimiter][1], number)
    return Sheet("", file.rows(), number, delimiter, blocks=file.rest, ends_abruptly=lambda: file.ends_abruptly)


class _File:
    """Read by row until the header is found, and then by block."""

    def __init__(self, path: Path, blocks: Iterator[bytes], delimiter: str, width: int, number: int) -> None:
        self.ends_abruptly, self._waiting = False, deque[list[str]]()
        self._blocks = self._parse_all(path, blocks, delimiter, width, number)

    def rows(self) -> Rows:
        for block in self._blocks:
            self._waiting.extend(rows_of(block))
            while self._waiting:
                yield self._waiting.popleft()

    def rest(self) -> Iterator[Block]:
        yield list(self._waiting)
        yield from ahead(self._blocks)

    def _parse_all(self, path: Path, blocks: Iterator[bytes], delimiter: str, width: int, at: int) -> Iterator[Block]:
        unfinished = b""
        for block in filter(None, blocks):
            has_end = block.endswith((b"\n", b"\r"))
            self.ends_abruptly = not has_end and not block.endswith(b"\x1a")
            rows, unfinished = _parse(path, at, unfinished + block + (b"" if has_end else b"\n"), delimiter, width)
            yield rows
            at += len(rows)
            if len(unfinished) > LONGEST_LINE:
                raise RowError(
                    path,
                    at,
                    "it is over the limit of {longest:,} characters. Look for a quote left open, or shorten it.",
                    longest=LONGEST_LINE,
                )
        if unfinished:
            raise RowError(path, at, "a quote opens and never closes. Close it, or the file is cut off.")


def _parse(path: Path, number: int, lines: bytes, delimiter: str, width: int) -> _Parsed:
    """A table if every row has `width` fields."""
    # The mark is too wide for a row. It stands alone, unless its quote closes one that was left open.
    mark, ragged = f'end"{delimiter * width}', list[Any]()
    table = _read(lines + mark.encode() + b"\n", delimiter, width, ragged)
    unfinished = ragged.pop().text.removesuffix(mark).encode()
    if not ragged:
        return _Parsed(table, unfinished)
    by_width, placed = defaultdict(list), dict[int, list[str]]()
    for row in ragged:
        if row.actual_columns > MOST_COLUMNS:
            raise RowError(
                path, number + row.number - 1, "it is over the limit of {most:,} columns.", most=MOST_COLUMNS
            )
        by_width[row.actual_columns].append(row)
    for own_width, rows in by_width.items():
        again = _read("".join(row.text + "\n" for row in rows).encode(), delimiter, own_width, [])
        placed.update(zip((row.number for row in rows), rows_of(again), strict=True))
    regular = iter(rows_of(table))
    return _Parsed([placed.get(at + 1) or next(regular) for at in range(len(table) + len(placed))], unfinished)


def _read(data: bytes, delimiter: str, width: int, ragged: list[Any]) -> pa.Table:
    def set_aside(row: Any) -> str:
        ragged.append(row)
        return "skip"

    names = [str(at) for at in range(width)]
    return pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pyarrow.csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
