"""All that the screen says of one employer and its candidates."""

import sqlite3
from collections import Counter
from typing import NamedTuple

from review import log
from review.conflicts import same_name_entities
from review.entities import Entity, entity_of, find_entity
from review.resolution import Link, Option

_FEW = 6


class Choice(NamedTuple):
    entity: Entity
    probability: float | None = None
    reasons: str = ""
    in_cbop: bool = False
    other_names: tuple[str, ...] = ()  # Of other employers that are linked to it.


class Card(NamedTuple):
    link: Link
    names: list[str]
    identifiers: list[str]
    places: list[tuple[str, str]]  # Town and province, the commonest first.
    titles: list[str]
    urls: list[str]
    pages: list[str]  # Where a look-up found a candidate's NIP.
    notes: list[log.Decision]
    choices: list[Choice]


def choice_of(db: sqlite3.Connection, link: Link, entity: Entity, option: Option | None = None) -> Choice:
    others = db.execute(
        "SELECT source, name FROM links WHERE entity = ? AND id != ? LIMIT 50", (entity.id, link.id)
    ).fetchall()
    names = tuple(dict.fromkeys(name for _, name in others if name.casefold() != entity.name.casefold()))
    probability, reasons = (option.probability, option.reasons) if option else (None, "")
    return Choice(entity, probability, reasons, any(source == "cbop" for source, _ in others), names[:2])


def card_of(db: sqlite3.Connection, link: Link, is_blind: bool = False) -> Card:
    mentions = db.execute(
        """SELECT id, name, nip, regon, town, province, ads FROM mention_links JOIN mentions ON id = mention
        WHERE link = ? ORDER BY ads DESC, name, town""",
        (link.id,),
    ).fetchall()
    places: Counter[tuple[str, str]] = Counter()
    for *_, town, province, count in mentions:
        places[town, province] += count
    located = {town for town, province in places if province}
    ads = [
        ad
        for mention in mentions[:_FEW]
        for ad in db.execute(
            "SELECT title, url FROM ads WHERE mention = ? ORDER BY quarter DESC LIMIT ?", (mention[0], _FEW)
        )
    ]
    numbers = [f"{kind} {each}" for row in mentions for kind, each in (("NIP", row[2]), ("REGON", row[3])) if each]
    leads = db.execute("SELECT pages FROM leads WHERE employer = ? AND names_employer", (link.employer,))
    choices = _choices(db, link)
    if is_blind:
        choices = sorted((Choice(each.entity) for each in choices), key=lambda each: each.entity.name.casefold())
    return Card(
        link,
        _few([link.name, *(row[1] for row in mentions)]),
        _few(numbers),
        [place for place, _ in places.most_common() if place[1] or (place[0] and place[0] not in located)],
        _few([title for title, _ in ads]),
        _few([url for _, url in ads])[:3],
        _few([page for (pages,) in leads for page in pages.split("\n")]),
        [] if is_blind else log.read(db, "employer = ? AND source = ? AND note != ''", link.employer, link.source),
        choices,
    )


def _few(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))[:_FEW]


def _choices(db: sqlite3.Connection, link: Link) -> list[Choice]:
    options = {option.entity: option for option in link.options}
    if link.entity is not None:  # It leads, though a clerk may have found it by searching.
        options = {link.entity: options.get(link.entity, Option(link.entity, 1.0, "+a clerk chose it"))} | options
    if link.conflict:
        rejected = {find_entity(db, link.edition, e.regon, e.nip) for e in link.standing if e.verdict == log.REJECT}
        for entity in same_name_entities(db, link.edition, link.employer)[:_FEW]:
            if entity not in rejected:
                options.setdefault(entity, Option(entity, 0.0, "+other ads of this name give it"))
    return [choice_of(db, link, entity_of(db, entity), option) for entity, option in options.items()]
