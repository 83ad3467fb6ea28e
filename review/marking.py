"""Which words of a name the other name has too."""

import re
from collections.abc import Iterator
from enum import Enum, auto

from rapidfuzz.distance import OSA, Prefix

from linkage.text.cleaning import fold

FORM_WORDS = frozenset(
    re.findall(
        r"\w+",
        """spolka sp z o oo zo zoo ograniczona odpowiedzialnoscia ogr odp akcyjna sa s a komandytowa komandytowo k
        jawna j cywilna c sc w we i""",
    )
)
_WORD = re.compile(r"([^\W_]+)")
_LIABILITY = ("ograniczona", "odpowiedzialnoscia")  # The register often cuts a name within these.


class Mark(Enum):
    PLAIN = auto()
    SAME = auto()
    CLOSE = auto()
    DIFFERENT = auto()


def marked(name: str, other: str) -> Iterator[tuple[str, Mark]]:
    """Cut a name into pieces that add up to it.

    >>> [(word, mark.name) for word, mark in marked("Alfa Bis Radom", "ALFA W RADOMIU") if word.strip()]
    [('Alfa', 'SAME'), ('Bis', 'DIFFERENT'), ('Radom', 'CLOSE')]
    """
    theirs, before = fold(other).split(), ""
    spelt_out = {*_spelt_out(fold(name).split(), theirs), *_spelt_out(theirs, fold(name).split())}
    for at, piece in enumerate(_WORD.split(name)):
        word = fold(piece) if at % 2 else ""
        is_cut_form = before in ("z", "ograniczona") and any(each.startswith(word) for each in _LIABILITY)
        before = word or before
        if not word or word in FORM_WORDS or is_cut_form:
            yield piece, Mark.PLAIN
        elif word in theirs:
            yield piece, Mark.SAME
        else:
            yield piece, Mark.CLOSE if word in spelt_out or _is_close(word, theirs) else Mark.DIFFERENT


def _spelt_out(short: list[str], long: list[str]) -> Iterator[str]:
    """Each initialism of one name, and the words of the other that it stands for."""
    words = [word for word in long if word not in FORM_WORDS]
    initials = "".join(word[0] for word in words)
    for word in short:
        if len(word) > 2 and word not in long and (at := initials.find(word)) >= 0:
            yield from (word, *words[at : at + len(word)])


def _is_close(word: str, others: list[str]) -> bool:
    """Inflected, an initial, abbreviated, mistyped, or part of words written as one."""
    if word.isdigit():
        return False
    if any(1 in (len(word), len(other)) and word[0] == other[0] for other in others if other not in FORM_WORDS):
        return True
    return (len(word) > 3 and word in "".join(others)) or any(
        Prefix.similarity(word, other) >= max(3, min(len(word), len(other)) - 1)
        or OSA.normalized_similarity(word, other) >= 0.8
        for other in others
        if other not in FORM_WORDS
    )
