"""The records that a command shows: closed quarters as they were stored, and open ones from today's data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from estimation.completeness.population import SEND_THE_LIST
from estimation.findings.analysis import require_strata
from estimation.quarters import quarter_label
from estimation.settings import LAGS, MODEL_SETTINGS, PAPER, Settings
from estimation.weighting.change import change_between
from linkage.errors import UserError
from linkage.messages import _, arranged
from wakat.estimating.changes.notices import closed_quarter_notices, comparable
from wakat.estimating.checking import CheckReport
from wakat.estimating.computing import STALE_LINKS
from wakat.estimating.counting import JudgedAds
from wakat.estimating.inputs import Detail, read_data
from wakat.estimating.live_quarters import ads_for, live_quarters
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.workspace.ads import has_ads, never_open
from wakat.workspace.database import Connection
from wakat.workspace.links import are_current
from wakat.workspace.register.editions import editions
from wakat.workspace.revisions import Revision, all_revisions, latest_revisions
from wakat.workspace.survey import stored_domains, survey_in

NOTHING_TO_ESTIMATE = _(
    "No ad counts at a quarter's end, so there is nothing to estimate. See why with: wakat export ads"
)
_NO_SIZES = _(
    "There is no estimate yet: the model needs each entity's size, which only the statistical office has. {remedy}",
    remedy=SEND_THE_LIST,
)
_OF_DRAWS = ("draws", "seed")  # They leave the figure alone.


class NoStrataError(UserError):
    """The entities are linked and counted, but nothing says which stratum they are in."""


@dataclass(frozen=True)
class Request:
    settings: Settings = Settings()
    quarter: int | None = None
    live: bool = False
    revision: int | None = None
    flagged: Collection[str] = ()  # The settings that were given as flags.
    domains: Sequence[Sequence[str]] = ()  # Each a variable, or a cross of several.
    answers: pd.DataFrame | None = None  # The survey's, which are never stored.

    def over(self, stored: Settings, names: Collection[str] = MODEL_SETTINGS) -> Settings:
        """A revision's settings, with those of these that were flagged."""
        return replace(stored, **{name: getattr(self.settings, name) for name in names if name in self.flagged})


@dataclass(frozen=True)
class Selection:
    quarters: list[Quarter]
    notices: list[str] = field(default_factory=list)  # They go beside the figures, and never into them.

    def estimated(self) -> list[Quarter]:
        """Those that have something to estimate. It is an error if none has."""
        quarters = [quarter for quarter in self.quarters if quarter.has_lists or quarter.revisions]
        if not quarters:
            raise UserError(NOTHING_TO_ESTIMATE)
        if unclosed := [quarter for quarter in quarters if not quarter.revisions and quarter.result.estimator == PAPER]:
            try:
                require_strata(pd.concat([quarter.entities for quarter in unclosed]), unclosed[0].settings)
            except UserError as error:
                is_gathered = unclosed[0].provenance.is_gathered and unclosed[0].provenance.frame_import is None
                raise NoStrataError(_NO_SIZES if is_gathered else arranged("{error}", error=error)) from None
        return quarters


class _Plan(NamedTuple):
    closed: list[Quarter]
    unclosed: list[int]
    judged: JudgedAds | None  # None if nothing needs today's ads, or the workspace has none.
    notices: list[str]


def select(
    db: Connection, request: Request, detail: Detail = Detail.TOTAL, also_compared: Mapping[int, Revision] = {}
) -> Selection:
    """Call it within a transaction. The notices speak of the closed quarters shown, and of those `also_compared`."""
    quarters, unclosed, judged, notices = _plan(db, request, detail, also_compared)
    for quarter in quarters:
        _require_settings(quarter, request, [name for name in MODEL_SETTINGS if name not in _OF_DRAWS])
        if flags := quarter.settings.as_flags(request.over(quarter.settings)):
            said = {"period": quarter.period, "flags": " ".join(flags)}
            notices.append(_("{period} was closed with {flags}, and keeps that.", **said))
    if judged and unclosed:
        revisions = {} if request.live else latest_revisions(db)
        quarters += live_quarters(db, judged, unclosed, request.settings, detail, request.answers, revisions)
    are_used = any(quarter.result.with_survey and not quarter.revisions for quarter in quarters)
    if "responses" in request.flagged and not are_used:
        notices.append(_("The survey's answers were not used: they are of other quarters, or need --live."))
    return Selection(sorted(quarters, key=lambda quarter: quarter.number), notices)


def select_data(db: Connection, request: Request) -> tuple[list[QuarterData], list[str]]:
    """For tables of counts, which need no estimate, and so can have any strata. Also return the notices."""
    closed, unclosed, judged, notices = _plan(db, request, Detail.TOTAL, {})
    quarters = list[QuarterData]()
    for quarter in closed:
        _require_settings(quarter, request, ["max_age"])
        quarters.append(replace(quarter, settings=request.over(quarter.settings)))
    if judged:
        quarters += [read_data(db, judged.only(number), number, request.settings, "") for number in unclosed]
    return sorted(quarters, key=lambda quarter: quarter.number), notices


def with_checks_of_estimate(db: Connection, report: CheckReport, request: Request) -> CheckReport:
    """The survey's tables and a gathered register are judged against the estimate, so only they have it made."""
    period, settings = quarter_label(report.quarter), replace(request.settings, draws=0)
    has_tables = survey_in(db, [period]) or any(row.period == period for row in stored_domains(db))
    if not (report.has_links and (has_tables or editions(db)[0].is_gathered)):
        return report
    revisions = latest_revisions(db)
    judged = ads_for(db, [report.quarter], settings.max_age, Detail.TOTAL, revisions.keys(), request.answers)
    (quarter,) = live_quarters(db, judged, [report.quarter], settings, Detail.TOTAL, request.answers, revisions)
    more = [check for check in quarter.result.failed_checks if check not in report.failed]
    return report._replace(failed=[*report.failed, *more])


def _require_settings(closed: Quarter, request: Request, names: Collection[str]) -> None:
    if flags := closed.settings.as_flags(request.over(closed.settings, names)):
        raise UserError(
            "{period} was closed with {flags}, and a revision is never fitted again. Add --live to compute from "
            "today's data.",
            period=closed.period,
            flags=" ".join(flags),
        )


def _plan(db: Connection, request: Request, detail: Detail, also_compared: Mapping[int, Revision]) -> _Plan:
    revisions, asked = _chosen_revisions(db, request), None if request.quarter is None else [request.quarter]
    if is_all_closed := request.revision is not None or request.quarter in revisions:
        asked, detail = [], Detail.TOTAL
    stored = {number: storage.load(db, each) for number, each in sorted({**also_compared, **revisions}.items())}
    compared, judged = comparable(db, stored), None
    is_emptied = bool(revisions) and not (has_ads(db) and editions(db))  # A revision outlives what it was made from.
    if (compared or not is_all_closed) and not is_emptied:
        closed = () if request.live else latest_revisions(db).keys()
        judged = ads_for(db, asked, request.settings.max_age, detail, closed, request.answers, compared)
    notices = closed_quarter_notices(db, judged, stored.values(), request.answers).all()
    unclosed = []
    if judged and not is_all_closed:
        with_ads = judged.quarters | {total.quarter for total in (never_open(db) if detail >= Detail.REPORT else ())}
        unclosed = sorted(with_ads.intersection(asked or with_ads) - revisions.keys())
        pending = [quarter for quarter in judged.pending if quarter in unclosed]
        notices += _on_links(db, unclosed, pending, request.quarter, has_closed=bool(revisions))
        unclosed = [quarter for quarter in unclosed if quarter not in pending]
    return _Plan([stored[number] for number in revisions], unclosed, judged, notices)


def _on_links(
    db: Connection, unclosed: list[int], pending: list[int], asked: int | None, has_closed: bool
) -> list[str]:
    periods = ", ".join(map(quarter_label, pending))
    if pending and not has_closed:
        raise UserError("Some employers of {periods} have not been linked yet. Run: wakat link", periods=periods)
    if pending:
        return [
            _("Left out, because some employers have not been linked yet: {periods}. Run: wakat link", periods=periods)
        ]
    return [STALE_LINKS] if unclosed and not are_current(db, asked) else []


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
    samples = {quarter.number: quarter.sample if quarter.result.is_fit else None for quarter in quarters}
    for quarter in quarters:
        changes = dict(quarter.result.change or dict.fromkeys(LAGS))
        for name, lag in LAGS.items():
            earlier, stored = samples.get(quarter.number - lag), changes[name]
            is_as_stored = stored and earlier and stored["before"] == earlier.estimate.estimate
            if quarter.number - lag in shown and not is_as_stored:
                changes[name] = None
                if earlier and quarter.sample and quarter.result.has_ended:
                    changes[name] = change_between(earlier, quarter.sample)
                if lag == 1 and quarter.previous_sample:
                    quarter = replace(quarter, previous_sample=earlier)
        adjusted.append(replace(quarter, result=replace(quarter.result, change=changes)))
    return adjusted
