"""The ways to read an employer's name: without what was added to it, by its parts, or translated."""

import re
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from linkage.arrays import strings
from linkage.names.equivalents import FOREIGN_INITIALS
from linkage.names.legal_forms import Form
from linkage.names.parsing import BRANCH_WORDS, parse_names
from linkage.names.translation import MAY_BE_ENGLISH, translations
from linkage.text.cleaning import fold
from linkage.text.dictionary import Sense, look_up

_LONGEST = 400
_PAGE_TEXT = re.compile(
    r"(?<=\S)\s*(?:O firmie|(?i:about the company|about company|zobacz profil(?: firmy| pracodawcy)?|profil pracodawcy"
    r"|(?:see|view) (?:company |employer )?profile|\bo firmie|obserwuj firmę|poznaj pracodawcę))\W*$"
)
_PARENT = re.compile(
    r"(?<=[\w.\"”)])[\s,(|–—-]+(?:(?:część|członek|spółka z|firma z|marka|spółka) grupy\s|należąc[aey] do\s"
    r"|(?:an? )?(?:part|member|subsidiary|division|company|brand) of\s|powered by\s"
    r"|an? (?:[\w&.'-]+ ){1,4}(?:company|brand|business)\W*$).*",
    re.IGNORECASE,
)
_BRACKET = re.compile(r"(.*?)\((?:dawniej|dawn\.|d\.|formerly)?(.{4,}?)\)(.*)", re.IGNORECASE | re.DOTALL)
_DASH = re.compile(r"(.+?)\s[-–—|/]\s(.+)", re.DOTALL)
_CAPITAL_FORM = r"(?:\bs\.? ?a\b|\bz ?o\.? ?o\b|akcyjna|odpowiedzialnością)\.?"
_MAY_HAVE_UNIT = rf"{_CAPITAL_FORM},? \S+ \S"
_UNIT = re.compile(rf"(?i)(?P<firm>.+{_CAPITAL_FORM}),? (?P<unit>[^\W\d]{{4,}} .+)")
_GROUP = re.compile(r"^\W*grupa\b|\bgroup\W*$", re.IGNORECASE)
_FOREIGN_END = re.compile(rf"(?<=\w\w) {FOREIGN_INITIALS.replace(' *', '[./]?')}\.?$", re.IGNORECASE)
_INITIALS = re.compile(r"(?<![\w.])(?:[^\W\d][.-] ?)+[Ii](?:[.-] ?[^\W\d])+(?!\w)")


# Passes every name that one of the patterns above could change, at a fraction of their cost.
_MAY_BE_UNUSUAL = r"firm|company|profil|pracodawc|grupy|należ| of\s|powered|brand|business|[.-] ?i[.-]| [a-zü./]{2,7}$"


class VariantKind(IntEnum):
    WHOLE = 0
    FIRM = 1  # A part that has a legal form: "Brand (Legal Name S.A.)".
    FRAGMENT = 2  # What stands before a dash: "Alfa - autoryzowany dealer".
    TRANSLATED = 3


class NameVariant(NamedTuple):
    at: int  # The position of the name.
    text: str
    way: VariantKind


def without_additions(name: str) -> str:
    """Drop the page's text that a scraper glued on, and the mention of a parent company.

    >>> without_additions("DrumpolO firmie"), without_additions("Zorbex, część Grupy Kwalmet")
    ('Drumpol', 'Zorbex')
    """
    return _PARENT.sub("", _PAGE_TEXT.sub("", name[:_LONGEST]))


def readings_of(names: list[str]) -> list[NameVariant]:
    """Each name as a whole, in order, and then the other readings.

    >>> [each.text for each in readings_of(["Kropka (Kresko Polska S.A.)", "Alfa (Poland) sp. z o.o."])[2:]]
    ['Kresko Polska S.A.']
    """
    plain = [name[:_LONGEST] for name in names]
    unusual = _where(plain, _MAY_BE_UNUSUAL)
    for at in unusual:
        plain[at] = without_additions(plain[at])
    readings = [NameVariant(at, name, VariantKind.WHOLE) for at, name in enumerate(plain)]
    for at, name in ((at, plain[at]) for at in unusual):
        joined = _INITIALS.sub(lambda letters: re.sub(r"\W", "", letters[0]), _FOREIGN_END.sub(" Ltd", name))
        # The register may itself have the parent in the name.
        others = {joined, _PAGE_TEXT.sub("", names[at][:_LONGEST]) if name != names[at] else name} - {name}
        readings += [NameVariant(at, other, VariantKind.WHOLE) for other in sorted(others)]
    return readings + _parts(plain) + _without_units(plain) + _translated(plain)


def _without_units(names: list[str]) -> list[NameVariant]:
    """A company's name ends with its legal form. What follows is mostly an office or a plant of it.

    >>> [each.text for each in _without_units(["Alfa S.A. Biuro Rynku Wschodniego", "Alfa sp. z o.o. Beta sp.k."])]
    ['Alfa S.A.']
    """
    splits = [(at, match) for at in _where(names, _MAY_HAVE_UNIT) if (match := _UNIT.fullmatch(names[at]))]
    parsed = parse_names([found["unit"] for _, found in splits])
    are_whole = are_firms([found["firm"] for _, found in splits])
    return [
        NameVariant(at, match["firm"], VariantKind.FIRM)
        for (at, match), is_firm, form in zip(splits, are_whole, parsed.forms, strict=True)
        if is_firm and not form and _opens_a_unit(match["unit"].split()[0].lower())
    ]


def _opens_a_unit(word: str) -> bool:
    """Parsing itself sets a branch aside."""
    return bool(look_up(word).senses & Sense.COMMON) and fold(word) not in BRANCH_WORDS


def _where(names: list[str], pattern: str) -> list[int]:
    return (
        list(np.flatnonzero(pc.match_substring_regex(strings(names), pattern, ignore_case=True)).tolist())
        if names
        else []
    )


def are_firms(texts: list[str]) -> list[bool]:
    """Which texts have both a legal form and a name."""
    if not texts:
        return []
    names = parse_names(texts)
    return list((names.forms & (0xFFFF ^ Form.SOME_COMPANY.value) > 0) & (names.lengths > 0))


def _translated(names: list[str]) -> list[NameVariant]:
    english = _where(names, MAY_BE_ENGLISH)
    return [
        NameVariant(at, text, VariantKind.TRANSLATED)
        for at, is_firm in zip(english, are_firms([names[at] for at in english]), strict=True)
        if not is_firm
        for text in translations(names[at])
    ]


class _SplitName(NamedTuple):
    at: int
    first: str
    second: str
    is_bracket: bool


def _parts(names: list[str]) -> list[NameVariant]:
    splits = []
    for at, name in enumerate(names):
        if "(" in name and (bracket := _BRACKET.match(name)):
            before, inside, after = bracket.groups()
            splits.append(_SplitName(at, before + after, inside, True))
        elif dash := _DASH.match(name):
            splits.append(_SplitName(at, dash[1], dash[2], False))
    flags = are_firms([text for split in splits for text in (split.first, split.second)])
    firsts, seconds = flags[::2], flags[1::2]
    readings = []
    for (at, first, second, is_bracket), first_is_firm, second_is_firm in zip(splits, firsts, seconds, strict=True):
        if second_is_firm and (is_bracket or first_is_firm or _GROUP.search(first)):
            readings.append(NameVariant(at, second.strip(), VariantKind.FIRM))
        if first_is_firm and (second_is_firm or not is_bracket):
            readings.append(NameVariant(at, first.strip(), VariantKind.FIRM))
        elif not (is_bracket or first_is_firm or second_is_firm):
            readings.append(NameVariant(at, first.strip(), VariantKind.FRAGMENT))
    return readings
