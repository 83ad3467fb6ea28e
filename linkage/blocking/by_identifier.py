"""Finding the register's rows by identifier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array
from linkage.blocking.columns import is_sound, text_column
from linkage.text.identifiers import Identifiers

_ROW_BITS = 24


@dataclass(frozen=True)
class IdentifierIndex:
    nips: Array  # Sorted, each number packed above its row.
    regons: Array
    has_nip: Array  # By row: whether it has one that passes the checksum.
    has_regon: Array

    @classmethod
    def of(cls, entities: pd.DataFrame) -> "IdentifierIndex":
        nips, regons = text_column(entities, "nip"), text_column(entities, "regon")
        return cls(_packed(nips), _packed(regons), is_sound(nips, "nip"), is_sound(regons, "regon"))

    def rows(self, identifiers: Identifiers) -> list[int]:
        """The entities that these identifiers can mean. The REGON settles a NIP that several share."""
        if identifiers not in self._found:
            by_nip, by_regon = _rows(self.nips, identifiers.nip), _rows(self.regons, identifiers.regon)
            self._found[identifiers] = [row for row in by_regon if row in by_nip] or by_regon + by_nip
        return self._found[identifiers]

    @cached_property
    def _found(self) -> dict[Identifiers, list[int]]:
        """Linking asks for each several times."""
        return {}

    def covers(self, identifiers: Identifiers) -> bool:
        """Whether the register lists this kind of identifier at all."""
        return bool((identifiers.nip and len(self.nips)) or (identifiers.regon and len(self.regons)))


def _packed(numbers: pa.Array) -> Array:
    rows = np.flatnonzero(pc.and_(pc.ascii_is_decimal(numbers), pc.less(pc.binary_length(numbers), 12)))
    return np.sort(numbers.take(rows).cast(pa.int64()).to_numpy() << _ROW_BITS | rows).view(np.uint64)


def _rows(packed: Array, number: str) -> list[int]:
    if not number:
        return []
    low = int(number) << _ROW_BITS
    start, stop = packed.searchsorted(np.array((low, low + (1 << _ROW_BITS)), np.uint64))
    return [entry - low for entry in packed[start:stop].tolist()]
