"""Queries, parsed in every way in which their names can be read."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array, hash_strings, matching, strings
from linkage.blocking.placed_names import PlacedNames
from linkage.names.other_readings import readings_of
from linkage.text.cleaning import fold

_PART = r"([^\W\d_]+|\d+)"
_COMPOUND = re.compile(rf"(?<![\w-]){_PART}(?:-|(?<=\d)(?=\D)|(?<=\D)(?=\d)){_PART}(?![\w-])")
_MOST_COMPOUNDS = 2


class ParsedVariants(NamedTuple):
    query: Array  # That each is a reading of.
    way: Array
    records: PlacedNames
    compounds: Array  # For words of two parts, such as "Alfa-Bud" and "7Q": their keys as typed, and reversed.

    def take(self, at: Array) -> "ParsedVariants":
        return ParsedVariants(self.query[at], self.way[at], self.records.take(at), self.compounds[at])


def read_queries(queries: pd.DataFrame) -> ParsedVariants:
    readings = readings_of(queries["name"].tolist())
    query = np.array([variant.at for variant in readings], np.int64)
    records = PlacedNames.of(queries.iloc[query].assign(name=[variant.text for variant in readings]))
    ways = np.array([variant.way for variant in readings], np.int8)
    return ParsedVariants(query, ways, records, _compounds([variant.text for variant in readings]))


def _compounds(names: list[str]) -> Array:
    keys, places, glued = np.zeros((len(names), _MOST_COMPOUNDS, 2), np.uint64), [], []
    for at in np.flatnonzero(matching(strings(names), r"\S-\S|\d")).tolist():
        for number, (first, second) in enumerate(_COMPOUND.findall(names[at])[:_MOST_COMPOUNDS]):
            places.append((at, number))
            glued += [fold(first + second), fold(second + first)]
    if places:
        keys[*zip(*places, strict=True)] = hash_strings(strings(glued)).reshape(-1, 2)
    return keys
