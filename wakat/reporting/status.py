"""Where the work stands, and what to run next."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from estimation.lists import PAPERS_LISTS
from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.messages import _, counted, joined, labelled
from review.resolution import decided_links
from wakat.files.options import ReadOptions
from wakat.linking.thresholds import is_trial, last_thresholds
from wakat.reviewing.outlook import ReviewOutlook, review_outlook
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import to_look_up
from wakat.workspace.ads import source_totals
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings, wording_sources
from wakat.workspace.imports import count_set_aside
from wakat.workspace.links import are_current, by_id, link_statuses, placements, status_counts
from wakat.workspace.register.editions import editions
from wakat.workspace.register.frames import frames
from wakat.workspace.register.past import editions_in_work
from wakat.workspace.revisions import closed_quarters, latest_revisions
from wakat.workspace.survey import stored_domains, stored_survey


@dataclass(frozen=True)
class Status:
    links: dict[tuple[str, str], int]  # By source and status.
    links_are_current: bool
    review: ReviewOutlook
    closed_notices: dict[int, str]  # By quarter: why a closed one may need a revision.
    next_step: str


def status_of(db: Connection, settings: Settings, thresholds: Thresholds, responses: Path | None) -> Status:
    links, review, notices = link_counts(db), review_outlook(db, settings), _closed_notices(db, responses)
    is_current = are_current(db) and (thresholds == last_thresholds(db) or is_trial(db, thresholds))
    return Status(links, is_current, review, notices, _next_step(db, settings, is_current, review, notices))


def _closed_notices(db: Connection, responses: Path | None) -> dict[int, str]:
    if not closed_quarters(db):
        return {}
    from wakat.estimating.changes.notices import revised_predecessors, revisions_in_work, todays_changes
    from wakat.importing.responses import read_responses

    answers = None
    with suppress(OSError, UserError):  # Not everyone who asks for the status may read them.
        answers = read_responses(responses, ReadOptions())[0] if responses else None
    notices = revised_predecessors(db, revisions_in_work(db).values()) | todays_changes(db, answers)
    return dict(sorted(notices.items()))


def _next_step(
    db: Connection, settings: Settings, is_current: bool, review: ReviewOutlook, closed_notices: dict[int, str]
) -> str:
    ads, current = source_totals(db), editions(db)
    missing = [source for source in PAPERS_LISTS if source not in ads]
    if not current:
        without = _("wakat import {kind} FILE", kind=missing[0]) if missing else "wakat link"
        return _("wakat import register FILE, or if you have none: {command}", command=without)
    if ads and not is_current:
        return "wakat link"
    if missing:
        return _("wakat import {kind} FILE", kind=missing[0])
    if closed_notices:
        return f"wakat diff {quarter_label(min(closed_notices))}"
    if current[0].is_gathered and (step := _step_of_gathering(db, settings, review)):
        return step
    return _("wakat review, or as things stand: wakat estimate") if review.matters else "wakat estimate"


def _step_of_gathering(db: Connection, settings: Settings, review: ReviewOutlook) -> str:
    """The office's reply takes long, so the list goes there once all else is done."""
    from wakat.estimating.counting import JudgedAds
    from wakat.estimating.population_sizes import never_sent

    if review.matters and to_look_up(db, None, settings):
        return _("wakat lookup --searxng URL, or to search by hand: wakat review")
    if any(link.unlisted_nip for link in decided_links(SqliteReviewStore(db))):
        return "wakat lookup"
    judged, (edition,), closed = JudgedAds.of(db, None, settings.max_age), editions(db), closed_quarters(db)
    judged = replace(judged, ads=judged.ads[~judged.ads["quarter"].isin(closed)])
    if frames(db) and not any(never_sent(judged, frame, edition) for frame in frames(db) if frame.is_reply):
        return "wakat review" if review.matters else ""
    send = _("wakat export identifiers -o sent.csv, and with the reply: wakat import frame FILE --asked sent.csv")
    return _("wakat review, or as things stand: {command}", command=send) if review.matters else send


def facts(db: Connection) -> Iterator[tuple[str, str]]:
    for edition in editions(db):
        size = _since(counted(edition.entities, "entity", "entities"), edition.start)
        yield _("Register"), joined([size, _("gathered")]) if edition.is_gathered else size
    for frame in frames(db):
        yield _("Frame"), _since(counted(frame.size, "row", "rows"), frame.start)
    for source, (ads, first, last) in source_totals(db).items():
        periods = _("{first:quarter} to {last:quarter}", first=quarter_label(first), last=quarter_label(last or 0))
        yield labelled(source), joined([counted(ads, "ad", "ads"), *([periods] if first else [])])
    if surveyed := {row.period for row in stored_survey(db)} | {row.period for row in stored_domains(db)}:
        yield _("Survey"), counted(len(surveyed), "quarter", "quarters")
    if lost := count_set_aside(db):
        yield _("Set aside"), _("{rows}; list them with: wakat export set-aside", rows=counted(lost, "row", "rows"))
    for quarter, number, closed_at, *_rest in latest_revisions(db).values():
        period, day = quarter_label(quarter), closed_at[:10]
        yield _("Closed"), _("{period:quarter}, revision {number} of {day}", period=period, number=number, day=day)


def facts_as_json(db: Connection) -> dict[str, Any]:
    def period(quarter: int) -> str | None:
        return quarter_label(quarter) if quarter else None

    return {
        "editions": [
            {"from": period(edition.start), "entities": edition.entities}
            | ({"gathered": True} if edition.is_gathered else {})
            for edition in editions(db)
        ],
        "frames": [{"from": period(frame.start), "rows": frame.size} for frame in frames(db)],
        "ads": {
            source: {"ads": ads, "first": period(first), "last": period(last)}
            for source, (ads, first, last) in source_totals(db).items()
        },
        "set_aside": count_set_aside(db),
        "closed": [
            {"period": period(revision.quarter), "revision": revision.number, "closed_at": revision.closed_at}
            for revision in latest_revisions(db).values()
        ],
    }


def _since(size: str, start: int) -> str:
    return joined([size, _("from {period:quarter}", period=quarter_label(start))]) if start else size


def link_counts(db: Connection, quarter: int | None = None) -> dict[tuple[str, str], int]:
    """By source and status, with the clerks' decisions, in the editions that are in work."""
    editions, counts = editions_in_work(db, quarter), Counter[tuple[str, str]]()
    decided = {link.id: link.status for link in decided_links(SqliteReviewStore(db, editions))}
    if other_boards_wordings(db):
        (wordings, sources, _ads), placed = wording_sources(db), placements(db, editions)
        source_of, statuses = dict(zip(wordings, sources, strict=True)), link_statuses(db, editions) | decided
        served = set(zip(placed.links, map(source_of.get, placed.wordings), strict=True))
        counts.update((source, statuses[link]) for link, source in served if source and link in statuses)
    else:
        counts.update(status_counts(db, editions, but=decided))
        counts.update((link.source, decided[link.id]) for link in by_id(db, decided))
    return dict(counts)
