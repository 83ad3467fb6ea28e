"""How well each word of one name is answered by a word of the other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from linkage.arrays import Array, spans
from linkage.blocking.index import Index
from linkage.names.parsing import Names, Role
from linkage.scoring.pairs.pair_side import PairSide, WordType

EXACT = 1.0
INFLECTED = 0.9
INITIALISM = 0.85
ABBREVIATED = 0.75
INITIAL = 0.6
ANSWERED = 0.55  # The least strength at which a word counts as found.
_LOCATIVE = re.compile(r"(?:[euiy]|ej|[aiy]ch|[eiy]m)$")
_MASKS = np.array([(1 << 8 * letters) - 1 for letters in range(9)], np.uint64)


class Alignment(NamedTuple):
    """One strength from 0 to 1 for each word of either side."""

    ours: Array
    theirs: Array


def align(ours: PairSide, theirs: PairSide) -> Alignment:
    opposite = theirs.lengths[ours.pair]
    left, right = np.repeat(np.arange(len(ours.pair)), opposite), spans(theirs.offsets[ours.pair], opposite)
    # Words that match start alike, or slip in just the first letter: that rules out nine word pairs in ten.
    alike = (ours.heads[left] ^ theirs.heads[right]) & np.uint64(0xFF) == 0
    alike |= (ours.heads[left] ^ theirs.heads[right]) & np.uint64(0xFFFF00) == 0
    alike |= ours.values[left] == theirs.values[right]
    left, right = left[alike], right[alike]
    alignment = Alignment(np.zeros(len(ours.pair), np.float32), np.zeros(len(theirs.pair), np.float32))
    strength = _word_strength(ours, left, theirs, right)
    is_other = _are_other_towns(ours, left, theirs, right, strength)
    strength[is_other] = 0
    np.maximum.at(alignment.ours, left, strength)
    np.maximum.at(alignment.theirs, right, strength)
    for one, at, one_found, many, start, other in (
        (ours, left, alignment.ours, theirs, right, alignment.theirs),
        (theirs, right, alignment.theirs, ours, left, alignment.ours),
    ):
        for count in (2, 3):
            joined = one.hashes[at] == many.glued(count)[start]
            _mark(one_found, at[joined], other, start[joined], np.full(joined.sum(), count), EXACT)
        for heads, letters in ((one.heads, one.letters), *one.as_initialisms):
            size = letters[at].clip(max=8)
            spelt = (many.initials[start] & _MASKS[size] == heads[at]) & (letters[at] <= 8) & (size >= 2)
            spelt &= ~np.isin(many.kinds[start], (WordType.SHORT, WordType.NUMBER))
            # "AB Alfa Beta" holds its own initials, which say nothing about the other name's words.
            spelt &= (one_found[at] < EXACT) | (one.lengths[one.pair[at]] < size)
            # Two letters fit by chance, unless they stand for ordinary words beside a name that both sides have.
            is_beside_name = (one.before(one_found >= EXACT) | one.after(one_found >= EXACT))[at]
            is_sure = (size >= 3) | (is_beside_name & (many.kinds[start] == WordType.COMMON))
            for long_enough, value in ((is_sure, INITIALISM), (~is_sure, INITIAL)):
                chosen = spelt & long_enough
                _mark(one_found, at[chosen], other, start[chosen], size[chosen].astype(np.int64), value)
        town = many.records.town_stems[many.rows][one.pair]
        # One word that starts like another may be chance. Two in a row, as in "Rob. Inż.", are abbreviations.
        is_short = one_found == np.float32(ABBREVIATED)
        one_found[is_short & (one.before(is_short) | one.after(is_short))] = INFLECTED
        is_town = (one.stems == town) | (one.lemmas == town)
        is_town[at[is_other]] = False
        if one is theirs:  # The job's town does not stand in for another that the ad's name states.
            is_town &= ~ours.highest(ours.is_stated_town & (other < ANSWERED))[one.pair] | ~one.is_stated_town
        one_found[is_town & (one_found < INFLECTED)] = INFLECTED
    return alignment


def _are_other_towns(ours: PairSide, left: Array, theirs: PairSide, right: Array, strength: Array) -> Array:
    """After "w" a town has one form, so "w Łukowie" and "w Łukowej" are two towns, though they share a stem."""
    is_other = (ours.roles[left] & theirs.roles[right] & Role.LOCATION > 0) & (strength > 0)
    at = np.flatnonzero(is_other & (ours.hashes[left] != theirs.hashes[right]))
    sides = ((ours, left[at]), (theirs, right[at]))
    words = [side.vocabulary.folded.take(side.words[own]).to_pylist() for side, own in sides]
    are_known = ours.is_listed[left[at]] & theirs.is_listed[right[at]]
    is_other[:] = False
    is_other[at] = [
        all(_LOCATIVE.search(word) for word in pair)
        and not max(pair).startswith(min(pair))
        and (is_known or OSA.distance(*pair) > 1)
        for *pair, is_known in zip(*words, are_known, strict=True)
    ]
    return np.asarray(is_other)


def _mark(one_found: Array, word: Array, other: Array, start: Array, count: Array, strength: float) -> None:
    np.maximum.at(one_found, word, np.float32(strength))
    np.maximum.at(other, spans(start, count), np.float32(strength))


def _word_strength(ours: PairSide, left: Array, theirs: PairSide, right: Array) -> Array:
    our_letters, their_letters = ours.letters[left], theirs.letters[right]
    shorter, longer = np.minimum(our_letters, their_letters), np.maximum(our_letters, their_letters)
    our_kinds, their_kinds = ours.kinds[left], theirs.kinds[right]
    equal = ours.values[left] == theirs.values[right]
    numeric = (our_kinds == WordType.NUMBER) | (their_kinds == WordType.NUMBER)
    numeric |= ours.may_be_number[left] & theirs.may_be_number[right]
    prefix = ((ours.heads[left] ^ theirs.heads[right]) & _MASKS[shorter.clip(max=8)] == 0) & ~numeric
    longer_kind = np.where(our_letters > their_letters, our_kinds, their_kinds)
    cut_here = (theirs.to_end[right] == 1) & theirs.records.names.is_cut[theirs.rows][theirs.pair[right]]
    stems = (ours.stems[left] == theirs.stems[right]) | (ours.lemmas[left] == theirs.lemmas[right])
    # Brands are not declined: Dormed and Dormedia are two names, not two cases of one.
    declines = (our_kinds != WordType.COINED) | (their_kinds != WordType.COINED)
    typed = np.flatnonzero((shorter >= 4) & (longer - shorter <= 3) & ~equal & ~numeric)
    typo = np.zeros(len(left), np.float32)
    typo[typed] = _similarity(ours, left[typed], theirs, right[typed])
    # A slip seldom makes another word: Marek and Mirek are two people.
    is_slip = ~(ours.is_listed[left] & theirs.is_listed[right])
    rules = (
        (equal | (prefix & cut_here & (their_letters < our_letters)), EXACT),
        (stems & (ours.roles[left] & theirs.roles[right] & Role.LOCATION > 0), EXACT),
        (stems & declines, INFLECTED),
        ((typo >= 0.8) & is_slip, typo * 0.9),
        (
            prefix & (shorter >= 3) & np.isin(longer_kind, (WordType.COMMON, WordType.TRADE, WordType.PLACE)),
            ABBREVIATED,
        ),
        (prefix & (shorter == 1) & (longer_kind == WordType.GIVEN_NAME), INITIAL),
        (prefix & (shorter >= 3), 0.45),
        (typo >= 0.65, typo * 0.6),
        (prefix, 0.25),
    )
    return np.select([rule for rule, _ in rules], [value for _, value in rules]).astype(np.float32)


def _similarity(ours: PairSide, left: Array, theirs: PairSide, right: Array) -> Array:
    width = max(1, len(theirs.vocabulary.hashes))
    pairs, at = np.unique(ours.words[left].astype(np.int64) * width + theirs.words[right], return_inverse=True)
    similarity = cpdist(
        ours.vocabulary.folded.to_numpy(zero_copy_only=False)[pairs // width],
        theirs.vocabulary.folded.to_numpy(zero_copy_only=False)[pairs % width],
        scorer=OSA.normalized_similarity,
    )
    return np.asarray(similarity[at])


# A name, the values, and the way in which more of it may move the score: up (1), down (-1) or either (0).
Feature = tuple[str, Array, int]


@dataclass(frozen=True)
class NameComparison:
    ours: PairSide  # The queries.
    theirs: PairSide  # The candidates.
    our_found: Array
    their_found: Array
    index: Index
    hidden: Names | None  # For each pair, a name that is counted out of the register.

    def sides(self) -> Iterator[tuple[str, PairSide, Array]]:
        yield "query", self.ours, self.our_found
        yield "entity", self.theirs, self.their_found

    def namesakes(self, side: PairSide) -> Array:
        """How many entities have the core of each pair's name on this side."""
        signatures = side.records.names.signatures
        holders: Array = self.index.holders(signatures)[side.rows]
        return holders if self.hidden is None else holders - (signatures[side.rows] == self.hidden.signatures)
