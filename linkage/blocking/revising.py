"""The index of another edition of the register, from one in hand and the few rows that differ."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, offsets_of, scramble, spans, string_bytes, strings
from linkage.blocking import postings
from linkage.blocking.by_identifier import IdentifierIndex
from linkage.blocking.index import IN_MEMORY, Filing, Index
from linkage.blocking.placed_names import PlacedNames
from linkage.names.parsing import Names
from linkage.names.vocabulary import Vocabulary

NEW = -1
_AT_ONCE = 200_000  # Rows.


def fingerprints(table: pd.DataFrame) -> Array:
    """A hash of each row, taken eight bytes at a time."""
    hashed = []
    for start in range(0, len(table), _AT_ONCE):
        columns = (strings(column) for _, column in table.iloc[start : start + _AT_ONCE].items())
        rows = pc.binary_join_element_wise(*columns, str(len(table.columns)), "\x1f")
        padding = pc.binary_repeat(" ", -pc.binary_length(rows).to_numpy() % 8)
        data, offsets = string_bytes(pc.binary_join_element_wise(rows, padding, ""))
        places = scramble(spans(np.zeros(len(rows), np.int64), np.diff(offsets) // 8).view(np.uint64))
        mixed = scramble(data.view(np.uint64) + places)
        hashed.append(np.add.reduceat(mixed ^ mixed >> np.uint64(31), offsets[:-1] // 8))
    return np.concatenate(hashed)


def sources(wanted: Array, known: Array) -> Array:
    """For each wanted fingerprint, its position among the known ones, or `NEW`."""
    theirs, ours, positions = np.argsort(known), np.argsort(wanted), np.empty(len(wanted), np.int32)
    positions[ours] = theirs.take(known[theirs].searchsorted(wanted[ours]), mode="clip")
    positions[known[positions] != wanted] = NEW
    return positions


def revised(old: Index, source: Array, new: Index, filing: Filing = IN_MEMORY) -> Index:
    """What `Index.of` would give. `source` has each row's number in `old`, or `NEW` for those of `new`, in order."""
    is_new = source == NEW
    at = np.where(is_new, len(old) + np.cumsum(is_new, dtype=np.int32) - 1, source)  # In the two, end to end.
    rows = np.full(len(old) + len(new), -1, np.int32)
    rows[at] = np.arange(len(at))

    def joined(ours: Array, theirs: Array) -> Array:
        return np.asarray(np.concatenate([ours, theirs])[at])

    def refiled(ours: Array, theirs: Array, file: Filing = IN_MEMORY) -> Array:
        return file(chain(postings.moved(ours, rows[: len(old)]), postings.moved(theirs, rows[len(old) :])))

    one, other = old.records, new.records
    records = PlacedNames(
        _names(one.names, other.names, at),
        joined(one.provinces, other.provinces),
        joined(one.towns, other.towns),
        joined(one.town_stems, other.town_stems),
    )
    ours, theirs = old.by_identifier, new.by_identifier
    numbers = IdentifierIndex(
        refiled(ours.nips, theirs.nips),
        refiled(ours.regons, theirs.regons),
        joined(ours.has_nip, theirs.has_nip),
        joined(ours.has_regon, theirs.has_regon),
    )
    classes = [
        pa.concat_arrays([old.size_labels.take(old.sizes), new.size_labels.take(new.sizes)]).take(at),
        pa.concat_arrays([old.industry_labels.take(old.industries), new.industry_labels.take(new.industries)]).take(at),
    ]
    lives = [joined(old.first_quarters, new.first_quarters), joined(old.last_quarters, new.last_quarters)]
    towns = old.town_names.to_pylist() + new.town_names.to_pylist()
    index = Index.around(records, numbers, refiled(old.postings, new.postings, filing), classes, lives, towns)
    names = sorted(old.attributes.keys() | new.attributes.keys())
    filed = {name: refiled(old.attribute(name).postings, new.attribute(name).postings) for name in names}
    return replace(index, attributes={name: each for name, each in filed.items() if len(each)})


def _names(old: Names, new: Names, at: Array) -> Names:
    """The chosen names of the two, end to end. A word may then stand twice in the vocabulary, which does no harm."""
    ours, theirs = old.vocabulary, new.vocabulary
    vocabulary = Vocabulary(
        pa.concat_arrays([ours.spellings, theirs.spellings]),
        pa.concat_arrays([ours.folded, theirs.folded]),
        np.r_[ours.hashes, theirs.hashes],
        np.r_[ours.stems, theirs.stems],
        np.r_[ours.is_trade, theirs.is_trade],
    )
    offsets, lengths = np.r_[old.offsets[:-1], new.offsets + old.offsets[-1]], np.r_[old.lengths, new.lengths][at]
    words, roles = np.r_[old.words, new.words + np.int32(len(ours.hashes))], np.r_[old.roles, new.roles]
    return Names(
        vocabulary,
        offsets_of(lengths),
        _rows_of(words, offsets, at),
        _rows_of(roles, offsets, at),
        np.r_[old.forms, new.forms][at],
        np.r_[old.is_cut, new.is_cut][at],
        np.r_[old.small_words, new.small_words][at],
    )


def _rows_of(values: Array, offsets: Array, at: Array) -> Array:
    return np.asarray(pa.LargeListArray.from_arrays(offsets, values).take(at).flatten().to_numpy())
