"""The register's editions, and the quarters that each one serves."""

from typing import NamedTuple

from review.entities import ROW_BITS
from wakat.errors import UserError
from wakat.workspace.database import Connection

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
