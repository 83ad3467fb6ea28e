"""A workspace's links as a ledger. It is read by SQL alone, so that the review opens without waiting for pandas."""

from collections.abc import Iterator

from estimation.influence import Ledger
from estimation.quarters import last_day
from estimation.settings import MAX_AGE, STUDY_SPLIT, stratum_of
from wakat.errors import UserError
from wakat.files.dates import day_number
from wakat.workspace.bulk import lists
from wakat.workspace.database import Connection, scalar
from wakat.workspace.editions import Edition, required_editions

SOUND_ADS = "open_quarters > 0 AND flaw = ''"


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
    mentions, placed = lists(db, "mention_links", "mention", "link")
    for edition in required_editions(db):
        source = f"links LEFT JOIN entities ON entities.id = entity WHERE edition = {edition.id}"
        ids, is_cbop, entities, sizes = lists(db, source, "links.id", "source = 'cbop'", "entity", "size")
        links = dict(zip(ids, zip(ids, is_cbop, entities, strict=True), strict=True))
        names = {size: stratum_of(size, STUDY_SPLIT) for size in set(sizes)}
        strata.update(zip(entities, map(names.__getitem__, sizes), strict=True))
        link_of = {mention: link for mention, link in zip(mentions, placed, strict=True) if link in links}
        for quarter in _quarters(db, edition):
            oldest = day_number(last_day(quarter)) - MAX_AGE
            (counting,) = lists(
                db, f"ads WHERE {SOUND_ADS} AND quarter = {quarter} AND published >= {oldest}", "mention"
            )
            if own := sorted({link_of[mention] for mention in counting if mention in link_of}):
                ledger.enter(quarter, [links[link] for link in own])
    return ledger


def _quarters(db: Connection, edition: Edition) -> Iterator[int]:
    following = f"SELECT min(quarter) FROM ads WHERE {SOUND_ADS} AND quarter > ?"
    quarter = max(edition.start - 1, 0)
    while (quarter := scalar(db, following, quarter)) and quarter < edition.stop:
        yield quarter
