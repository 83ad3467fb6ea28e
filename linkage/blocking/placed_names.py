"""Names with their places: what stands on either side of a comparison."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from linkage.arrays import Array, hash_strings, reduce_rows, scramble
from linkage.blocking.columns import text_column
from linkage.names.legal_forms import Form, stated_form
from linkage.names.parsing import Names, parse_names
from linkage.names.vocabulary import stem
from linkage.text.cleaning import fold
from linkage.text.dictionary import look_up
from linkage.text.places import parse_place, province_code


@dataclass(frozen=True)
class PlacedNames:
    names: Names
    provinces: Array  # The code as a number; 0 if unknown.
    towns: Array  # A hash of the whole town; 0 if unknown.
    town_stems: Array  # A hash of its main word's stem, to find it inside names.

    @classmethod
    def of(cls, table: pd.DataFrame) -> "PlacedNames":
        provinces = text_column(table, "province").dictionary_encode()
        codes = np.array([int(province_code(text) or 0) for text in provinces.dictionary.to_pylist()], np.int8)
        towns = text_column(table, "town").dictionary_encode()
        spelt = [parse_place(town).town.lower() for town in towns.dictionary.to_pylist()]
        main_words = stem(pa.array([fold(_main_word(town)) for town in spelt], pa.string()))
        at = towns.indices.to_numpy()
        names = parse_names(text_column(table, "name"))
        if "legal_form" in table:
            stated = text_column(table, "legal_form").dictionary_encode()
            forms = np.array(list(map(stated_form, stated.dictionary.to_pylist())), np.uint16)[
                stated.indices.to_numpy()
            ]
            is_unsaid = (names.forms | Form.SOME_COMPANY.value == Form.SOME_COMPANY.value) & (forms > 0)
            names = replace(names, forms=np.where(is_unsaid, forms, names.forms))
        return cls(
            names,
            codes[provinces.indices.to_numpy()],
            hash_strings(pa.array([fold(town) for town in spelt], pa.string()))[at],
            hash_strings(main_words)[at],
        )

    def __len__(self) -> int:
        return len(self.provinces)

    def take(self, rows: Array) -> "PlacedNames":
        return PlacedNames(self.names.take(rows), self.provinces[rows], self.towns[rows], self.town_stems[rows])

    def may_be_one(self, first: Array, second: Array) -> Array:
        """Whether each pair of rows has one name and legal form, and no places that tell them apart."""
        one, other = self.take(first), self.take(second)
        is_same = (one.names.signatures == other.names.signatures) & (one.names.forms == other.names.forms)
        is_unplaced = (one.provinces == 0) | (other.provinces == 0)
        return np.asarray(is_same & (is_unplaced | ((one.provinces == other.provinces) & (one.names.forms > 0))))

    def twin_keys(self) -> Array:
        """Rows that share a key other than 0 have one name, form and place, and so may be one firm listed twice."""
        names = self.names
        words = reduce_rows(np.add, scramble(names.vocabulary.hashes[names.words]), names.offsets)
        key = (
            words
            + names.small_words
            + scramble(self.towns + (names.forms.astype(np.uint64) << np.uint64(8)) + self.provinces.astype(np.uint64))
        )
        return np.asarray(key * (((names.forms > 0) | (self.towns > 0)) & (names.lengths > 0)))


def _main_word(town: str) -> str:
    """Sącz in Nowy Sącz, but Mińsk in Mińsk Mazowiecki."""
    words = town.replace("-", " ").split() or [""]
    return words[1] if len(words) > 1 and look_up(words[0]).lemma in ("nowy", "stary", "nowa", "stara") else words[0]
