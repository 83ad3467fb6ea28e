"""The conflicts that show only when employers are set side by side."""

import sqlite3

from linkage.outcome import CONTRADICTS, DISSIMILAR, DISSIMILAR_NAMES, FITS, LINKED, SEVERAL_IDENTIFIERS

_BY_IDENTIFIER = f"edition = ? AND evidence = 'identifier' AND status = '{LINKED}'"


def same_name_entities(db: sqlite3.Connection, edition: int, employer: str) -> list[int]:
    """The entities that ads under this employer's name identify."""
    name, bar, _ = employer.partition("|")
    if not (name and bar):
        return []
    rows = db.execute(
        f"SELECT DISTINCT entity FROM links WHERE {_BY_IDENTIFIER} AND employer > ? AND employer < ? ORDER BY entity",
        (edition, name + "|", name + "}"),
    )
    return [entity for (entity,) in rows]


def mark_conflicts(db: sqlite3.Connection, edition: int) -> None:
    """A name that fits its identifier's entity is no conflict, however many namesakes it has."""
    rows = db.execute(
        f"SELECT id, employer, entity, fit FROM links WHERE {_BY_IDENTIFIER} AND fit < ?", (edition, FITS)
    )
    for link, employer, entity, fit in rows.fetchall():
        conflict = ""
        if len(same_name_entities(db, edition, employer)) > 1:
            conflict = SEVERAL_IDENTIFIERS
        elif fit < DISSIMILAR:
            names = db.execute(
                f"SELECT count(DISTINCT name) FROM links WHERE {_BY_IDENTIFIER} AND entity = ?", (edition, entity)
            )
            conflict = DISSIMILAR_NAMES if names.fetchone()[0] > 1 else CONTRADICTS
        db.execute("UPDATE links SET conflict = ?1 WHERE id = ?2 AND conflict != ?1", (conflict, link))
