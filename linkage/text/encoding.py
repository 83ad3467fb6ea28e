"""Repair of Polish text that was read in the wrong encoding, even where a byte is lost."""

import re
from itertools import product

from linkage.text.dictionary import is_word

_POLISH = "łąęóśżćńźŁĄĘÓŚŻĆŃŹ"
_MOST_GAPS = 3

# Valid in Python and in RE2, so that a whole column can be screened at once.
DAMAGE = r"[ÃÄÅĂĹÂ�³¹¿£¯œŒŸ±¶¼]|â€|[A-Za-zó]\?\??[A-Za-z]|[a-z][êæñ]"
_DAMAGE = re.compile(DAMAGE)


def _misreadings() -> dict[str, str]:
    table = {}
    for letter, codec in product(_POLISH, ("latin-1", "cp1252", "cp1250", "iso8859-2")):
        table["".join(bytes([byte]).decode(codec, "ignore") or chr(byte) for byte in letter.encode())] = letter
    return table


_MISREAD = _misreadings()
_MISREAD_PAIR = re.compile("|".join(map(re.escape, _MISREAD)))
# The first byte of a letter survives, and narrows down what the lost one was.
_AFTER_LEAD = {"Å": "łśńżź", "Ĺ": "łśńżź", "Ä": "ęąć", "Ã": "ó", "Ă": "ó"}
_GAP = re.compile(r"([ÅĹÄÃĂ](?:\?\??|�)?|[?�])")
_WORD = re.compile(r"(?:[^\W\d_]|[?�¿£¯±¶])+")


def repair_encoding(text: str) -> str:
    """Undo a wrong decoding; sound text comes back unchanged.

    >>> repair_encoding("InÅ¼ynier Budowy")
    'Inżynier Budowy'
    """
    if not _DAMAGE.search(text):
        return text
    import ftfy

    text = _MISREAD_PAIR.sub(lambda pair: _MISREAD[pair[0]], ftfy.fix_encoding(text))
    return _WORD.sub(lambda word: _repair_word(word[0]), text)


def _repair_word(word: str) -> str:
    if not _DAMAGE.search(word):
        return word
    for codec in ("cp1250", "iso8859-2"):
        try:
            reread = word.encode("cp1252").decode(codec)
        except UnicodeError:
            continue
        if reread != word and len(word) > 2 and is_word(reread):
            return reread
    return _fill_gaps(word)


def _fill_gaps(word: str) -> str:
    pieces = _GAP.split(word)
    kept, gaps = "".join(pieces[::2]), pieces[1::2]
    if not kept or not gaps:
        return word
    options = [_AFTER_LEAD.get(piece[0], _POLISH[:9]) if at % 2 else [piece] for at, piece in enumerate(pieces)]
    guesses = ("".join(parts) for parts in product(*options))
    real_word = next(filter(is_word, guesses), None) if len(gaps) <= _MOST_GAPS else None
    if real_word is None:
        # A lone Ä or Å is a letter in other languages, and a lone ? is a question.
        if any(len(gap) == 1 for gap in gaps):
            return word
        real_word = "".join(option[0] for option in options)
    if len(kept) > 1 and kept.isupper():
        return real_word.upper()
    return real_word.capitalize() if not pieces[0] else real_word
