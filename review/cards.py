"""All that the screen says of one employer and its candidates."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote_plus

from linkage.deciding.conflicts import Conflict
from linkage.deciding.outcome import REVIEW_AT
from linkage.evidence.explaining import findings_of
from linkage.evidence.kinds import address, clause, identifier
from linkage.evidence.kinds.krs import SAME_KRS
from linkage.evidence.kinds.nip import NIP_IN_TEXT
from linkage.evidence.name import LISTED_TWICE, code_of, is_same_name
from linkage.evidence.records import (
    BY_CLERK,
    CLERK,
    FOR_SIBLING,
    IN_OTHER_ADS,
    IN_TEXT,
    NAMED_IN_TEXT,
    Evidence,
    Finding,
    ShownStatement,
    has_finding,
)
from linkage.scoring.reasons import Reason
from linkage.text.addresses.records import Address
from linkage.text.cleaning import fold
from linkage.text.identifiers import Identifiers
from linkage.text.placeholders import is_hidden
from linkage.text.places import PROVINCES, Place
from review import log
from review.effective_decisions import absent_before
from review.marking import FORM_WORDS
from review.named_companies import is_employers_own, named_companies
from review.quotes import Quote, quotes_in
from review.records import Ad, Candidate, Entity, Link, Wording
from review.resolution import decisions_on
from review.workspace import ReviewStore

_FEW = 6
_MOST_TEXTS = 8  # That are read for quotes.
_MOST_CHOICES = 9
_FAINT = 0.01
LIKELY = 0.25  # From this on, the first candidate is selected, so that one key accepts it.
_NAMED = Evidence(IN_TEXT, None, (NAMED_IN_TEXT.code,))
_NAMES_IT = {*map(code_of, Reason.KNOWN_NAME | Reason.INITIALS_FIT | Reason.PART_OF_NAME), clause.NAMED.code}
_WEB_SEARCH = "https://www.google.com/search?q="


class Choice(NamedTuple):
    entity: Entity
    probability: float | None = None
    evidence: tuple[Evidence, ...] = ()
    in_cbop: bool = False  # Never shown: it would nudge a doubtful choice towards the overlap that is being measured.
    other_names: tuple[str, ...] = ()  # Of other employers that are linked to it.
    twins: tuple[Entity, ...] = ()  # Other rows of the register that seem to be the same firm.

    @property
    def findings(self) -> list[Finding]:
        return findings_of(self.evidence)


class Card(NamedTuple):
    links: Sequence[Link]
    sources: list[str]
    names: list[str]
    places: list[Place]  # The commonest first.
    statements: list[ShownStatement]
    quarters: tuple[int, int] | None
    ads: list[Ad]
    pages: list[str]  # Where a look-up found a candidate's NIP.
    quotes: list[Quote]
    unlisted: list[str]  # Companies that the ads name, and the register lacks.
    notes: list[log.Decision]
    lapsed: list[log.Decision]  # "Not in the register", said of earlier editions.
    choices: list[Choice]
    selected: int | None  # The choice that is selected at first.

    @property
    def link(self) -> Link:
        return self.links[0]

    @property
    def place(self) -> Place:
        return next(iter(self.places), Place())

    @property
    def titles(self) -> list[str]:
        return _few([ad.title for ad in self.ads])

    @property
    def urls(self) -> list[str]:
        return _few([ad.url for ad in self.ads])

    @property
    def web_search(self) -> str:
        """The study's own: the name, "NIP", and the province."""
        provinces = [PROVINCES[place.province] for place in self.places if place.province in PROVINCES]
        return _WEB_SEARCH + quote_plus(" ".join([self.link.name[:200], "NIP", *provinces[:1]]), errors="replace")


def choice_of(workspace: ReviewStore, link: Link, entity: Entity, candidate: Candidate | None = None) -> Choice:
    others = [other for other in workspace.links_to(entity.id) if other.id != link.id]
    vouched = (other for other in others if other.source == link.source or other.evidence == "identifier")
    known = dict.fromkeys(other.name for other in vouched if not is_hidden(other.name))
    names = tuple(name for name in known if name.casefold() != entity.name.casefold())
    probability, evidence = (candidate.probability, candidate.evidence) if candidate else (None, ())
    return Choice(entity, probability, evidence, any(other.source == "cbop" for other in others), names[:2])


def card_of(workspace: ReviewStore, *links: Link, is_blind: bool = False, sibling: Link | None = None) -> Card:
    """The links are of one employer. `sibling` is the one of a like name that was decided last."""
    link = links[0]
    wordings = sorted(
        (wording for own in links for wording in workspace.wordings(own)), key=lambda wording: -wording.ads
    )
    ads = [ad for wording in wordings[:_FEW] for ad in workspace.latest_ads(wording, _FEW)]
    quotes = quotes_in(list(dict.fromkeys(ad.description for ad in ads))[:_MOST_TEXTS], link.name)
    places, decisions = _places(wordings), [] if is_blind else decisions_on(workspace, link)
    choices = choices_of(workspace, links, sibling)
    offered = {choice.entity: _has_the_name(choice) for choice in choices}
    named = named_companies(workspace, link.edition, quotes, link.name, offered)
    if not is_blind and link.entity is None:
        choices = _with_twins_merged(choices)
    if not is_blind and link.entity is None and not link.conflict:
        # Where the register lacks the company that the ads give as their own, an unlikely candidate is only a trap.
        least = LIKELY if any(is_employers_own(company, link.name) for company in named.unlisted) else REVIEW_AT
        choices = [each for each in choices if _is_worth_offering(each, least) or each.entity in named.listed]
    unwanted = _rejected(workspace, links) | {
        entity.id for choice in choices for entity in (choice.entity, *choice.twins)
    }
    in_ads = [Choice(entity, None, (_NAMED,)) for entity in dict.fromkeys(named.listed) if entity.id not in unwanted]
    choices = choices[: _MOST_CHOICES - len(in_ads)] + in_ads
    if is_blind:
        choices = sorted(
            (Choice(choice.entity) for choice in choices), key=lambda choice: choice.entity.name.casefold()
        )
    quarters = [each for wording in wordings for each in (wording.first_quarter, wording.last_quarter) if each]
    return Card(
        links,
        list(dict.fromkeys(wording.source for wording in wordings)) or [link.source],
        _few([link.name, *(wording.name for wording in wordings if not is_hidden(wording.name))]),
        places,
        _statements(links, wordings, places),
        (min(quarters), max(quarters)) if quarters else None,
        ads,
        _few(workspace.lookup_pages(link)),
        quotes,
        named.unlisted,
        log.notes_in(decisions),
        absent_before(decisions, link.served),
        choices,
        (0 if choices else None) if is_blind else _selected(link, choices),
    )


def _selected(link: Link, choices: list[Choice]) -> int | None:
    """The linked entity, or else the likeliest, unless that is unlikely or the clerks dispute it."""
    if link.entity is not None:
        return next((at for at, choice in enumerate(choices) if choice.entity.id == link.entity), None)
    chances = [choice.probability or 0 for choice in choices]
    is_clear = max(chances, default=0) >= LIKELY and link.conflict != Conflict.DISAGREEMENT
    return chances.index(max(chances)) if is_clear else None


def _has_the_name(choice: Choice) -> bool:
    codes = {finding.code for finding in choice.findings}
    return is_same_name(codes) or not codes.isdisjoint(_NAMES_IT)


def _is_worth_offering(choice: Choice, least: float) -> bool:
    """An unlikely one is, only if it has the name or nearly, or if the ads give its number."""
    codes, chance = {finding.code for finding in choice.findings}, choice.probability
    if chance is None or chance >= least or is_same_name(codes) or codes & {NIP_IN_TEXT.code, SAME_KRS.code}:
        return True
    return code_of(Reason.NEARLY_SAME_NAME) in codes and chance >= _FAINT


def _places(wordings: list[Wording]) -> list[Place]:
    places: Counter[Place] = Counter()
    for wording in wordings:
        places[Place(wording.town, wording.province)] += wording.ads
    located = {place.town for place in places if place.province}
    return [place for place, _ in places.most_common() if place.province or (place.town and place.town not in located)]


def _statements(links: Sequence[Link], wordings: list[Wording], places: list[Place]) -> list[ShownStatement]:
    """Those that the matcher weighed. An employer that its identifier settled has only that, and its places."""
    weighed = [statement for link in links for statement in link.statements if statement.kind != identifier.NAME]
    numbers = (identifier.in_words(Identifiers(wording.nip, wording.regon)) for wording in wordings)
    statements = [ShownStatement(identifier.NAME, identifier.OWN, words, words) for words in numbers if words]
    if not any(statement.kind == address.NAME for statement in weighed):
        lines = (address.line_of(Address(town=place.town, province=place.province)) for place in places)
        statements += [ShownStatement(address.NAME, address.WORKPLACE, line, line) for line in lines]
    return list(dict.fromkeys(statements + weighed))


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


def _rejected(workspace: ReviewStore, links: Sequence[Link]) -> set[int | None]:
    rejections = (
        (link.edition, decision)
        for link in links
        for decision in link.effective_decisions
        if decision.verdict == log.REJECT
    )
    return {workspace.find_entity(edition, decision.regon, decision.nip) for edition, decision in rejections}


def _by_entity(links: Sequence[Link]) -> dict[int, Candidate]:
    """The likeliest first."""
    candidates: dict[int, Candidate] = {}
    for candidate in sorted((each for link in links for each in link.candidates), key=lambda each: -each.probability):
        candidates.setdefault(candidate.entity, candidate)
    return candidates


def choices_of(workspace: ReviewStore, links: Sequence[Link], sibling: Link | None = None) -> list[Choice]:
    """Each candidate as it stands in the province where it is likeliest. No decision changes their order."""
    link, likeliest = links[0], _by_entity(links)
    order = [entity for entity in _by_entity(workspace.links_by_id(each.id for each in links)) if entity in likeliest]
    candidates = {entity: likeliest[entity] for entity in (*order, *likeliest)}
    if link.entity is not None:  # A clerk may have found it by searching.
        candidates.setdefault(link.entity, Candidate(link.entity, 1.0, (BY_CLERK,)))
    rejected = _rejected(workspace, links)
    for entity in workspace.same_name_entities(link)[:_FEW] if link.conflict else ():
        if entity not in rejected:
            candidates.setdefault(entity, Candidate(entity, 0.0, (Evidence("identifier", None, (IN_OTHER_ADS.code,)),)))
    choices = [
        choice_of(workspace, link, workspace.entity(candidate.entity), candidate)
        for at, candidate in enumerate(candidates.values())
        if at < _MOST_CHOICES - 1 or BY_CLERK in candidate.evidence or candidate.entity == link.entity
    ]
    if sibling and sibling.entity and sibling.entity not in {*candidates, *rejected}:
        choices.append(Choice(workspace.entity(sibling.entity), None, (Evidence(CLERK, None, (FOR_SIBLING.code,)),)))
    return choices
