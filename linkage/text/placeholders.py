"""Text that stands where a name should, and names no one."""

import re
from functools import lru_cache

from linkage.text.cleaning import fold

_HIDDEN = re.compile(
    r"^(?:nasz )?klient(?: portalu| serwisu|$| pracuj)|kontakt przez (?:pup|ohp|urzad)|^(?:our |confidential )client$"
    r"|rekrutacja (?:ukryta|anonimowa|poufna)|(?:ukryta|anonimowa|poufna) rekrutacja|^(?:pracodawca )?anonim\w*$"
    r"|^confidential$|^brak(?: danych| nazwy)?$|^(?:pracodawca|nazwa|dane)(?: \w+)? (?:ukryt|zastrzezon)\w+$"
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
