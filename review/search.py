"""Finding entities in the whole register, and links in the workspace, from whatever a clerk types."""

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
_MOST_WORDS = 8
_NUMBER = re.compile(r"(?:nip|regon|pl| )*(\d[\d ]{2,})")


def _words(text: str) -> list[str]:
    """Letters and digits alone, so that nothing typed can act as an operator."""
    words = list(dict.fromkeys(fold(text[:300]).split()))
    telling = [word for word in words if word not in FORM_WORDS and (len(word) > 1 or word.isdigit())]
    return (telling or words)[:_MOST_WORDS]


def _digits(text: str) -> str:
    found = _NUMBER.fullmatch(fold(text[:40]))
    return found[1].replace(" ", "") if found else ""


def search_register(workspace: Workspace, edition: int, text: str, province: str = "") -> list[Entity]:
    """Each word may be the start of one. If no name has them all, any one will do."""
    found = []
    if digits := _digits(text):
        found = workspace.entities_by_number(
            edition, digits, valid_regon(digits) if len(digits) > 10 else digits, SHOWN
        )
    if found or not (words := _words(text)):
        return list(dict.fromkeys(found))[:SHOWN]
    found = workspace.entities_by_words(edition, words, False, _READ)
    if len(found) < SHOWN:
        found += workspace.entities_by_words(edition, words, True, _READ)
    if not found:
        found = [
            each for word in words for each in workspace.entities_by_words(edition, [word], False, _READ // len(words))
        ]
    typed = " ".join(words)

    def rank(entity: Entity) -> tuple[float, int]:
        name = " ".join(_words(entity.name))
        return -(
            fuzz.token_sort_ratio(typed, name) + 10 * name.startswith(typed) + 3 * (entity.province == province)
        ), entity.id

    return sorted(set(found), key=rank)[:SHOWN]


def search_links(workspace: Workspace, text: str) -> list[Link]:
    """Links by the employer's name or the entity's number. With nothing typed, those decided last."""
    db = workspace.db
    if digits := _digits(text):
        ids = workspace.link_ids_by_number(digits) + _decided_by(workspace, log.naming(db, digits)[: 4 * SHOWN])
    elif words := _words(text):
        ids = workspace.link_ids_by_words(words, 4 * SHOWN)
    else:
        ids = _decided_by(workspace, log.after(db, log.length(db) - 4 * SHOWN))
    return list(islice(filter(None, (current_link(workspace, link_id) for link_id in dict.fromkeys(ids))), SHOWN))


def _decided_by(workspace: Workspace, decisions: list[log.Decision]) -> list[int]:
    return [
        link.id
        for each in decisions
        for link in workspace.links_of([(each.source, each.employer)])
        if each.province in (link.province, EVERYWHERE)
    ]
