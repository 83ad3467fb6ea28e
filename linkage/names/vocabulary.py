"""The distinct words of a set of names, and what can be said of each without a dictionary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, hash_strings, matching, string_bytes
from linkage.names import numerals
from linkage.text.cleaning import fold

# PPHU and its kin, short and spelt out: they say "a business", and tell no two apart.
_TRADE = (
    r"^(?:p[puhtw]{1,4}|[fz][puh]{1,3}[tw]?|fw|prz|przeds\w*|przedi\w*|firma|zaklad|zakl|wielobr\w*|prod|produkcyjn\w+"
    r"|handl|handlow[oeay]|handel|usl|uslugow[oeay]|uslugi|[ei][mkx]s?port|prywatn[eay])$"
)
# Words that firms add to and drop from their names freely.
_FILLER = (
    r"^(?:polska|poland|polsce|pl|polonia|group|grupa|holding|international|company|co|com|corporation|europe|eu|wspolnicy"
    r"|partnerzy|mgr|inz|dr|lek|med|wlasciciel|wspolnik|kapitalowa|www)$"
)
_IN_POLISH = {"poland": "polska", "group": "grupa", "warsaw": "warszawa", "cracow": "krakow"}
_ENDINGS = (
    r"^(\w{3,}?)(?:ow|ew)?(?:(?:[scz]k|[sc]c)(?:iego|iej|ich|im|ie|i|a|y)|iach|ach|ami|ego|iej|ej|ych|ich|iem|iu|ie"
    r"|ia|ow|[yiaeuo])$"
)


def stem(words: pa.Array) -> pa.Array:
    """Cut the endings of case, and of adjectives made from names.

    >>> stem(pa.array(["radom", "radomiu", "radomski"])).to_pylist()
    ['radom', 'radom', 'radom']
    """
    return pc.replace_substring_regex(replaced(words, _IN_POLISH), _ENDINGS, r"\1")


def replaced(words: pa.Array, table: dict[str, str]) -> pa.Array:
    return pc.coalesce(pa.array(list(table.values())).take(pc.index_in(words, pa.array(list(table)))), words)


def fold_words(spellings: pa.Array, for_keys: bool = False) -> pa.Array:
    accented = pc.invert(pc.string_is_ascii(spellings))
    plain = [fold(word).replace(" ", "")[:60] for word in spellings.filter(accented).to_pylist()]
    words = pc.replace_with_mask(spellings, accented, pa.array(plain, pa.string())) if plain else spellings
    words = replaced(words, numerals.IN_KEYS if for_keys else numerals.SURELY)
    return pc.replace_substring_regex(words, r"^0+(\d)", r"\1")


@dataclass(frozen=True)
class Vocabulary:
    spellings: pa.Array  # Lower case, with diacritics.
    folded: pa.Array
    hashes: Array
    stems: Array
    is_trade: Array

    @classmethod
    def of(cls, spellings: pa.Array, for_keys: bool = False) -> "Vocabulary":
        folded = fold_words(spellings, for_keys)
        return cls(spellings, folded, hash_strings(folded), hash_strings(stem(folded)), matching(folded, _TRADE))

    def take(self, words: Array) -> "Vocabulary":
        return Vocabulary(
            self.spellings.take(words),
            self.folded.take(words),
            self.hashes[words],
            self.stems[words],
            self.is_trade[words],
        )

    def among(self, *words: str) -> Array:
        is_among: Array = pc.is_in(self.folded, pa.array(words)).to_numpy(zero_copy_only=False)
        return is_among

    @cached_property
    def lengths(self) -> Array:
        return np.diff(string_bytes(self.folded)[1]).astype(np.int16)

    @cached_property
    def initials(self) -> Array:
        data, offsets = string_bytes(self.folded)
        return np.append(data, np.uint8(0))[offsets[:-1]].astype(np.uint64)

    @cached_property
    def is_number(self) -> Array:
        return matching(self.folded, r"^\d+$")

    @cached_property
    def is_filler(self) -> Array:
        return matching(self.folded, _FILLER)
