"""CSV, and tables in Markdown."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Any

from linkage.errors import RowError, UserError
from linkage.messages import _
from wakat.files.formats.sheet import LONGEST_FIELD, HeaderScore, Rows, Sheet

LONGEST_LINE = 4 * LONGEST_FIELD
_BLOCK = 50  # Lines.
_END = "\ue000end of file"
_DELIMITERS = ",;\t|"
_FENCE = re.compile(r"\s*(?:```+|~~~+)[\w ]*[\s,;]*")
_RULE = re.compile(r"[\s|]*:?-+:?\s*(?:\|\s*:?-+:?\s*)*\|[\s:-]*")


def blocks_of_lines(
    path: Path, content: Any, encoding: str, longest: int, tell: Callable[[], None]
) -> Iterator[list[str]]:
    number = 0
    try:
        text = io.TextIOWrapper(content, encoding, newline="")
        source = iter(partial(text.readline, longest), "")
        while lines := list(islice(source, _BLOCK)):
            if lines[-1].endswith("\0"):
                raise UserError(
                    "{path}, line {number}: it ends in NUL bytes, so the file is cut off. Copy or save it again.",
                    path=path,
                    number=number + len(lines),
                )
            if longest in (lengths := list(map(len, lines))):
                number += lengths.index(longest) + 1
                raise UserError(
                    "{path}, line {number}: over the limit of {longest_line:,} characters a line. Shorten it.",
                    path=path,
                    number=number,
                    longest_line=longest,
                )
            lines[0] = lines[0] if number else lines[0].lstrip("\ufeff")
            number += len(lines)
            if number % (40 * _BLOCK) == 0:
                tell()
            yield lines
    except LookupError:
        raise UserError('"{encoding}" is not an encoding. Try utf-8, cp1250 or iso8859-2.', encoding=encoding) from None
    except UnicodeError:
        raise UserError(
            "{path}, after line {number}: the text is not {encoding}. Give the right --encoding.",
            path=path,
            number=number,
            encoding=encoding,
        ) from None


def csv_sheet(path: Path, head: list[str], rest: Iterator[str], score: HeaderScore) -> Sheet:
    csv.field_size_limit(LONGEST_FIELD)

    def fit(delimiter: str) -> tuple[int, int]:
        rows = (next(csv.reader([line[:10_000].rstrip("\r\n")], delimiter=delimiter), []) for line in head)
        return max(((own, len(row)) for row in rows if (own := score(row))), default=(0, head[0].count(delimiter)))

    stated = re.fullmatch(r'"?sep=(.)"?[\s;,]*', head[0], re.IGNORECASE) if head else None
    delimiter = stated[1] if stated else max(_DELIMITERS, key=fit) if head else ","
    first = 2 if stated else 1
    last = "\n"

    def lines() -> Iterator[str]:
        nonlocal last
        for last in chain(head[first - 1 :], rest):  # noqa: UP028
            yield last

    rows = _csv_rows(path, lines(), delimiter, first)
    return Sheet("", rows, first, delimiter, ends_abruptly=lambda: not last.endswith(("\n", "\r", "\x1a")))


def _csv_rows(path: Path, lines: Iterator[str], delimiter: str, number: int) -> Rows:
    try:
        # Not strict, because Polish names open with a quote: "Alfa" S.A. The end mark shows a quote left open.
        for row in csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True):
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                raise RowError(path, number, "a quote opens and never closes. Close it, or the file is cut off.")
            yield row
            number += 1
    except csv.Error as error:
        cause = (
            _("a field is over the limit of {longest_field:,} characters", longest_field=LONGEST_FIELD)
            if "limit" in str(error)
            else str(error)
        )
        raise RowError(
            path, number, "{cause}. Look for a quote left open, or shorten the field.", cause=cause
        ) from None


def opening_fence(head: list[str], score: HeaderScore) -> int | None:
    """The line that opens a Markdown code block, unless a table has begun before it."""
    for at, line in enumerate(head):
        if _FENCE.fullmatch(line):
            return at
        if score(re.split(f"[{_DELIMITERS}]", line[:10_000].strip())) > 2:
            break
    return None


def inside_fence(path: Path, lines: Iterator[str]) -> Iterator[str]:
    yield from takewhile(lambda line: not _FENCE.fullmatch(line), lines)
    if any(map(_FENCE.fullmatch, lines)):
        raise UserError("{path} has several blocks between ``` marks. Keep the one table that you mean.", path=path)


def pipe_table(path: Path, head: list[str], rest: Iterator[str]) -> Sheet | None:
    """Markdown's own kind, with a rule under the header."""
    rule = next((at for at in range(1, len(head)) if _RULE.fullmatch(head[at][:2_000]) and "|" in head[at - 1]), None)
    if rule is None or "".join(head[:rule]).count('"') % 2:
        return None

    def cells(line: str) -> list[str]:
        inner = re.sub(r"^\||(?<!\\)\|$", "", line.strip())
        return [
            re.sub(r"^\*\*(.*)\*\*$", r"\1", each.strip()).replace("\\|", "|") for each in re.split(r"(?<!\\)\|", inner)
        ]

    def rows() -> Rows:
        body = chain(head[rule + 1 :], rest)
        yield from (cells(head[rule - 1]), [])
        yield from map(cells, takewhile(lambda line: "|" in line, body))
        if any("|" in line for line in body):
            raise UserError("{path} has more rows after its table ends. Keep one unbroken table.", path=path)

    return Sheet("", rows(), rule)
