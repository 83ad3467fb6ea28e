"""Owns `revisions` and `revision_tables`: what a quarter showed each time that it was closed. They never change."""

import json
from collections.abc import Mapping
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
    figures_as_json: str

    def figures(self) -> dict[str, Any]:
        """Only `wakat.estimating.record` knows their layout."""
        return dict(json.loads(self.figures_as_json))


def all_revisions(db: Connection, quarter: int | None = None) -> list[Revision]:
    sql = "SELECT quarter, number, closed_at, note, figures FROM revisions WHERE quarter = coalesce(?, quarter)"
    return [Revision(*row) for row in db.execute(f"{sql} ORDER BY 1, 2", (quarter,))]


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
    db: Connection, quarter: int, note: str, figures: dict[str, Any], tables: Mapping[str, "pd.DataFrame"]
) -> Revision:
    number = scalar(db, "SELECT coalesce(max(number), 0) + 1 FROM revisions WHERE quarter = ?", quarter)
    db.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?)", (quarter, number, now(), note, json.dumps(figures)))
    db.executemany(
        "INSERT INTO revision_tables VALUES (?, ?, ?, ?)",
        ((quarter, number, name, table.to_parquet(index=False, compression="zstd")) for name, table in tables.items()),
    )
    return all_revisions(db, quarter)[-1]


def stored_table(db: Connection, revision: Revision, name: str) -> "pd.DataFrame":
    import pyarrow as pa
    import pyarrow.parquet as pq

    sql = "SELECT content FROM revision_tables WHERE (quarter, number, name) = (?, ?, ?)"
    return pq.ParquetFile(pa.BufferReader(scalar(db, sql, revision.quarter, revision.number, name))).read().to_pandas()
