"""The words on one side of a set of pairs, laid out pair by pair, with what is known of each."""

from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, glue, hash_strings, offsets_of, owners, reduce_rows, spans, string_bytes
from linkage.blocking.index import Index
from linkage.blocking.keys import as_initials
from linkage.blocking.placed_names import PlacedNames
from linkage.names import numerals
from linkage.names.parsing import ASIDE, Names, Role
from linkage.names.vocabulary import fold_words, replaced, stem
from linkage.text.dictionary import Sense, look_up


class WordType(IntEnum):
    COINED = 0  # In no dictionary: a brand, or a foreign word.
    COMMON = 1
    GIVEN_NAME = 2
    SURNAME = 3
    PLACE = 4
    NUMBER = 5
    SHORT = 6  # An initial or an initialism.
    FILLER = 7
    TRADE = 8


class PairSide:
    """Arrays with one item for each word of each pair."""

    def __init__(
        self, records: PlacedNames, rows: Array, index: Index, use_dictionary: bool = True, hidden: Names | None = None
    ) -> None:
        """`hidden` has a name for each pair, which is counted out of the register."""
        names, self.rows, self.records = records.names, rows, records
        self.vocabulary = vocabulary = names.vocabulary
        self.lengths = names.lengths[rows]
        self.offsets = offsets_of(self.lengths)
        self.pair = owners(self.offsets)
        tokens = spans(names.offsets[rows], self.lengths)
        self.words, self.roles, self.in_core = names.words[tokens], names.roles[tokens], names.in_core[tokens]
        self.to_end = self.offsets[self.pair + 1] - np.arange(len(tokens))
        self.hashes, self.stems = vocabulary.hashes[self.words], vocabulary.stems[self.words]
        self.letters = vocabulary.lengths[self.words]
        self.counts = index.counts(vocabulary.hashes)[self.words] - (0 if hidden is None else self._times_in(hidden))
        is_light = (vocabulary.is_trade | vocabulary.is_filler)[self.words]
        self.weights = np.where(is_light, index.weights(vocabulary)[self.words], index.rarity(self.counts))
        entries = [look_up(word if use_dictionary else "") for word in vocabulary.spellings.to_pylist()]
        senses = np.array([entry.senses for entry in entries], np.int64)
        lemmas = hash_strings(
            stem(fold_words(pa.array([entry.place or entry.lemma for entry in entries], pa.string())))
        )
        self.lemmas = np.where(senses > 0, lemmas, vocabulary.stems)[self.words]
        self.kinds, self.is_listed = self._kinds(senses[self.words]), senses[self.words] > 0
        # As `hashes`, but "v" and "piąty" have that of 5.
        self.values = hash_strings(replaced(vocabulary.folded, numerals.PERHAPS))[self.words]
        self.may_be_number = (self.kinds == WordType.NUMBER) | (self.values != self.hashes)
        # Radom is also a form of "rada", and "radomski" is in no list of places.
        is_adjective = np.array(pc.match_substring_regex(vocabulary.folded, r"[scz]k(?:i|a|ie)$"), bool)
        self.may_be_place = ((senses & Sense.PLACE > 0) | is_adjective)[self.words]
        self.may_be_place &= np.isin(self.kinds, (WordType.COMMON, WordType.PLACE))
        # "w Radomiu" and "Polska" come and go; what they add is judged apart from the name proper.
        located = (self.kinds == WordType.PLACE) & (self.roles & (Role.LOCATION | Role.AFTER_FORM) > 0)
        proper = self.in_core & ~located & (self.kinds != WordType.FILLER)
        self.in_core = np.where(self.highest(proper)[self.pair], proper, self.in_core)

    def _times_in(self, names: Names) -> Array:
        lengths = names.lengths[self.pair]
        theirs = names.vocabulary.hashes[names.words][spans(names.offsets[self.pair], lengths)]
        return reduce_rows(np.add, (theirs == np.repeat(self.hashes, lengths)).astype(np.int64), offsets_of(lengths))

    def _kinds(self, senses: Array) -> Array:
        vocabulary, words = self.vocabulary, self.words
        surname, place = senses & Sense.SURNAME > 0, senses & Sense.PLACE > 0
        given = (senses & Sense.GIVEN_NAME > 0) & (self.letters > 2)
        named = given | (surname & (self.before(given | (self.letters == 1)) | self.after(given)))
        rules = (
            (vocabulary.is_trade[words], WordType.TRADE),
            (vocabulary.is_filler[words], WordType.FILLER),
            (vocabulary.is_number[words], WordType.NUMBER),
            (self.letters <= 2, WordType.SHORT),
            ((self.roles & Role.LOCATION > 0) | (place & (self.roles & Role.AFTER_FORM > 0) & ~named), WordType.PLACE),
            (given, WordType.GIVEN_NAME),
            (named, WordType.SURNAME),
            (senses & Sense.COMMON > 0, WordType.COMMON),
            (place, WordType.PLACE),
            (surname, WordType.SURNAME),
            (self.letters <= 3, WordType.SHORT),
        )
        return np.select([rule for rule, _ in rules], [int(kind) for _, kind in rules], int(WordType.COINED))

    def total(self, values: Array) -> Array:
        return np.bincount(self.pair, values, len(self.rows))

    def before(self, flags: Array) -> Array:
        """For each word, the flag of the one before it."""
        return np.asarray(np.roll(flags & (self.to_end > 1), 1))

    def after(self, flags: Array) -> Array:
        return np.asarray(np.roll(flags, -1) & (self.to_end > 1))

    def highest(self, values: Array) -> Array:
        return reduce_rows(np.maximum, values, self.offsets)

    def text(self, chosen: Array, separator: str) -> Array:
        paired = replace(self.records.names, offsets=self.offsets, words=self.words, roles=self.roles)
        return np.asarray(paired.text(chosen, separator).to_numpy(zero_copy_only=False))

    def glued(self, count: int) -> Array:
        """The hash of each word joined to the next ones; 0 where the name ends first."""
        joined = self.hashes
        for step in range(1, count):
            joined = glue(joined, np.roll(self.hashes, -step), np.roll(self.letters, -step))
        return np.where(self.to_end >= count, joined, np.uint64(0))

    @cached_property
    def is_stated_town(self) -> Array:
        """The words after "w", but for those of a branch."""
        return np.asarray(self.roles & (Role.LOCATION | ASIDE) == Role.LOCATION)

    @cached_property
    def heads(self) -> Array:
        """Each word's first eight letters, a byte each, the first lowest."""
        return _pack_heads(self.vocabulary.folded)[self.words]

    @cached_property
    def as_initialisms(self) -> list[tuple[Array, Array]]:
        """Heads and lengths, without the initials of small words."""
        variants = as_initials(self.vocabulary)
        return [
            (_pack_heads(variant)[self.words], np.diff(string_bytes(variant)[1])[self.words]) for variant in variants
        ]

    @cached_property
    def initials(self) -> Array:
        """The initials of each word and the seven after it, packed like `heads`."""
        first, packed = self.heads & np.uint64(0xFF), np.zeros(len(self.words), np.uint64)
        for step in range(8):
            packed |= (np.roll(first, -step) * (self.to_end > step)) << np.uint64(8 * step)
        return packed


def _pack_heads(words: pa.Array) -> Array:
    data, offsets = string_bytes(words)
    letters = np.append(data, np.zeros(8, np.uint8))[offsets[:-1, None] + np.arange(8)]
    return np.asarray((letters * (np.arange(8) < np.diff(offsets)[:, None])).view("<u8")[:, 0])
