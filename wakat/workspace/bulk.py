"""Reading and writing many rows at once. pandas is imported only by those who ask for a frame."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

from wakat.workspace.database import Connection

_ROWS_AT_ONCE = 1_000  # SQLite takes 32,766 values in a statement.
GIVEN = "(SELECT value FROM json_each(?))"  # A list of any length as one parameter.


def given(values: Iterable[Any]) -> str:
    return json.dumps(list(values))


def frame(db: Connection, sql: str, *parameters: Any) -> Any:
    import pandas as pd

    cursor = db.execute(sql, parameters)
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def _as_json(db: Connection, source: str, expressions: Iterable[str], *parameters: Any) -> list[str]:
    """For short values, fetching each column as one JSON text is several times faster than fetching rows."""
    arrays = ", ".join(f"json_group_array({expression})" for expression in expressions)
    return list(db.execute(f"SELECT {arrays} FROM {source}", parameters).fetchone())


def lists(db: Connection, source: str, expressions: list[str], *parameters: Any) -> list[list[Any]]:
    return [json.loads(text) for text in _as_json(db, source, expressions, *parameters)]


def columns(db: Connection, source: str, /, **expressions: str) -> Any:
    import pandas as pd

    return pd.DataFrame(dict(zip(expressions, map(_array, _as_json(db, source, expressions.values())), strict=True)))


def _array(text: str) -> Any:
    import numpy as np

    if len(text) > 2 and not any(mark in text for mark in '".n'):
        return np.fromstring(text[1:-1], np.int64, sep=",")
    return np.array(json.loads(text), object)


def counts_by(db: Connection, source: str, names: Sequence[str], *parameters: Any) -> Any:
    """The `count` of each combination of short values, as text. It takes a third of the time of GROUP BY's sort."""
    import pandas as pd
    import pyarrow as pa
    import pyarrow.compute as pc

    key = " || char(31) || ".join(names)
    (joined,) = db.execute(f"SELECT group_concat({key}, char(30)) FROM {source}", parameters).fetchone()
    counts = pc.value_counts(pc.split_pattern(pa.array([joined], pa.string()), "\x1e").flatten()).to_pylist()
    return pd.DataFrame([(*row["values"].split("\x1f"), row["counts"]) for row in counts], columns=[*names, "count"])


def insert(db: Connection, into: str, rows: Iterable[Sequence[Any]]) -> None:
    """`into` is the statement up to its values. Many rows to one cost half as much, and let other threads run."""
    source = iter(rows)
    while batch := list(islice(source, _ROWS_AT_ONCE)):
        marks = f"({', '.join('?' * len(batch[0]))})"
        db.execute(f"{into} VALUES {', '.join([marks] * len(batch))}", list(chain.from_iterable(batch)))


@contextmanager
def indexes_rebuilt(db: Connection, table: str, is_worth_it: bool) -> Iterator[None]:
    """Within a transaction. Sorting a whole table once is quicker than filing each of many rows in its indexes."""
    sql = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql NOT NULL ORDER BY name"
    indexes = db.execute(sql, (table,)).fetchall() if is_worth_it else []
    for name, _definition in indexes:
        db.execute(f"DROP INDEX {name}")
    yield
    for _name, definition in indexes:
        db.execute(definition)
