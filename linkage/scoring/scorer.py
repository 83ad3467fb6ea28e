"""Scoring names against an index. A name's scores never depend on the others in its batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array, in_threads, occurrences, ranks, run_starts, scramble, spans
from linkage.blocking.candidates import Pairs, find_candidates
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.blocking.placed_names import PlacedNames
from linkage.names.other_readings import Way, readings_of
from linkage.scoring.decoys import LEAST_TELLING
from linkage.scoring.first_stage import screen, shipped_first_stage, without_favourites
from linkage.scoring.model import Model
from linkage.scoring.pairs.features import compare, with_margins
from linkage.scoring.pairs.towns import town_features
from linkage.scoring.reasons import DECOY, UNLIKELY, bit_of, reason_codes
from linkage.scoring.scores import Scores

Progress = Callable[[int, int], None]  # Done, and total.
MOST_CANDIDATES = 10
_LEAST_BATCH, _MOST_BATCH = 500, 2_000  # Between these, an even number of batches keeps two cores busy to the end.
_PRUNED = -30.0  # Added to a pruned candidate's first score, so that it takes none of the probability.


class Readings(NamedTuple):
    query: Array
    way: Array
    records: PlacedNames


class Compared(NamedTuple):
    query: Array
    row: Array
    features: pd.DataFrame
    pruned: Scores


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
        origin, way, records = read_queries(queries)
        size = max(_LEAST_BATCH, -(-len(queries) // (2 * -(-len(queries) // (2 * _MOST_BATCH)))))
        own = [np.flatnonzero(origin // size == batch) for batch in range(-(-len(queries) // size))]
        parts = []
        for part in in_threads(lambda at: self._batch(Readings(origin[at], way[at], records.take(at))), own):
            parts.append(part)
            if progress:
                progress(len(parts), len(own))
        return Scores.joined(parts)

    def _batch(self, readings: Readings) -> Scores:
        pairs, compared = self.compared(readings)
        found = Scores.joined([self._scored(*compared[:3]), compared.pruned]).in_order()
        found = found.take(ranks(found.query) < MOST_CANDIDATES)
        return Scores.joined([found, self._decoys(readings, pairs, found)]).in_order()

    def _scored(self, query: Array, row: Array, features: pd.DataFrame) -> Scores:
        score = self.model.score(features) + features["local_town"].to_numpy()
        return Scores(query, row, score, reason_codes(features, query))

    def compared(self, readings: Readings) -> tuple[Pairs, Compared]:
        """All candidates, and the features of those that pass the first stage. Training uses these too."""
        index, (origin, _, records) = self.index, readings
        pairs = find_candidates(records, index)
        at, first, is_kept = screen(self.first_stage, origin[pairs.query], pairs.row, pairs.glance)
        pairs = Pairs(*(column[at] for column in pairs))
        rest = Scores(origin[pairs.query], pairs.row, first + _PRUNED, np.full(len(at), bit_of(UNLIKELY)))
        pruned = rest.take(~is_kept & (ranks(rest.query) < self.at_least))
        reading, row = pairs.query[is_kept], pairs.row[is_kept]
        features = compare(records, reading, index.records, row, index, self.use_dictionary)
        known_names = 0
        if self.known is not None and len((found := self.known.find(records.names))[0]):
            asker, known = found
            more = compare(records, asker, self.known.records, known, index)
            features, known_names = pd.concat([features, more], ignore_index=True), len(known)
            reading, row = np.r_[reading, asker], np.r_[row, self.known.rows[known]]
        return pairs, Compared(
            origin[reading], row, self._in_context(features, readings, reading, row, known_names), pruned
        )

    def _decoys(self, readings: Readings, pairs: Pairs, found: Scores) -> Scores:
        """Hide each name's favourite, and score what comes first then: that is what an absent employer would find.

        A second row of the same firm would be absent with it, and is hidden too.
        """
        favourites, query = np.full(readings.query.max() + 1, -1), readings.query[pairs.query]
        best = found.take(run_starts(found.query) & (found.score > LEAST_TELLING))
        favourites[best.query] = best.row
        at = np.flatnonzero((favourites[query] >= 0) & (favourites[query] != pairs.row))
        at = at[without_favourites(self.first_stage, query[at], pairs.glance[at])]
        at = at[~self.index.records.may_be_one(pairs.row[at], favourites[query[at]])]
        if not len(at):
            return Scores.joined([])
        index, reading, row, hidden = self.index, pairs.query[at], pairs.row[at], favourites[query[at]]
        features = compare(readings.records, reading, index.records, row, index, self.use_dictionary, hidden)
        decoys = self._scored(query[at], row, self._in_context(features, readings, reading, row))
        return decoys._replace(reasons=decoys.reasons | DECOY)

    def pair_scores(self, names: list[str], rows: Array) -> Array:
        """Log odds for each name and its given row, as if that were its only candidate."""
        distinct, at = np.unique(np.array(names, object), return_inverse=True)
        origin, way, records = read_queries(pd.DataFrame({"name": distinct}, dtype=object))
        counts = occurrences(origin, at)
        reading = spans(np.searchsorted(origin, at), counts)
        pair, best = np.repeat(np.arange(len(names)), counts), np.full(len(names), -np.inf)
        if len(pair):
            features = compare(records, reading, self.index.records, rows[pair], self.index)
            readings = Readings(pair, way[reading], records.take(reading))
            features = self._in_context(features, readings, np.arange(len(pair)), rows[pair])
            is_named = (readings.records.names.lengths > 0) & (self.index.records.names.lengths[rows[pair]] > 0)
            np.maximum.at(best, pair[is_named], self.model.score(features)[is_named])
        return best

    def _in_context(
        self, features: pd.DataFrame, readings: Readings, reading: Array, row: Array, known_names: int = 0
    ) -> pd.DataFrame:
        """With what depends on the towns, the way of reading and the query's other candidates.

        The last pairs are with `known_names`.
        """
        index, (origin, way, records) = self.index, readings
        query = origin[reading]
        pairs, at = np.unique(query.astype(np.int64) << 24 | row, return_inverse=True)
        candidates = index.records.take(pairs & 0xFFFFFF)
        added = town_features(records.towns[reading], index, row, features) | {
            "known_name": np.arange(len(row)) >= len(row) - known_names,
            "reading": way[reading],
            "is_fragment": way[reading] == Way.FRAGMENT,
            "is_twin": _shared(candidates.twin_keys(), pairs)[at],
            "has_namesakes": _shared(candidates.names.signatures, pairs)[at],
        }
        directions = features.attrs.get("directions", {})
        features = with_margins(pd.concat([features, pd.DataFrame(added, dtype=np.float32)], axis=1), query, row)
        features.attrs["directions"] = directions | {"is_fragment": -1}
        return features

    def known_for(self, names: list[str]) -> list[list[tuple[int, str, str]]]:
        """The known names that each name would be compared with: when they change, so may its link."""
        found: list[list[tuple[int, str, str]]] = [[] for _ in names]
        if self.known is not None and self.known.entries:
            origin, _, records = read_queries(pd.DataFrame({"name": names}, dtype=object))
            askers, known = self.known.find(records.names)
            for asker, at in zip(origin[askers].tolist(), known.tolist(), strict=True):
                found[asker].append(self.known.entries[at])
        return found


def _shared(keys: Array, pairs: Array) -> Array:
    """Which candidates have a key that another of their query's has too."""
    own = keys + scramble((pairs >> 24).astype(np.uint64))
    return np.asarray((keys > 0) & (occurrences(np.sort(own), own) > 1))


def read_queries(queries: pd.DataFrame) -> Readings:
    """Every reading of every query."""
    readings = readings_of(queries["name"].tolist())
    origin = np.array([each.at for each in readings], np.int64)
    records = PlacedNames.of(queries.iloc[origin].assign(name=[each.text for each in readings]))
    return Readings(origin, np.array([each.way for each in readings], np.int8), records)
