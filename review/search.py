"""Finding entities in the whole register, and links in the workspace, from whatever a clerk types."""

import math
import re
from functools import partial
from itertools import islice

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from linkage.evidence.records import EVERYWHERE
from linkage.messages import _
from linkage.text.cleaning import fold
from linkage.text.identifiers import is_krs, valid_nip, valid_regon
from linkage.text.places import Place
from review import log
from review.marking import FORM_WORDS
from review.records import UNLISTED, Entity, Link
from review.resolution import current_link
from review.workspace import ReviewStore

SHOWN = 30
_READ = 250  # Matches that are read for ranking; a common word has far more.
_COUNTED = 2_000
_FEW_HOLDERS, _ONE_IN = 10, 20_000  # A word is rare if so few entities have it, or so small a share.
_MOST_WORDS, _RAREST = 8, 3
_SHORTEST_MISTYPED, _TWO_SLIPS_FROM, _IF_MISTYPED = 4, 9, 0.9
_LONGEST_RESPELT = 12
_ANYWHERE = Place()
_CLERK = re.compile(r"(?:^|\s)@(.*)")
_NUMBER = re.compile(r"(?:nip|regon|krs|nr|pl| )*(\d[\d ]{2,})")


def telling_words(text: str) -> list[str]:
    """Letters and digits alone, so that nothing typed can act as an operator."""
    words = list(dict.fromkeys(fold(text[:300]).split()))
    telling = [word for word in words if word not in FORM_WORDS and (len(word) > 1 or word.isdigit())]
    return (telling or words)[:_MOST_WORDS]


def _digits(text: str) -> str:
    match = _NUMBER.fullmatch(fold(text[:40]))
    return match[1].replace(" ", "") if match else ""


def search_register(workspace: ReviewStore, edition: int, text: str, place: Place = _ANYWHERE) -> list[Entity]:
    """Each word may be the start of one. If no entity has them all, the matcher's index looks for names like it."""
    if is_number(text) and (numbered := entities_numbered(workspace, edition, text) or unlisted_firm(text)):
        return numbered
    words = telling_words(text)
    entities = with_words(workspace, edition, words)
    if not any(_has_all(entity, words) for entity in entities) and len("".join(words)) >= _SHORTEST_MISTYPED:
        for at, word in enumerate(words):
            for other in _respellings(word):
                entities += workspace.entities_by_words(edition, [*words[:at], other, *words[at + 1 :]], False, SHOWN)
        entities += workspace.entities_like(edition, text[:300], place)
    return ranked(workspace, edition, words, entities, place)


def with_words(workspace: ReviewStore, edition: int, words: list[str]) -> list[Entity]:
    """Those that have all the words or, for want of those, one of the rarest."""
    entities = workspace.entities_by_words(edition, words, False, _READ) if words else []
    if words and len(entities) < SHOWN:
        entities += workspace.entities_by_words(edition, words, True, _READ)
    if len(set(entities)) < SHOWN and len(words) > 1:
        for word in sorted(words, key=partial(rarity_of, workspace, edition), reverse=True)[:_RAREST]:
            entities += workspace.entities_by_words(edition, [word], False, _READ // _RAREST)
    return entities


def _respellings(word: str) -> set[str]:
    """With two letters swapped, or with one doubled. A short word shares too few trigrams with those."""
    swapped = {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)}
    doubled = {word[: at + 1] + word[at:] for at in range(len(word))}
    return (swapped | doubled) - {word} if _SHORTEST_MISTYPED <= len(word) <= _LONGEST_RESPELT else set()


def _undoubled(word: str) -> str:
    return re.sub(r"(\D)\1", r"\1", word)


def _has_all(entity: Entity, words: list[str]) -> bool:
    theirs = f" {fold(entity.name)} {fold(entity.town)}"
    return all(f" {word}" in theirs for word in words)


def has_word(entity: Entity, word: str) -> float:
    """1 if its name or town has a word that starts so; a little less if it has this one mistyped or in parts."""
    theirs = f"{fold(entity.name)} {fold(entity.town)}".split()
    if any(each.startswith(word) for each in theirs):
        return 1
    if len(word) < _SHORTEST_MISTYPED or word.isdigit():
        return 0
    slips = 1 + (len(word) >= _TWO_SLIPS_FROM)
    is_mistyped = any(OSA.distance(word, each) <= slips or _undoubled(word) == _undoubled(each) for each in theirs)
    return _IF_MISTYPED if is_mistyped or word in "".join(theirs) else 0


def ranked(workspace: ReviewStore, edition: int, words: list[str], hits: list[Entity], place: Place) -> list[Entity]:
    """By how rare the words are that they have."""
    rarity, typed = {word: rarity_of(workspace, edition, word) for word in words}, " ".join(words)

    def rank(entity: Entity) -> tuple[float, float, int]:
        name = " ".join(telling_words(entity.name))
        nearness = 3 * (entity.province == place.province) + 5 * bool(place.town and entity.town == place.town)
        likeness = fuzz.token_sort_ratio(typed, name) + 10 * name.startswith(typed) + nearness
        return -sum(rarity[word] * has_word(entity, word) for word in words), -likeness, entity.id

    return sorted(set(hits), key=rank)[:SHOWN]


def is_number(text: str) -> bool:
    return bool(_digits(text))


def number_fault(text: str) -> str:
    """Why a whole number has found no entity."""
    digits = _digits(text)
    if "krs" in text.lower() or is_krs(digits):
        return _("No entity of the register has KRS {number}.", number=digits.zfill(10))
    if len(digits) not in (9, 10, 14):
        return _("{number}: a NIP has 10 digits, and a REGON 9 or 14.", number=digits)
    kind, is_valid = ("NIP", valid_nip(digits)) if len(digits) == 10 else ("REGON", valid_regon(digits))
    if is_valid:
        return _("No entity of the register has {kind} {number}.", kind=kind, number=digits)
    return _("{kind} {number} fails its checksum: a digit is wrong.", kind=kind, number=digits)


def entities_with_number(workspace: ReviewStore, edition: int, text: str) -> list[Entity]:
    """By a whole number, and never by the start of one."""
    entities, digits = entities_numbered(workspace, edition, text), _digits(text)
    if "krs" in text.lower() or is_krs(digits):
        return entities
    regon = valid_regon(digits) if len(digits) == 14 else digits
    return [entity for entity in entities if entity.nip == digits or entity.regon == regon] or unlisted_firm(text)


def unlisted_firm(text: str) -> list[Entity]:
    """What stands for a valid NIP that the register lacks."""
    digits = _digits(text)
    is_nip = len(digits) == 10 and valid_nip(digits) and "krs" not in text.lower() and not is_krs(digits)
    return [Entity(UNLISTED, "", digits, f"NIP {digits}", "", "", "")] if is_nip else []


def rarity_of(workspace: ReviewStore, edition: int, word: str) -> float:
    """Its inverse document frequency. All very common words have the same."""
    holders, entities = workspace.share_with_word(edition, word, _COUNTED)
    return math.log((entities + 1) / (holders + 0.5))


def is_rare(workspace: ReviewStore, edition: int, word: str) -> bool:
    holders, entities = workspace.share_with_word(edition, word, _COUNTED)
    return holders <= max(_FEW_HOLDERS, entities / _ONE_IN)


def entities_numbered(workspace: ReviewStore, edition: int, text: str) -> list[Entity]:
    """By a KRS number, or by a NIP or REGON or the start of one."""
    if not (digits := _digits(text)):
        return []
    may_be_krs = "krs" in text.lower() or is_krs(digits)
    entities = workspace.entities_by_krs(edition, digits.zfill(10)) if may_be_krs else []
    if "krs" not in text.lower():
        regon = valid_regon(digits) if len(digits) > 10 else digits
        entities += workspace.entities_by_number(edition, digits, regon, SHOWN)
    return list(dict.fromkeys(entities))[:SHOWN]


def search_links(workspace: ReviewStore, text: str) -> list[Link]:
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
        decisions = log.of_clerk(db, clerk[1].strip(), 4 * SHOWN if ids is None else log.length(db))
        employers = {(link.source, link.employer) for link in workspace.links_by_id(ids or [])}
        decided = _decided_by(
            workspace,
            [decision for decision in decisions if ids is None or (decision.source, decision.employer) in employers],
        )
        ids = [each for each in decided if ids is None or each in ids]
    elif ids is None:
        ids = _decided_by(workspace, log.after(db, log.length(db) - 4 * SHOWN))
    return list(islice(filter(None, (current_link(workspace, link_id) for link_id in dict.fromkeys(ids))), SHOWN))


def _decided_by(workspace: ReviewStore, decisions: list[log.Decision]) -> list[int]:
    return [
        link.id
        for decision in decisions
        for link in workspace.links_of([(decision.source, decision.employer)])
        if decision.province in (link.province, EVERYWHERE)
    ]
