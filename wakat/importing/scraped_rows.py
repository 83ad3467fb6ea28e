"""Ads from pages and services, as batches like those of a table."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import pandas as pd

from estimation.scope.history import FULL
from scrapers.records import Record
from wakat.files import layouts
from wakat.files.faults import AmbiguousError
from wakat.files.options import ReadOptions
from wakat.files.reader import LONGEST_VALUE

_BATCH = 1_000
_COLUMNS = {column.name: column for column in layouts.ADS.columns}


@lru_cache(maxsize=10_000)
def _parsed(name: str, text: str) -> Any:
    """What cannot be read is left blank, and the scope rules then drop the ad with its reason."""
    column = _COLUMNS[name]
    try:
        return column.parse(text, ReadOptions()) if column.parse and text else column.blank
    except (ValueError, AmbiguousError):
        return column.blank


def row_of(record: Record, seen: int, kind: str = FULL, scope: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {"seen": seen, "kind": kind, "scope": scope, "is_foreign": bool(record.get("is_foreign"))}
    for name, column in _COLUMNS.items():
        text = record.get(name, "") if column.is_prose else record.get(name, "")[:LONGEST_VALUE]
        row[name] = _parsed(name, text) if column.parse and name != "id" else text
    return row


def batches_of(rows: Iterable[dict[str, Any]]) -> Iterator[pd.DataFrame]:
    source = iter(rows)
    while batch := list(islice(source, _BATCH)):
        yield pd.DataFrame(batch, dtype=object)
