"""Owns `editions`: the register's editions, and the quarters that each one serves."""

from typing import NamedTuple

from wakat.errors import UserError
from wakat.workspace.database import Connection, scalar

ROW_BITS = 24  # An entity's id is its edition's, shifted by this much, plus its row.
FOREVER = 10_000 * 4


class Edition(NamedTuple):
    id: int
    start: int
    stop: int  # The first quarter of the next edition.
    digest: str
    entities: int

    @property
    def base(self) -> int:
        """The id of its first entity."""
        return self.id << ROW_BITS

    @property
    def ids(self) -> tuple[int, int]:
        return self.base, self.base + self.entities - 1


def editions(db: Connection) -> list[Edition]:
    rows = db.execute(
        f"""SELECT id, start, lead(start, 1, {FOREVER}) OVER (ORDER BY start), digest, entities
        FROM editions WHERE is_current ORDER BY start"""
    )
    return [Edition(*row) for row in rows]


def required_editions(db: Connection) -> list[Edition]:
    if not (found := editions(db)):
        raise UserError("The workspace has no register. Load one with: wakat import register FILE")
    return found


def current_edition(db: Connection, start: int) -> int | None:
    found: int | None = scalar(db, "SELECT id FROM editions WHERE start = ? AND is_current", start)
    return found


def edition_with(db: Connection, start: int, digest: str) -> int | None:
    found: int | None = scalar(db, "SELECT id FROM editions WHERE start = ? AND digest = ?", start, digest)
    return found


def add_edition(db: Connection, start: int, digest: str, entities: int) -> int:
    return db.execute("INSERT INTO editions VALUES (NULL, ?, ?, ?, 0)", (start, digest, entities)).lastrowid or 0


def make_current(db: Connection, edition: int, start: int) -> None:
    db.execute("UPDATE editions SET is_current = (id = ?) WHERE start = ?", (edition, start))
