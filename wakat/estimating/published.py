"""What `estimate`, `report` and `export` show: closed quarters as they were stored, and open ones from today's data."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.findings.analysis import from_entities
from estimation.findings.result import Result
from estimation.industries import OLD_PKD
from estimation.linkage_error.undecided import if_identified
from estimation.lists import PAPERS_LISTS, lists_among
from estimation.quarters import parse_quarter, quarter_label
from estimation.settings import STUDY_SPLIT, Settings
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.checking import Checker
from wakat.estimating.counting import LISTED, JudgedAds
from wakat.estimating.estimates import from_workspace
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
        notices = {
            quarter: self._compare(each, today) for quarter, each in self.closed.items() if quarter not in behind
        }
        self.notices += filter(None, notices.values())
        self.differing = [quarter for quarter, notice in notices.items() if notice]
        if unseen := [
            each for each in self.closed if each not in self.differing and (each in behind or not are_current(db, each))
        ]:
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
        stored = revision.figures["settings"]["max_age"]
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
        own = today and today.only(revision.quarter).with_age_limit(revision.figures["settings"]["max_age"])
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
        return replace(Settings(**revision.figures["settings"]), **named)

    def results(self) -> list[Result]:
        results = [self._result(each) for each in self.closed.values()]
        if self.open and (len(self.open.counts()) or not results):
            results += from_workspace(self.open, self.settings, self.checker)
        return sorted(results, key=lambda each: each.estimate.period)

    def quarter_before(self) -> list[Result]:
        """To compare a quarter that was asked for alone with; nothing if it has no figure."""
        with suppress(UserError):
            if self.asked.quarter:
                asked = replace(self.asked, quarter=self.asked.quarter - 1, revision=None)
                return Published(self.db, asked, replace(self.settings, splits=False, sensitivity=False)).results()
        return []

    def _result(self, revision: Revision) -> Result:
        settings, stored = self.settings_of(revision), Settings(**revision.figures["settings"])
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
        result = replace(result, nace_version=self.nace_version(revision.quarter))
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
