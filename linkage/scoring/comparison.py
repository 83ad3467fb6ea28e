"""Two sides of a set of pairs, and how well each word was found on the other."""

from collections.abc import Iterator
from dataclasses import dataclass

from linkage.arrays import Array
from linkage.blocking.index import Index
from linkage.names.parsing import Names
from linkage.scoring.pair_side import Side

# A name, the values, and the way in which more of it may move the score: up (1), down (-1) or either (0).
Feature = tuple[str, Array, int]


@dataclass(frozen=True)
class Comparison:
    ours: Side  # The queries.
    theirs: Side  # The candidates.
    our_found: Array
    their_found: Array
    index: Index
    hidden: Names | None  # For each pair, a name that is counted out of the register.

    def sides(self) -> Iterator[tuple[str, Side, Array]]:
        yield "query", self.ours, self.our_found
        yield "entity", self.theirs, self.their_found

    def namesakes(self, side: Side) -> Array:
        """How many entities have the core of each pair's name on this side."""
        signatures = side.records.names.signatures
        holders: Array = self.index.holders(signatures)[side.rows]
        return holders if self.hidden is None else holders - (signatures[side.rows] == self.hidden.signatures)
