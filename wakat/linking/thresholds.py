"""Which thresholds a workspace's links are made with."""

from typing import NamedTuple

from linkage.deciding.outcome import AUTOMATIC, REVIEW_AT, Thresholds
from linkage.errors import UserError
from wakat.workspace.database import Connection, transaction
from wakat.workspace.settings import forget_setting, set_setting, setting


class GivenThresholds(NamedTuple):
    """As flags or wakat.toml give them. None stands for one that is not given."""

    link_at: str | None = None
    review_at: float | None = None

    def over(self, other: "GivenThresholds | None") -> "GivenThresholds":
        pairs = zip(self, other or GivenThresholds(), strict=True)
        return GivenThresholds._make(theirs if ours is None else ours for ours, theirs in pairs)

    def resolved(self) -> Thresholds:
        """It raises a ValueError if they do not go together."""
        link = None if self.link_at in (None, AUTOMATIC) else float(self.link_at or 0)
        return Thresholds(link, REVIEW_AT if self.review_at is None else self.review_at)

    def changed_defaults(self, flags: "GivenThresholds") -> dict[str, object]:
        """By the names of their keys, those that the flags leave in force."""
        named = zip(("link-at", "review-at"), self, flags, (AUTOMATIC, REVIEW_AT), strict=True)
        return {key: value for key, value, flag, default in named if flag is None and value not in (None, default)}


def _checked(given: GivenThresholds) -> Thresholds:
    try:
        return given.resolved()
    except ValueError as error:
        raise UserError("Check --link-at and --review-at: {error}.", error=error) from None


def _remembered_flags(db: Connection) -> GivenThresholds:
    return GivenThresholds(setting(db, "flag link_at"), setting(db, "flag review_at"))


def choose_thresholds(db: Connection, flags: GivenThresholds, in_file: GivenThresholds | None) -> Thresholds:
    """For `link` and `run`: the flags, else the file. Only where there is no file do earlier flags stay in force."""
    remembered = _remembered_flags(db)
    flags = flags.over(remembered) if in_file is None else flags
    thresholds = _checked(flags.over(in_file))
    if flags != remembered:
        with transaction(db):
            for name, value in flags._asdict().items():
                if value is None:
                    forget_setting(db, f"flag {name}")
                else:
                    set_setting(db, f"flag {name}", value)
    return thresholds


def thresholds_in_force(db: Connection, in_file: GivenThresholds | None) -> Thresholds:
    """For the other commands, which do not undo what `link` was told by a flag."""
    return _checked(_remembered_flags(db).over(in_file))


def last_thresholds(db: Connection) -> Thresholds:
    """Those that the links were made with."""
    return _checked(GivenThresholds(setting(db, "link_at"), setting(db, "review_at")))


def note_thresholds(db: Connection, thresholds: Thresholds) -> None:
    set_setting(db, "link_at", AUTOMATIC if thresholds.link is None else str(thresholds.link))
    set_setting(db, "review_at", thresholds.review)
