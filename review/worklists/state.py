"""One clerk's work: the item in hand, and what each key does to the workspace. The screens only show this."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import product
from typing import Protocol

from linkage.evidence.records import EVERYWHERE
from review import log
from review.log import ACCEPT, NOTE, REJECT, UNSURE, Decision
from review.records import Entity, Link
from review.resolution import ENTITY_LEFT, current_link
from review.standing import overrules
from review.worklists import leases
from review.workspace import Workspace


class Worklist(Protocol):
    """The queue, or an audit's sample."""

    is_blind: bool

    def reload(self) -> None: ...
    def catch_up(self) -> None: ...
    def tidy_up(self) -> None: ...
    def pending(self) -> list[int]: ...
    def left(self) -> int: ...
    def wants(self, link: Link) -> bool: ...
    def record(self, link: Link, decision: Decision) -> None: ...
    def undo(self, clerk: str) -> int | None: ...


class ReviewState:
    def __init__(self, workspace: Workspace, clerk: str, work: Worklist) -> None:
        self.workspace, self.db, self.clerk, self.work = workspace, workspace.db, clerk, work
        self.link: Link | None = None
        self.done = 0
        self.passed: set[int] = set()  # Put off, or found unsure again: not offered until the next reload.

    @contextmanager
    def _saving(self) -> Iterator[None]:
        """All that a key writes is on disk when this ends, or none of it is."""
        before = self.link, self.done, set(self.passed)
        self.db.execute("BEGIN IMMEDIATE")
        try:
            with self.db:
                yield
        except sqlite3.Error:
            self.link, self.done, self.passed = before
            self.work.reload()
            raise

    def advance(self) -> None:
        with self._saving():
            self._next()

    def _next(self) -> None:
        self.work.catch_up()
        barred = leases.held_by_others(self.db, self.clerk) | self.passed
        for link_id in self.work.pending():
            link = None if link_id in barred else current_link(self.workspace, link_id)
            if link and self.work.wants(link):
                self._take(link)
                return
        self._take(None)

    def _take(self, link: Link | None) -> None:
        self.link = link
        if link:
            leases.take(self.db, self.clerk, link.id)
        else:
            leases.release(self.db, self.clerk)

    def open(self, link_id: int) -> None:
        with self._saving():
            self._take(current_link(self.workspace, link_id))

    def start_over(self) -> None:
        self.work.reload()
        self.passed.clear()
        self.advance()

    def put_off(self) -> None:
        if self.link:
            self.passed.add(self.link.id)
            self.advance()

    def decide(
        self, verdict: str, entity: Entity | None = None, everywhere: bool = False, twins: Sequence[Entity] = ()
    ) -> None:
        """`everywhere` decides all the provinces of an employer that is asked about one at a time."""
        if (link := self.link) is None:
            return
        with self._saving():
            scopes = [link.province]
            if everywhere and link.province != EVERYWHERE:
                # A decision for one province outranks one for all, so this province needs its own if it has had one.
                scopes = [EVERYWHERE] + scopes * any(each.province != EVERYWHERE for each in link.standing)
            action = log.new_uid()
            for at, (scope, row) in enumerate(product(scopes, (entity, *twins))):
                decision = self._decision(link._replace(province=scope), verdict, row)
                self.work.record(link, decision._replace(uid=f"{action}+{at}" if at else action))
            self.done += 1
            self.work.catch_up()
            after = current_link(self.workspace, link.id)
            if verdict == REJECT and after and after.is_open:
                self._take(after)
                return
            if after and self.work.wants(after) and (verdict == UNSURE or not after.conflict):
                self.passed.add(link.id)
            self._next()

    def _decision(self, link: Link, verdict: str, entity: Entity | None = None, note: str = "") -> Decision:
        identifiers = (entity.regon, entity.nip) if entity and verdict in (ACCEPT, REJECT) else ("", "")
        place = (link.source, link.employer, link.province, link.name)
        decision = Decision(log.new_uid(), *place, verdict, *identifiers, self.clerk, log.now(), note)
        # Only what stood on this clerk's screen is overruled. Anything decided since stays, and shows as disagreement.
        seen = [each for each in link.standing if each.province == link.province or each.verdict == REJECT]
        replaced = [each.uid for each in seen if verdict != NOTE and overrules(decision, each)]
        return decision._replace(replaces=" ".join(replaced), since=since_of(link), edition=link.served.label)

    def note(self, text: str) -> None:
        if self.link and text.strip():
            with self._saving():
                log.append(self.db, [self._decision(self.link, NOTE, note=text.strip())])

    def undo(self) -> bool:
        with self._saving():
            link_id = self.work.undo(self.clerk)
            if link_id is None:
                return False
            self.done = max(0, self.done - 1)
            self.passed.discard(link_id)
            self.work.catch_up()
            if link := current_link(self.workspace, link_id):
                self._take(link)
        return True

    def tidy_up(self) -> None:
        """Work that can wait until the next item is on the screen."""
        self.work.tidy_up()
        # Left to itself, SQLite would do this in the middle of a decision.
        with suppress(sqlite3.OperationalError):
            self.db.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def leave(self) -> None:
        leases.release(self.db, self.clerk)


def since_of(link: Link) -> int:
    """A new answer for an entity that has left the register must not change the quarters that still had it."""
    return link.served.start if link.conflict == ENTITY_LEFT else max((each.since for each in link.standing), default=0)
