"""A register made ready for matching: its parsed names, their keys, and how common each word is."""

import dataclasses
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from linkage.active_period import ACTIVE_PERIOD, FOREVER
from linkage.arrays import Array, hash_strings, in_threads, occurrences, reduce_rows, string_bytes
from linkage.blocking import keys, postings
from linkage.blocking.attributes import SMALL_REGISTER, Attribute
from linkage.blocking.by_identifier import IdentifierIndex
from linkage.blocking.columns import text_column
from linkage.blocking.placed_names import PlacedNames
from linkage.names.parsing import Names
from linkage.names.vocabulary import Vocabulary
from linkage.text.places import town_key

INDEX_VERSION = 9  # Raise it with any change to parsing or keys: stored indexes then rebuild themselves.
_CHUNK = 50_000
_MOST_CLASSES = 30
_TRADE_WEIGHT, _FILLER_WEIGHT = 0.05, 0.2

Filing = Callable[[Iterable[Array]], Array]  # Makes the postings from sorted parts.
IN_MEMORY: Filing = postings.build


@dataclass(frozen=True)
class Index:
    records: PlacedNames  # Sorted by province, so that a province is a stretch of every key's rows.
    by_identifier: IdentifierIndex
    postings: Array
    word_hashes: Array  # Sorted.
    word_counts: Array
    word_spellings: Array  # For each of `word_hashes`, a position in the vocabulary.
    trigrams: Array  # Postings of positions in `word_hashes`.
    sizes: Array  # Each entity's size class as a number; 0 if unknown.
    industries: Array
    size_labels: pa.Array  # By number.
    industry_labels: pa.Array
    is_outside: Array  # Of the frame.
    first_quarters: Array  # At whose end each entity existed.
    last_quarters: Array
    town_names: pa.Array  # Folded and sorted.
    scale: Array  # Shrinks the blocking score of a long name.
    attributes: dict[str, Array] = dataclasses.field(default_factory=dict)  # Postings, which the evidence files.

    @classmethod
    def of(cls, table: pd.DataFrame, filing: Filing = IN_MEMORY) -> "Index":
        if len(table) > postings.MOST_ROWS:
            raise ValueError(f"a register can have at most {postings.MOST_ROWS:,} rows")
        records = PlacedNames.of(table)
        numbers = IdentifierIndex.of(table)
        pa.default_memory_pool().release_unused()  # Or Arrow would keep what these needed.
        entries = filing(in_threads(lambda start: _entries(records, start), range(0, max(1, len(table)), _CHUNK)))
        classes = [text_column(table, name) for name in ("size", "nace")]
        lives = [np.full(len(table), table.get(name, usual), np.uint16) for name, usual in ACTIVE_PERIOD.items()]
        towns = set(map(town_key, text_column(table, "town").unique().to_pylist()))
        town_names = pa.array(sorted(towns), pa.string())
        town_names = town_names.filter(np.isin(hash_strings(town_names), pd.unique(records.towns)))
        names, vocabulary = records.names, records.names.vocabulary
        uses = np.zeros(len(vocabulary.hashes), np.int64)
        np.add.at(uses, names.words, 1)
        used = np.flatnonzero(uses)
        hashes, first, word = np.unique(vocabulary.hashes[used], return_index=True, return_inverse=True)
        counts, spellings = np.bincount(word, uses[used], len(hashes)).astype(np.int64), used[first]
        trigrams = postings.build(_trigrams(vocabulary, spellings, start) for start in range(0, len(hashes), _CHUNK))
        (sizes, size_labels), (industries, industry_labels) = map(_classes, classes)
        index = cls(
            records, numbers, entries, hashes, counts, spellings, trigrams, sizes, industries, size_labels,
            industry_labels, np.zeros(len(records), bool), lives[0], lives[1], town_names, np.zeros(0),
        )  # fmt: skip
        weights, totals = index.weights(vocabulary), []
        for offsets in (names.offsets[start : start + _CHUNK + 1] for start in range(0, max(1, len(names)), _CHUNK)):
            totals.append(reduce_rows(np.add, weights[names.words[offsets[0] : offsets[-1]]], offsets - offsets[0]))
        return dataclasses.replace(index, scale=(1 + np.concatenate(totals)) ** np.float32(-0.35))

    def __len__(self) -> int:
        return len(self.records)

    def with_frame(self, members: pd.DataFrame) -> "Index":
        """`members` has the `row`, `size` and `nace` of each entity in the frame."""
        rows, is_outside = members["row"].to_numpy(np.int64), np.ones(len(self), bool)
        is_outside[rows] = False
        # The frame's classes are numbered apart from the register's, and are told from them by `is_outside`.
        sizes, industries = self.sizes.copy(), self.industries.copy()
        sizes[rows], industries[rows] = (_classes(text_column(members, name))[0] for name in ("size", "nace"))
        return dataclasses.replace(self, sizes=sizes, industries=industries, is_outside=is_outside)

    def attribute(self, name: str) -> Attribute:
        if name not in self._attributes:
            self._attributes[name] = Attribute(self.attributes.get(name, np.zeros(0, np.uint64)), len(self))
        return self._attributes[name]

    @cached_property
    def _attributes(self) -> dict[str, Attribute]:
        return {}

    @cached_property
    def has_active_periods(self) -> bool:
        """Whether the register says of any entity when it began or ended."""
        return bool(self.first_quarters.any() or (self.last_quarters < FOREVER).any())

    def existed(self, row: int, quarters: tuple[int, int]) -> bool:
        """At the end of any quarter from the first to the second."""
        return bool(max(self.first_quarters.item(row), quarters[0]) <= min(self.last_quarters.item(row), quarters[1]))

    def counts(self, hashes: Array) -> Array:
        """How often each word stands in the register."""
        if not len(self.word_hashes):
            return np.zeros(len(hashes), np.int64)
        order = np.argsort(hashes)  # Searching in order keeps the cache warm.
        at = np.empty(len(hashes), np.int64)
        at[order] = np.searchsorted(self.word_hashes, hashes[order]).clip(max=len(self.word_hashes) - 1)
        return np.asarray(np.where(self.word_hashes[at] == hashes, self.word_counts[at], 0))

    def rarity(self, counts: Array) -> Array:
        """From 0 for what every name has to 1 for what one has, whatever the register's size."""
        size = len(self) + SMALL_REGISTER
        return np.asarray(np.log(size / np.maximum(counts, 1)) / np.log(size), np.float32).clip(0.02)

    def weights(self, vocabulary: Vocabulary, counts: Array | None = None) -> Array:
        weights = self.rarity(self.counts(vocabulary.hashes) if counts is None else counts)
        weights[vocabulary.is_filler] = _FILLER_WEIGHT
        weights[vocabulary.is_trade] = _TRADE_WEIGHT
        return weights

    def holders(self, hashes: Array, provinces: Array | None = None) -> Array:
        """How many entities are filed under each key, in the whole register or in the given provinces."""
        if provinces is None:
            return postings.find(self.postings, hashes)[1]
        return postings.find(self.postings, hashes, self.bounds[provinces], self.bounds[provinces + 1])[1]

    def surprise(self, vocabulary: Vocabulary) -> Array:
        """How unlikely each word's spelling is, in nats, judging by the trigrams of the register's words."""
        grams, word = keys.trigrams(vocabulary.folded)
        counts = postings.find(self.trigrams, grams)[1]
        rarity = np.log((len(self.word_hashes) + SMALL_REGISTER) / (counts + 2 + len(self.word_hashes) / 10_000))
        return np.asarray(np.bincount(word, rarity, len(vocabulary.hashes)) * 0.4)

    def fill_provinces(self, provinces: list[str], towns: list[str]) -> list[str]:
        """Where a province is missing, take the one that holds nine in ten of the town's entities."""
        wanted = sorted({town for province, town in zip(provinces, towns, strict=True) if town and not province})
        if not wanted:
            return provinces
        hashes = hash_strings(pa.array([town_key(town) for town in wanted]))
        stretches = (self.records.towns[self.bounds[code] : self.bounds[code + 1]] for code in range(2, 33, 2))
        counts = np.array([occurrences(np.sort(stretch), hashes) for stretch in stretches])
        sure = (counts.max(axis=0) >= 0.9 * counts.sum(axis=0)) & counts.any(axis=0) & (hashes != 0)
        codes = {wanted[at]: f"{2 * counts[:, at].argmax() + 2:02}" for at in np.flatnonzero(sure)}
        return [province or codes.get(town, "") for province, town in zip(provinces, towns, strict=True)]

    @cached_property
    def bounds(self) -> Array:
        """The first row of each province code."""
        return np.asarray(np.searchsorted(self.records.provinces, np.arange(35, dtype=np.int8)))

    @cached_property
    def word_scale(self) -> Array:
        """Shrinks the trigram score of a long word."""
        return np.asarray(
            (self.records.names.vocabulary.lengths[self.word_spellings] + np.float32(2)) ** np.float32(-0.5)
        )

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays, for the caller to store."""
        return _flatten(self, "")

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Index":
        index: Index = _assemble(cls, arrays, "")
        return index


def _classes(column: pa.Array) -> tuple[Array, pa.Array]:
    """Number a column's values, and list them. Head counts go by their order of magnitude, and codes by their start."""
    encoded = column.dictionary_encode()
    labels = encoded.dictionary.to_pylist()
    if len(labels) > _MOST_CLASSES:
        labels = [
            f"{len(str(2 * int(label)))} digits" if re.fullmatch(r"\d{1,9}", label) else label[:2] for label in labels
        ]
    numbers = {label: min(number, 255) for number, label in enumerate(sorted({"", *labels}))}
    return np.array([numbers[label] for label in labels], np.uint8)[encoded.indices.to_numpy()], pa.array(numbers)


def _trigrams(vocabulary: Vocabulary, spellings: Array, start: int) -> Array:
    grams, words = keys.trigrams(vocabulary.folded.take(spellings[start : start + _CHUNK]))
    return postings.distinct(postings.pack(grams, words + start))


def _entries(records: PlacedNames, start: int) -> Array:
    part = records.take(np.arange(start, min(start + _CHUNK, len(records))))
    names = part.names
    routes = [
        keys.words(names),
        keys.stems(names),
        keys.glued(names, 1),
        keys.starts(names),
        keys.whole(names),
        keys.heads(names),
        keys.in_town(part, part.town_stems, np.arange(len(part))),
        *keys.initialisms(names),
    ]
    return postings.distinct(np.concatenate([postings.pack(hashes, rows + start) for hashes, rows in routes]))


_PARTS = (PlacedNames, IdentifierIndex, Names, Vocabulary)


def _flatten(part: Any, prefix: str) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for field in dataclasses.fields(part):
        value, name = getattr(part, field.name), prefix + field.name
        if field.type in _PARTS:
            arrays |= _flatten(value, name + ".")
        elif isinstance(value, dict):
            arrays |= {f"{name}.{key}": each for key, each in value.items()}
        elif isinstance(value, pa.Array):
            arrays[name], arrays[name + ".offsets"] = string_bytes(value)
        else:
            arrays[name] = value
    return arrays


def _assemble(kind: Any, arrays: Mapping[str, Array], prefix: str) -> Any:
    values = []
    for field in dataclasses.fields(kind):
        name = prefix + field.name
        if field.type in _PARTS:
            values.append(_assemble(field.type, arrays, name + "."))
        elif field.default_factory is dict:
            values.append({key.partition(".")[2]: each for key, each in arrays.items() if key.startswith(name + ".")})
        elif field.type is pa.Array:
            offsets = arrays[name + ".offsets"].astype(np.int32)
            values.append(pa.StringArray.from_buffers(len(offsets) - 1, *map(pa.py_buffer, (offsets, arrays[name]))))
        else:
            values.append(arrays[name])
    return kind(*values)
