"""Rows of text cells from each file format. Which row is the header is for the reader to find."""

import csv
import io
import json
import math
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from linkage.language.messages import _
from wakat.errors import UserError
from wakat.files.decoding import detect_encoding
from wakat.files.options import ReadOptions
from wakat.files.unpacking import check_size, opened

LONGEST_FIELD = 1_000_000
LONGEST_LINE = 4 * LONGEST_FIELD
_BLOCK = 50  # Lines.
_END = "\ue000end of file"
_DELIMITERS = ",;\t|"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Rows = Iterator[list[str]]
HeaderScore = Callable[[list[str]], int]


class Sheet(NamedTuple):
    name: str
    rows: Rows
    first_number: int = 1  # The number of the first row, as the user would count.
    delimiter: str = ""
    encoding: str = ""  # Of a CSV file.


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return value.isoformat() if isinstance(value, date | datetime) else str(value)


def sheets(path: Path, options: ReadOptions, score: HeaderScore, tell: Callable[[float], None]) -> Iterator[Sheet]:
    """The tables of a file; `tell` hears what share of it has been read."""
    with opened(path) as (content, file):
        start = content.peek(8)[:8]
        if start.startswith(_WORKBOOKS):
            yield from _workbook(path, content.read(), options)
        elif start.startswith(b"PAR1"):
            yield Sheet("", _parquet(path, content if content is file else io.BytesIO(content.read()), tell), 0)
        else:
            size, encoding = max(1, path.stat().st_size), options.encoding or detect_encoding(path)
            lines = chain.from_iterable(_lines(path, content, encoding, lambda: tell(file.tell() / size)))
            head = [line for _, line in zip(range(40), lines, strict=False)]
            if re.match(r'\s*(\[\s*)?\{\s*"|\s*\[\s*[\[\]\d]', "".join(head)[:200]):
                yield Sheet("", _json(path, chain(head, lines), "".join(head).lstrip()[0] == "["), 0)
            else:
                yield _csv(path, head, lines, score)._replace(encoding=encoding)


def _lines(path: Path, content: Any, encoding: str, tell: Callable[[], None]) -> Iterator[list[str]]:
    """Blocks of whole lines."""
    number = 0
    try:
        text = io.TextIOWrapper(content, encoding, newline="")
        source = iter(partial(text.readline, LONGEST_LINE), "")
        while lines := list(islice(source, _BLOCK)):
            if LONGEST_LINE in (lengths := list(map(len, lines))):
                number += lengths.index(LONGEST_LINE) + 1
                raise UserError(
                    _(
                        "{path}, line {number}: over the limit of {longest_line:,} characters a line. Shorten it.",
                        path=path,
                        number=number,
                        longest_line=LONGEST_LINE,
                    )
                )
            lines[0] = lines[0] if number else lines[0].lstrip("\ufeff")
            number += len(lines)
            if number % (40 * _BLOCK) == 0:
                tell()
            yield lines
    except LookupError:
        raise UserError(
            _('"{encoding}" is not an encoding. Try utf-8, cp1250 or iso8859-2.', encoding=encoding)
        ) from None
    except UnicodeError:
        raise UserError(
            _(
                "{path}, after line {number}: the text is not {encoding}. Give the right --encoding.",
                path=path,
                number=number,
                encoding=encoding,
            )
        ) from None


def _csv(path: Path, head: list[str], rest: Iterator[str], score: HeaderScore) -> Sheet:
    csv.field_size_limit(LONGEST_FIELD)

    def fit(delimiter: str) -> tuple[int, int]:
        rows = (next(csv.reader([line[:10_000].rstrip("\r\n")], delimiter=delimiter), []) for line in head)
        return max(((score(row), len(row)) for row in rows if score(row)), default=(0, head[0].count(delimiter)))

    stated = re.fullmatch(r'"?sep=(.)"?[\s;,]*', head[0], re.IGNORECASE) if head else None
    delimiter = stated[1] if stated else max(_DELIMITERS, key=fit) if head else ","
    first = 2 if stated else 1
    return Sheet("", _csv_rows(path, chain(head[first - 1 :], rest), delimiter, first), first, delimiter)


def _csv_rows(path: Path, lines: Iterator[str], delimiter: str, number: int) -> Rows:
    try:
        # Not strict, because Polish names open with a quote: "Alfa" S.A. The end mark shows a quote left open.
        for row in csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True):
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                raise UserError(
                    _(
                        "{path}, row {number}: a quote opens and never closes. Close it, or the file is cut off.",
                        path=path,
                        number=number,
                    )
                )
            yield row
            number += 1
    except csv.Error as error:
        cause = (
            _("a field is over the limit of {longest_field:,} characters", longest_field=LONGEST_FIELD)
            if "limit" in str(error)
            else str(error)
        )
        raise UserError(
            _(
                "{path}, row {number}: {cause}. Look for a quote left open, or shorten the field.",
                path=path,
                number=number,
                cause=cause,
            )
        ) from None


def _json(path: Path, lines: Iterator[str], is_array: bool) -> Rows:
    def records() -> Iterator[dict[str, Any]]:
        first = next(line for line in lines if line.strip())
        is_whole = is_array or not first.rstrip().endswith("}")
        for number, line in enumerate([first + "".join(lines)] if is_whole else chain([first], lines), 1):
            try:
                value = json.loads(line) if line.strip() else {}
            except (ValueError, RecursionError) as error:
                raise UserError(
                    _(
                        "{path}, row {number}: not valid JSON ({error}). Mend or remove it.",
                        path=path,
                        number=number,
                        error=error,
                    )
                ) from None
            for record in _records_in(path, value) if number == 1 else [value]:
                if not isinstance(record, dict):
                    raise UserError(
                        _(
                            "{path}, row {number}: it is JSON, but not a table: each record must be an object.",
                            path=path,
                            number=number,
                        )
                    )
                yield _flat(record)

    # A record may leave out its empty fields, so the header needs them all: they wait on disk, not in memory.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        keys: dict[str, Any] = {}
        for record in records():
            keys.update(record)
            spool.write(json.dumps(record) + "\n")
        yield list(keys)
        spool.seek(0)
        for record in map(json.loads, spool):
            yield [cell_text(record.get(key)).encode(errors="replace").decode() for key in keys]


def _records_in(path: Path, value: Any) -> list[Any]:
    """The list itself, or the one list of records that an object wraps."""
    if isinstance(value, list):
        return value
    if "features" in value or "geometry" in value:
        raise UserError(
            _("{path} is GeoJSON: a map, and not a table. Save its features' properties as CSV.", path=path)
        )
    lists = [each for each in value.values() if isinstance(each, list) and each and isinstance(each[0], dict)]
    return lists[0] if len(lists) == 1 and sum(isinstance(each, str) for each in value.values()) < 2 else [value]


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    inner = {
        f"{key}.{name}": each for key, own in record.items() if isinstance(own, dict) for name, each in own.items()
    }
    return {key: each for key, each in record.items() if not isinstance(each, dict)} | inner


def _parquet(path: Path, content: Any, tell: Callable[[float], None]) -> Rows:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file, done = pq.ParquetFile(content), 0
        yield file.schema_arrow.names
        for batch in file.iter_batches(10_000):
            yield from map(list, zip(*([cell_text(v) for v in column.to_pylist()] for column in batch), strict=True))
            tell((done := done + len(batch)) / file.metadata.num_rows)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise UserError(
            _("{path} is a damaged Parquet file ({error}). Write it again.", path=path, error=error)
        ) from None


def _workbook(path: Path, data: bytes, options: ReadOptions) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    if zipfile.is_zipfile(io.BytesIO(data)):
        check_size(path, sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if options.sheet and options.sheet not in book.sheet_names:
            raise UserError(
                _(
                    '{path} has no sheet "{sheet}". It has: {list}.',
                    path=path,
                    sheet=options.sheet,
                    list=", ".join(book.sheet_names),
                )
            )
        for name in [options.sheet] if options.sheet else book.sheet_names:
            if (sheet := book.get_sheet_by_name(name)).height:
                yield Sheet(name, ([cell_text(value) for value in row] for row in sheet.iter_rows()))
    except CalamineError as error:
        raise UserError(
            _(
                "{path} cannot be read as a workbook ({error}). Save it again, without a password.",
                path=path,
                error=error,
            )
        ) from None
