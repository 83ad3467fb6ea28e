"""Which thresholds a workspace's links are made with."""

from typing import NamedTuple

from linkage.deciding.outcome import AUTOMATIC, REVIEW_AT, Thresholds
from linkage.errors import UserError
from wakat.workspace.database import Connection, transaction
from wakat.workspace.settings import set_setting, setting


class GivenThresholds(NamedTuple):
    """As flags or wakat.toml give them. None stands for one that is not given."""

    link_at: str | None = None
    review_at: float | None = None

    def over(self, other: "GivenThresholds") -> "GivenThresholds":
        pairs = zip(self, other, strict=True)
        return GivenThresholds._make(theirs if ours is None else ours for ours, theirs in pairs)

    def resolved(self) -> Thresholds:
        """It raises a ValueError if they do not go together."""
        link = None if self.link_at in (None, AUTOMATIC) else float(self.link_at or 0)
        return Thresholds(link, REVIEW_AT if self.review_at is None else self.review_at)

    def changed_defaults(self, flags: "GivenThresholds") -> dict[str, object]:
        """By the names of their keys, those that the flags leave in force."""
        named = zip(("link-at", "review-at"), self, flags, (AUTOMATIC, REVIEW_AT), strict=True)
        return {key: value for key, value, flag, default in named if flag is None and value not in (None, default)}


def checked(given: GivenThresholds) -> Thresholds:
    try:
        return given.resolved()
    except ValueError as error:
        raise UserError("Check --link-at and --review-at: {error}.", error=error) from None


def last_thresholds(db: Connection) -> Thresholds:
    """Those that the links were made with."""
    return checked(GivenThresholds(setting(db, "link_at"), setting(db, "review_at")))


def note_trial(db: Connection, configured: Thresholds) -> None:
    """`link` was given flags. Its links may be looked at and reviewed, but no figure is made from them."""
    with transaction(db):
        set_setting(db, "trial", repr((configured, last_thresholds(db))))


def is_trial(db: Connection, configured: Thresholds) -> bool:
    return bool(setting(db, "trial") == repr((configured, last_thresholds(db))))


def note_thresholds(db: Connection, thresholds: Thresholds) -> None:
    set_setting(db, "link_at", AUTOMATIC if thresholds.link is None else str(thresholds.link))
    set_setting(db, "review_at", thresholds.review)
