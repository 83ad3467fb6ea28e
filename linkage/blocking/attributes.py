"""A register's values beside the name, such as a street or a domain: who has each, and how many do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkage.arrays import Array, offsets_of, owners, run_starts, spans
from linkage.blocking import postings
from linkage.blocking.postings import MOST_ROWS

SMALL_REGISTER = 5_000  # Added to the size, so that a value is not common for standing in 2 rows of 10.
PSEUDO_VALUES, USUALLY_SHARED = 20, 0.1  # What a small register is taken to show.


@dataclass(frozen=True)
class Attribute:
    postings: Array
    entities: int

    @classmethod
    def of(cls, keys: Array, rows: Array, entities: int) -> "Attribute":
        """A key of 0 stands for a missing value."""
        return cls(postings.distinct(postings.pack(keys[keys != 0], rows[keys != 0])), entities)

    def holders(self, keys: Array, first: Array | int = 0, last: Array | int = MOST_ROWS) -> Array:
        return postings.find(self.postings, keys, first, last)[1]

    def holds(self, keys: Array, rows: Array) -> Array:
        return postings.holds(self.postings, keys, rows)

    def rows(self, keys: Array, most: int) -> tuple[Array, Array]:
        """Pairs of a key's position and a row that holds it. A key that more than `most` hold gives none."""
        starts, counts = postings.find(self.postings, keys)
        counts[(counts > most) | (keys == 0)] = 0
        return owners(offsets_of(counts)), postings.rows_of(self.postings[spans(starts, counts)])

    @cached_property
    def is_filled(self) -> Array:
        """By row."""
        filled = np.zeros(self.entities, bool)
        filled[postings.rows_of(self.postings)] = True
        return filled

    @cached_property
    def _rare_values(self) -> tuple[int, int]:
        """How many values one entity has, and how many two have."""
        counts = np.diff(np.flatnonzero(run_starts(postings.keys_of(self.postings))), append=len(self.postings))
        return int(np.count_nonzero(counts == 1)), int(np.count_nonzero(counts == 2))

    @property
    def unshared_values(self) -> int:
        return self._rare_values[0]

    @property
    def unseen_holders(self) -> float:
        """How many further holders to expect of a value that one entity alone has: Good and Turing's estimate."""
        once, twice = self._rare_values
        return min(1.0, (2 * twice + PSEUDO_VALUES * USUALLY_SHARED) / (once + PSEUDO_VALUES))
