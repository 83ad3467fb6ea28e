"""The open items, the one that is expected to move the estimate most first."""

import math
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from linkage.outcome import NONE, OUTSIDE, REVIEW
from review import log
from review.resolution import CLERK, Link, current_link, decided_links, links_with_options, stored_links
from review.stakes import Ledger, Outlook, Stake, stakes_of

OPEN, UNSURE, CONFLICTS, NO_CANDIDATE = "open", "unsure", "conflicts", "no-candidate"
VIEWS: dict[str, Callable[[Link], bool]] = {
    OPEN: lambda link: link.is_open and not link.is_unsure,
    UNSURE: lambda link: link.is_unsure,
    CONFLICTS: lambda link: bool(link.conflict),
    NO_CANDIDATE: lambda link: link.status == NONE and link.evidence not in (OUTSIDE, CLERK),
}
_RERANK_AFTER = 25  # Decisions. Each one bends the slopes only a little.


class Filter(NamedTuple):
    view: str = OPEN
    quarter: int | None = None
    province: str = ""


class Queue:
    is_blind = False

    def __init__(self, db: sqlite3.Connection, read_ledger: Callable[[], Ledger], chosen: Filter) -> None:
        self.db, self._read_ledger, self.filter = db, read_ledger, chosen
        self.reload()

    def reload(self) -> None:
        """Read everything again, for another filter or for what a run of `link` has changed."""
        self._seen = self._last_decision()
        self.ledger = self._read_ledger()
        statuses = (REVIEW, NONE if self.filter.view == NO_CANDIDATE else REVIEW)
        stored = links_with_options(self.db, "(status IN (?, ?) OR conflict != '')", *statuses)
        links = {link.id: link for link in stored}
        for link in decided_links(self.db):
            links[link.id] = link
            self.ledger.move(link.id, link.entity)
        self._in_province = self._links_in(self.filter.province) if self.filter.province else None
        self.links = {link.id: link for link in links.values() if link.is_open or self.wants(link)}
        self._rivals: dict[int, set[int]] = defaultdict(set)
        for link in self.links.values():
            for option in link.options:
                self._rivals[option.entity].add(link.id)
        self._rerank()

    def _last_decision(self) -> int:
        return int(self.db.execute("SELECT coalesce(max(id), 0) FROM decisions").fetchone()[0])

    def _links_in(self, province: str) -> set[int]:
        rows = self.db.execute(
            """SELECT link FROM mention_links JOIN mentions ON id = mention WHERE province = ?1
            UNION SELECT id FROM links WHERE province = ?1""",
            (province,),
        )
        return {link for (link,) in rows}

    def wants(self, link: Link) -> bool:
        view, quarter, _ = self.filter
        in_quarter = quarter is None or quarter in self.ledger.quarters_of(link.id)
        return VIEWS[view](link) and in_quarter and (self._in_province is None or link.id in self._in_province)

    def _rerank(self) -> None:
        self.ledger.refit()
        self._changes = 0
        self._stakes: dict[int, dict[int, Stake]] = {}
        self._ranks: dict[int, tuple[float, int, str, str, int]] = {}
        self._weigh(self.links)

    def _weigh(self, ids: Iterable[int]) -> None:
        for link_id in ids:
            self._stakes.pop(link_id, None)
            self._ranks.pop(link_id, None)
            if link := self.links.get(link_id):
                stakes = stakes_of(link, self.ledger)
                if link.is_open:
                    self._stakes[link_id] = stakes
                if self.wants(link):
                    change = sum(each.expected for at, each in stakes.items() if self.filter.quarter in (None, at))
                    self._ranks[link_id] = (-round(change, 3), -link.ads, link.employer, link.province, link_id)

    def catch_up(self) -> None:
        """Take in the decisions made since the last look, by any clerk."""
        seen, self._seen = self._seen, self._last_decision()
        rows = self.db.execute(
            """SELECT DISTINCT links.id FROM decisions CROSS JOIN links USING (employer, source)
            WHERE decisions.id > ?""",
            (seen,),
        )
        for link in filter(None, (current_link(self.db, link_id) for (link_id,) in rows.fetchall())):
            touched = {link.id}.union(*(self._rivals[e] for e in (self.ledger.entity_of(link.id), link.entity) if e))
            self.ledger.move(link.id, link.entity)
            self.links[link.id] = link
            self._weigh(touched)
            self._changes += 1

    def tidy_up(self) -> None:
        if self._changes >= _RERANK_AFTER:
            self._rerank()

    def pending(self) -> list[int]:
        return [rank[-1] for rank in sorted(self._ranks.values())]

    def left(self) -> int:
        return len(self._ranks)

    def expected_change(self, link_id: int) -> float:
        return abs(self._ranks[link_id][0]) if link_id in self._ranks else 0.0

    def outlook(self) -> Outlook | None:
        """For the filter's quarter, or else for the one that the open items can move most, in standard errors."""
        means: dict[int, float] = defaultdict(float)
        variances: dict[int, float] = defaultdict(float)
        for stakes in self._stakes.values():
            for quarter, stake in stakes.items():
                means[quarter] += stake.mean
                variances[quarter] += stake.variance
        found = []
        for quarter in [self.filter.quarter] if self.filter.quarter else self.ledger.quarters:
            if fitted := self.ledger.estimate(quarter):
                spread = 1.96 * math.sqrt(variances[quarter])
                found.append(Outlook(quarter, *fitted, means[quarter] - spread, means[quarter] + spread))
        return max(found, key=lambda each: (max(-each.low, each.high) / max(each.se, 1), each.quarter), default=None)

    def record(self, link: Link, decision: log.Decision) -> None:
        log.append(self.db, [decision])

    def undo(self, clerk: str) -> int | None:
        """Take back the clerk's latest decision that still stands, and return its link (0 if that is gone)."""
        decision = log.latest_of(self.db, clerk)
        if decision is None:
            return None
        log.append(self.db, [log.undoing(decision, clerk)])
        links = stored_links(self.db, "employer = ? AND source = ?", decision.employer, decision.source)
        links.sort(key=lambda link: (link.province == decision.province, link.start))
        return links[-1].id if links else 0
