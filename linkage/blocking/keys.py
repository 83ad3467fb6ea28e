"""The keys under which a name is filed and looked for. Words, glued words and initialisms share one space."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, glue, hash_strings, offsets_of, owners, scramble, spans, string_bytes
from linkage.blocking.placed_names import PlacedNames
from linkage.names.parsing import ASIDE, Names, Role
from linkage.names.vocabulary import Vocabulary

Keys = tuple[Array, Array]  # Hashes, and the row of each.
LONGEST_INITIALISM = 7
_STEM, _START, _IN_TOWN, _HEAD = scramble(np.arange(1, 5, dtype=np.uint64))  # Keep the kinds of key apart.


def words(names: Names) -> Keys:
    return names.vocabulary.hashes[names.words], names.owner


def stem_keys(hashes: Array) -> Array:
    return np.asarray(hashes ^ _STEM)


def stems(names: Names) -> Keys:
    return stem_keys(names.vocabulary.stems[names.words]), names.owner


def glued(names: Names, *steps: int) -> Keys:
    """Each word joined to those that lie the given steps from it: (1,) gives adjacent pairs."""
    hashes, lengths = names.vocabulary.hashes[names.words], names.vocabulary.lengths[names.words]
    at = np.arange(len(hashes))
    at = at[(at + min(steps) >= names.offsets[names.owner]) & (at + max(steps) < names.offsets[names.owner + 1])]
    joined = hashes[at]
    for step in steps:
        joined = glue(joined, hashes[at + step], lengths[at + step])
    return joined, names.owner[at]


def initialisms(names: Names) -> Iterator[Keys]:
    """The initials of the first three words, the first four, and so on."""
    initials = names.vocabulary.initials[names.words]
    rows, joined = np.arange(len(names)), np.zeros(len(names), np.uint64)
    for length in range(1, LONGEST_INITIALISM + 1):
        long_enough = names.lengths[rows] >= length
        rows = rows[long_enough]
        joined = glue(joined[long_enough], initials[names.offsets[rows] + length - 1], 1)
        if length >= 3:
            yield joined, rows


def runs_of_initials(names: Names) -> Iterator[tuple[Array, Array, int]]:
    """For runs of two words, of three and so on: their initials as one word, where each starts, and their length."""
    at, joined = (
        np.arange(len(names.words)),
        glue(np.zeros(len(names.words), np.uint64), initials := names.vocabulary.initials[names.words], 1),
    )
    for length in range(2, LONGEST_INITIALISM + 1):
        fits = at + length <= names.offsets[names.owner[at] + 1]
        at, joined = at[fits], glue(joined[fits], initials[at[fits] + length - 1], 1)
        yield joined, at, length


def as_initials(vocabulary: Vocabulary) -> list[pa.Array]:
    """Its words less the initials of "i", "na" and "dla", as in PWiK and TUnŻ: names lack those words."""
    return [pc.replace_substring_regex(vocabulary.folded, rf"\B{each}\B", "") for each in ("i", "[ind]")]


def short_words(names: Names) -> Iterator[Keys]:
    """Those that may be initials, in each reading. For once the rows are positions among the words."""
    lengths = names.vocabulary.lengths[names.words]
    at = np.flatnonzero((lengths >= 2) & (lengths <= LONGEST_INITIALISM) & names.in_core)
    for spellings in (names.vocabulary.folded, *as_initials(names.vocabulary)):
        yield hash_strings(spellings)[names.words[at]], at


def all_initials(names: Names) -> Array:
    """One hash a name, of the initials of its words before any place; 1 if they are fewer than three."""
    named = names.only(names.roles & (ASIDE | Role.LOCATION | Role.AFTER_FORM) == 0)
    hashes = np.ones(len(names), np.uint64)
    for joined, rows in initialisms(named):
        hashes[rows] = joined
    return hashes


def first_word(names: Names) -> Array:
    return np.where(names.lengths > 0, np.append(words(names)[0], np.uint64(0))[names.offsets[:-1]], np.uint64(0))


def starts(names: Names) -> Keys:
    """The first three letters of adjacent words, which survive abbreviation: "PRZ. ROB. DROG."."""
    data, offsets = string_bytes(names.vocabulary.folded)
    data, heads = np.append(data, np.zeros(3, np.uint8)), np.zeros(len(offsets) - 1, np.uint64)
    for at in range(3):
        heads = glue(heads, data[offsets[:-1] + at] * (names.vocabulary.lengths > at), 1)
    pair = np.flatnonzero(names.owner[1:] == names.owner[:-1])
    return glue(heads[names.words[pair]], heads[names.words[pair + 1]], 3) ^ _START, names.owner[pair]


def whole(names: Names) -> Keys:
    rows = np.flatnonzero(names.lengths)
    return names.signatures[rows], rows


def heads(names: Names) -> Keys:
    """A hash of the core up to the legal form, for names that go on after it with a town, owners or a trade."""
    head = names.only(names.in_core & (names.roles & Role.AFTER_FORM == 0))
    return head.signatures[head.lengths > 0] ^ _HEAD, np.flatnonzero(head.lengths)


def as_one_word(names: Names) -> Iterator[Keys]:
    """The head that a name would have if it were written as its initials, or without spaces."""
    for word in (all_initials(names), hash_strings(names.text(names.in_core, ""))):
        yield scramble(word) ^ _HEAD, np.arange(len(names))


def in_town(records: PlacedNames, towns: Array, rows: Array) -> Keys:
    """A town with each of a name's first two words and its numbers: the way to one "Szkoła Podstawowa" of thousands."""
    names, rows, towns = records.names, rows[towns != 0], towns[towns != 0]
    at, town = spans(names.offsets[rows], names.lengths[rows]), np.repeat(towns, names.lengths[rows])
    # Without a legal form, a name that starts "Miejskie Przedszkole" is also written the other way round.
    first = np.where(names.forms[names.owner[at]] == 0, 2, 1)
    usable = (at - names.offsets[names.owner[at]] < first) | names.vocabulary.is_number[names.words[at]]
    at, town = at[usable], town[usable]
    return (scramble(names.vocabulary.stems[names.words[at]]) + town) ^ _IN_TOWN, names.owner[at]


def trigrams(folded: pa.Array) -> Keys:
    """The character trigrams of words, padded so that the ends count."""
    data, offsets = string_bytes(pc.binary_join_element_wise("", folded, "", " "))
    counts = np.diff(offsets) - 2
    at, letters = spans(offsets[:-1], counts), data.astype(np.uint64)
    return letters[at] << np.uint64(16) | letters[at + 1] << np.uint64(8) | letters[at + 2], owners(offsets_of(counts))
