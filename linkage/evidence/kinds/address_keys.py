"""The keys under which the index files addresses, and the reading of a typed address that those keys bear out."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, as_list, hash_distinct, hash_strings, offsets_of, scramble, spans, strings
from linkage.blocking.attributes import Attribute
from linkage.evidence.kind import Columns, Keys
from linkage.text.addresses.keys import house_key, is_short_for, street_key, street_name
from linkage.text.addresses.reading import ParsedAddress, other_readings
from linkage.text.addresses.records import Address
from linkage.text.places import town_key

if TYPE_CHECKING:
    from linkage.blocking.index import Index

STREET_WORDS = "street words"
_MOST_TOWNS = 30  # That one abbreviation is tried for.


class TypedAddress(NamedTuple):
    likeliest: Address
    text: str


class BestReading(NamedTuple):
    compared: Address  # Its town may be the register's, folded.
    shown: Address


def keys_of_columns(column: Columns) -> dict[str, Array]:
    """Each level's hash of each address; 0 where a part that it needs is missing."""
    town, postcode = hash_distinct(column("town"), town_key), hash_distinct(column("postcode"), str)
    if not any(pc.any(pc.not_equal(column(name), "")).as_py() for name in ("street", "house_number")):
        return {"town": town, "postcode": postcode}
    street, house = hash_distinct(column("street"), street_key), hash_distinct(column("house_number"), house_key)
    number = hash_distinct(column("house_number"), lambda text: re.sub(r"\D", "", house_key(text)))
    in_town = scramble(town) + street
    return {
        "house": (scramble(in_town) + house) * ((town != 0) & (house != 0)),
        "number": (scramble(postcode) + number) * ((postcode != 0) & (number != 0)),
        "street": in_town * ((town != 0) & (street != 0)),
        "postcode": postcode,
        "town": town,
    }


def keys_of(addresses: Sequence[Address]) -> dict[str, Array]:
    return keys_of_columns(lambda name: pa.array([getattr(address, name) for address in addresses], pa.string()))


def _words_of(street: str) -> tuple[list[str], list[str]]:
    """For its other words and for its given names: a mark that it has any, and then each of them."""
    name = street_name(street)
    return tuple(  # type: ignore[return-value]
        [f"{name.key} {sort} {word}" for word in ("", *words)] if words else []
        for sort, words in (("word", name.other_words), ("given", name.given_names))
    )


def street_words(streets: pa.Array, rows: Array) -> Keys:
    encoded = streets.dictionary_encode()
    words = [[*others, *given] for others, given in map(_words_of, as_list(encoded.dictionary))]
    counts, at = np.array(list(map(len, words)), np.int64), encoded.indices.to_numpy()
    keys = hash_strings(strings([word for of_street in words for word in of_street]))
    return keys[spans(offsets_of(counts)[at], counts[at])], np.repeat(rows, counts[at])


def is_other_street(streets: pa.Array, rows: Array, filed: Attribute) -> Array:
    """Of streets and rows with one key, those that are told apart: "Powstańców Śląskich" and "Piastów Śląskich"."""
    differs, of_streets = np.zeros(len(rows), bool), list(map(_words_of, as_list(streets)))
    for sort in (0, 1):
        counts = np.array([len(words[sort]) for words in of_streets], np.int64)
        keys = hash_strings(strings([word for words in of_streets for word in words[sort]]))
        pair = np.repeat(np.arange(len(rows)), counts)
        has_only_the_mark = np.bincount(pair, filed.holds(keys, rows[pair]), len(rows)) == 1
        differs |= has_only_the_mark
    return differs


def best_readings(typed: Collection[TypedAddress], index: "Index") -> dict[TypedAddress, BestReading]:
    """The likeliest reading stands, unless the register knows more of another: its house, its street or its town."""
    best = {address: BestReading(address.likeliest, address.likeliest) for address in typed}
    known = _how_well_known([address.likeliest for address in typed], index)
    doubtful = {address: score for address, score in zip(typed, known.tolist(), strict=True) if score < _HOUSE}
    towns = _Towns(index)
    rivals = [
        (address, reading, town)
        for address, score in doubtful.items()
        if address.text or not score
        for reading in (ParsedAddress(address.likeliest, True), *other_readings(address.text, address.likeliest))
        for town in towns.meant_by(reading.address.town)
    ]
    compared = [reading.address._replace(town=town) for _, reading, town in rivals]
    for (address, reading, town), rival, score in zip(rivals, compared, _how_well_known(compared, index), strict=True):
        # A town alone bears out no guess: "Tarnów" is a town, and is also a word of "Tarnów Opolski".
        is_guess = not (reading.has_whole_town and towns.is_surely(reading.address.town, town))
        if score > max(doubtful[address], _TOWN if is_guess else 0):
            best[address], doubtful[address] = BestReading(rival, reading.address), score
    return best


_TOWN, _STREET, _HOUSE = 1, 2, 3


def _how_well_known(addresses: Sequence[Address], index: "Index") -> Array:
    keys, scores = keys_of(addresses), np.zeros(len(addresses), np.int64)
    for name, score in (("town", _TOWN), ("street", _STREET), ("house", _HOUSE)):
        for attribute in (name, f"unit {name}") if name in keys else ():
            scores[(keys[name] != 0) & (index.attribute(attribute).holders(keys[name]) > 0)] = score
    return scores


class _Towns:
    """The register's, folded."""

    def __init__(self, index: "Index") -> None:
        self._all = set(as_list(index.town_names))
        self._by_word, self._by_ends = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for town in sorted(self._all - {""}):
            self._by_ends[town[0] + town[-2:]].append(town)
            for word in town.split() if " " in town else ():
                self._by_word[word].append(town)
        self._longer: dict[str, list[str]] = {}

    def meant_by(self, typed: str) -> Iterator[str]:
        """Itself, and those that it may be short for."""
        if plain := town_key(typed):
            yield from (plain, *self._longer_than(plain)[:_MOST_TOWNS])

    def is_surely(self, typed: str, town: str) -> bool:
        """Whether it is the town as typed, or the only one that has each word of an abbreviation."""
        plain = town_key(typed)
        is_abbreviation = bool(re.search(r"[.-]", typed)) and " " in plain
        return plain == town or (is_abbreviation and self._longer_than(plain) == [town])

    def _longer_than(self, plain: str) -> list[str]:
        if plain not in self._longer:
            alike = {town for word in plain.split() for town in self._by_word.get(word, ())}
            alike.update(self._by_ends.get(plain[0] + plain[-2:], ()) if " " in plain else ())
            self._longer[plain] = sorted(town for town in alike - {plain} if is_short_for(plain, town))
        return self._longer[plain]
