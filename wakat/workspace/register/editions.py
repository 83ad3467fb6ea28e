"""Owns `editions`: the register's editions, and the quarters that each one serves."""

from typing import NamedTuple

from estimation.industries import OLD_PKD
from estimation.quarters import quarter_label
from linkage.active_period import FOREVER
from linkage.errors import UserError
from review.log import GATHERED, EditionPeriod
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar

ROW_BITS = 24  # An entity's id is its edition's, shifted by this much, plus its row.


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

    @property
    def label(self) -> str:
        """Names it in decisions, alike in every workspace that has the same register from the same quarter."""
        return f"{quarter_label(self.start) if self.start else 'first'}-{self.digest[:8]}"

    @property
    def is_gathered(self) -> bool:
        """From the firms that have been identified, for want of a whole register."""
        return self.digest.startswith(GATHERED)

    @property
    def served(self) -> EditionPeriod:
        return EditionPeriod(self.start, self.stop, self.label)

    def serves(self, quarter: int) -> bool:
        return self.start <= quarter < self.stop


def editions(db: Connection) -> list[Edition]:
    rows = db.execute(
        f"""SELECT id, start, lead(start, 1, {FOREVER}) OVER (ORDER BY start), digest, entities
        FROM editions WHERE is_current ORDER BY start"""
    )
    return [Edition(*row) for row in rows]


def required_editions(db: Connection) -> list[Edition]:
    if not (found_editions := editions(db)):
        raise UserError(
            "The workspace has no register. Load one with: wakat import register FILE. Or gather one from the ads "
            "with: wakat link"
        )
    return found_editions


def current_edition(db: Connection, start: int) -> int | None:
    edition_id: int | None = scalar(db, "SELECT id FROM editions WHERE start = ? AND is_current", start)
    return edition_id


def edition_with(db: Connection, start: int, digest: str) -> int | None:
    edition_id: int | None = scalar(db, "SELECT id FROM editions WHERE start = ? AND digest = ?", start, digest)
    return edition_id


def add_edition(db: Connection, start: int, digest: str, entities: int, nace_version: str) -> int:
    row = start, digest, entities, nace_version
    return db.execute("INSERT INTO editions VALUES (NULL, ?, ?, ?, 0, ?)", row).lastrowid or 0


def nace_version_of(db: Connection, edition: Edition | None) -> str:
    return str(scalar(db, "SELECT nace_version FROM editions WHERE id = ?", edition.id) if edition else OLD_PKD)


def make_current(db: Connection, in_order: list[int]) -> None:
    """Of those that start in the same quarter, the last one serves."""
    starts = dict(db.execute("SELECT id, start FROM editions").fetchall())
    chosen = {starts[edition]: edition for edition in in_order}
    db.execute(f"UPDATE editions SET is_current = id IN {bulk.GIVEN}", (bulk.given(chosen.values()),))


def serving(db: Connection, quarter: int) -> Edition | None:
    return next((edition for edition in editions(db) if edition.serves(quarter)), None)


def editions_labelled(db: Connection, label: str) -> list[int]:
    """An edition, and those that added local units to it. They may have been replaced since."""
    rows = db.execute("SELECT id, start, 0, digest, entities FROM editions ORDER BY id")
    return [edition.id for edition in map(Edition._make, rows) if edition.label == label]


def edition_numbered(db: Connection, number: int) -> Edition:
    """It may have been replaced, so its `stop` is not known."""
    return Edition(
        *db.execute("SELECT id, start, 0, digest, entities FROM editions WHERE id = ?", (number,)).fetchone()
    )


def size_of(db: Connection, edition: int) -> int:
    return int(scalar(db, "SELECT entities FROM editions WHERE id = ?", edition))


def start_of(db: Connection, edition: int) -> int | None:
    start: int | None = scalar(db, "SELECT start FROM editions WHERE id = ?", edition)
    return start


def delete_edition(db: Connection, edition: Edition) -> None:
    db.execute("DELETE FROM editions WHERE id = ?", (edition.id,))
