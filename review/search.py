"""Finding entities in the whole register, and links in the workspace, from whatever a clerk types."""

import math
import re
from itertools import islice

from rapidfuzz import fuzz

from linkage.evidence.records import EVERYWHERE
from linkage.text.cleaning import fold
from linkage.text.identifiers import valid_regon
from review import log
from review.marking import FORM_WORDS
from review.records import Entity, Link
from review.resolution import current_link
from review.workspace import Workspace

SHOWN = 30
_READ = 250  # Matches that are read for ranking; a common word has far more.
_COUNTED = 2_000
_FEW_HOLDERS, _ONE_IN = 10, 20_000  # A word is rare if so few entities have it, or so small a share.
_MOST_WORDS, _RAREST = 8, 3
_CLERK = re.compile(r"(?:^|\s)@(.*)")
_NUMBER = re.compile(r"(?:nip|regon|krs|nr|pl| )*(\d[\d ]{2,})")


def telling_words(text: str) -> list[str]:
    """Letters and digits alone, so that nothing typed can act as an operator."""
    words = list(dict.fromkeys(fold(text[:300]).split()))
    telling = [word for word in words if word not in FORM_WORDS and (len(word) > 1 or word.isdigit())]
    return (telling or words)[:_MOST_WORDS]


def _digits(text: str) -> str:
    found = _NUMBER.fullmatch(fold(text[:40]))
    return found[1].replace(" ", "") if found else ""


def search_register(workspace: Workspace, edition: int, text: str, province: str = "") -> list[Entity]:
    """Each word may be the start of one. Entities rank by how rare the words are that they have."""
    found = entities_numbered(workspace, edition, text)
    if found or not (words := telling_words(text)):
        return found
    rarity = {word: rarity_of(workspace, edition, word) for word in words}
    found = workspace.entities_by_words(edition, words, False, _READ)
    if len(found) < SHOWN:
        found += workspace.entities_by_words(edition, words, True, _READ)
    if len(set(found)) < SHOWN and len(words) > 1:
        for word in sorted(words, key=rarity.__getitem__, reverse=True)[:_RAREST]:
            found += workspace.entities_by_words(edition, [word], False, _READ // _RAREST)
    typed = " ".join(words)

    def rank(entity: Entity) -> tuple[float, float, int]:
        name, theirs = " ".join(telling_words(entity.name)), f" {fold(entity.name)} {fold(entity.town)}"
        likeness = fuzz.token_sort_ratio(typed, name) + 10 * name.startswith(typed) + 3 * (entity.province == province)
        return -sum(rarity[word] for word in words if f" {word}" in theirs), -likeness, entity.id

    return sorted(set(found), key=rank)[:SHOWN]


def rarity_of(workspace: Workspace, edition: int, word: str) -> float:
    """Its inverse document frequency. All very common words have the same."""
    holders, entities = workspace.share_with_word(edition, word, _COUNTED)
    return math.log((entities + 1) / (holders + 0.5))


def is_rare(workspace: Workspace, edition: int, word: str) -> bool:
    holders, entities = workspace.share_with_word(edition, word, _COUNTED)
    return holders <= max(_FEW_HOLDERS, entities / _ONE_IN)


def entities_numbered(workspace: Workspace, edition: int, text: str) -> list[Entity]:
    """By a KRS number, or by a NIP or REGON or the start of one."""
    if not (digits := _digits(text)):
        return []
    is_krs = "krs" in text.lower() or (len(digits) == 10 and digits.startswith("00"))
    found = workspace.entities_by_krs(edition, digits.zfill(10)) if is_krs else []
    if "krs" not in text.lower():
        regon = valid_regon(digits) if len(digits) > 10 else digits
        found += workspace.entities_by_number(edition, digits, regon, SHOWN)
    return list(dict.fromkeys(found))[:SHOWN]


def search_links(workspace: Workspace, text: str) -> list[Link]:
    """By the employer's name or the entity's number; with nothing typed, those decided last.

    "@anna" keeps those that this clerk decided.
    """
    db, clerk = workspace.db, _CLERK.search(text)
    text = text[: clerk.start()] if clerk else text
    ids = None
    if digits := _digits(text):
        ids = workspace.link_ids_by_number(digits) + _decided_by(workspace, log.naming(db, digits)[: 4 * SHOWN])
    elif words := telling_words(text):
        ids = workspace.link_ids_by_words(words, 4 * SHOWN)
    if clerk:
        own = log.of_clerk(db, clerk[1].strip(), 4 * SHOWN if ids is None else log.length(db))
        employers = {(link.source, link.employer) for link in workspace.links_by_id(ids or [])}
        decided = _decided_by(workspace, [e for e in own if ids is None or (e.source, e.employer) in employers])
        ids = [each for each in decided if ids is None or each in ids]
    elif ids is None:
        ids = _decided_by(workspace, log.after(db, log.length(db) - 4 * SHOWN))
    return list(islice(filter(None, (current_link(workspace, link_id) for link_id in dict.fromkeys(ids))), SHOWN))


def _decided_by(workspace: Workspace, decisions: list[log.Decision]) -> list[int]:
    return [
        link.id
        for each in decisions
        for link in workspace.links_of([(each.source, each.employer)])
        if each.province in (link.province, EVERYWHERE)
    ]
