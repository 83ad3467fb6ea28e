"""Telling a person which closed quarters today's data would change."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from estimation.quarters import quarter_label
from estimation.settings import LAGS, Settings
from linkage.errors import UserError
from linkage.messages import _, joined
from wakat.estimating.changes.comparison import compare
from wakat.estimating.live_quarters import LiveQuarters
from wakat.estimating.record import storage
from wakat.workspace.database import Connection, transaction
from wakat.workspace.links import are_current, is_left_behind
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


def closed_quarter_notices(today: LiveQuarters, revisions: Iterable[Revision]) -> ClosedQuarterNotices:
    notices = ClosedQuarterNotices()
    for revision in revisions:
        if is_left_behind(today.db, revision.quarter):
            notices.not_compared.append(revision.quarter)
        elif differences := _differences(today, revision):
            notices.changed[revision.quarter] = _(
                "{period} is closed, and this is revision {number}. Today's data would differ: {differences}. "
                "See: wakat diff {period}",
                period=quarter_label(revision.quarter),
                number=revision.number,
                differences=joined(differences, "; "),
            )
        elif not are_current(today.db, revision.quarter):
            notices.not_compared.append(revision.quarter)
    return notices


def todays_changes(db: Connection, answers: pd.DataFrame | None) -> dict[int, str]:
    """By quarter, a notice for each closed one that today's data would change, past editions aside."""
    with transaction(db, "DEFERRED"):
        revisions = revisions_in_work(db)
        today = LiveQuarters(db, Settings(), [], revisions.keys(), answers)
        return closed_quarter_notices(today, revisions.values()).changed


def _differences(today: LiveQuarters, revision: Revision) -> list[str]:
    stored = storage.load(today.db, revision)
    try:
        judged = today.judged(revision.quarter, stored.settings.max_age)
    except UserError:
        return [_("the workspace has no ads or no register")]
    if judged.pending:
        return [_("it has new employers, which are not linked yet")]
    return compare(stored, today.data(revision.quarter, stored.settings)).in_words()


def revised_predecessors(db: Connection, revisions: Iterable[Revision]) -> dict[int, str]:
    """By quarter, a notice if its stored change is against a figure that has since been revised."""
    latest, notices = latest_revisions(db), dict[int, str]()
    for revision in revisions:
        changes = storage.result_of(db, revision).change or {}
        for name, lag in reversed(LAGS.items()):
            change, earlier = changes.get(name), latest.get(revision.quarter - lag)
            now = storage.entry_of(db, earlier).estimate if earlier else None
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
