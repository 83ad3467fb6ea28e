"""Tidying and folding any text."""

import html
import re
import unicodedata

from unidecode import unidecode

from linkage.text.encoding import repair_encoding

_TAG = re.compile(r"</?[a-zA-Z][^<>]{0,200}>")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufeff"))
_NOT_ALPHANUMERIC = re.compile(r"[^a-z0-9]+")


def tidy(text: str) -> str:
    """Repair the encoding, drop HTML and tidy the spaces, keeping case and diacritics.

    >>> tidy(" <b>Kierownik</b>  robÃ³t &amp; budowy")
    'Kierownik robót & budowy'
    """
    text = repair_encoding(_TAG.sub(" ", html.unescape(text) if ";" in text else text))
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def fold(text: str) -> str:
    """Reduce text to lower-case ASCII words.

    >>> fold("Łódź-Bałuty, nr 2")
    'lodz baluty nr 2'
    """
    return _NOT_ALPHANUMERIC.sub(" ", unidecode(text, errors="ignore").lower()).strip()
