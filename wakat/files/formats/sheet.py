"""What every format gives."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pyarrow as pa

from linkage.arrays import as_list
from linkage.errors import UserError

LONGEST_FIELD = 1_000_000
Rows = Iterator[list[str]]
Block: TypeAlias = pa.Table | list[list[str]]  # Many rows; a table if they are equally wide.
HeaderScore = Callable[[list[str]], int]


class Sheet(NamedTuple):
    name: str
    rows: Rows
    first_number: int = 1  # The number of the first row, as the user would count.
    delimiter: str = ""
    blocks: Callable[[], Iterator[Block]] | None = None  # The rows not yet taken, faster.
    share_read: Callable[[], float] | None = None
    is_hidden: bool = False
    hidden_rows: Callable[[], int] = int
    ends_abruptly: Callable[[], bool] = bool  # Once all rows are read: whether the last had no line end.


def rows_of(block: Block) -> list[list[str]]:
    if isinstance(block, list):
        return block
    return list(map(list, zip(*(as_list(each.combine_chunks()) for each in block.columns), strict=True)))


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return value.isoformat() if isinstance(value, date | datetime) else str(value)


def chosen(path: Path, names: list[str], asked: str | None) -> list[str]:
    """The one that --sheet names, or else all."""
    if asked and asked not in names:
        raise UserError('{path} has no sheet "{sheet}". It has: {list}.', path=path, sheet=asked, list=", ".join(names))
    return [asked] if asked else names
