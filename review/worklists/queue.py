"""The open items, the one that is expected to move the estimate most first."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from linkage.deciding.outcome import NONE, OUTSIDE, OUTSIDE_FRAME, REVIEW
from linkage.evidence.records import CLERK
from linkage.messages import N_
from review import log
from review.records import Link
from review.resolution import decided_links, resolve
from review.worklists.influence import Influence, Outlook, RunningCounts, influence_of
from review.workspace import Workspace

OPEN, UNSURE, CONFLICTS, NO_CANDIDATE = N_("open"), N_("unsure"), N_("conflicts"), N_("no-candidate")
VIEWS: dict[str, Callable[[Link], bool]] = {
    OPEN: lambda link: link.is_open and not link.is_unsure,
    UNSURE: lambda link: link.is_unsure,
    CONFLICTS: lambda link: bool(link.conflict),
    NO_CANDIDATE: lambda link: link.status == NONE and link.evidence not in (OUTSIDE, OUTSIDE_FRAME, CLERK),
}
_RERANK_AFTER = 25  # Decisions. Each one bends the slopes only a little.


class Filter(NamedTuple):
    view: str = OPEN
    quarter: int | None = None
    province: str = ""


class _Rank(NamedTuple):
    """Sorts the item that matters most first."""

    minus_change: float
    minus_ads: int
    employer: str
    province: str
    link: int


class Queue:
    is_blind = False

    def __init__(self, workspace: Workspace, read_counts: Callable[[], RunningCounts], chosen: Filter) -> None:
        self.workspace, self.db, self._read_counts, self.filter = workspace, workspace.db, read_counts, chosen
        self.reload()

    def reload(self) -> None:
        """Read everything again, for another filter or for what a run of `link` has changed."""
        self._seen = log.length(self.db)
        self.counts = self._read_counts()
        statuses = (REVIEW, NONE if self.filter.view == NO_CANDIDATE else REVIEW)
        stored = self.workspace.doubtful_links(statuses)
        links = {link.id: link for link in stored}
        for link in decided_links(self.workspace):
            links[link.id] = link
            self.counts.move(link.id, link.entity)
        self._in_province = self.workspace.link_ids_in(self.filter.province) if self.filter.province else None
        self.links = {link.id: link for link in links.values() if link.is_open or self.wants(link)}
        self._rivals: dict[int, set[int]] = defaultdict(set)
        for link in self.links.values():
            for candidate in link.candidates:
                self._rivals[candidate.entity].add(link.id)
        self._rerank()

    def wants(self, link: Link) -> bool:
        view, quarter, _ = self.filter
        in_quarter = quarter is None or self.counts.has_ads_in(link.id, quarter)
        return VIEWS[view](link) and in_quarter and (self._in_province is None or link.id in self._in_province)

    def _rerank(self) -> None:
        self.counts.refit()
        self._changes = 0
        self._influence: dict[int, dict[int, Influence]] = {}
        self._ranks: dict[int, _Rank] = {}
        self._weigh(self.links)

    def _weigh(self, ids: Iterable[int]) -> None:
        for link_id in ids:
            self._influence.pop(link_id, None)
            self._ranks.pop(link_id, None)
            if link := self.links.get(link_id):
                by_quarter = influence_of(link, self.counts)
                if link.is_open:
                    self._influence[link_id] = by_quarter
                if self.wants(link):
                    change = sum(each.expected for at, each in by_quarter.items() if self.filter.quarter in (None, at))
                    self._ranks[link_id] = _Rank(-round(change, 3), -link.ads, link.employer, link.province, link_id)

    def catch_up(self) -> None:
        """Take in the decisions made since the last look, by any clerk."""
        seen, self._seen = self._seen, log.length(self.db)
        for stored in self.workspace.links_of({(each.source, each.employer) for each in log.after(self.db, seen)}):
            link = resolve(self.workspace, stored)
            touched = {link.id}.union(*(self._rivals[e] for e in (self.counts.entity_of(link.id), link.entity) if e))
            self.counts.move(link.id, link.entity)
            self.links[link.id] = link
            self._weigh(touched)
            self._changes += 1

    def tidy_up(self) -> None:
        if self._changes >= _RERANK_AFTER:
            self._rerank()

    def pending(self) -> list[int]:
        return [rank.link for rank in sorted(self._ranks.values())]

    def left(self) -> int:
        return len(self._ranks)

    def expected_change(self, link_id: int) -> float:
        return abs(self._ranks[link_id].minus_change) if link_id in self._ranks else 0.0

    def outlook(self) -> Outlook | None:
        """For the filter's quarter, or else for the one that the open items can move most, in standard errors."""
        means: dict[int, float] = defaultdict(float)
        variances: dict[int, float] = defaultdict(float)
        for by_quarter in self._influence.values():
            for quarter, influence in by_quarter.items():
                means[quarter] += influence.mean
                variances[quarter] += influence.variance
        found = []
        for quarter in [self.filter.quarter] if self.filter.quarter else self.counts.quarters:
            if fitted := self.counts.estimate(quarter):
                spread = 1.96 * math.sqrt(variances[quarter])
                found.append(Outlook(quarter, *fitted, means[quarter] - spread, means[quarter] + spread))
        return max(found, key=lambda each: (max(-each.low, each.high) / max(each.se, 1), each.quarter), default=None)

    def record(self, link: Link, decision: log.Decision) -> None:
        log.append(self.db, [decision])

    def undo(self, clerk: str) -> int | None:
        """Take back the clerk's latest action that still stands, and return its link (0 if that is gone)."""
        if not (decisions := log.latest_of(self.db, clerk)):
            return None
        log.append(self.db, [log.undoing(each, clerk) for each in decisions])
        decision = decisions[0]
        links = self.workspace.links_of([(decision.source, decision.employer)])
        links.sort(key=lambda link: (link.province == decision.province, link.served.was_seen_by(decision)))
        return links[-1].id if links else 0
