"""Closing a quarter: computing all that it shows, and what whoever signs it should know first."""

import json
from dataclasses import asdict, dataclass, replace

from estimation.quarters import quarter_label
from estimation.settings import MODEL_SETTINGS, Settings
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.changes.comparison import compare
from wakat.estimating.live_quarters import EVERYTHING, LiveQuarters
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Request, Selection
from wakat.linking.relinking import link_editions
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.running_counts import moves_by
from wakat.workspace.database import Connection, transaction
from wakat.workspace.links import are_current, has_links
from wakat.workspace.register.past import editions_for
from wakat.workspace.revisions import all_revisions
from wakat.workspace.settings import set_setting, setting


@dataclass(frozen=True)
class Draft:
    quarter: Quarter
    objections: list[str]  # Reasons not to close it.
    surprises: list[str]  # Why it may not be the figure that was last shown.
    doubts: list[str]


def draft(db: Connection, number: int, request: Request, thresholds: Thresholds) -> Draft:
    """The revision as of one moment. Nothing is locked, so a person can take time over it."""
    surprises = _link_as_a_run_would(db, number, request.settings, thresholds) + _other_settings(db, number, request)
    with transaction(db, "DEFERRED"):
        today = LiveQuarters(db, request.settings, [number], answers=request.answers, extras=EVERYTHING)
        if today.judged(number).ads.empty:
            raise UserError(
                "No ad is open at the end of {period}, so there is nothing to close.", period=quarter_label(number)
            )
        today.judged(number).require_links()
        (quarter,) = Selection([today.record(number)]).estimated()
        for revision in all_revisions(db, number)[-1:]:
            quarter = replace(quarter, revision_causes=_causes_of_revision(storage.load(db, revision), quarter))
        return Draft(quarter, _objections(quarter), surprises, _doubts(db, quarter))


def _causes_of_revision(before: Quarter, after: Quarter) -> list[str]:
    causes = compare(before, after).in_words()
    if after.settings.differences_from(before.settings):
        causes.append(_("the method's settings have changed"))
    if not causes and after.result.change != before.result.change:
        causes.append(_("an earlier quarter has been revised"))
    return causes


def note_draft(db: Connection, quarter: Quarter) -> None:
    """Remember the settings of the figure that a run has shown."""
    settings = json.dumps(asdict(quarter.settings))
    if not quarter.revisions and setting(db, f"draft of {quarter.period}") != settings:
        set_setting(db, f"draft of {quarter.period}", settings)


def _other_settings(db: Connection, number: int, request: Request) -> list[str]:
    """A flag says that another value is meant."""
    period = quarter_label(number)
    if all_revisions(db, number) or not (stored := setting(db, f"draft of {period}")):
        return []
    flagged = {name: getattr(request.settings, name) for name in MODEL_SETTINGS if name in request.flagged}
    if not (flags := Settings(**json.loads(stored) | flagged).as_flags(request.settings)):
        return []
    return [_("The last run's figure for {period} had other settings: {flags}.", period=period, flags=" ".join(flags))]


def _link_as_a_run_would(db: Connection, number: int, settings: Settings, thresholds: Thresholds) -> list[str]:
    """Decisions teach names. Without this, the next run could already differ from the revision."""
    if not (has_links(db) and are_current(db, number)):
        return []
    editions = editions_for(db, number)
    moved = link_editions(db, editions, thresholds).moved
    moves = [move for move in moves_by(SqliteReviewStore(db, editions), moved, settings) if move.quarter == number]
    return [
        _("The employers were linked again, with the clerks' latest decisions. {move}", move=move.warning(False))
        for move in moves
    ]


def _objections(quarter: Quarter) -> list[str]:
    objections, estimate = [check.message for check in quarter.result.failed_checks], quarter.result.estimate
    if not estimate.is_publishable:
        objections += [*estimate.warnings, _("These data give no estimate that can be published.")]
    return objections


def _doubts(db: Connection, quarter: Quarter) -> list[str]:
    doubts = []
    if quarter.review and quarter.review.matters:
        doubts.append(quarter.review.request())
    if not quarter.provenance.audit:
        doubts.append(
            _("No audit has checked this quarter's links. Run: wakat audit --quarter {period}", period=quarter.period)
        )
    for revision in all_revisions(db, quarter.number)[-1:]:
        if earlier := storage.settings_of(revision).as_flags(quarter.settings):
            doubts.append(
                _("Revision {number} had other settings: {flags}.", number=revision.number, flags=" ".join(earlier))
            )
    return doubts
