"""Cutting a column of names into words, with marks left where quotes, brackets and legal forms stood."""

import re
from collections.abc import Callable
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import narrowed, rewrite
from linkage.names.equivalents import (
    HAS_EQUIVALENT,
    HAS_LONE_LETTER,
    HAS_OTHER_SCRIPT,
    ends_in_preposition,
    in_latin_letters,
    with_equivalents,
    with_lone_letters,
)
from linkage.names.legal_forms import SPELLINGS
from linkage.text.cleaning import tidy
from linkage.text.encoding import DAMAGE

LONGEST_NAME = 400  # Characters read of a name; the longest real ones have about 250.
QUOTE, OPEN, CLOSE, FORM_MARK = '"', "(", ")", "§"

NEEDS_TIDYING = DAMAGE + r"|<[a-zA-Z/]|&#?\w+;|[\x{300}-\x{36f}\x{ad}\x{200b}-\x{200d}\x{2060}\x{feff}]"
_PUNCTUATION = (
    (r"""[„”“«»‟]|,,|''|’’|``""", QUOTE),
    (r"['’`´]", ""),
    (r"(\pL\pL)(s\.[ac]\b|sp\. ?[jk]\b|spółka)", r"\1 \2"),
    (r" o/", " oddział "),
    (r"\b\d\d-\d\d\d\b", " ul "),
    (r"\bi s-?ka\b", " spółka "),
    (r"""[^\pL\pN "()]+""", " "),
    (r"""["()]|\d+""", r" \0 "),
    # A firm's standing, not its name.
    (r" (?:zak[lł]ad +pracy +chron\pL*|z *p *ch *r?) ", " "),
    (
        r" w +(?:spadku|likwidacji|upad[lł]o[sś]ci(?: +likwidacyjnej| +uk[lł]adowej)?|restrukturyzacji|organizacji) ",
        " ",
    ),
)
_LETTER_RUN = re.compile(r"(?<= )(?:[^\W\d] +){2,}")
_TRADE_LETTERS = re.compile(r"[pfz](?:[puh]{2,3})(?=[^puh])")


def tokenise(names: pa.Array, for_keys: bool = False) -> pa.Array:
    """Return a list of lower-case words and marks for each name.

    >>> tokenise(pa.array(['P.H.U. "Żak"Sp.z o.o.']))[0].as_py()
    ['phu', '"', 'żak', '"', '§1']
    """
    return words_of(marked(shortened(names), for_keys), for_keys)


def shortened(names: pa.Array) -> pa.Array:
    is_any_long = (pc.max(pc.binary_length(names)).as_py() or 0) > LONGEST_NAME
    return pc.utf8_slice_codeunits(names, 0, LONGEST_NAME) if is_any_long else names


def words_of(text: pa.Array, for_keys: bool) -> pa.Array:
    """Split what `marked` gives, reading spaced letters as one word."""
    text = _rewrite(text, r" \pL +\pL ", partial(_LETTER_RUN.sub, partial(_join_letters, for_keys)))
    if not for_keys:
        text = _rewrite(text, HAS_LONE_LETTER, with_lone_letters)
    return pc.ascii_split_whitespace(pc.ascii_trim_whitespace(text))


def marked(text: pa.Array, for_keys: bool) -> pa.Array:
    """Lower-case words between spaces, with marks for the legal forms."""
    if not len(text):
        return text
    text = _rewrite(text, NEEDS_TIDYING, tidy)
    text = padded(pc.utf8_lower(text if for_keys else _rewrite(text, HAS_OTHER_SCRIPT, in_latin_letters)))
    # The commonest phrase of all goes first, which spares every later pattern a third of the text.
    text = pc.replace_substring(text, "spółka z ograniczoną odpowiedzialnością", "sp z oo ")
    for pattern, replacement in _PUNCTUATION:
        text = pc.replace_substring_regex(text, narrowed(pattern, text), replacement)
    text = pc.binary_join_element_wise(text, "", " ")
    if not for_keys:
        text = _rewrite(text, HAS_EQUIVALENT, with_equivalents)
    for spelling in (each for each in SPELLINGS if each.is_in_keys or not for_keys):
        text = pc.replace_substring_regex(text, narrowed(spelling.pattern, text), f" {FORM_MARK}{spelling.form:d}  ")
    return text


def padded(text: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise("", text, "", " ")


def _rewrite(texts: pa.Array, pattern: str, change: Callable[[str], str]) -> pa.Array:
    return rewrite(texts, pc.match_substring_regex(texts, narrowed(pattern, texts)), change) if len(texts) else texts


def _join_letters(for_keys: bool, run: re.Match[str]) -> str:
    """Read "p h u" as one word, but leave a preposition after it, and an initial after a trade prefix."""
    letters, after = "".join(run[0].split()), ""
    rest = run.string[run.end() :]
    if not for_keys and letters[1:] in ("w", "z", "i") and run.string[: run.start()].rstrip()[-1:].isdigit():
        return run[0]  # "7a w Płocku"
    if len(letters) > 2 and letters[-1] in "wzi" and (rest if for_keys else ends_in_preposition(letters, rest)):
        letters, after = letters[:-1], letters[-1]
    # In "P.P.H.U. i T." the last letter is one more trade, and no owner's initial.
    ends_in_trade = not for_keys and len(letters) > 2 and letters[-2] == "i"
    if len(letters) > 2:
        letters = letters[0] + letters[1:-1].replace("i", "") + letters[-1]
    if not ends_in_trade and (trade := _TRADE_LETTERS.match(letters)):
        letters = f"{trade[0]} {letters[trade.end() :]}"
    return f"{letters} {after} "
