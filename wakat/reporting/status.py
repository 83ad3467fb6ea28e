"""Where the work stands, and what to run next."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from estimation.lists import PAPERS_LISTS
from estimation.quarters import quarter_label
from linkage.messages import _, counted, joined, labelled
from review.resolution import decided_links
from review.worklists.queue import Filter
from wakat.reviewing.handover import Handover
from wakat.reviewing.opening import open_queue
from wakat.workspace.ads import source_totals
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings, wording_sources
from wakat.workspace.imports import count_set_aside
from wakat.workspace.links import are_current, by_id, link_statuses, placements, status_counts
from wakat.workspace.register.editions import editions
from wakat.workspace.register.frames import frames
from wakat.workspace.register.past import editions_in_work
from wakat.workspace.responses import answered_quarters
from wakat.workspace.revisions import latest_revisions
from wakat.workspace.survey import stored_survey


def next_step(db: Connection, is_waiting: bool) -> str:
    if not editions(db):
        return _("wakat import {kind} FILE", kind="register")
    if (ads := source_totals(db)) and not are_current(db):
        return "wakat link"
    if missing := [source for source in PAPERS_LISTS if source not in ads]:
        return _("wakat import {kind} FILE", kind=missing[0])
    return _("wakat review, or as things stand: wakat estimate") if is_waiting else "wakat estimate"


def review_outlook(db: Connection, quarter: int | None = None) -> tuple[bool, list[str]]:
    """Whether more review is of use, and that in words."""
    queue = open_queue(db, Filter(quarter=quarter))
    unsure = (
        e for e in queue.links.values() if e.is_unsure and (not quarter or queue.counts.has_ads_in(e.id, quarter))
    )
    left = queue.left() + len({link.item for link in unsure})
    items, outlook = counted(left, "item", "items"), queue.outlook()
    if not left:
        return False, []
    if outlook is None:
        return True, [_("The clerks' queue has {items}.", items=items)]
    if outlook.is_settled:
        return False, [
            _(
                "The clerks' queue has {items}, which can no longer matter: together they can move no estimate by a "
                "tenth of its standard error.",
                items=items,
            )
        ]
    return True, [
        _(
            "The clerks' queue has {items}, which can move the estimate for {period:quarter} by {low:+,.0f} to "
            "{high:+,.0f}. Its standard error is {se:,.0f}.",
            items=items,
            period=quarter_label(outlook.quarter),
            low=outlook.low,
            high=outlook.high,
            se=outlook.se,
        )
    ]


def facts(db: Connection) -> Iterator[tuple[str, str]]:
    for edition in editions(db):
        yield _("Register"), _since(counted(edition.entities, "entity", "entities"), edition.start)
    for frame in frames(db):
        yield _("Frame"), _since(counted(frame.size, "row", "rows"), frame.start)
    for source, (ads, first, last) in source_totals(db).items():
        periods = _("{first:quarter} to {last:quarter}", first=quarter_label(first), last=quarter_label(last or 0))
        yield labelled(source), joined([counted(ads, "ad", "ads"), *([periods] if first else [])])
    if surveyed := {figure.period for figure in stored_survey(db)}:
        yield _("Survey"), counted(len(surveyed), "quarter", "quarters")
    if answered := answered_quarters(db):
        yield _("Survey responses"), counted(len(answered), "quarter", "quarters")
    if lost := count_set_aside(db):
        yield _("Set aside"), _("{rows}; list them with: wakat export set-aside", rows=counted(lost, "row", "rows"))
    for quarter, number, closed_at, *_rest in latest_revisions(db).values():
        period, day = quarter_label(quarter), closed_at[:10]
        yield _("Closed"), _("{period:quarter}, revision {number} of {day}", period=period, number=number, day=day)


def facts_as_json(db: Connection) -> dict[str, Any]:
    def period(quarter: int) -> str | None:
        return quarter_label(quarter) if quarter else None

    return {
        "editions": [{"from": period(each.start), "entities": each.entities} for each in editions(db)],
        "frames": [{"from": period(each.start), "rows": each.size} for each in frames(db)],
        "ads": {
            source: {"ads": ads, "first": period(first), "last": period(last)}
            for source, (ads, first, last) in source_totals(db).items()
        },
        "set_aside": count_set_aside(db),
        "closed": [
            {"period": period(each.quarter), "revision": each.number, "closed_at": each.closed_at}
            for each in latest_revisions(db).values()
        ],
    }


def _since(size: str, start: int) -> str:
    return joined([size, _("from {period:quarter}", period=quarter_label(start))]) if start else size


def link_counts(db: Connection, quarter: int | None = None) -> dict[tuple[str, str], int]:
    """By source and status, with the clerks' decisions, in the editions that are in work."""
    own, counts = editions_in_work(db, quarter), Counter[tuple[str, str]]()
    decided = {link.id: link.status for link in decided_links(Handover(db, own))}
    if other_boards_wordings(db):
        (wordings, sources, _ads), placed = wording_sources(db), placements(db, own)
        source_of, statuses = dict(zip(wordings, sources, strict=True)), link_statuses(db, own) | decided
        served = set(zip(placed.links, map(source_of.get, placed.wordings), strict=True))
        counts.update((source, statuses[link]) for link, source in served if source and link in statuses)
    else:
        counts.update(status_counts(db, own, but=decided))
        counts.update((link.source, decided[link.id]) for link in by_id(db, decided))
    return dict(counts)
