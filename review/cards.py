"""All that the screen says of one employer and its candidates."""

from collections import Counter
from typing import NamedTuple

from linkage.evidence.kinds import reasons_text
from linkage.evidence.name import LISTED_TWICE
from linkage.evidence.records import BY_CLERK, IN_OTHER_ADS, Evidence, has_finding
from linkage.text.clauses import find_controllers
from linkage.text.cleaning import fold
from linkage.text.placeholders import is_hidden
from linkage.text.places import Place
from review import log
from review.marking import FORM_WORDS
from review.records import Candidate, Entity, Link
from review.resolution import decisions_on
from review.standing import absent_before
from review.workspace import Workspace

_FEW = 6


class Choice(NamedTuple):
    entity: Entity
    probability: float | None = None
    evidence: tuple[Evidence, ...] = ()
    in_cbop: bool = False  # Never shown: it would nudge a doubtful choice towards the overlap that is being measured.
    other_names: tuple[str, ...] = ()  # Of other employers that are linked to it.
    twins: tuple[Entity, ...] = ()  # Other rows of the register that seem to be the same firm.

    @property
    def reasons(self) -> str:
        return reasons_text(self.evidence)


class Card(NamedTuple):
    link: Link
    sources: list[str]
    names: list[str]
    identifiers: list[str]
    places: list[Place]  # The commonest first.
    titles: list[str]
    urls: list[str]
    pages: list[str]  # Where a look-up found a candidate's NIP.
    clauses: list[str]  # What the ads' data-protection clauses say.
    notes: list[log.Decision]
    lapsed: list[log.Decision]  # "Not in the register", said of earlier editions.
    choices: list[Choice]


def choice_of(workspace: Workspace, link: Link, entity: Entity, candidate: Candidate | None = None) -> Choice:
    others = [other for other in workspace.links_to(entity.id) if other.id != link.id]
    vouched = (other for other in others if other.source == link.source or other.evidence == "identifier")
    known = dict.fromkeys(other.name for other in vouched if not is_hidden(other.name))
    names = tuple(name for name in known if name.casefold() != entity.name.casefold())
    probability, evidence = (candidate.probability, candidate.evidence) if candidate else (None, ())
    return Choice(entity, probability, evidence, any(other.source == "cbop" for other in others), names[:2])


def card_of(workspace: Workspace, link: Link, is_blind: bool = False) -> Card:
    wordings = workspace.wordings(link)
    places: Counter[Place] = Counter()
    for wording in wordings:
        places[Place(wording.town, wording.province)] += wording.ads
    located = {place.town for place in places if place.province}
    ads = [ad for wording in wordings[:_FEW] for ad in workspace.latest_ads(wording, _FEW)]
    numbers = [
        f"{kind} {number}" for each in wordings for kind, number in (("NIP", each.nip), ("REGON", each.regon)) if number
    ]
    choices, decisions = _choices(workspace, link), [] if is_blind else decisions_on(workspace, link)
    if is_blind:
        choices = sorted((Choice(each.entity) for each in choices), key=lambda each: each.entity.name.casefold())
    elif link.entity is None:
        choices = _with_twins_merged(choices)
    return Card(
        link,
        list(dict.fromkeys(each.source for each in wordings)) or [link.source],
        _few([link.name, *(each.name for each in wordings if not is_hidden(each.name))]),
        _few(numbers),
        [place for place, _ in places.most_common() if place.province or (place.town and place.town not in located)],
        _few([ad.title for ad in ads]),
        _few([ad.url for ad in ads])[:3],
        _few(workspace.lookup_pages(link)),
        _few(list({each.name: each.quote for ad in ads for each in find_controllers(ad.description)}.values()))[:2],
        [each for each in decisions if each.note],
        absent_before(decisions, link.served),
        choices,
    )


def _with_twins_merged(choices: list[Choice]) -> list[Choice]:
    """One firm listed twice is one question. The row that CBOP identifies stands for it, or it would count twice."""
    firms: dict[object, list[Choice]] = {}
    for choice in choices:
        entity = choice.entity
        words = frozenset(fold(entity.name).split()) - FORM_WORDS
        is_twin = has_finding(choice.evidence, LISTED_TWICE)
        firms.setdefault((words, entity.province, fold(entity.town)) if is_twin else entity.id, []).append(choice)
    merged = []
    for rows in firms.values():
        first, *others = sorted(rows, key=lambda each: (not each.entity.in_frame, not each.in_cbop))
        chance = sum(each.probability or 0 for each in rows) if others else first.probability
        merged.append(first._replace(probability=chance, twins=tuple(each.entity for each in others)))
    return merged


def _few(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))[:_FEW]


def _choices(workspace: Workspace, link: Link) -> list[Choice]:
    candidates = {candidate.entity: candidate for candidate in link.candidates}
    if link.entity is not None:  # It leads, though a clerk may have found it by searching.
        candidates = {link.entity: candidates.get(link.entity, Candidate(link.entity, 1.0, (BY_CLERK,)))} | candidates
    if link.conflict:
        rejected = {
            workspace.find_entity(link.edition, e.regon, e.nip) for e in link.standing if e.verdict == log.REJECT
        }
        for entity in workspace.same_name_entities(link)[:_FEW]:
            if entity not in rejected:
                candidates.setdefault(
                    entity, Candidate(entity, 0.0, (Evidence("identifier", None, (IN_OTHER_ADS.code,)),))
                )
    return [choice_of(workspace, link, workspace.entity(entity), candidate) for entity, candidate in candidates.items()]
