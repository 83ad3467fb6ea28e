"""The open items, the one that is expected to move the estimate most first."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from linkage.evidence.records import CLERK, EVERYWHERE
from linkage.messages import N_
from review import log
from review.records import Link
from review.resolution import decided_links, resolve
from review.worklists.influence import Influence, LiveEstimate, QuarterOutlook, SearchSuccess, influence_of
from review.worklists.overlap import Overlap
from review.worklists.siblings import Siblings
from review.workspace import ReviewStore

OPEN, UNSURE, CONFLICTS, NO_CANDIDATE = N_("open"), N_("unsure"), N_("conflicts"), N_("no-candidate")
VIEWS = (OPEN, UNSURE, CONFLICTS, NO_CANDIDATE)
_RERANK_AFTER = 25  # Decisions. Each one bends the slopes only a little.
_AT_A_TIME = 500


class Filter(NamedTuple):
    view: str = OPEN
    quarter: int | None = None
    province: str = ""


class _Rank(NamedTuple):
    """Sorts what matters most first."""

    minus_change: float
    minus_ads: float  # That are expected to find their entity.
    employer: str
    province: str
    link: int


ItemKey = tuple[int, str, str]


class Queue:
    """An item is an employer in one edition. Its first link stands for it."""

    def __init__(
        self, workspace: ReviewStore, read_counts: Callable[[], LiveEstimate], chosen: Filter, overlap: Overlap
    ) -> None:
        self.workspace, self._read_counts = workspace, read_counts
        self.filter, self.overlap = chosen, overlap
        self.reload()

    def reload(self) -> None:
        """Read everything again, for another filter or for what a run of `link` has changed."""
        self._seen = log.length(self.workspace.db)
        self.counts = self._read_counts()
        self.links: dict[int, Link] = {}
        self._read_links()
        self._in_province = self.workspace.link_ids_in(self.filter.province) if self.filter.province else None
        self._rivals: dict[int, set[int]] = defaultdict(set)
        self._siblings = Siblings(self.workspace)
        for link in self.links.values():
            self._siblings.add(link)
            for candidate in link.candidates:
                self._rivals[candidate.entity].add(link.id)
        self._influence: dict[int, dict[int, Influence]] = {}
        self._means: dict[int, float] = defaultdict(float)
        self._variances: dict[int, float] = defaultdict(float)
        self._link_ranks: dict[ItemKey, dict[int, _Rank]] = defaultdict(dict)
        self._ranks: dict[ItemKey, _Rank] = {}
        self._refit()
        while self.tidy_up():
            pass

    def _read_links(self) -> None:
        self.links = {link.id: link for link in self.workspace.doubtful_links()}
        for link in sorted(
            decided_links(self.workspace),
            key=lambda link: [decision.decided_at for decision in link.effective_decisions[-1:]],
        ):
            self._update(link)

    def _update(self, link: Link) -> None:
        """The links stay in the order of their latest decisions."""
        self.counts.move(link.id, link.entity)
        self.links.pop(link.id, None)
        self.links[link.id] = link

    def _is_undecided(self, link: Link) -> bool:
        return link.is_open or (link.is_unidentified and self.counts.has_ads_in(link.id, None))

    def wants(self, link: Link) -> bool:
        view, quarter, _ = self.filter
        if view == OPEN:
            is_in_view = (self._is_undecided(link) and not link.is_unsure) or self.is_blind(link)
        else:
            is_in_view = {UNSURE: link.is_unsure, CONFLICTS: bool(link.conflict)}.get(view, link.is_unidentified)
        is_in_view = is_in_view and not link.is_in_dispute_of(self.overlap.clerk)
        in_quarter = quarter is None or self.counts.has_ads_in(link.id, quarter)
        return is_in_view and in_quarter and (self._in_province is None or link.id in self._in_province)

    def is_blind(self, link: Link) -> bool:
        return self.overlap.to_repeat(link) is not None

    def as_offered(self, link: Link) -> Link:
        """A second clerk sees the matcher's link, and decides for the same provinces as the first."""
        if first := self.overlap.to_repeat(link):
            return self.workspace.links_by_id([link.id])[0]._replace(province=first.province)
        return link

    def _refit(self) -> None:
        self.counts.refit()
        self._changes, self.searches, self._stale = 0, SearchSuccess(self.links.values()), list(self.links)

    def _weigh(self, ids: Iterable[int]) -> None:
        for link in filter(None, map(self.links.get, ids)):
            self._add_to_outlook(self._influence.pop(link.id, {}), -1)
            item_ranks = self._link_ranks[link.item]
            item_ranks.pop(link.id, None)
            is_undecided, is_wanted = self._is_undecided(link), self.wants(link)
            if is_undecided or is_wanted:
                promise = self.searches.promise(link)
                by_quarter = influence_of(link, self.counts, promise)
                if is_undecided:
                    self._add_to_outlook(self._influence.setdefault(link.id, by_quarter), 1)
                if is_wanted:
                    change = sum(
                        influence.expected for at, influence in by_quarter.items() if self.filter.quarter in (None, at)
                    )
                    ads = link.ads * (promise + sum(candidate.probability for candidate in link.candidates))
                    item_ranks[link.id] = _Rank(
                        -round(change, 3), -round(ads, 3), link.employer, link.province, link.id
                    )
            self._ranks.pop(link.item, None)
            if item_ranks:
                change, ads = (
                    sum(rank.minus_change for rank in item_ranks.values()),
                    sum(rank.minus_ads for rank in item_ranks.values()),
                )
                self._ranks[link.item] = _Rank(round(change, 3), round(ads, 3), *min(item_ranks.values())[2:])

    def _add_to_outlook(self, by_quarter: dict[int, Influence], sign: int) -> None:
        for quarter, influence in by_quarter.items():
            self._means[quarter] += sign * influence.mean
            self._variances[quarter] += sign * influence.variance

    def catch_up(self) -> None:
        """Take in the decisions made since the last look, by any clerk."""
        seen, self._seen = self._seen, log.length(self.workspace.db)
        for stored in self.workspace.links_of(
            {(decision.source, decision.employer) for decision in log.after(self.workspace.db, seen)}
        ):
            link = resolve(self.workspace, stored)
            touched = {link.id}.union(
                *(self._rivals[entity] for entity in (self.counts.entity_of(link.id), link.entity) if entity)
            )
            self._update(link)
            self._siblings.add(link)
            self._weigh(touched)
            self._changes += 1

    def tidy_up(self) -> bool:
        """Rank some items anew, too few to hold up a key. Return whether there are more."""
        if self._changes >= _RERANK_AFTER and not self._stale:
            self._refit()
        self._weigh(self._stale[-_AT_A_TIME:])
        del self._stale[-_AT_A_TIME:]
        return bool(self._stale)

    def pending(self) -> list[int]:
        return [rank.link for rank in sorted(self._ranks.values())]

    def left(self) -> int:
        return len(self._ranks)

    def has_item(self, item: ItemKey) -> bool:
        return item in self._ranks

    def together(self, link_id: int) -> list[int]:
        """The links of its item that are in the queue."""
        link = self.links.get(link_id)
        return [rank.link for rank in sorted(self._link_ranks[link.item].values())] if link else []

    def siblings(self, link: Link) -> list[int]:
        """Its own item, and then those of its siblings, if they are in the queue."""
        items = {self.links[each].item for each in self._siblings.of(link) if each in self.links} - {link.item}
        ranks = [self._ranks.get(link.item), *sorted(self._ranks[each] for each in items if each in self._ranks)]
        return [rank.link for rank in ranks if rank]

    def group_of(self, link: Link) -> set[int]:
        return {link.id, *self._siblings.of(link)}

    def families(self) -> list[list[int]]:
        """All the queue's links, in the order in which one clerk would meet them, and those of siblings together."""
        families, seen = [], set[int]()
        for first in self.pending():
            if first not in seen:
                families.append(
                    [
                        link_id
                        for item in self.siblings(self.links[first])
                        if item not in seen
                        for link_id in self.together(item)
                    ]
                )
                seen.update(families[-1])
        return families

    def last_answer(self, link: Link) -> Link | None:
        """The sibling that was decided last."""
        siblings = self._siblings.of(link) - {link.id}
        answered = {sibling for sibling in siblings if sibling in self.links and self.links[sibling].evidence == CLERK}
        return next((self.links[each] for each in reversed(self.links) if each in answered), None) if answered else None

    def expected_change(self, link_id: int) -> float:
        rank = self._link_ranks[self.links[link_id].item].get(link_id) if link_id in self.links else None
        return abs(rank.minus_change) if rank else 0.0

    def outlook(self) -> QuarterOutlook | None:
        """For the filter's quarter, or else for the one that the open items can move most, in standard errors."""
        groups = []
        for quarter in [self.filter.quarter] if self.filter.quarter else self.counts.quarters:
            if fitted := self.counts.estimate(quarter):
                mean, spread = round(self._means[quarter], 3), 1.96 * math.sqrt(abs(round(self._variances[quarter], 3)))
                groups.append(QuarterOutlook(quarter, *fitted, mean - spread, mean + spread))
        return max(groups, key=lambda outlook: (outlook.reach, outlook.quarter), default=None)

    def record(self, link: Link, decision: log.Decision) -> None:
        log.append(self.workspace.db, [decision])

    def latest(self, clerk: str, most: int) -> list[list[log.Decision]]:
        return log.latest_actions(self.workspace.db, clerk, most)

    def undo(self, clerk: str) -> list[int] | None:
        """Take back the clerk's latest action that still stands, and return the links that it was about."""
        if not (decisions := next(iter(self.latest(clerk, 1)), None)):
            return None
        log.append(self.workspace.db, [log.undoing(decision, clerk) for decision in decisions])
        first = decisions[0]
        provinces = {decision.province for decision in decisions if decision.employer == first.employer}
        links = self.workspace.links_of([(first.source, first.employer)])
        links.sort(
            key=lambda link: (link.served.was_seen_by(first), link.province in provinces, link.ads), reverse=True
        )
        own_links = [link for link in links if link.item == links[0].item and provinces & {link.province, EVERYWHERE}]
        return [link.id for link in own_links or links[:1]]


class FirstItems(Queue):
    """A few items to start on while the whole queue loads."""

    def __init__(self, workspace: ReviewStore, counts: LiveEstimate, chosen: Filter, links: list[Link]) -> None:
        self._given = links
        super().__init__(workspace, lambda: counts, chosen, Overlap())

    def _read_links(self) -> None:
        self.links = {link.id: resolve(self.workspace, link) for link in self._given}
