"""A workspace's links as a ledger. It is read by SQL alone, so that the review opens without waiting for pandas."""

from estimation.influence import Ledger
from estimation.quarters import last_day
from estimation.settings import MAX_AGE, STUDY_SPLIT, stratum_of
from wakat.errors import UserError
from wakat.files.dates import day_number
from wakat.workspace.database import Connection, scalar
from wakat.workspace.editions import required_editions

_SOUND = "FROM ads WHERE open_quarters > 0 AND flaw = ''"
_COUNTING = f"""
    SELECT links.id, source = 'cbop', entity, size FROM links LEFT JOIN entities ON entities.id = entity
    WHERE edition = ? AND links.id IN (
        SELECT link FROM mention_links WHERE +mention IN (SELECT mention {_SOUND} AND quarter = ? AND published >= ?)
    )
"""


class _Strata(dict[int, str]):
    def __init__(self, db: Connection) -> None:
        self.db = db

    def __missing__(self, entity: int) -> str:
        size = scalar(self.db, "SELECT size FROM entities WHERE id = ?", entity)
        return self.setdefault(entity, stratum_of(size, STUDY_SPLIT))


def require_links(db: Connection) -> None:
    required_editions(db)
    if not scalar(db, "SELECT 1 FROM links"):
        raise UserError("Nothing has been linked yet. Run: wakat link")


def ledger_of(db: Connection) -> Ledger:
    """The matcher's links under the usual age limit. The queue lays the decisions over them."""
    strata = _Strata(db)
    ledger = Ledger(strata)
    for edition in required_editions(db):
        quarter = max(edition.start - 1, 0)
        while (
            quarter := scalar(db, f"SELECT min(quarter) {_SOUND} AND quarter > ?", quarter)
        ) and quarter < edition.stop:
            rows = db.execute(_COUNTING, (edition.id, quarter, day_number(last_day(quarter)) - MAX_AGE)).fetchall()
            strata.update((entity, stratum_of(size, STUDY_SPLIT)) for _, _, entity, size in rows if entity)
            if rows:
                ledger.enter(quarter, [row[:3] for row in rows])
    return ledger
