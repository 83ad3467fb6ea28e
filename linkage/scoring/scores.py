"""The scores of many names' candidates, as columns."""

from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, equal_pairs, ranks, run_starts
from linkage.scoring.reasons import Reason, has

OWN_NAME = -1


class Scores(NamedTuple):
    """One item for each candidate of each query, a query's best first.

    Items flagged `DECOY` are no candidates: they are what the query finds when its best candidate is hidden.
    """

    query: Array
    row: Array
    score: Array  # Log odds against "not in the register", before anything is learned from the job.
    reasons: Array
    known_name: Array  # The position of the known name that was compared, or `OWN_NAME`.

    def take(self, at: Array) -> "Scores":
        return Scores(*(column[at] for column in self))

    def of(self, queries: Array) -> "Scores":
        """The items of these queries, each under its query's position among them."""
        position, at = equal_pairs(self.query, queries)
        return self.take(at)._replace(query=position)

    def under(self, numbers: Array) -> "Scores":
        """With a new number for each query."""
        return self._replace(query=numbers[self.query])

    def best(self, most: int) -> "Scores":
        return self.take(ranks(self.query) < most)

    def candidates(self) -> "Scores":
        return self.take(~has(self.reasons, Reason.DECOY))

    def decoys(self) -> "Scores":
        return self.take(has(self.reasons, Reason.DECOY))

    def in_order(self) -> "Scores":
        """Sorted, with only the best item of each query and row."""
        is_decoy = has(self.reasons, Reason.DECOY)
        at = np.lexsort((self.known_name, self.reasons, -self.score, self.row, is_decoy, self.query))
        at = at[run_starts(self.query[at]) | run_starts(self.row[at]) | run_starts(is_decoy[at])]
        return self.take(at[np.lexsort((self.row[at], -self.score[at], is_decoy[at], self.query[at]))])

    @classmethod
    def joined(cls, parts: list["Scores"]) -> "Scores":
        nothing = cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), *np.zeros((2, 0), np.int64))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))
