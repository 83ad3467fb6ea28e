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
    kept = [verdict for verdict in verdicts if verdict.uid not in undone]
    # One key may write several rows: for provinces, for twins, or for several employers.
    items = list({(each.action, each.source, each.employer): each for each in kept}.values())
    counts = Counter((each.clerk, each.verdict) for each in items)
    counts.update((each.clerk, each.via) for each in items if each.via in (PAGE, LIST))
    undos = {
        (decision.clerk, decision.replaces.partition("+")[0]) for decision in decisions if decision.verdict == UNDO
    }
    counts.update((clerk, UNDO) for clerk, _action in undos)
    for audit in audits(workspace.db):
        for decision, is_wrong in checked_decisions(workspace, audit):
            counts.update([(decision.clerk, "audited"), *([(decision.clerk, "wrong")] if is_wrong else [])])
    disputed = (link for link in decided_links(workspace) if link.conflict == Conflict.DISAGREEMENT)
    parties = {
        (effective_decision.clerk, link.source, link.employer)
        for link in disputed
        for effective_decision in link.effective_decisions
    }
    counts.update((clerk, "disputes") for clerk, *_employer in parties)
    for first, second in _pairs(kept):
        agree = first.verdict == second.verdict and (first.verdict != ACCEPT or same_entity(first, second))
        counts.update(
            (each.clerk, name) for each in (first, second) for name in ("compared", *(["agreed"] if agree else []))
        )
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
    for decision in decisions:
        if decision.verdict in FINAL:
            about = decision.source, decision.employer, decision.province, decision.edition
            if decision.via == OVERLAP and about in latest:
                yield latest[about], decision
            latest[about] = decision


def _paces(verdicts: list[Decision]) -> dict[str, float]:
    """A gap longer than a lease is a break, and the items that follow it are not timed."""
    actions: dict[str, dict[str, tuple[float, set[str]]]] = defaultdict(dict)
    for decision in verdicts:
        if decision.via != SHEET:
            moment = datetime.fromisoformat(decision.decided_at).timestamp()
            actions[decision.clerk].setdefault(decision.action, (moment, set()))[1].add(decision.employer)
    paces = {}
    for clerk, clerks_actions in actions.items():
        gaps = [(after[0] - before[0], len(after[1])) for before, after in pairwise(clerks_actions.values())]
        timed = [gap for gap in gaps if gap[0] <= LEASE_SECONDS]
        if seconds := sum(gap for gap, _ in timed):
            paces[clerk] = round(3600 * sum(items for _, items in timed) / seconds, 1)
    return paces
