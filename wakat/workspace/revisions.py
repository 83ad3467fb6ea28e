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
    figures: dict[str, Any]  # Only `wakat.estimating.record` knows their layout.


def all_revisions(db: Connection, quarter: int | None = None) -> list[Revision]:
    sql = "SELECT quarter, number, closed_at, note, figures FROM revisions WHERE quarter = coalesce(?, quarter)"
    return [Revision._make((*row[:-1], json.loads(row[-1]))) for row in db.execute(f"{sql} ORDER BY 1, 2", (quarter,))]


def closed_quarters(db: Connection) -> set[int]:
    return {quarter for (quarter,) in db.execute("SELECT quarter FROM revisions")}


class ClosedPopulation(NamedTuple):
    edition: str  # Its label.
    frame_import: int | None


def populations_closed_before(db: Connection, quarter: int) -> list[ClosedPopulation]:
    sql = """SELECT json_extract(figures, '$.provenance.edition'), json_extract(figures, '$.provenance.frame_import')
        FROM revisions WHERE quarter < ?"""
    return [ClosedPopulation(*row) for row in db.execute(sql, (quarter,))]


def latest_revisions(db: Connection) -> dict[int, Revision]:
    return {revision.quarter: revision for revision in all_revisions(db)}


def add_revision(
    db: Connection, quarter: int, note: str, figures: dict[str, Any], **tables: "pd.DataFrame"
) -> Revision:
    number = scalar(db, "SELECT coalesce(max(number), 0) + 1 FROM revisions WHERE quarter = ?", quarter)
    rows = json.dumps({name: table.to_dict("list") for name, table in tables.items()})
    db.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?)",
        (quarter, number, now(), note, json.dumps(figures), zlib.compress(rows.encode())),
    )
    return all_revisions(db, quarter)[-1]


def stored_tables(db: Connection, revision: Revision) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    packed = scalar(db, "SELECT rows FROM revisions WHERE quarter = ? AND number = ?", *revision[:2])
    return {name: pd.DataFrame(columns) for name, columns in json.loads(zlib.decompress(packed)).items()}
