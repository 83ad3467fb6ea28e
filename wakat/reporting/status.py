"""Where the work stands, and what to run next."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from estimation.quarters import quarter_label
from linkage.deciding.outcome import REVIEW
from linkage.messages import _, counted, joined, labelled
from review.resolution import decided_links
from wakat.estimating.revisions import Revision, latest_revisions
from wakat.reviewing.handover import Handover
from wakat.workspace.ads import SourceTotal, source_totals
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings, wording_sources
from wakat.workspace.imports import count_set_aside
from wakat.workspace.links import are_current, by_id, link_statuses, placements, status_counts
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.register.frames import Frame, frames
from wakat.workspace.responses import answered_quarters
from wakat.workspace.survey import stored_survey


@dataclass(frozen=True)
class Status:
    editions: list[Edition]
    frames: list[Frame]
    ads: dict[str, SourceTotal]
    links: dict[tuple[str, str], int]  # By source and status.
    set_aside: int
    survey_periods: int
    answered_periods: int
    is_linked: bool
    closed: list[Revision]

    @property
    def next_step(self) -> str:
        if not self.editions:
            return _("wakat import {kind} FILE", kind="register")
        if self.ads and not self.is_linked:
            return "wakat link"
        if missing := [source for source in ("cbop", "pracuj") if source not in self.ads]:
            return _("wakat import {kind} FILE", kind=missing[0])
        return _("wakat review, or as things stand: wakat estimate") if self.in_review else "wakat estimate"

    @property
    def in_review(self) -> int:
        return sum(count for (_, status), count in self.links.items() if status == REVIEW)

    def facts(self) -> Iterator[tuple[str, str]]:
        for edition in self.editions:
            yield _("Register"), _since(counted(edition.entities, "entity", "entities"), edition.start)
        for frame in self.frames:
            yield _("Frame"), _since(counted(frame.size, "row", "rows"), frame.start)
        for source, (ads, first, last) in self.ads.items():
            periods = _(
                "{first:quarter} to {last:quarter}", first=quarter_label(first or 0), last=quarter_label(last or 0)
            )
            yield labelled(source), joined([counted(ads, "ad", "ads"), *([periods] if first else [])])
        if self.survey_periods:
            yield _("Survey"), counted(self.survey_periods, "quarter", "quarters")
        if self.answered_periods:
            yield _("Survey responses"), counted(self.answered_periods, "quarter", "quarters")
        if self.set_aside:
            rows = counted(self.set_aside, "row", "rows")
            yield _("Set aside"), _("{rows}; list them with: wakat export set-aside", rows=rows)
        for each in self.closed:
            period, day = quarter_label(each.quarter), each.closed_at[:10]
            yield (
                _("Closed"),
                _("{period:quarter}, revision {number} of {day}", period=period, number=each.number, day=day),
            )


def _since(size: str, start: int) -> str:
    return joined([size, _("from {period:quarter}", period=quarter_label(start))]) if start else size


def link_counts(db: Connection) -> dict[tuple[str, str], int]:
    """By source and status, with the clerks' decisions."""
    decided, counts = {link.id: link.status for link in decided_links(Handover(db))}, Counter[tuple[str, str]]()
    if other_boards_wordings(db):
        (wordings, sources, _ads), placed = wording_sources(db), placements(db)
        source_of, statuses = dict(zip(wordings, sources, strict=True)), link_statuses(db) | decided
        served = set(zip(placed.links, map(source_of.get, placed.wordings), strict=True))
        counts.update((source, statuses[link]) for link, source in served if source and link in statuses)
    else:
        counts.update(status_counts(db, but=decided))
        counts.update((link.source, decided[link.id]) for link in by_id(db, decided))
    return dict(counts)


def status(db: Connection) -> Status:
    current = editions(db)
    return Status(
        current,
        frames(db),
        source_totals(db),
        link_counts(db),
        count_set_aside(db),
        len({figure.period for figure in stored_survey(db)}),
        len(answered_quarters(db)),
        are_current(db),
        list(latest_revisions(db).values()),
    )
