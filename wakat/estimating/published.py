"""What `estimate`, `report` and `export` show: closed quarters as they were stored, and open ones from today's data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.findings.analysis import from_entities
from estimation.findings.result import Result
from estimation.industries import OLD_PKD
from estimation.linkage_error.undecided import if_identified
from estimation.lists import PAPERS_LISTS, lists_among
from estimation.quarters import parse_quarter, quarter_label
from estimation.settings import STUDY_SPLIT, Settings
from estimation.weighting.domains import domains_of
from estimation.weighting.weights import Weighted, with_weights
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.checking import Checker
from wakat.estimating.counting import LISTED, JudgedAds
from wakat.estimating.description import origin_of
from wakat.estimating.estimates import from_workspace
from wakat.estimating.respondents import for_publication, survey_estimate
from wakat.estimating.weighted_quarters import EarlierQuarters, own_settings, weighted
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection
from wakat.workspace.links import are_current, is_left_behind
from wakat.workspace.register.frames import nace_version_in
from wakat.workspace.responses import imports_for
from wakat.workspace.revisions import Revision, all_revisions, stored_table


@dataclass(frozen=True)
class Asked:
    quarter: int | None = None
    live: bool = False
    revision: int | None = None
    given: Collection[str] = ()  # The settings that the user named. A revision keeps its own for the rest.
    domains: Sequence[Sequence[str]] = ()  # Each a variable, or a cross of several.
    responses: pd.DataFrame | None = None  # The survey's answers, which are never stored.


class Published:
    """Use it within one transaction. `notices` go beside the figures, and never change them."""

    def __init__(
        self, db: Connection, asked: Asked, settings: Settings, scope: Scope = Scope.SOUND, more: Sequence[str] = ()
    ) -> None:
        self.db, self.asked, self.settings, self.notices = db, asked, settings, list[str]()
        self.closed = _chosen(db, asked)
        self._entities = {quarter: stored_table(db, each, "entities") for quarter, each in self.closed.items()}
        for revision in self.closed.values():
            self._check_age(revision)
        behind = [each for each in self.closed if is_left_behind(db, each)]
        try:
            today = None if asked.quarter in behind else JudgedAds.of(db, asked.quarter, settings.max_age, scope, more)
        except UserError:  # The ads or the register have been withdrawn.
            if not self.closed:
                raise
            today = None
        self.today = today
        notices = {
            quarter: self._compare(each, today) for quarter, each in self.closed.items() if quarter not in behind
        }
        self.notices += filter(None, notices.values())
        self.agreeing = [quarter for quarter, notice in notices.items() if not notice and are_current(db, quarter)]
        if unseen := [each for each in self.closed if each not in self.agreeing and not notices.get(each)]:
            self.notices.append(
                _(
                    "Closed, and not compared with today's data: {periods}. To compare one: wakat diff {period}",
                    periods=", ".join(map(quarter_label, unseen)),
                    period=quarter_label(unseen[-1]),
                )
            )
        is_all_closed = asked.revision is not None or asked.quarter in self.closed
        self.open = None if today is None or is_all_closed else self._open(today.without(self.closed))

    def _check_age(self, revision: Revision) -> None:
        stored = own_settings(revision).max_age
        if "max_age" in self.asked.given and self.settings.max_age != stored:
            raise UserError(
                "{period} was closed with --max-age {stored}, and its stored entities cannot give another "
                "limit. Add --live to compute from today's data.",
                period=quarter_label(revision.quarter),
                stored=stored,
            )

    def _compare(self, revision: Revision, today: JudgedAds | None) -> str:
        """What to say if today's data differ."""
        period, stored = quarter_label(revision.quarter), self._entities[revision.quarter]
        own = today and today.only(revision.quarter).with_age_limit(own_settings(revision).max_age)
        if not own or own.pending or _members(own.listed, PAPERS_LISTS) != _members(stored, PAPERS_LISTS):
            return _(
                "{period} is closed, and this is revision {number}. Today's data would differ. Add --live for "
                "those, or see: wakat diff {period}",
                period=period,
                number=revision.number,
            )
        is_alike = _members(own.listed, lists_among(own.listed)) == _members(stored, lists_among(stored))
        if is_alike and revision.figures["origin"].get("responses", []) == imports_for(self.db, revision.quarter):
            return ""
        return _(
            "{period} is closed. Its other lists or survey responses have changed since: add --live for today's.",
            period=period,
        )

    def _open(self, judged: JudgedAds) -> JudgedAds:
        if self.closed and judged.pending:
            periods = ", ".join(map(quarter_label, judged.pending))
            self.notices.append(
                _(
                    "Left out, because some employers have not been linked yet: {periods}. Run: wakat link",
                    periods=periods,
                )
            )
            return judged.without(judged.pending)
        judged.require_links()
        if len(judged.ads) and not are_current(self.db, self.asked.quarter):
            self.notices.append(
                _("The links are stale: something was imported or changed since they were made. Run: wakat link")
            )
        return judged

    @cached_property
    def checker(self) -> Checker:
        quarters = self.open.ads["quarter"].unique().tolist() if self.open else []
        return Checker(self.db, self.settings.max_age, quarters)

    def entities(self) -> pd.DataFrame:
        tables = [*self._entities.values(), *([self.open.listed] if self.open else [])]
        tables = [each for each in tables if len(each)] or tables
        rows = pd.concat(tables).sort_values("period", kind="stable", ignore_index=True)
        rows = rows.fillna(0).astype(
            dict.fromkeys(rows.columns.difference(LISTED), int)
        )  # Lists that some quarters lack.
        versions = {period: self.nace_version(parse_quarter(period)) for period in rows["period"].unique()}
        return rows.assign(nace_version=rows["period"].map(versions).astype(object))

    def nace_version(self, quarter: int) -> str:
        if quarter in self.closed:
            return self.closed[quarter].figures["plain"].get("nace_version") or OLD_PKD
        return nace_version_in(self.db, quarter)

    def settings_of(self, revision: Revision) -> Settings:
        named = {name: getattr(self.settings, name) for name in (*self.asked.given, "splits", "sensitivity")}
        return replace(own_settings(revision), **named)

    def with_weights(self, replicates: int) -> pd.DataFrame:
        entities = self.entities()
        periods = {period: self._weighted(parse_quarter(period), own) for period, own in entities.groupby("period")}
        if lacking := ", ".join(period for period, own in periods.items() if not own):
            self.notices.append(
                _("The weights are blank where there is no figure that can be published: {periods}.", periods=lacking)
            )
        return with_weights(entities, list(filter(None, periods.values())), replicates)

    def _weighted(self, quarter: int, entities: pd.DataFrame) -> Weighted | None:
        revision = self.closed.get(quarter)
        return weighted(entities, self.settings_of(revision) if revision else self.settings, revision)

    def origin(self, quarter: int) -> dict[str, Any]:
        return dict(self.closed[quarter].figures["origin"]) if quarter in self.closed else origin_of(self.db, quarter)

    def results(self) -> list[Result]:
        results = [self._with_answers(self._result(each)) for each in self.closed.values()]
        if self.open and (len(self.open.counts()) or not results):
            results += from_workspace(self.open, self.settings, self.checker, self.asked.responses)
        if self.asked.responses is not None and not any(each.with_survey for each in results):
            self.notices.append(_("The survey's answers were not used: they are of other quarters, or need --live."))
        earlier = EarlierQuarters(self.db, self.settings, self.asked.live, self.settings_of)
        return [self._broken_down(each, earlier) for each in sorted(results, key=lambda each: each.estimate.period)]

    def for_publication(self) -> list[Result]:
        """With no figure that is unsound, or that could give a respondent away."""
        return [for_publication(e, self.origin(parse_quarter(e.estimate.period))).withheld() for e in self.results()]

    def _with_answers(self, result: Result) -> Result:
        """A revision does not hold enough to set answers beside it, but today's data will do while they agree."""
        quarter = parse_quarter(result.estimate.period)
        if self.asked.responses is None or not self.today or quarter not in self.agreeing:
            return result
        own = self.today.only(quarter).with_age_limit(own_settings(self.closed[quarter]).max_age)
        found = survey_estimate(own, quarter, self.asked.responses) or result.with_survey
        return replace(result, others=result.others | {WITH_SURVEY: found})

    def _broken_down(self, result: Result, earlier: EarlierQuarters) -> Result:
        """A revision keeps the change that it was closed with."""
        if result.change is not None and not self.asked.domains:
            return result
        quarter, listed = parse_quarter(period := result.estimate.period), self.open.listed if self.open else None
        entities = (
            self._entities[quarter] if listed is None or quarter in self.closed else listed[listed["period"] == period]
        )
        own = self._weighted(quarter, entities)
        if result.change is None:
            result = earlier.with_changes(result, own, result.closed_at)
        return replace(result, domains=[row for each in self.asked.domains if own for row in domains_of(own, each)])

    def _result(self, revision: Revision) -> Result:
        settings, stored = self.settings_of(revision), own_settings(revision)
        plain, full = (Result.from_stored(revision.figures[name]) for name in ("plain", "full"))
        if _essence(settings) == _essence(stored):
            splits = full.splits if settings.splits else plain.splits
            result = replace(plain, splits=splits, sensitivity=full.sensitivity if settings.sensitivity else {})
        else:
            (result,) = from_entities(self._entities[revision.quarter], settings)
            found, unidentified = result.estimate, plain.unidentified or 0
            result = replace(
                result,
                others=result.others | {WITH_SURVEY: plain.with_survey},
                has_ended=plain.has_ended,
                failed_checks=plain.failed_checks,
                awaiting_review=plain.awaiting_review,
                unidentified=unidentified,
                if_identified=found.se and if_identified(found.table(), unidentified, found.dependence),
            )
            self.notices.append(
                _(
                    "{period} was closed with other settings, so this is computed from the entities of revision "
                    "{number}. They cannot give the effect of open links, the audit, the age limit or the "
                    "threshold: add --live for those.",
                    period=found.period,
                    number=revision.number,
                )
            )
        revisions = all_revisions(self.db, revision.quarter)
        before = [each.figures["plain"]["estimate"] for each in revisions if each.number < revision.number]
        revised_from = before[-1]["estimate"] if before and before[-1]["se"] else None
        result = replace(result, nace_version=self.nace_version(revision.quarter), revised_from=revised_from)
        return replace(result, revision=revision.number, closed_at=revision.closed_at)


def _members(entities: pd.DataFrame, lists: Sequence[str]) -> list[list[object]]:
    columns = [f"in_{name}" for name in lists if entities[f"in_{name}"].any()]
    return list(entities.loc[entities[columns].any(axis=1), ["regon", "nip", "size", *columns]].to_numpy().tolist())


def _essence(settings: Settings) -> Settings:
    return replace(settings, by=settings.by or STUDY_SPLIT, splits=False, sensitivity=False)


def _chosen(db: Connection, asked: Asked) -> dict[int, Revision]:
    if asked.live:
        return {}
    own = all_revisions(db, asked.quarter)
    chosen = {each.quarter: each for each in own if asked.revision in (None, each.number)}
    if asked.revision is not None and not chosen:
        stored = ", ".join(f"{quarter_label(each.quarter)} ({each.number})" for each in own)
        if stored:
            raise UserError(
                "There is no revision {revision}. There are: {stored}.", revision=asked.revision, stored=stored
            )
        raise UserError("There is no revision, because no such quarter is closed. Close one with: wakat close QUARTER")
    return chosen
