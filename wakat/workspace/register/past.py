"""The editions that are past: later ones have followed, and their quarters are closed. Daily work leaves them alone."""

from estimation.quarters import last_day
from estimation.settings import MAX_AGE
from linkage.text.dates import day_number
from wakat.workspace.ads import has_published, quarters_with_ads
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.revisions import closed_quarters


def past_editions(db: Connection) -> list[Edition]:
    closed = closed_quarters(db)

    def is_past(edition: Edition) -> bool:
        unclosed = set(quarters_with_ads(db, edition.start, edition.stop)) - closed
        return any(map(edition.serves, closed)) and not any(
            has_published(db, each, day_number(last_day(each)) - MAX_AGE) for each in unclosed
        )

    return list(filter(is_past, editions(db)[:-1])) if closed else []


def editions_in_work(db: Connection, quarter: int | None = None) -> list[Edition]:
    """Those that are not past, and the one that serves this quarter."""
    past = past_editions(db)
    return [edition for edition in editions(db) if edition not in past or (quarter and edition.serves(quarter))]


def editions_for(db: Connection, quarter: int | None) -> list[Edition]:
    """The one that serves this quarter; with no quarter, those that are not past."""
    return editions_in_work(db) if quarter is None else [edition for edition in editions(db) if edition.serves(quarter)]
