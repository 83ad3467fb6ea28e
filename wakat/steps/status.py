"""Where the work stands, and what to run next."""

from dataclasses import dataclass

from linkage.outcome import REVIEW
from wakat.steps.links import current_links
from wakat.workspace.database import Connection, scalar, setting
from wakat.workspace.editions import Edition, editions


@dataclass(frozen=True)
class Status:
    editions: list[Edition]
    ads: dict[str, tuple[int, int, int]]  # By source: how many, first quarter, last quarter.
    links: dict[tuple[str, str], int]  # By source and status.
    set_aside: int
    survey_periods: int
    is_linked: bool

    @property
    def next_step(self) -> str:
        if not self.editions:
            return "wakat import register FILE"
        if self.ads and not self.is_linked:
            return "wakat link"
        if missing := [source for source in ("cbop", "pracuj") if source not in self.ads]:
            return f"wakat import {missing[0]} FILE"
        return "wakat review, or as things stand: wakat estimate" if self.in_review else "wakat estimate"

    @property
    def in_review(self) -> int:
        return sum(count for (_, status), count in self.links.items() if status == REVIEW)


def link_counts(db: Connection) -> dict[tuple[str, str], int]:
    return dict(current_links(db).groupby(["source", "status"]).size().items())


def status(db: Connection) -> Status:
    current = editions(db)
    ads = db.execute(
        """SELECT source, sum(ads), coalesce(min(nullif(first_quarter, 0)), 0), max(max(first_quarter), 0)
        FROM mentions GROUP BY source"""
    )
    return Status(
        current,
        {source: tuple(rest) for source, *rest in ads},
        link_counts(db),
        scalar(db, "SELECT count(*) FROM set_aside"),
        scalar(db, "SELECT count(DISTINCT period) FROM survey"),
        all(setting(db, f"linked {edition.id}") == setting(db, "facts") for edition in current),
    )
