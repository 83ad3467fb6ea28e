"""The few sentences of an employer's ads that say most of who it is, with the names in them marked."""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from linkage.text.addresses.in_text import find_addresses
from linkage.text.clauses import FORM, find_controllers
from linkage.text.cleaning import fold
from linkage.text.domains import find_sites
from review.marking import FORM_WORDS

_NAME = r"[A-ZĆŁÓŚŹŻ\d][\w&+-]*"
_OWNS = r"właściciel\w*|operator\w*|franczyzobiorc\w+"
_GROUP = re.compile(
    rf"(?i:należ\w+ do|część|częścią|członk\w+|w skład|w ramach|part of|member of|belongs? to|subsidiary of|owned by"
    rf"|spółk\w+ (?:córk|zależn)\w+)"
    rf"(?: [^\W\d]+,?){{0,4}}?(?: (?i:grup\w*|koncern\w*|holding\w*|sieci)(?: [a-z]\w+)?(?: {_NAME}){{1,3}}"
    rf"|(?: {_NAME}){{1,3}} (?:Group|Holding)\b)"
)
_OWNER = re.compile(rf"(?i:{_OWNS}) (?i:marki|marek|sieci)(?: [a-z]\w+){{0,2}}(?: {_NAME}){{1,3}}")
_FORM = re.compile(rf"(?<![^\W\d])(?:{FORM})(?:[ ,]*(?:{FORM}))?")
_NAME_BEFORE = re.compile(rf"(?:[\"„]?{_NAME}[\"”]?,? (?:(?:i|&|na|and|of|-) (?=[A-ZĆŁÓŚŹŻ]))?){{1,6}}$")
_NUMBER = re.compile(r"\b(?:NIP|REGON|KRS)\b\D{0,20}\d[\d -]{4,14}\d")
# A page's lines often come glued together, with no full stop between them.
_SENTENCE_END = re.compile(
    r"(?<=[a-ząćęłńóśźż)]{4}[.!?]) ?(?=[A-ZĆŁÓŚŹŻ]|www\.)|(?<=\d\w[.!?]|.\d[.!?]) (?=[A-ZĆŁÓŚŹŻ][a-ząćęłńóśźż])"
    r"|(?<=[a-ząćęłńóśźż]{4}[,;:])(?=[A-ZĆŁÓŚŹŻ])|(?<=[a-ząćęłńóśźż]{5})(?=[A-ZĆŁÓŚŹŻ][a-ząćęłńóśźż]{3,} [a-z])"
)
_TELEPHONE = re.compile(r"(?i)\+48|\b(?:tel|fax|faks)\b")
_CONTEXT = 160  # Characters beyond a sentence's first and last mention. Some run on for a page.
_LONGEST_TEXT = 20_000
_MOST_QUOTES, _MOST_IN_A_LIST = 4, 2


class Subject(IntEnum):
    """What a mention is of. Its value is how much it tells."""

    WEBSITE = 1
    ADDRESS = 2
    GROUP = 5
    SEAT = 6
    COMPANY = 8
    OWNERSHIP = 9
    NUMBER = 12
    CONTROLLER = 15


class Mention(NamedTuple):
    start: int
    stop: int
    subject: Subject
    key: str  # The same however it is worded.


class Quote(NamedTuple):
    text: str
    mentions: list[Mention]

    def __str__(self) -> str:
        return self.text

    def words(self, mention: Mention) -> str:
        return self.text[mention.start : mention.stop]

    def has(self, subject: Subject) -> bool:
        return any(mention.subject == subject for mention in self.mentions)


def quotes_in(descriptions: Iterable[str], employer: str = "") -> list[Quote]:
    """Each is the sentence that tells most of what the earlier ones have not. The employer's own name tells nothing.

    >>> text = "Szukamy kasjera. Sklep należy do międzynarodowej grupy Alfa Retail. Więcej na www.alfa.pl"
    >>> list(map(str, quotes_in([text, text])))
    ['Sklep należy do międzynarodowej grupy Alfa Retail.', 'Więcej na www.alfa.pl']
    """
    texts = dict.fromkeys(" ".join(description[:_LONGEST_TEXT].split()) for description in descriptions)
    sentences = list({quote.text: quote for text in texts for quote in _sentences(text)}.values())
    told, chosen = {_company_key(employer)} if _FORM.search(employer) else set(), list[Quote]()
    told_of = set[Subject]()

    def news(quote: Quote) -> int:
        new = {mention.key: mention.subject for mention in sorted(quote.mentions, key=lambda mention: mention.subject)}
        subjects = [subject for key, subject in new.items() if key not in told]
        # A second address or website is one of a list of offices.
        minor = {subject for subject in subjects if subject <= Subject.ADDRESS} - told_of
        return sum(minor) + sum(sorted(subject for subject in subjects if subject > Subject.ADDRESS)[-3:])

    while sentences and len(chosen) < _MOST_QUOTES:
        best = max(sentences, key=lambda quote: (news(quote), -len(quote.text)))
        if not news(best):
            break
        chosen.append(best)
        told |= {mention.key for mention in best.mentions}
        told_of |= {
            Subject.ADDRESS if mention.subject == Subject.SEAT else mention.subject for mention in best.mentions
        }
    return chosen


def _company_key(name: str) -> str:
    return "".join(word[:6] for word in fold(name).split() if word not in FORM_WORDS and not word.startswith("spolk"))


def _mentions(text: str) -> Iterator[Mention]:
    def located(words: str, subject: Subject, key: str) -> Iterator[Mention]:
        """The readers part words that a page glued together, so theirs may have spaces that the text lacks."""
        pattern = re.escape(words) if words in text else " ?".join(map(re.escape, words.replace(" ", "")))
        return (Mention(*match.span(), subject, key) for match in re.finditer(pattern, text, re.IGNORECASE))

    controllers = find_controllers(text)
    for controller in (each for each in controllers if not each.is_go_between):
        in_clause = text.find(controller.quote.removeprefix("…"))
        named = located(controller.name, Subject.CONTROLLER, _company_key(controller.name))
        yield from [mention for mention in named if mention.start >= in_clause][:1]
    for stated in find_addresses(text):
        place = fold(stated.address.street or stated.address.town).rpartition(" ")[2]
        subject = Subject.SEAT if stated.is_seat else Subject.ADDRESS
        yield from located(stated.quote, subject, f"{place[:5]} {stated.address.house_number}")
    for subject, pattern in ((Subject.NUMBER, _NUMBER), (Subject.GROUP, _GROUP), (Subject.OWNERSHIP, _OWNER)):
        for occurrence in pattern.finditer(text):
            key = re.sub(r"\D", "", occurrence[0]) if subject == Subject.NUMBER else fold(occurrence[0].split()[-1])[:6]
            yield Mention(*occurrence.span(), subject, f"{subject.name} {key}")
    go_betweens = {_company_key(each.name) for each in controllers if each.is_go_between}
    for form in _FORM.finditer(text):
        name = _NAME_BEFORE.search(text, max(0, form.start() - 100), form.start())
        if name and (key := _company_key(name[0])) not in go_betweens:
            yield Mention(name.start(), form.end(), Subject.COMPANY, key)
    for site in find_sites(text)[: 2 * _MOST_QUOTES]:
        yield from located(site, Subject.WEBSITE, site)


def _sentences(text: str) -> Iterator[Quote]:
    """Those that have any mention. None ends within one."""
    mentions = sorted(_mentions(text))
    ends = [end.end() for end in _SENTENCE_END.finditer(text)] if mentions else []
    ends = [0, *(end for end in ends if not any(mention.start < end < mention.stop for mention in mentions)), len(text)]
    for first, last in pairwise(ends):
        if inside := _without_lists([mention for mention in mentions if first <= mention.start < last]):
            start, stop = (
                max(first, inside[0].start - _CONTEXT),
                min(last, max(mention.stop for mention in inside) + _CONTEXT),
            )
            start = start if start == first else text.find(" ", start) + 1
            stop = stop if stop == last else text.rfind(" ", 0, stop)
            start, stop = min(start, inside[0].start), max(stop, *(mention.stop for mention in inside))
            before, after = "…" if start > first else "", "…" if stop < last else ""
            shift = len(before) - start
            moved = [mention._replace(start=mention.start + shift, stop=mention.stop + shift) for mention in inside]
            is_directory = len(_TELEPHONE.findall(text, start, stop)) > 1
            if not is_directory or any(mention.subject > Subject.ADDRESS for mention in inside):
                yield Quote(before + text[start:stop].rstrip() + after, moved)


def _without_lists(mentions: list[Mention]) -> list[Mention]:
    """A list of offices, with their telephones, is cut short."""
    addresses = [mention for mention in mentions if mention.subject == Subject.ADDRESS]
    if len(addresses) <= _MOST_IN_A_LIST:
        return mentions
    return [mention for mention in mentions if mention.start <= addresses[0].start]
