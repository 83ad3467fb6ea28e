"""A link as it stands: the matcher's result with the clerks' decisions laid over it.

Nothing here is stored, so a decision counts at once and outlives any relinking, model or edition.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from linkage.outcome import EVERYWHERE, LINKED, NONE, REVIEW, REVIEW_AT
from review import log
from review.entities import find_entity
from review.log import ABSENT, ACCEPT, FINAL, REJECT, UNSURE, Decision

CLERK = "clerk"
DISAGREEMENT, ENTITY_LEFT = "clerks disagree", "decided entity has left the register"


class Option(NamedTuple):
    entity: int
    probability: float
    reasons: str


class Link(NamedTuple):
    id: int
    edition: int
    start: int  # The edition's first quarter.
    source: str
    employer: str
    province: str
    name: str
    ads: int
    status: str
    probability: float
    entity: int | None
    evidence: str
    conflict: str
    options: tuple[Option, ...] = ()
    standing: tuple[Decision, ...] = ()

    @property
    def is_unsure(self) -> bool:
        return self.evidence != CLERK and any(each.verdict == UNSURE for each in self.standing)

    @property
    def is_open(self) -> bool:
        return self.status == REVIEW or bool(self.conflict)


_SELECT = """
    SELECT links.id, edition, start, source, employer, province, name, ads, status, probability, entity, evidence,
        conflict
    FROM links JOIN editions ON editions.id = edition AND is_current
"""


def stored_links(db: sqlite3.Connection, where: str, *parameters: object) -> list[Link]:
    """The matcher's results, without their candidates."""
    return [Link(*row) for row in db.execute(f"{_SELECT} WHERE {where}", parameters)]


def links_with_options(db: sqlite3.Connection, where: str, *parameters: object) -> list[Link]:
    options = defaultdict(list)
    chosen = f"SELECT links.id FROM links WHERE {where}"
    rows = db.execute(
        f"SELECT link, entity, probability, reasons FROM candidates WHERE link IN ({chosen}) ORDER BY link, rank",
        parameters,
    )
    for link_id, entity, probability, reasons in rows:
        options[link_id].append(Option(entity, probability, reasons))
    rows = db.execute(f"{_SELECT} WHERE {where}", parameters)
    return [Link._make((*row, tuple(options[row[0]]), ())) for row in rows]


def current_link(db: sqlite3.Connection, link_id: int) -> Link | None:
    for link in links_with_options(db, "links.id = ?", link_id):
        return resolve(db, link, log.read(db, "employer = ? AND source = ?", link.employer, link.source))
    return None


def decided_links(db: sqlite3.Connection) -> Iterator[Link]:
    """Every link whose employer is in the log."""
    decisions = log.by_employer(log.read(db))
    for link in links_with_options(db, "(employer, source) IN (SELECT employer, source FROM decisions)"):
        yield resolve(db, link, decisions.get((link.source, link.employer), []))


def resolve(db: sqlite3.Connection, link: Link, decisions: list[Decision]) -> Link:
    standing = [each for each in log.standing(decisions, link.start) if each.province in (link.province, EVERYWHERE)]
    if any(each.verdict in FINAL and each.province != EVERYWHERE for each in standing):
        standing = [each for each in standing if each.province != EVERYWHERE or each.verdict == REJECT]
    if not standing:
        return link
    entities = {each: find_entity(db, link.edition, each.regon, each.nip) for each in standing}
    rejected = {entities[each] for each in standing if each.verdict == REJECT} - {None}
    accepted = {entities[each] for each in standing if each.verdict == ACCEPT}
    is_absent = any(each.verdict == ABSENT for each in standing)
    link = link._replace(standing=tuple(standing))
    if len(accepted) + is_absent > 1 or accepted & rejected:
        return _disputed(link, sorted(entity for entity in accepted if entity is not None), is_absent)
    link = _without(link, rejected)
    if None in accepted:
        return link._replace(status=REVIEW, entity=None, conflict=ENTITY_LEFT)
    if accepted or is_absent:
        entity = next(iter(accepted), None)
        status = NONE if entity is None else LINKED
        return link._replace(
            status=status, entity=entity, probability=float(bool(accepted)), evidence=CLERK, conflict=""
        )
    # An identifier keeps counting while a clerk wonders about the name beside it.
    if link.is_unsure and not (link.status == LINKED and link.evidence == "identifier"):
        return link._replace(status=REVIEW, entity=None)
    return link


def _disputed(link: Link, accepted: list[int], is_absent: bool) -> Link:
    share = 1 / max(2, len(accepted) + is_absent)
    others = (each._replace(probability=0.0) for each in link.options if each.entity not in accepted)
    options = (*(Option(entity, share, "+a clerk chose it") for entity in accepted), *others)
    return link._replace(status=REVIEW, entity=None, probability=share, conflict=DISAGREEMENT, options=options)


def _without(link: Link, rejected: set[int | None]) -> Link:
    """The other candidates share out a rejected one's probability, but none is linked without a look."""
    lost = sum(each.probability for each in link.options if each.entity in rejected)
    options = tuple(
        each._replace(probability=min(1.0, each.probability / max(1 - lost, 1e-3)))
        for each in link.options
        if each.entity not in rejected
    )
    if len(options) == len(link.options) or (link.status == LINKED and link.entity not in rejected):
        return link._replace(options=options)
    probability = options[0].probability if options else 0.0
    status = REVIEW if probability >= REVIEW_AT else NONE
    return link._replace(
        status=status, entity=None, probability=probability, conflict="", evidence="rejected", options=options
    )
