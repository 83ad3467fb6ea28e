"""Where the work stands, and what to run next."""

from dataclasses import dataclass

from linkage.deciding.outcome import REVIEW
from wakat.estimating.revisions import Revision, latest_revisions
from wakat.importing.figures import stored_survey
from wakat.reviewing.current_links import current_links
from wakat.workspace.ads import SourceTotal, source_totals
from wakat.workspace.database import Connection
from wakat.workspace.editions import Edition, editions
from wakat.workspace.imports import count_set_aside
from wakat.workspace.links import are_current


@dataclass(frozen=True)
class Status:
    editions: list[Edition]
    ads: dict[str, SourceTotal]
    links: dict[tuple[str, str], int]  # By source and status.
    set_aside: int
    survey_periods: int
    is_linked: bool
    closed: list[Revision]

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
    return Status(
        current,
        source_totals(db),
        link_counts(db),
        count_set_aside(db),
        len({figure.period for figure in stored_survey(db)}),
        are_current(db),
        list(latest_revisions(db).values()),
    )
