"""One clerk's work: the item in hand, and what each key does to the workspace. The screens only show this."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple, Protocol

from linkage.deciding.conflicts import Conflict
from linkage.evidence.records import EVERYWHERE
from review import log
from review.effective_decisions import may_overrule, overrules
from review.log import ACCEPT, CARD, LIST, NOTE, OVERLAP, REJECT, SEARCH, Decision
from review.records import Entity, Link
from review.resolution import current_link
from review.worklists import flags, leases
from review.workspace import ReviewStore


class Worklist(Protocol):
    """The queue, or an audit's sample."""

    def reload(self) -> None: ...
    def catch_up(self) -> None: ...
    def tidy_up(self) -> bool: ...
    def pending(self) -> list[int]: ...
    def left(self) -> int: ...
    def wants(self, link: Link) -> bool: ...
    def is_blind(self, link: Link) -> bool: ...
    def as_offered(self, link: Link) -> Link: ...
    def together(self, link_id: int) -> list[int]: ...
    def siblings(self, link: Link) -> list[int]: ...
    def record(self, link: Link, decision: Decision) -> None: ...
    def latest(self, clerk: str, most: int) -> list[list[Decision]]: ...
    def undo(self, clerk: str) -> list[int] | None: ...


class Item(NamedTuple):
    """What a card asks about: the links of one employer, of which the clerk may have taken one apart."""

    links: Sequence[Link] = ()
    is_blind: bool = False
    apart: int | None = None

    @property
    def in_question(self) -> Sequence[Link]:
        return self.links if self.apart is None else [self.links[self.apart]]


class ClerkAnswer(NamedTuple):
    links: Sequence[Link]
    verdict: str
    entities: Sequence[Entity | None] = (None,)


class ReviewState:
    def __init__(self, workspace: ReviewStore, clerk: str, work: Worklist) -> None:
        self.workspace, self.db, self.clerk, self.work = workspace, workspace.db, clerk, work
        self.item = Item()
        self.passed: set[int] = set()  # Put off, or found unsure again: not offered until the next reload.
        self.kept: set[int] = set()  # Selected in the list, and so held for this clerk too.
        self.in_turn: Callable[[], Iterable[int]] | None = None  # The list's order, in place of the worklist's.
        self._done: tuple[int, ...] = ()  # How many items each key decided.

    @property
    def link(self) -> Link | None:
        return next(iter(self.item.in_question), None)

    @property
    def done(self) -> int:
        return sum(self._done)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """All that a key writes is on disk when this ends, or none of it is."""
        before = self.item, self._done, set(self.passed)
        self.db.execute("BEGIN IMMEDIATE")
        try:
            with self.db:
                yield
        except sqlite3.Error:
            self.item, self._done, self.passed = before
            self.work.reload()
            raise

    def advance(self) -> None:
        with self.saving():
            self._next()

    def _free_links(self) -> Iterator[list[int]]:
        """By item, those that this clerk may be given. The rest of the family in hand comes first."""
        self.work.catch_up()
        barred, seen = leases.held_by_others(self.db, self.clerk) | self.passed, set[int]()
        family = self.work.siblings(self.link) if self.link else []
        for first in self.in_turn() if self.in_turn else chain(family, _lazily(self.work.pending)):
            if ids := [each for each in self.work.together(first) if each not in barred and each not in seen]:
                seen.update(ids)
                yield ids

    def item_of(self, ids: Iterable[int]) -> Item:
        """Those of the links that the worklist still wants, and that one card can ask about."""
        links = [link for each in ids if (link := current_link(self.workspace, each)) and self.work.wants(link)]
        if not links:
            return Item()
        is_blind = self.work.is_blind(links[0])
        offered = [self.work.as_offered(link) for link in links if self.work.is_blind(link) == is_blind]
        return Item([each for each in offered if not is_blind or each.province == offered[0].province], is_blind)

    def _next(self) -> None:
        before = self.item
        item = next((item for item in map(self.item_of, self._free_links()) if item.links), Item())
        # Whoever takes one province apart will want the next apart too.
        goes_on = before.apart is not None and len(item.links) > 1 and item.links[0].item == before.links[0].item
        self._take(item._replace(apart=0) if goes_on and point_apart(item.links) else item)

    def _take(self, item: Item) -> None:
        """The siblings are kept for this clerk too."""
        self.item = item
        family = [
            each for link in item.links[:1] for first in self.work.siblings(link) for each in self.work.together(first)
        ]
        leases.take(
            self.db,
            self.clerk,
            {*(link.id for link in item.links), *family, *self.kept}
            - self.passed
            - leases.held_by_others(self.db, self.clerk),
        )

    def _take_links(self, ids: Sequence[int]) -> None:
        """Whether or not the worklist wants them."""
        item = self.item_of(ids)
        links = [link for each in ids if (link := current_link(self.workspace, each))]
        if item.is_blind or links:
            self._take(item if item.is_blind else Item(links))

    def open(self, *ids: int) -> None:
        with self.saving():
            self._take_links(ids)

    def start_over(self) -> None:
        self.work.reload()
        self.passed.clear()
        self.item = Item()
        self.advance()

    def put_off(self) -> None:
        self.passed.update(link.id for link in self.item.in_question)
        self.advance()

    def take_apart(self) -> None:
        """The first province, then each next one, and then all of them again."""
        links, is_blind, apart = self.item
        following = 0 if apart is None else apart + 1
        if len(links) > 1 and not is_blind:
            self.item = self.item._replace(apart=following if following < len(links) else None)

    def decide(
        self, verdict: str, entity: Entity | None = None, everywhere: bool = False, twins: Sequence[Entity | None] = ()
    ) -> None:
        """`everywhere` also decides the employer's provinces that are not in question."""
        if not (links := self.item.in_question):
            return
        was_offered = entity is None or any(
            candidate.entity == entity.id for link in links for candidate in link.candidates
        )
        via = OVERLAP if self.item.is_blind else CARD if was_offered or verdict != ACCEPT else SEARCH
        with self.saving():
            self._record([ClerkAnswer(links, verdict, (entity, *twins))], via, everywhere)
            after = [each for link in links if (each := current_link(self.workspace, link.id))]
            if verdict == REJECT and any(link.is_open or link.is_unidentified for link in after):
                renewed = {link.id: link for link in after}
                self._take(self.item._replace(links=[renewed.get(link.id, link) for link in self.item.links]))
                return
            self.passed.update(link.id for link in after if self.work.wants(link))
            self._next()

    def decide_several(
        self, verdict: str, entities_by_item: Sequence[tuple[Sequence[int], Sequence[Entity | None]]]
    ) -> None:
        """One verdict for the links of several items. Those that somebody has decided meanwhile are left alone."""
        with self.saving():
            self.work.catch_up()
            items = ((self.item_of(ids), entities) for ids, entities in entities_by_item)
            answers = [ClerkAnswer(item.links, verdict, own) for item, own in items if item.links and not item.is_blind]
            self._record(answers, LIST)
            self._next()

    def _record(self, answers: Sequence[ClerkAnswer], via: str, everywhere: bool = False) -> None:
        """As one action, which one undo takes back."""
        decisions = [
            (link, self._decision(link, verdict, entity)._replace(via=via))
            for links, verdict, entities in answers
            for link in self._scopes(links, everywhere)
            for entity in entities
        ]
        action = log.new_uid()
        for at, (link, decision) in enumerate(decisions):
            self.work.record(link, decision._replace(uid=f"{action}+{at}" if at else action))
        if answers:
            self._done += (len(answers),)
        self.work.catch_up()

    def _scopes(self, links: Sequence[Link], everywhere: bool) -> list[Link]:
        """A link for each decision to make. An answer for all of an employer's provinces holds for new ones too."""
        first = links[0]
        if not everywhere and first.province != EVERYWHERE:
            by_link = {
                link.id for link in self.workspace.links_of([(first.source, first.employer)]) if link.item == first.item
            }
            if self.item.is_blind or len(links) == 1 or by_link - {link.id for link in links}:
                return list(links)
        effective = tuple(dict.fromkeys(decision for link in links for decision in link.effective_decisions))
        # A decision for one province outranks one for all, so a province that has had one needs its own.
        apart = [
            link for link in links if any(decision.province != EVERYWHERE for decision in link.effective_decisions)
        ]
        return [first._replace(province=EVERYWHERE, effective_decisions=effective), *apart]

    def _decision(self, link: Link, verdict: str, entity: Entity | None = None, note: str = "") -> Decision:
        identifiers = (entity.regon, entity.nip) if entity and verdict in (ACCEPT, REJECT) else ("", "")
        place = (link.source, link.employer, link.province, link.name)
        decision = Decision(log.new_uid(), *place, verdict, *identifiers, self.clerk, log.now(), note)
        # Only what stood on this clerk's screen is overruled. Anything decided since stays, and shows as disagreement.
        seen = [
            effective_decision
            for effective_decision in link.effective_decisions
            if effective_decision.province == link.province or effective_decision.verdict == REJECT
        ]
        seen = may_overrule(self.clerk, seen, link.awaits_arbiter(self.clerk))
        replaced = [each.uid for each in seen if verdict != NOTE and overrules(decision, each)]
        return decision._replace(replaces=" ".join(replaced), since=since_of(link), edition=link.served.label)

    def note(self, text: str) -> None:
        if self.link and text.strip():
            with self.saving():
                log.append(self.db, [self._decision(self.link, NOTE, note=text.strip())])

    def hold(self) -> None:
        """Keep what is selected from the other clerks."""
        with self.saving():
            self._take(self.item)

    @property
    def is_flagged(self) -> bool:
        return self.link is not None and (self.link.source, self.link.employer) in flags.flagged_by(self.db, self.clerk)

    def toggle_flag(self) -> None:
        if self.link:
            with self.saving():
                flags.toggle_flag(self.db, self.clerk, self.link)

    def undo(self) -> list[Decision]:
        """Return what was taken back; nothing, if there was nothing."""
        with self.saving():
            undone = next(iter(self.work.latest(self.clerk, 1)), [])
            if (ids := self.work.undo(self.clerk)) is None:
                return []
            if any(decision.verdict != NOTE for decision in undone):
                self._done = self._done[:-1]
            self.passed.difference_update(ids)
            self.work.catch_up()
            self._take_links(ids)
        return undone

    def tidy_up(self) -> bool:
        """Some of the work that can wait until the next item is on the screen. Return whether there is more."""
        if self.work.tidy_up():
            return True
        self.workspace.checkpoint()
        return False

    def leave(self) -> None:
        leases.release(self.db, self.clerk)


def since_of(link: Link) -> int:
    """A new answer for an entity that has left the register must not change the quarters that still had it."""
    return (
        link.served.start
        if link.conflict == Conflict.ENTITY_LEFT
        else max((decision.since for decision in link.effective_decisions), default=0)
    )


def point_apart(links: Iterable[Link]) -> bool:
    """Whether an employer's provinces favour different entities."""
    return len({link.candidates[0].entity for link in links if link.is_open and link.candidates}) > 1


def _lazily(make: Callable[[], list[int]]) -> Iterator[int]:
    yield from make()
