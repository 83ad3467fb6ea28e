"""Names that the register lacks, but that another edition, CBOP, a clerk or the user gave for an entity."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from linkage.arrays import Array, hash_strings, reduce_rows, spans
from linkage.blocking import postings
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.names.parsing import Names

_MOST_SHARING = 20
_RARE = 0.7


class KnownNames:
    """Found by a few exact keys, which is cheap enough to repeat for every employer at every run."""

    def __init__(self, table: pd.DataFrame, index: Index) -> None:
        """`table` has `row` (in the index), `name`, and the `province` where the name was seen, if any."""
        seats = [f"{code:02}" for code in index.records.provinces[table["row"].to_numpy(np.int64)].tolist()]
        table = pd.concat([table[table["province"] != ""], table.assign(province=seats)]).astype(object)
        table = table.drop_duplicates().sort_values(["row", "name", "province"])
        records, rows = PlacedNames.of(table), table["row"].to_numpy(np.int64)
        names = index.records.names.take(rows)
        new = np.flatnonzero((records.names.signatures != names.signatures) & (records.names.lengths > 0))
        self.index, self.rows, self.records = index, rows[new], records.take(new)
        self.names: list[str] = table["name"].iloc[new].tolist()
        at = np.arange(len(new))
        self.postings = postings.build(postings.pack(hashes, at) for hashes in self._keys(self.records.names))

    def _keys(self, names: Names) -> Iterator[Array]:
        core = names.only(names.in_core & ~names.vocabulary.is_filler[names.words])
        yield core.signatures
        yield hash_strings(core.text(separator=""))
        weights = self.index.weights(core.vocabulary)[core.words]
        rarest = (weights == reduce_rows(np.maximum, weights, core.offsets)[core.owner]) & (weights >= _RARE)
        yield reduce_rows(np.maximum, core.vocabulary.hashes[core.words] * rarest, core.offsets)

    def find(self, names: Names) -> tuple[Array, Array]:
        """Pairs of a name and a position among the known names."""
        matches = []
        for hashes in self._keys(names):
            starts, counts = postings.find(self.postings, hashes)
            counts[(counts > _MOST_SHARING) | (hashes == 0)] = 0
            known = postings.rows_of(self.postings[spans(starts, counts)])
            matches.append(np.repeat(np.arange(len(names)), counts) << 24 | known)
        pairs = np.unique(np.concatenate(matches))
        return pairs >> 24, pairs & postings.MOST_ROWS
