"""Tables in Markdown."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path

from linkage.errors import UserError
from wakat.files.formats.delimited import DELIMITERS
from wakat.files.formats.sheet import HeaderScore, Rows

_FENCE = re.compile(r"\s*(?:```+|~~~+)[\w ]*[\s,;]*")
_RULE = re.compile(r"[\s|]*:?-+:?\s*(?:\|\s*:?-+:?\s*)*\|[\s:-]*")


def opening_fence(head: list[str], score: HeaderScore) -> int | None:
    """The line that opens a Markdown code block, unless a table has begun before it."""
    for at, line in enumerate(head):
        if _FENCE.fullmatch(line):
            return at
        if score(re.split(f"[{DELIMITERS}]", line[:10_000].strip())) > 2:
            break
    return None


def inside_fence(path: Path, lines: Iterator[str]) -> Iterator[str]:
    yield from takewhile(lambda line: not _FENCE.fullmatch(line), lines)
    if any(map(_FENCE.fullmatch, lines)):
        raise UserError("{path} has several blocks between ``` marks. Keep the one table that you mean.", path=path)


def rule_under_header(head: list[str]) -> int | None:
    """The line that marks Markdown's own kind of table."""
    rule = next((at for at in range(1, len(head)) if _RULE.fullmatch(head[at][:2_000]) and "|" in head[at - 1]), None)
    return None if rule is None or "".join(head[:rule]).count('"') % 2 else rule


def pipe_table(path: Path, lines: Iterator[str]) -> Rows:
    """`lines` start at the header."""

    def cells(line: str) -> list[str]:
        inner = re.sub(r"^\||(?<!\\)\|$", "", line.strip())
        return [
            re.sub(r"^\*\*(.*)\*\*$", r"\1", each.strip()).replace("\\|", "|") for each in re.split(r"(?<!\\)\|", inner)
        ]

    header, _rule = islice(lines, 2)
    yield from (cells(header), [])
    yield from map(cells, takewhile(lambda line: "|" in line, lines))
    if any("|" in line for line in lines):
        raise UserError("{path} has more rows after its table ends. Keep one unbroken table.", path=path)
