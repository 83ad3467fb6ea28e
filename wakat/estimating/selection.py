"""The records that a command shows: closed quarters as they were stored, and open ones from today's data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from estimation.findings.analysis import require_strata
from estimation.quarters import quarter_label
from estimation.settings import LAGS, PAPER, Settings
from estimation.weighting.change import change_between
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.changes.notices import closed_quarter_notices, comparable
from wakat.estimating.live_quarters import STALE_LINKS, LiveQuarters, OptionalParts
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.estimating.stored_quarters import stored_quarter
from wakat.workspace.database import Connection
from wakat.workspace.links import are_current
from wakat.workspace.revisions import Revision, all_revisions

NOTHING_TO_ESTIMATE = _(
    "No ad counts at a quarter's end, so there is nothing to estimate. See why with: wakat export ads"
)


@dataclass(frozen=True)
class Request:
    settings: Settings = Settings()
    quarter: int | None = None
    live: bool = False
    revision: int | None = None
    flagged: Collection[str] = ()  # The settings that were given as flags. A revision keeps its own for the rest.
    domains: Sequence[Sequence[str]] = ()  # Each a variable, or a cross of several.
    answers: pd.DataFrame | None = None  # The survey's, which are never stored.


@dataclass(frozen=True)
class Selection:
    quarters: list[Quarter]
    notices: list[str] = field(default_factory=list)  # They go beside the figures, and never into them.

    def estimated(self) -> list[Quarter]:
        """Those that have something to estimate. It is an error if none has."""
        quarters = [quarter for quarter in self.quarters if quarter.has_lists or quarter.revisions]
        if not quarters:
            raise UserError(NOTHING_TO_ESTIMATE)
        if unclosed := [
            quarter for quarter in quarters if not quarter.revisions and quarter.settings.estimator == PAPER
        ]:
            require_strata(pd.concat([quarter.entities for quarter in unclosed]), unclosed[0].settings)
        return quarters


def select(
    db: Connection,
    request: Request,
    extras: OptionalParts = OptionalParts(),
    also_compared: dict[int, Revision] | None = None,
) -> Selection:
    """Call it within a transaction. The notices speak of the closed quarters shown, and of those `also_compared`."""
    closed, today, unclosed, notices = _plan(db, request, extras, also_compared or {})
    quarters = sorted([*closed, *map(today.record, unclosed)], key=lambda quarter: quarter.number)
    are_used = any(quarter.exact_with_survey and not quarter.revisions for quarter in quarters)
    if "responses" in request.flagged and not are_used:
        notices.append(_("The survey's answers were not used: they are of other quarters, or need --live."))
    return Selection(quarters, notices)


def select_data(db: Connection, request: Request) -> tuple[list[QuarterData], list[str]]:
    """For tables of counts, which need no estimate. Also return the notices."""
    closed, today, unclosed, notices = _plan(db, request, OptionalParts(), {})
    return sorted([*closed, *map(today.data, unclosed)], key=lambda quarter: quarter.number), notices


def _plan(
    db: Connection, request: Request, extras: OptionalParts, also_compared: dict[int, Revision]
) -> tuple[list[Quarter], LiveQuarters, list[int], list[str]]:
    """The closed quarters, today's data, the open quarters to compute from those, and the notices."""
    revisions, asked = _chosen_revisions(db, request), None if request.quarter is None else [request.quarter]
    is_all_closed = request.revision is not None or request.quarter in revisions
    compared = dict(sorted((also_compared | revisions).items()))
    today = LiveQuarters(
        db,
        request.settings,
        [] if is_all_closed else asked,
        comparable(db, compared),
        request.answers,
        OptionalParts() if is_all_closed else extras,
        request.live,
    )
    closed, notices = [], list[str]()
    for revision in revisions.values():
        quarter, notice = stored_quarter(db, revision, request.settings, request.flagged, extras)
        closed.append(quarter)
        notices += filter(None, [notice])
    notices += closed_quarter_notices(today, compared.values()).all()
    unclosed = [] if is_all_closed else _open_quarters(today, revisions.keys(), request, notices)
    return closed, today, unclosed, notices


def _open_quarters(today: LiveQuarters, closed: Collection[int], request: Request, notices: list[str]) -> list[int]:
    try:
        quarters = [quarter for quarter in today.quarters if quarter not in closed]
    except UserError:  # The ads or the register have been withdrawn.
        if closed:
            return []
        raise
    pending = [quarter for quarter in today.all_ads.pending if quarter in quarters]
    periods = ", ".join(map(quarter_label, pending))
    if pending and not closed:
        raise UserError("Some employers of {periods} have not been linked yet. Run: wakat link", periods=periods)
    if pending:
        notices.append(
            _("Left out, because some employers have not been linked yet: {periods}. Run: wakat link", periods=periods)
        )
    elif quarters and not are_current(today.db, request.quarter):
        notices.append(STALE_LINKS)
    return [quarter for quarter in quarters if quarter not in pending]


def _chosen_revisions(db: Connection, request: Request) -> dict[int, Revision]:
    if request.live:
        return {}
    revisions = all_revisions(db, request.quarter)
    chosen = {revision.quarter: revision for revision in revisions if request.revision in (None, revision.number)}
    if request.revision is None or chosen:
        return chosen
    if stored := ", ".join(f"{quarter_label(revision.quarter)} ({revision.number})" for revision in revisions):
        raise UserError(
            "There is no revision {revision}. There are: {stored}.", revision=request.revision, stored=stored
        )
    raise UserError("There is no revision, because no such quarter is closed. Close one with: wakat close QUARTER")


def with_changes_between(quarters: list[Quarter]) -> list[Quarter]:
    """For one page. A quarter keeps its stored change only where the page does not show the earlier quarter."""
    shown, adjusted = {quarter.number: quarter for quarter in quarters}, []
    for quarter in quarters:
        changes = dict(quarter.result.change or dict.fromkeys(LAGS))
        for name, lag in LAGS.items():
            earlier, stored = shown.get(quarter.number - lag), changes[name]
            if earlier and (stored is None or stored["before"] != earlier.result.estimate.estimate):
                changes[name] = None
                if earlier.sample and quarter.sample and quarter.result.has_ended:
                    changes[name] = change_between(earlier.sample, quarter.sample)
        if (before := shown.get(quarter.number - 1)) and quarter.previous_design:
            quarter = replace(quarter, previous_design=before.design, previous_entities=before.entities)
        adjusted.append(replace(quarter, result=replace(quarter.result, change=changes)))
    return adjusted
