"""Parsed names in bulk: each name's words, the part of the name that each word is in, and its legal forms."""

from dataclasses import dataclass, replace
from enum import IntFlag
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import (
    Array,
    in_threads,
    offsets_of,
    owners,
    ranks,
    reduce_rows,
    renumbered,
    scramble,
    spans,
    strings,
)
from linkage.names.equivalents import AS_LETTER
from linkage.names.phrases import tokenise_by_phrase
from linkage.names.splitting import CLOSE, FORM_MARK, OPEN, QUOTE, tokenise
from linkage.names.vocabulary import Vocabulary

REGISTER_WIDTH = 72  # The survey's register cuts names here.
MOST_WORDS = 24
_CHUNK = 220_000
_MANY = 3_000  # Names. For fewer, finding the phrases costs more than it spares.

BRANCH_WORDS = ("oddzial", "oddz", "filia", "delegatura", "siedziba", "ekspozytura", "inspektorat", "branch", "siedz")
_ADDRESS = ("ul", "ulica", "nip", "regon", "krs", "kraz", "tel")
_PATRON = ("im", "imienia")
_LOCATIVE = ("w", "we")
_STOP = ("i", "z", "ze", "oraz", "and", "the", "of", "nr", "numer", "ds", "dla", "do", "na", "dawniej", "")


class Role(IntFlag):
    QUOTED = 1
    BRACKETED = 2
    AFTER_FORM = 4
    BRANCH = 8
    ADDRESS = 16
    PATRON = 32
    LOCATION = 64


# Parts that one writer gives and another leaves out.
ASIDE = int(Role.BRACKETED | Role.BRANCH | Role.ADDRESS | Role.PATRON)


@dataclass(frozen=True)
class Names:
    vocabulary: Vocabulary
    offsets: Array
    words: Array  # Positions in the vocabulary.
    roles: Array
    forms: Array
    is_cut: Array
    small_words: Array  # How many were dropped, such as "i" and "dla". They may be a numeral or initials.

    def __len__(self) -> int:
        return len(self.forms)

    @cached_property
    def owner(self) -> Array:
        return owners(self.offsets)

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.offsets)

    def take(self, rows: Array) -> "Names":
        """Some of the names, with a vocabulary of just their words."""
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        tokens = spans(self.offsets[rows], lengths)
        used, words = renumbered(self.words[tokens], len(self.vocabulary.hashes))
        return Names(
            self.vocabulary.take(used),
            offsets_of(lengths),
            words,
            self.roles[tokens],
            self.forms[rows],
            self.is_cut[rows],
            self.small_words[rows],
        )

    def only(self, chosen: Array) -> "Names":
        """The same names with just the chosen words."""
        offsets = offsets_of(chosen)[self.offsets]
        return replace(self, offsets=offsets, words=self.words[chosen], roles=self.roles[chosen])

    @cached_property
    def in_core(self) -> Array:
        """Which words name the firm: not the trade prefix or an aside, unless the name has nothing else."""
        core = ~self.vocabulary.is_trade[self.words] & (self.roles & ASIDE == 0)
        return np.asarray(core | ~reduce_rows(np.logical_or, core, self.offsets)[self.owner])

    @cached_property
    def signatures(self) -> Array:
        """A hash of the core's words in any order; namesakes share it."""
        is_declined = self.roles & Role.LOCATION > 0
        words = np.where(is_declined, self.vocabulary.stems[self.words], self.vocabulary.hashes[self.words])
        return reduce_rows(np.add, scramble(words) * self.in_core, self.offsets)

    def text(self, chosen: Array | None = None, separator: str = " ") -> pa.Array:
        """Each name's folded words, or only the chosen ones."""
        names = self if chosen is None else self.only(chosen)
        lists = pa.ListArray.from_arrays(names.offsets.astype(np.int32), self.vocabulary.folded.take(names.words))
        return pc.binary_join(lists, separator)


def parse_names(texts: Any, for_keys: bool = False) -> Names:
    """Parse a column of names. What `for_keys` gives is stored in workspaces, and must never change."""
    column = strings(texts)
    chunks = [column[start : start + _CHUNK] for start in range(0, max(1, len(column)), _CHUNK)]
    counts, encoded = zip(*in_threads(partial(_encode, for_keys), chunks), strict=True)
    unified = pa.chunked_array(encoded).unify_dictionaries()
    del encoded
    spellings = unified.chunk(0).dictionary
    vocabulary, marks = Vocabulary.of(spellings, for_keys), np.asarray(spellings.to_numpy(zero_copy_only=False))
    reader = _RoleAssigner(vocabulary, marks, for_keys)
    parts = in_threads(lambda at: reader.read(unified.chunk(at).indices.to_numpy(), counts[at]), range(len(chunks)))
    lengths, words, roles, forms, small_words = (np.concatenate(column) for column in zip(*parts, strict=True))
    width = pc.utf8_length(column).to_numpy()
    # A cut that fell on a space leaves one character fewer.
    is_cut = (width == REGISTER_WIDTH) | (width == REGISTER_WIDTH - 1)
    return Names(vocabulary, offsets_of(lengths), words, roles, forms, is_cut, small_words)


def _encode(for_keys: bool, names: pa.Array) -> tuple[Array, pa.Array]:
    if len(names) >= _MANY:
        return tokenise_by_phrase(names, for_keys)
    tokens = tokenise(names, for_keys)
    return pc.list_value_length(tokens).to_numpy(), tokens.flatten().dictionary_encode()


class _RoleAssigner:
    """Turns marks and signal words into roles, and then drops them."""

    def __init__(self, vocabulary: Vocabulary, marks: Array, for_keys: bool) -> None:
        self.form = np.array([int(mark[1:]) if mark[:1] == FORM_MARK else 0 for mark in marks], np.uint16)
        self.quote, self.open, self.close = marks == QUOTE, marks == OPEN, marks == CLOSE
        self.branch, self.address = vocabulary.among(*BRANCH_WORDS), vocabulary.among(*_ADDRESS)
        self.patron, self.locative = vocabulary.among(*_PATRON), vocabulary.among(*_LOCATIVE)
        self.mark = self.quote | self.open | self.close | (self.form > 0)
        self.signal = self.mark | self.address | self.patron | self.locative | vocabulary.among(*_STOP, "siedziba")
        if not for_keys:
            is_letter = np.array(pc.is_in(vocabulary.spellings, pa.array(AS_LETTER.values())), bool)
            self.signal, self.locative = self.signal & ~is_letter, self.locative & ~is_letter
        self.small = self.signal & vocabulary.among("i", "ds", "dla", "do", "na", "ze", "of")
        self.blank = self.mark | (vocabulary.lengths == 0)

    def read(self, words: Array, counts: Array) -> tuple[Array, ...]:
        offsets = offsets_of(counts)
        owner, position = owners(offsets), np.arange(len(words))
        start = offsets[owner]

        def so_far(flags: Array) -> Array:
            total = offsets_of(flags)
            return np.asarray(total[1:] - total[start])

        def since(opens: Array, closes: Array) -> Array:
            latest = np.maximum.accumulate(np.where(opens | closes, position, -1))
            return np.asarray((latest >= start) & opens[latest])

        is_word = ~self.signal[words]
        begun = so_far(is_word) > is_word  # "Oddział Celny" and "W. Nowak" open with no signal.
        mark, locative = self.mark[words], self.locative[words] & begun
        parts = {
            Role.QUOTED: so_far(self.quote[words]) % 2 == 1,
            Role.BRACKETED: since(self.open[words] & begun, self.close[words]),
            Role.AFTER_FORM: so_far((self.form[words] > 0) & begun) > 0,
            Role.BRANCH: since(self.branch[words] & begun, self.close[words]),
            Role.ADDRESS: since(self.address[words] & begun, mark),
            Role.PATRON: since(self.patron[words] & begun, mark | locative),
            Role.LOCATION: since(locative, mark | self.patron[words] | self.branch[words]),
        }
        roles = np.zeros(len(words), np.uint8)
        for role, flags in parts.items():
            roles |= flags * np.uint8(role)
        keep = is_word | (~reduce_rows(np.logical_or, is_word, offsets)[owner] & ~self.blank[words])
        keep[keep] = ranks(owner[keep]) < MOST_WORDS
        forms = reduce_rows(np.bitwise_or, self.form[words], offsets)
        lengths, small_words = (np.bincount(owner[at], minlength=len(counts)) for at in (keep, self.small[words]))
        return lengths.astype(np.int8), words[keep], roles[keep], forms, small_words.astype(np.uint8)
