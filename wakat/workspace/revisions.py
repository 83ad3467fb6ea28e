"""Owns `revisions`: what a quarter showed each time that it was closed. A revision never changes."""

import json
import zlib
from typing import TYPE_CHECKING, Any, NamedTuple

from review.log import now
from wakat.workspace.database import Connection, scalar

if TYPE_CHECKING:
    import pandas as pd


class Revision(NamedTuple):
    quarter: int
    number: int
    closed_at: str
    note: str
    figures: dict[str, Any]  # settings, origin, description, and the results `plain` and `full`.


def all_revisions(db: Connection) -> list[Revision]:
    rows = db.execute("SELECT quarter, number, closed_at, note, figures FROM revisions ORDER BY 1, 2")
    return [Revision._make((*row[:-1], json.loads(row[-1]))) for row in rows]


def latest_revisions(db: Connection) -> dict[int, Revision]:
    return {each.quarter: each for each in all_revisions(db)}


def add_revision(
    db: Connection, quarter: int, note: str, figures: dict[str, Any], **tables: "pd.DataFrame"
) -> Revision:
    number = scalar(db, "SELECT coalesce(max(number), 0) + 1 FROM revisions WHERE quarter = ?", quarter)
    rows = json.dumps({name: table.to_dict("list") for name, table in tables.items()})
    db.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?)",
        (quarter, number, now(), note, json.dumps(figures), zlib.compress(rows.encode())),
    )
    return latest_revisions(db)[quarter]


def stored_table(db: Connection, revision: Revision, name: str) -> "pd.DataFrame":
    """`entities`, or the `ads` behind them."""
    import pandas as pd

    packed = scalar(db, "SELECT rows FROM revisions WHERE quarter = ? AND number = ?", *revision[:2])
    return pd.DataFrame(json.loads(zlib.decompress(packed))[name])
