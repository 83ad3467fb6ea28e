"""The queue as a list, which the clerk can narrow and select lines of. Nothing in it is decided in advance."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import cast

from linkage.deciding.conflicts import Conflict
from linkage.evidence.kinds import website
from linkage.text.domains import registered_domain
from review.cards import LIKELY
from review.log import Decision
from review.records import Candidate, Link
from review.worklists import flags, leases
from review.worklists.queue import ItemKey, Queue
from review.worklists.state import ReviewState


class Narrowing(Enum):
    ALL = auto()
    NO_CANDIDATE = auto()
    GROUP = auto()  # That of the employer in hand, as is the domain.
    DOMAIN = auto()
    FLAGGED = auto()


def domain_of(link: Link | None) -> str:
    """The registered domain that its ads give most often."""
    sites = (statement.words for statement in (link.statements if link else ()) if statement.kind == website.NAME)
    return next(filter(None, map(registered_domain, sites)), "")


class QueueListing:
    """Its order is fixed when it is narrowed, so that no line moves under the clerk's hand."""

    def __init__(self, state: ReviewState) -> None:
        self.state = state
        self.selected: set[ItemKey] = set()
        self.narrow(Narrowing.ALL)

    @property
    def queue(self) -> Queue:
        return cast(Queue, self.state.work)

    def narrow(self, narrowing: Narrowing) -> None:
        state, queue, in_hand = self.state, self.queue, self.state.link
        links = [queue.links[first] for first in queue.pending()]
        self.narrowing, self.subject = narrowing, ""
        if narrowing == Narrowing.NO_CANDIDATE:
            links = [link for link in links if link.is_unidentified]
        elif narrowing == Narrowing.FLAGGED:
            flagged = flags.flagged_by(state.db, state.clerk)
            links = [link for link in links if (link.source, link.employer) in flagged]
        elif narrowing == Narrowing.GROUP and in_hand:
            group, self.subject = queue.group_of(in_hand), in_hand.name
            links = [link for link in links if link.id in group]
        elif narrowing == Narrowing.DOMAIN:
            self.subject = domain_of(in_hand)
            stating = state.workspace.link_ids_stating(website.NAME, self.subject) if self.subject else set()
            links = [link for link in links if not stating.isdisjoint(queue.together(link.id))]
        # A second opinion is blind, and a line would show the scores.
        self._order = [link for link in links if not queue.is_blind(link)]
        self.select(set())

    def undo(self) -> list[Decision]:
        """What was decided before the list was drawn up has no line. It gets one, where the clerk was."""
        at = next((at for at, line in enumerate(self._order) if self.is_in_hand(line)), 0)
        undone, queue, listed = self.state.undo(), self.queue, {line.item for line in self._order}
        employers = {(decision.source, decision.employer) for decision in undone}
        returned = (queue.links[first] for first in queue.pending())
        self._order[at:at] = [
            link
            for link in returned
            if link.item[1:] in employers and link.item not in listed and not queue.is_blind(link)
        ]
        return undone

    def lines(self) -> list[Link]:
        """The first link of each item that is still open, and that no other clerk has in hand."""
        queue, held = self.queue, leases.held_by_others(self.state.db, self.state.clerk)
        return [queue.links[link.id] for link in self._order if queue.has_item(link.item) and link.id not in held]

    def best_candidate(self, link: Link) -> Candidate | None:
        """That which its card selects: the best over all the provinces of its item, unless it is unlikely."""
        provinces = [self.queue.links[link_id] for link_id in self.queue.together(link.id)]
        undisputed = (province for province in provinces if province.conflict != Conflict.DISAGREEMENT)
        leaders = (each for province in undisputed for each in province.candidates[:1] if each.probability >= LIKELY)
        return max(leaders, key=lambda candidate: candidate.probability, default=None)

    def following(self) -> Iterator[int]:
        """The lines after the one in hand, and then those before it, the nearest first."""
        at = next((at for at, link in enumerate(self._order) if self.is_in_hand(link)), None)
        order = self._order if at is None else self._order[at:] + self._order[:at][::-1]
        return (link.id for link in order)

    def is_in_hand(self, link: Link) -> bool:
        return self.state.link is not None and self.state.link.item == link.item

    def move(self, step: int) -> None:
        if lines := self.lines():
            at = next((at + step for at, link in enumerate(lines) if self.is_in_hand(link)), 0)
            self.state.open(*self.queue.together(lines[max(0, min(at, len(lines) - 1))].id))

    def select(self, items: set[ItemKey]) -> None:
        self.selected = items
        self.state.kept = {link for ids in self.selected_links() for link in ids}

    def toggle(self, links: list[Link]) -> None:
        """Select them all; or none, if they all are."""
        items = {link.item for link in links}
        self.select(self.selected - items if items <= self.selected else self.selected | items)

    def selected_links(self) -> list[list[int]]:
        """By item."""
        lines = self.lines() if self.selected else []
        return [self.queue.together(link.id) for link in lines if link.item in self.selected]
