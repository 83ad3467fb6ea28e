"""What every format gives."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from linkage.errors import UserError

LONGEST_FIELD = 1_000_000
Rows = Iterator[list[str]]
HeaderScore = Callable[[list[str]], int]


class Sheet(NamedTuple):
    name: str
    rows: Rows
    first_number: int = 1  # The number of the first row, as the user would count.
    delimiter: str = ""
    encoding: str = ""  # Of a plain CSV file.
    is_hidden: bool = False
    hidden_rows: Callable[[], int] = int
    ends_abruptly: Callable[[], bool] = bool  # Once all rows are read: whether the last had no line end.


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
