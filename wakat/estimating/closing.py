"""Closing a quarter: computing all that it shows, and what whoever signs it should know first."""

from dataclasses import dataclass, replace
from datetime import date

from estimation.findings.result import Result
from estimation.quarters import last_day, quarter_label
from estimation.settings import Settings
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.changes.comparison import compare
from wakat.estimating.counting import JudgedAds
from wakat.estimating.inputs import Detail
from wakat.estimating.live_quarters import ads_for, live_quarters
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Request, Selection
from wakat.linking.relinking import link_editions
from wakat.reviewing.outlook import review_outlook
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.running_counts import moves_by
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.links import are_current, has_links
from wakat.workspace.register.past import editions_for
from wakat.workspace.revisions import latest_revisions


@dataclass(frozen=True)
class Draft:
    quarter: Quarter
    repeats: int | None  # The number of the latest revision, if nothing has changed since.
    surprises: list[str]  # Why it may not be the figure that was last shown.
    doubts: list[str]


def draft(db: Connection, number: int, request: Request, thresholds: Thresholds, despite: dict[str, str]) -> Draft:
    """The revision as of one moment. Nothing is locked, so a person can take time over it.

    `despite` has the reason for overruling a failed check, by language.
    """
    period, settings = quarter_label(number), request.settings
    if last_day(number) >= date.today():
        raise UserError(
            "{period} ends on {day}, and cannot be closed until the day after.", period=period, day=last_day(number)
        )
    surprises = _link_as_a_run_would(db, number, settings, thresholds)
    with transaction(db, "DEFERRED"):
        revisions = latest_revisions(db)
        judged = ads_for(db, [number], settings.max_age, Detail.REVISION, revisions.keys(), request.answers)
        if number not in judged.quarters:
            raise UserError("No ad is open at the end of {period}, so there is nothing to close.", period=period)
        judged.only(number).require_links()
        records = live_quarters(db, judged, [number], settings, Detail.REVISION, request.answers, revisions)
        (quarter,) = Selection(records).estimated()
        if quarter.result.failed_checks:
            result = replace(quarter.result, despite=next(iter(despite.values()), None))
            quarter = replace(quarter, result=result, reasons_despite=despite)
        if number not in revisions:
            return Draft(quarter, None, surprises, _doubts(db, quarter, None))
        before = storage.load(db, revisions[number])
        if not (causes := _causes_of_revision(before, quarter)):
            return Draft(before, revisions[number].number, [], [])
        if before.result.with_survey and not quarter.result.with_survey:
            said = {"period": period, "number": before.result.revision}
            surprises.append(
                _("Revision {number} of {period} had the survey's answers, and this one has none.", **said)
            )
        return Draft(replace(quarter, revision_causes=causes), None, surprises, _doubts(db, quarter, before))


def _causes_of_revision(before: Quarter, after: Quarter) -> list[str]:
    """Empty if it would publish nothing new."""
    old, new = before.result, after.result
    causes = compare(before, after).in_words()
    if after.settings.differences_from(before.settings):
        causes.append(_("the method's settings have changed"))
    if old.with_survey and not new.with_survey:
        causes.append(_("the survey's answers are no longer used"))
    # These follow from the causes above too, and are named only when they stand alone.
    others: dict[str, bool] = {
        _("the checks have another outcome"): (
            _names_of_checks(old) != _names_of_checks(new) or new.despite not in (None, old.despite)
        ),
        _("an earlier quarter has been revised"): _earlier_figures(before) != _earlier_figures(after),
        _("other quarters' answers to the survey set its level"): bool(old.benchmark) and _level(old) != _level(new),
        _("the method has changed"): _figures(old) != _figures(new),
        _("the numbers of ads have changed"): _advertised(before) != _advertised(after),
        _("the frame has changed"): _frame_of(before) != _frame_of(after),
        _("the links have been audited"): before.provenance.audit != after.provenance.audit,
    }
    return causes or [cause for cause, holds in others.items() if holds][:1]


def _names_of_checks(result: Result) -> set[tuple[str, str]]:
    return {(check.check, check.source) for check in result.failed_checks}


def _earlier_figures(quarter: Quarter) -> set[tuple[str, int]]:
    """Like all figures here they are rounded, since machines differ in the last digits."""
    changes = filter(None, (quarter.result.change or {}).values())
    in_series = {(point.period, round(point.estimate)) for point in quarter.series}
    return in_series | {(change["since"], round(change["before"])) for change in changes}


def _figures(result: Result) -> list[int]:
    ends = (result.assumption_range.low, result.assumption_range.high) if result.assumption_range else ()
    return [round(figure or 0) for figure in (result.estimate.estimate, result.estimate.se, *ends)]


def _level(result: Result) -> list[tuple[str, int, int]]:
    return [(each.period, round(each.by_survey), round(each.by_lists)) for each in result.benchmark]


def _advertised(quarter: Quarter) -> dict[str, int]:
    return dict(quarter.entities.filter(regex="_(?:ads|vacancies)$").sum())


def _frame_of(quarter: Quarter) -> object:
    return quarter.description and quarter.description.frame


def _link_as_a_run_would(db: Connection, number: int, settings: Settings, thresholds: Thresholds) -> list[str]:
    """Decisions teach names. Without this, the next run could already differ from the revision."""
    if not (has_links(db) and has_ads(db)):
        return []
    if not are_current(db, number):
        JudgedAds.of(db, [number], settings.max_age).require_links()  # New employers may need a clerk first.
    editions = editions_for(db, number)
    moved = link_editions(db, editions, thresholds).moved
    moves = [move for move in moves_by(SqliteReviewStore(db, editions), moved, settings) if move.quarter == number]
    return [
        _("The employers were linked again, with the clerks' latest decisions. {move}", move=move.warning(False))
        for move in moves
    ]


def _doubts(db: Connection, quarter: Quarter, before: Quarter | None) -> list[str]:
    doubts = []
    if (review := review_outlook(db, quarter.settings, quarter.number)).matters:
        doubts.append(review.request(not quarter.result.benchmark))
    if not quarter.provenance.audit:
        doubts.append(
            _("No audit has checked this quarter's links. Run: wakat audit --quarter {period}", period=quarter.period)
        )
    if before and (flags := before.settings.as_flags(quarter.settings)):
        doubts.append(
            _("Revision {number} had other settings: {flags}.", number=before.result.revision, flags=" ".join(flags))
        )
    return doubts
