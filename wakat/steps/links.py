"""The links that stand now, in the editions that stand now."""

import pandas as pd

from wakat.workspace.database import Connection, frame

CURRENT = "edition IN (SELECT id FROM editions WHERE is_current)"
NO_ENTITY = -1


def current_links(db: Connection, columns: str = "") -> pd.DataFrame:
    """Indexed by the link's id, with `edition`, `source`, `status`, `entity`, `evidence` and any further columns."""
    links = frame(
        db,
        f"""SELECT id, edition, source, status, coalesce(entity, {NO_ENTITY}) AS entity, evidence, probability
        {columns and ", " + columns} FROM links WHERE {CURRENT}""",
    )
    return links.astype({"id": "int64", "edition": "int64", "entity": "int64"}).set_index("id")


def entities_by_id(db: Connection, ids: pd.Series, columns: str) -> pd.DataFrame:
    wanted = str(sorted(set(ids.tolist())))
    found = frame(db, f"SELECT id, {columns} FROM entities WHERE id IN (SELECT value FROM json_each(?))", wanted)
    return found.astype({"id": "int64"}).set_index("id")
