"""Telling a person which closed quarters today's data would change."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from estimation.quarters import quarter_label
from estimation.settings import LAGS
from linkage.messages import _, joined
from wakat.estimating.changes.comparison import compare
from wakat.estimating.counting import JudgedAds
from wakat.estimating.inputs import read_data
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.respondents import AnswersReader
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.links import are_current, is_left_behind
from wakat.workspace.register.editions import editions
from wakat.workspace.register.past import past_editions
from wakat.workspace.revisions import Revision, latest_revisions


@dataclass
class ClosedQuarterNotices:
    changed: dict[int, str] = field(default_factory=dict)  # By quarter.
    not_compared: list[int] = field(default_factory=list)

    def all(self) -> list[str]:
        if not self.not_compared:
            return list(self.changed.values())
        unknown = _(
            "Closed, and not compared with today's data: {periods}. To compare one: wakat diff {period}",
            periods=", ".join(map(quarter_label, self.not_compared)),
            period=quarter_label(self.not_compared[-1]),
        )
        return [*self.changed.values(), unknown]


def revisions_in_work(db: Connection, quarter: int | None = None) -> dict[int, Revision]:
    """The latest of each closed quarter, but for those of past editions other than this quarter's."""
    past = [edition for edition in past_editions(db) if not (quarter and edition.serves(quarter))]
    return {
        number: revision
        for number, revision in latest_revisions(db).items()
        if not any(edition.serves(number) for edition in past)
    }


def comparable(db: Connection, quarters: Iterable[int]) -> list[int]:
    """Those whose links have not been left behind."""
    return [quarter for quarter in quarters if not is_left_behind(db, quarter)]


def closed_quarter_notices(
    db: Connection, judged: JudgedAds | None, closed: Iterable[Quarter], answers: pd.DataFrame | None
) -> ClosedQuarterNotices:
    """`judged` has today's ads of those that are `comparable`. It is None if there are no ads or no register."""
    notices = ClosedQuarterNotices()
    for quarter in closed:
        if is_left_behind(db, quarter.number):
            notices.not_compared.append(quarter.number)
        elif differences := _differences(db, judged, quarter, answers):
            notices.changed[quarter.number] = _(
                "{period} is closed, and this is revision {number}. Today's data would differ: {differences}. "
                "See: wakat diff {period}",
                period=quarter.period,
                number=quarter.result.revision,
                differences=joined(differences, "; "),
            )
        elif not are_current(db, quarter.number):
            notices.not_compared.append(quarter.number)
    return notices


def todays_changes(db: Connection, answers: pd.DataFrame | None) -> dict[int, str]:
    """By quarter, a notice for each closed one that today's data would change, past editions aside."""
    with transaction(db, "DEFERRED"):
        revisions = revisions_in_work(db)
        judged = JudgedAds.of(db, revisions.keys()) if revisions and has_ads(db) and editions(db) else None
        closed = (storage.load(db, revision) for revision in revisions.values())
        return closed_quarter_notices(db, judged, closed, answers).changed


def _differences(db: Connection, judged: JudgedAds | None, stored: Quarter, answers: pd.DataFrame | None) -> list[str]:
    if judged is None:
        return [_("the workspace has no ads or no register")]
    judged = judged.only(stored.number).with_age_limit(stored.settings.max_age)
    if judged.pending:
        return [_("it has new employers, which are not linked yet")]
    digest = AnswersReader(db, answers).digest(stored.number)
    return compare(stored, read_data(db, judged, stored.number, stored.settings, digest)).in_words()


def revised_predecessors(db: Connection, revisions: Iterable[Revision]) -> dict[int, str]:
    """By quarter, a notice if its stored change is against a figure that has since been revised."""
    latest, notices = latest_revisions(db), dict[int, str]()
    for revision in revisions:
        changes = storage.result_of(revision).change or {}
        for name, lag in reversed(LAGS.items()):
            change, earlier = changes.get(name), latest.get(revision.quarter - lag)
            now = storage.entry_of(earlier).estimate if earlier else None
            if change and earlier and now is not None and abs(now - change["before"]) >= 0.5:
                notices[revision.quarter] = _(
                    "{period} was closed when {earlier} stood at {then:,.0f}, and revision {number} of {earlier} gives "
                    "{now:,.0f}. To bring its change up to date: wakat close {period}",
                    period=quarter_label(revision.quarter),
                    earlier=change["since"],
                    then=change["before"],
                    number=earlier.number,
                    now=now,
                )
    return notices
