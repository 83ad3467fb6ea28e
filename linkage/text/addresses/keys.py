"""The forms in which streets, houses and towns are compared."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from linkage.text.cleaning import fold
from linkage.text.dictionary import Sense, look_up

_NO_NAME = re.compile(
    r"ul|ulic[ay]|al|alej[aei]|alejach|alei|os|osiedl[eu]|pl|placu?|rond(?:o|zie)|skwer|im|go|nr|sw|swiet\w+|ks|ksiedza"
    r"|gen|generala|krol(?:a|owej)|ksiecia|[ivx]+|\w|\d+"
)
DATE = re.compile(
    r"\b(\d\d?)(?: ?go)? (stycz|lut|marca|kwiet|maja|czerw|lipca|sierp|wrzes|pazdz|listop|grud)(?:nia|ego|ca|\w*a)?\b"
)
_CASE_ENDING = re.compile(r"(?<=\w{3})(?:i?ego|i?ej|[iy]ch|[iy]m|i[ae]|[aeiy])$")
# The endings of the locative, each with those that its nominative can have.
_NOMINATIVE_ENDINGS = {
    "ach": "e y i a", "iach": "e", "ie": "- a o", "rze": "r ra ro", "dzie": "d da do", "cie": "t ta to",
    "scie": "st sta sto", "le": "l la lo", "ce": "ka", "dze": "ga", "u": "- e o", "iu": "-", "ku": "ek", "cu": "ec iec",
    "y": "- a", "i": "- a ia", "ej": "a", "iej": "a", "ym": "y e o", "em": "e o", "im": "i ie", "ych": "e", "ich": "ie",
    "iescie": "iasto",
}  # fmt: skip


class StreetName(NamedTuple):
    """Two streets are one if their keys are equal, and neither has words, or given names, all unlike the other's."""

    key: str  # The one word that everybody writes, without its ending: a patron's surname, or else the last word.
    other_words: tuple[str, ...] = ()  # Their first three letters, which survive abbreviation.
    given_names: tuple[str, ...] = ()  # Their initials.


@lru_cache(maxsize=100_000)
def street_name(street: str) -> StreetName:
    """
    >>> street_name("ul. Powstańców Śląskich"), street_name("Gen. W. Sikorskiego")
    (StreetName(key='slask', other_words=('pow',), given_names=()), StreetName(key='sikorsk', other_words=(), given_names=('w',)))
    """  # noqa: E501
    if date := DATE.search(fold(street)):
        return StreetName(f"{int(date[1])} {date[2]}")
    typed = re.findall(r"[^\W_]+(?:-[^\W_]+)*", re.sub(r" ?- ?", "-", street.lower()))
    words = [word for part in typed if not _NO_NAME.fullmatch(fold(word := max(part.split("-"), key=len)))]
    given = [word for word in words if look_up(word).senses & Sense.GIVEN_NAME] if len(words) > 1 else []
    if len(given) > 1 and given[-1] == words[-1] and look_up(given[-1]).senses & Sense.SURNAME:
        given.pop()  # As in "Doktora Henryka Jordana".
    *others, last = [word for word in words if word not in given] or words or typed or [""]
    initials = {fold(word)[:1] for word in (*given, *re.findall(r"\b([^\W\d])\.", street)) if word != last}
    # A patron's title or rank is written in many ways, and tells no two streets apart.
    in_full = {fold(word)[:3] for word in others if len(word) > 3 and f"{word}." not in street.lower()}
    key = "rynek" if fold(last) == "rynku" else _CASE_ENDING.sub("", fold(last))
    return StreetName(key, () if initials else tuple(sorted(in_full)), tuple(sorted(initials)))


def street_key(street: str) -> str:
    """
    >>> {street_key(typed) for typed in ("ul. Gen. W. Sikorskiego", "SIKORSKIEGO", "Sikorskiego Władysława")}
    {'sikorsk'}
    >>> street_key("przy ul. Domaniewskiej") == street_key("Domaniewska"), street_key("3-go Maja")
    (True, '3 maja')
    """
    return street_name(street).key


def house_key(house_number: str) -> str:
    """
    >>> [house_key(each) for each in ("16 B/3", "016b", "70/74", "5 m. 3", "b/n")]
    ['16b', '16b', '70', '5', '']
    """
    match = re.search(r"0*([1-9][0-9]*)(?: ?(?![lmpi]\.? ?\d)([a-z])(?![a-z]|(?<= i) p))?", house_number.lower())
    return match[1] + (match[2] or "") if match else ""


def nominatives(town: str) -> list[str]:
    """What a town that follows "w" may be called, folded. The register shows which of these exist.

    >>> "wiazowna" in nominatives("Wiązownie"), "zielona gora" in nominatives("Zielonej Górze")
    (True, True)
    """
    forms = []
    for word in re.findall(r"[^\W_]+", town.lower())[:3]:
        plain = fold(word)
        by_rule = (
            plain.removesuffix(ending) + other_ending.strip("-")
            for ending, endings in _NOMINATIVE_ENDINGS.items()
            if plain.endswith(ending)
            for other_ending in endings.split()
        )
        forms.append(dict.fromkeys([fold(look_up(word).place) or plain, plain, *by_rule]))
    return [" ".join(words) for words in product(*forms)]


def is_short_for(typed: str, town: str) -> bool:
    """Both are folded. The typed one may lack later words, or letters of them, or be a contraction.

    >>> [is_short_for(typed, "ostrow wielkopolski") for typed in ("ostrow wlkp", "ostrow", "ostrow maz")]
    [True, True, False]
    >>> is_short_for("w wa", "warszawa"), is_short_for("z gora", "zielona gora")
    (True, True)
    """
    short, full = typed.split(), town.split()
    if len(short) == 2 and len(full) == 1:
        return len(short[0]) <= 2 and town.startswith(short[0]) and town.endswith(short[1])
    pairs = list(zip(short, full, strict=False))
    has_whole_word = any(part == word for part, word in pairs)
    return len(short) <= len(full) and has_whole_word and all(_abbreviates(*pair) for pair in pairs)


def _abbreviates(part: str, word: str) -> bool:
    letters = iter(word)
    return part[0] == word[0] and all(letter in letters for letter in part)
