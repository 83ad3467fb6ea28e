"""Ads from pages and services, as batches like those of a table."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import pandas as pd

from estimation.scope.history import FULL
from linkage.errors import AmbiguousError
from linkage.messages import _, joined
from linkage.text.placeholders import is_missing
from scrapers.records import Record
from wakat.files.cells.parser import LONGEST_VALUE
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport

_BATCH = 1_000
_COLUMNS = {column.name: column for column in layouts.ADS.columns}


@lru_cache(maxsize=10_000)
def _parsed(name: str, text: str) -> tuple[Any, str]:
    """The value, or else a blank and the reason."""
    column = _COLUMNS[name]
    try:
        return column.parse(text, ReadOptions()) if column.parse and text and not is_missing(text) else column.blank, ""
    except (ValueError, AmbiguousError) as error:
        return column.blank, str(error)


def row_of(record: Record, seen: int, read_report: ReadReport, kind: str = FULL, scope: str = "") -> dict[str, Any]:
    """What is there but cannot be read is left blank, and entered in the report under its present row."""
    row: dict[str, Any] = {"seen": seen, "kind": kind, "scope": scope, "is_foreign": bool(record.get("is_foreign"))}
    where = record.get("page") or _("ad {id}", id=record.get("id", "")[:40])
    for name, column in _COLUMNS.items():
        text = record.get(name, "") if column.is_prose else record.get(name, "")[:LONGEST_VALUE]
        row[name], fault = _parsed(name, text) if column.parse and name != "id" else (text, "")
        if fault:
            read_report.blank(name, read_report.rows, joined((where, fault), ": "))
    for name in record.get("unread", "").split():
        read_report.blank(
            name,
            read_report.rows,
            _("{where}: {name} is there, but in a form that wakat does not know", where=where, name=name),
        )
    return row


def batches_of(rows: Iterable[dict[str, Any]]) -> Iterator[pd.DataFrame]:
    source = iter(rows)
    while batch := list(islice(source, _BATCH)):
        yield pd.DataFrame(batch, dtype=object)
