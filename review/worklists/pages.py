"""The easy items, a page at a time."""

from itertools import chain, zip_longest
from typing import NamedTuple

from linkage.evidence.name import LISTED_TWICE, is_same_name, may_have_converted
from review.cards import Choice, choices_of
from review.log import ABSENT, ACCEPT
from review.records import Link
from review.worklists import leases
from review.worklists.queue import Queue
from review.worklists.state import Answer, ReviewState, point_apart

LIKELY, UNLIKELY = 0.7, 0.3
_FUTILE = 0.1


class Line(NamedTuple):
    links: list[Link]
    choice: Choice | None
    is_likely: bool

    @property
    def answer(self) -> Answer:
        if self.is_likely and self.choice:
            return Answer(self.links, ACCEPT, (self.choice.entity,))
        return Answer(self.links, ABSENT)


def _is_likely(queue: Queue, links: list[Link]) -> bool | None:
    """None if it needs a card, as it does while searches for such names often succeed."""
    if any(each.conflict or each.standing or each.entity for each in links) or point_apart(links):
        return None
    best = max((link.candidates[0].probability for link in links if link.candidates), default=0.0)
    if best >= LIKELY:
        return True
    all_together = max(sum(each.probability for each in link.candidates) for link in links)
    return False if all_together <= UNLIKELY and queue.searches.success_rate(links[0]) <= _FUTILE else None


def take_page(state: ReviewState, queue: Queue, most: int, left_out: set[int]) -> list[Line]:
    """The likely first. Each half has the most influential of its kind, and may take the room that the other leaves."""
    halves: dict[bool, list[list[int]]] = {True: [], False: []}
    with state.saving():
        for ids in state.free_links(family_first=False):
            is_likely = _is_likely(queue, [queue.links[each] for each in ids]) if left_out.isdisjoint(ids) else None
            if is_likely is not None and len(halves[is_likely]) < 2 * most:
                halves[is_likely].append(ids)
                if min(map(len, halves.values())) >= most:
                    break
        lines: list[Line] = []
        for ids in filter(None, chain.from_iterable(zip_longest(*halves.values()))):
            if len(lines) < most and (line := _line(state, queue, ids)):
                lines.append(line)
        leases.take(state.db, state.clerk, (link.id for line in lines for link in line.links))
    return sorted(lines, key=lambda line: (not line.is_likely, line.links[0].name.casefold()))


def _line(state: ReviewState, queue: Queue, ids: list[int]) -> Line | None:
    links = list(state.item_of(ids).links)
    if not links or (is_likely := _is_likely(queue, links)) is None:
        return None
    choices = choices_of(state.workspace, links)
    findings = [{finding.code for finding in each.findings} for each in choices]
    if (
        (may_have_converted(findings[0]) or LISTED_TWICE in findings[0])
        if is_likely
        else any(map(is_same_name, findings))
    ):
        return None
    return Line(links, next(iter(choices), None), is_likely)
