"""Text that stands where a name or a value should, and says nothing."""

import re
from functools import lru_cache

from linkage.text.cleaning import fold

_LACKING = (
    r"brak|bez|no|without|missing|unknown|undisclosed|hidden|nieznan[aey]|ukryt[aey]|nieokreslon[aey]|niedostepn[aey]"
    r"|nie ?(?:podan[aoy]|znaleziono|okreslono)|not (?:found|specified|provided|given|available|listed|disclosed)"
)
_OF_A_NAME = r"(?:nazw[ay]|firm(?:a|y|ie)|pracodawc[ay]|informacji|danych|o|name|company|employer|data|info)"
_HIDDEN = re.compile(
    r"^(?:nasz )?klient(?: portalu| serwisu|$| pracuj)|kontakt przez (?:pup|ohp|urzad)|^(?:our |confidential )client$"
    r"|rekrutacja (?:ukryta|anonimowa|poufna)|(?:ukryta|anonimowa|poufna) rekrutacja|^(?:pracodawca )?anonim\w*$"
    r"|^confidential$|^brak(?: danych| nazwy)?$|^(?:pracodawca|nazwa|dane)(?: \w+)? (?:ukryt|zastrzezon)\w+$"
    # What a collector writes where a page had no name.
    rf"|^(?!(?:bez|no)$)(?:{_LACKING})(?: {_OF_A_NAME})*(?: found| provided)?$|^(?:{_OF_A_NAME} )+(?:{_LACKING})$"
    r"|^(?:noname|n a|n d|b d|nan|null|none)$"
)
_MISSING = frozenset(
    {"na", "n/a", "#n/a", "#n/d", "nan", "nat", "null", "none", "brak", "b/d", "b.d.", "-", "–", "\\n"}
)
_FILLER = re.compile(
    r"(.)\1\1+|0?12345?6?7?8?9?0?|0?987654?3?2?1?|brak\w*|niedotyczy|nieznan[aey]|niepodano|niema|nieposiada\w*"
    r"|unknown|test|abcd?|xyz|asdf?|qwerty?"
)
_CYRILLIC = re.compile("[\u0400-\u04ff]")


def is_unreadable(text: str) -> bool:
    letters = sum(map(str.isalnum, text))
    return not letters or 2 * len(_CYRILLIC.findall(text)) > letters or text.count("?") + text.count("�") > letters


@lru_cache(maxsize=200_000)
def is_hidden(employer: str) -> bool:
    """Whether a name says nothing about who the employer is.

    >>> is_hidden("Klient portalu Pracuj.pl"), is_hidden("Klient Serwis sp. z o.o.")
    (True, False)
    """
    return is_unreadable(employer) or bool(_HIDDEN.search(fold(employer)))


def is_missing(text: str) -> bool:
    """For columns that cannot hold such a word in earnest. A firm called NA is a firm."""
    return text.lower() in _MISSING


def is_filler(text: str) -> bool:
    """Whether it was typed only because a form would not take a blank. Two of those must never count as agreeing.

    >>> [is_filler(text) for text in ("xxx", "123456", "Nie dotyczy", "Polna")]
    [True, True, True, False]
    """
    return bool(_FILLER.fullmatch(re.sub(r"[\W_]", "", text.lower())))
