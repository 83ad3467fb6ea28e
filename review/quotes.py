"""The sentences of ads that help to tell who the employer is."""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from linkage.text.addresses.in_text import find_addresses
from linkage.text.addresses.records import Address
from linkage.text.clauses import FORM, find_controllers
from linkage.text.cleaning import fold
from linkage.text.domains import find_sites

_NAME = r"[A-ZĆŁÓŚŹŻ\d][\w&+-]*"
_GROUP = re.compile(
    rf"(?i:należ\w+ do|część|częścią|członk\w+|w skład|w ramach|part of|member of|belongs? to|subsidiary of|owned by"
    rf"|właściciel\w* (?:marki|sieci)|operator\w* (?:marki|sieci)|franczyzobiorc\w+|spółk\w+ (?:córk|zależn)\w+)"
    rf"(?: [^\W\d]+,?){{0,4}}?(?: (?i:grup\w*|koncern\w*|holding\w*|sieci)(?: [a-z]\w+)?(?: {_NAME}){{1,3}}"
    rf"|(?: {_NAME}){{1,3}} (?:Group|Holding)\b)"
    rf"|(?i:właściciel\w*|operator\w*|franczyzobiorc\w+) (?i:marki|marek|sieci)(?: [a-z]\w+){{0,2}}(?: {_NAME}){{1,3}}"
)
_FORM = re.compile(rf"(?<![^\W\d])(?:{FORM})(?:[ ,]*(?:{FORM}))?")
_NAME_BEFORE = re.compile(rf"(?:[\"„]?{_NAME}[\"”]?,? ){{1,4}}$")
_NUMBER = re.compile(r"\b(?:NIP|REGON|KRS)\b\D{0,20}\d[\d -]{4,14}\d")
_SENTENCE_END = re.compile(r"(?<=[a-ząćęłńóśźż]{4})[.!?](?= ?[A-ZĆŁÓŚŹŻ])")
_CONTEXT = 200  # Characters on either side.
_NEXT_TO, _IN_SIGHT = 12, 40
_LONGEST_TEXT = 20_000


class Subject(IntEnum):
    """What a quote names. The most telling comes first."""

    CONTROLLER = 0
    NUMBER = 1
    SEAT = 2
    GROUP = 3
    COMPANY = 4
    ADDRESS = 5
    WEBSITE = 6


class Quote(NamedTuple):
    subject: Subject
    before: str
    words: str
    after: str
    address: Address | None = None

    def __str__(self) -> str:
        return self.before + self.words + self.after


def quotes_in(descriptions: Iterable[str]) -> list[Quote]:
    """Each thing once, however many ads say it.

    >>> text = "Szukamy kasjera. Sklep należy do międzynarodowej grupy Alfa Retail. Więcej na www.alfa.pl"
    >>> [(each.subject.name, str(each)) for each in quotes_in([text, text])]
    [('GROUP', 'Sklep należy do międzynarodowej grupy Alfa Retail'), ('WEBSITE', 'Więcej na www.alfa.pl')]
    """
    found: dict[str, Quote] = {}
    for description in dict.fromkeys(descriptions):
        text = " ".join(description[:_LONGEST_TEXT].split())
        for subject, words, address in _statements(text):
            key = fold(words).replace(" ", "")
            if key not in found or subject < found[key].subject:
                found[key] = _quote(text, subject, words)._replace(address=address)
    return sorted(found.values(), key=lambda each: each.subject)


def _statements(text: str) -> Iterator[tuple[Subject, str, Address | None]]:
    for controller in find_controllers(text):
        if not controller.is_go_between:
            yield Subject.CONTROLLER, controller.name, None
    for stated in find_addresses(text):
        yield Subject.SEAT if stated.is_seat else Subject.ADDRESS, stated.quote, stated.address
    for subject, pattern in ((Subject.NUMBER, _NUMBER), (Subject.GROUP, _GROUP)):
        yield from ((subject, each[0], None) for each in pattern.finditer(text))
    for form in _FORM.finditer(text):
        if name := _NAME_BEFORE.search(text, max(0, form.start() - 80), form.start()):
            yield Subject.COMPANY, name[0] + form[0], None
    yield from ((Subject.WEBSITE, domain, None) for domain in find_sites(text))


def _quote(text: str, subject: Subject, words: str) -> Quote:
    """The readers part words that a page glued together, so theirs may have spaces that the text lacks."""
    found = (
        re.search(" ?".join(map(re.escape, words.replace(" ", ""))), text, re.IGNORECASE) if words not in text else None
    )
    start, stop = found.span() if found else (at := text.find(words), at + len(words))
    if start < 0:
        return Quote(subject, "", words, "")
    before, after = text[max(0, start - _CONTEXT) : start], text[stop : stop + _CONTEXT]
    ends = _SENTENCE_END.search(text, stop, stop + _CONTEXT)
    return Quote(
        subject,
        _SENTENCE_END.split(before)[-1].lstrip(),
        text[start:stop],
        after[: ends.start() - stop] if ends else after,
    )


def distinct(quotes: list[Quote], name: str) -> list[Quote]:
    """Without those that only repeat the employer's name. Words that stand side by side become one quote."""
    kept: list[Quote] = []
    for quote in quotes:
        words = fold(quote.words)
        for at, each in enumerate(kept):
            if 0 <= (gap := each.after.find(quote.words)) <= _NEXT_TO:
                end = gap + len(quote.words)
                kept[at] = each._replace(words=each.words + each.after[:end], after=each.after[end:])
                break
            if words in fold(each.before[-_IN_SIGHT:] + each.words + each.after[:_IN_SIGHT]) or (
                quote.subject == Subject.COMPANY and fold(each.words) in words
            ):
                break
        else:
            kept += [quote] * (
                quote.subject != Subject.COMPANY or fold(name) not in words or len(words) > len(name) + 2
            )
    return kept
