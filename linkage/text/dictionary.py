"""What the Morfeusz dictionary knows about a word. Without the dictionary every word is unknown."""

import threading
from enum import IntFlag
from functools import cache, lru_cache
from typing import Any, NamedTuple

_LOCK = threading.Lock()  # One analyser serves all threads, and it keeps state.
_LONGEST_WORD = 40


class Sense(IntFlag):
    """The things that a word can be; "Kowal" is three of them."""

    COMMON = 1
    GIVEN_NAME = 2
    SURNAME = 4
    PLACE = 8


class DictionaryEntry(NamedTuple):
    senses: int
    lemma: str
    place: str  # The place's own name, when the word can be a form of one.


_SENSES = {"imię": int(Sense.GIVEN_NAME), "nazwisko": int(Sense.SURNAME), "nazwa_geograficzna": int(Sense.PLACE)}
_COMMON, _GIVEN_NAME, _PLACE = int(Sense.COMMON), int(Sense.GIVEN_NAME), int(Sense.PLACE)


@cache
def _analyser() -> Any:
    try:
        import morfeusz2
    except ImportError:
        return None
    return morfeusz2.Morfeusz(generate=False, case_handling=morfeusz2.IGNORE_CASE)


def has_dictionary() -> bool:
    return _analyser() is not None


@lru_cache(maxsize=400_000)
def look_up(word: str) -> DictionaryEntry:
    """Describe a lower-case word, spelt with its diacritics."""
    analyser = _analyser()
    if analyser is None or not word.isalpha() or len(word) > _LONGEST_WORD:
        return DictionaryEntry(0, word, "")
    with _LOCK:
        readings = analyser.analyse(word)
    senses, places, best = 0, [], (9, False, 0, word)
    for _, _, (form, tagged_lemma, tag, labels, qualifiers) in readings:
        if len(form) != len(word) or tag == "ign":
            continue
        lemma = tagged_lemma.partition(":")[0].lower()
        sense = sum(_SENSES.get(label, 0) for label in labels)
        if sense & _GIVEN_NAME and ":pl:" in tag:
            sense -= _GIVEN_NAME
        elif not sense and not qualifiers and tagged_lemma[0].islower():
            sense = _COMMON
        senses |= sense
        if sense & _PLACE:
            # Nobody puts a place in the plural, so "Żarach" is of Żary, and not of Żar.
            places.append((":pl:" in tag and ":pt" not in tag, lemma != word, len(lemma), lemma))
        # Titles and names are noun phrases, so a noun or adjective beats a verb of the same spelling.
        rank = (0 if tag.startswith(("subst", "adj")) else 1) if sense == _COMMON else 2
        best = min(best, (rank, lemma != word, len(lemma), lemma))
    *_, likeliest_lemma = best
    return DictionaryEntry(senses, likeliest_lemma, min(places)[-1] if places else "")


def is_word(word: str) -> bool:
    return look_up(word.lower()).senses != 0
