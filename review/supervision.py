"""How each clerk's work has gone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from linkage.deciding.conflicts import Conflict
from review import log
from review.effective_decisions import same_entity
from review.log import ACCEPT, FINAL, LIST, OVERLAP, PAGE, SHEET, UNDO, VERDICTS, Decision
from review.resolution import decided_links
from review.worklists.audits import audits, checked_decisions
from review.worklists.leases import LEASE_SECONDS
from review.workspace import ReviewStore


class ClerksWork(NamedTuple):
    clerk: str
    accept: int  # Items, as are the other verdicts. Those that were undone are left out.
    reject: int
    absent: int
    unsure: int
    by_page: int
    by_list: int  # Several lines at once.
    per_hour: float | None  # On the screen, without the breaks.
    undos: int
    audited: int  # The clerk's decisions that an auditor checked.
    audit_errors: int
    disputes: int  # Still open.
    compared: int  # Items that this clerk and another decided, one of them blind.
    agreed: int


def clerks_work(workspace: ReviewStore) -> list[ClerksWork]:
    decisions = log.read(workspace.db)
    undone = {uid for each in decisions if each.verdict == UNDO for uid in each.replaces.split()}
    verdicts = [each for each in decisions if each.verdict in VERDICTS]
    kept = [each for each in verdicts if each.uid not in undone]
    # One key may write several rows: for provinces, for twins, or for several employers.
    items = list({(each.action, each.source, each.employer): each for each in kept}.values())
    counts = Counter((each.clerk, each.verdict) for each in items)
    counts.update((each.clerk, each.via) for each in items if each.via in (PAGE, LIST))
    undos = {(e.clerk, e.replaces.partition("+")[0]) for e in decisions if e.verdict == UNDO}
    counts.update((clerk, UNDO) for clerk, _action in undos)
    for audit in audits(workspace.db):
        for decision, is_wrong in checked_decisions(workspace, audit):
            counts.update([(decision.clerk, "audited"), *[(decision.clerk, "wrong")] * is_wrong])
    disputed = (link for link in decided_links(workspace) if link.conflict == Conflict.DISAGREEMENT)
    parties = {(each.clerk, link.source, link.employer) for link in disputed for each in link.effective_decisions}
    counts.update((clerk, "disputes") for clerk, *_employer in parties)
    for first, second in _pairs(kept):
        agree = first.verdict == second.verdict and (first.verdict != ACCEPT or same_entity(first, second))
        counts.update((each.clerk, name) for each in (first, second) for name in ("compared", *["agreed"] * agree))
    paces = _paces(verdicts)
    return [
        ClerksWork._make(
            (
                clerk,
                *(counts[clerk, name] for name in (*VERDICTS, PAGE, LIST)),
                paces.get(clerk),
                *(counts[clerk, name] for name in (UNDO, "audited", "wrong", "disputes", "compared", "agreed")),
            )
        )
        for clerk in log.clerks(workspace.db)
    ]


def _pairs(decisions: list[Decision]) -> Iterator[tuple[Decision, Decision]]:
    """Each second opinion, with the decision that it repeated."""
    latest: dict[tuple[str, ...], Decision] = {}
    for each in decisions:
        if each.verdict in FINAL:
            about = each.source, each.employer, each.province, each.edition
            if each.via == OVERLAP and about in latest:
                yield latest[about], each
            latest[about] = each


def _paces(verdicts: list[Decision]) -> dict[str, float]:
    """A gap longer than a lease is a break, and the items that follow it are not timed."""
    actions: dict[str, dict[str, tuple[float, set[str]]]] = defaultdict(dict)
    for each in verdicts:
        if each.via != SHEET:
            moment = datetime.fromisoformat(each.decided_at).timestamp()
            actions[each.clerk].setdefault(each.action, (moment, set()))[1].add(each.employer)
    paces = {}
    for clerk, own in actions.items():
        gaps = [(after[0] - before[0], len(after[1])) for before, after in pairwise(own.values())]
        timed = [each for each in gaps if each[0] <= LEASE_SECONDS]
        if seconds := sum(gap for gap, _ in timed):
            paces[clerk] = round(3600 * sum(items for _, items in timed) / seconds, 1)
    return paces
