"""Scoring names against an index. A name's scores never depend on the others in its batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array, in_threads, ranks
from linkage.blocking.candidates import Pairs, find_candidates
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.scoring.decoys import favourites_of
from linkage.scoring.first_stage import screen, shipped_first_stage, without_favourites
from linkage.scoring.model import Model
from linkage.scoring.pairs.context import in_context
from linkage.scoring.pairs.features import compare
from linkage.scoring.readings import Readings, read_queries
from linkage.scoring.reasons import DECOY, UNLIKELY, bit_of, reason_codes
from linkage.scoring.scores import Scores

Progress = Callable[[int, int], None]  # Done, and total.
MOST_CANDIDATES = 10
_LEAST_BATCH, _MOST_BATCH = 500, 2_000
_PRUNED = -30.0  # Added to a pruned candidate's first score, so that it takes none of the probability.


class Screened(NamedTuple):
    pairs: Pairs
    kept: Pairs  # Those that are worth a full comparison.
    pruned: Scores  # Enough of the others to fill each query's list.


class Compared(NamedTuple):
    query: Array
    row: Array
    features: pd.DataFrame


@dataclass(frozen=True)
class Scorer:
    index: Index
    model: Model
    known: KnownNames | None = None
    at_least: int = 1  # Pruned candidates fill a query's list up to this length.
    first_stage: Model = field(default_factory=shipped_first_stage)
    use_dictionary: bool = True

    def scores(self, queries: pd.DataFrame, progress: Progress | None = None) -> Scores:
        if not len(queries):
            return Scores.joined([])
        # Reading names costs much the same for few as for many, so all are read at once.
        readings, parts = read_queries(queries), []
        batches = _batches(readings, len(queries))
        for part in in_threads(lambda at: self._score_batch(readings.take(at)), batches):
            parts.append(part)
            if progress:
                progress(len(parts), len(batches))
        return Scores.joined(parts)

    def _score_batch(self, readings: Readings) -> Scores:
        pairs, kept, pruned = self.screened(readings)
        scored = self._scored(self.compared(readings, kept))
        found = Scores.joined([scored, pruned]).in_order().best(MOST_CANDIDATES)
        return Scores.joined([found, self._decoys(readings, pairs, found)]).in_order()

    def screened(self, readings: Readings) -> Screened:
        """Find the candidates, and let the first stage prune them."""
        pairs = find_candidates(readings.records, self.index)
        at, first, is_kept = screen(self.first_stage, readings.query[pairs.query], pairs.row, pairs.glance)
        pairs = pairs.take(at)
        rest = Scores(readings.query[pairs.query], pairs.row, first + _PRUNED, np.full(len(at), bit_of(UNLIKELY)))
        return Screened(pairs, pairs.take(is_kept), rest.take(~is_kept & (ranks(rest.query) < self.at_least)))

    def compared(self, readings: Readings, pairs: Pairs, hidden: Array | None = None) -> Compared:
        """Compare each pair, and each name with the known names like it. Decoys have a `hidden` row instead."""
        index, records, reading, row = self.index, readings.records, pairs.query, pairs.row
        features = compare(records, reading, index.records, row, index, self.use_dictionary, hidden)
        if self.known is not None and hidden is None and len((found := self.known.find(records.names))[0]):
            asker, known = found
            more = compare(records, asker, self.known.records, known, index)
            features = pd.concat([features, more], ignore_index=True)
            reading, row = np.r_[reading, asker], np.r_[row, self.known.rows[known]]
        features = in_context(features, readings, reading, row, index, known_names=len(row) - len(pairs.row))
        return Compared(readings.query[reading], row, features)

    def _scored(self, compared: Compared) -> Scores:
        query, row, features = compared
        score = self.model.score(features) + features["local_town"].to_numpy()
        return Scores(query, row, score, reason_codes(features, query))

    def _decoys(self, readings: Readings, pairs: Pairs, found: Scores) -> Scores:
        """Hide each name's favourite, and score what comes first then: that is what an absent employer would find."""
        query = readings.query[pairs.query]
        hidden = favourites_of(found, query)
        rivals = np.flatnonzero((hidden >= 0) & (hidden != pairs.row))
        rivals = rivals[without_favourites(self.first_stage, query[rivals], pairs.glance[rivals])]
        # A second row of the same firm would be absent with it.
        rivals = rivals[~self.index.records.may_be_one(pairs.row[rivals], hidden[rivals])]
        if not len(rivals):
            return Scores.joined([])
        decoys = self._scored(self.compared(readings, pairs.take(rivals), hidden[rivals]))
        return decoys._replace(reasons=decoys.reasons | DECOY)


def _batches(readings: Readings, queries: int) -> list[Array]:
    """Positions of readings, a query's together. An even number of batches keeps two cores busy to the end."""
    count = 2 * -(-queries // (2 * _MOST_BATCH))
    batch = readings.query // max(_LEAST_BATCH, -(-queries // count))
    return [np.flatnonzero(batch == number) for number in range(batch.max() + 1)]
