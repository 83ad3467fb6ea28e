"""Scoring names against an index. A name's scores never depend on the others in its batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array, in_threads, occurrences, ranks, run_starts, scramble, spans
from linkage.blocking.candidates import find_candidates
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.blocking.placed_names import PlacedNames
from linkage.names.other_readings import Way, readings_of
from linkage.scoring.features import compare, with_margins
from linkage.scoring.first_stage import is_crowded, screen, shipped_first_stage
from linkage.scoring.model import Model, calibrated
from linkage.scoring.reasons import UNLIKELY, bit_of, reason_codes
from linkage.scoring.towns import town_features

Progress = Callable[[int, int], None]  # Done, and total.
MOST_CANDIDATES = 10
_LEAST_BATCH, _MOST_BATCH = 500, 2_000  # Between these, an even number of batches keeps two cores busy to the end.
_PRUNED = -30.0  # Added to a pruned candidate's first score, so that it takes none of the probability.


class Scores(NamedTuple):
    """One item for each candidate of each query, a query's best first."""

    query: Array
    row: Array
    score: Array  # Log odds against "not in the register", before anything is learned from the job.
    reasons: Array

    def take(self, at: Array) -> "Scores":
        return Scores(*(column[at] for column in self))

    def in_order(self) -> "Scores":
        """Sorted, with only the best item of each query and row."""
        at = np.lexsort((self.reasons, -self.score, self.row, self.query))
        best = self.take(at[run_starts(self.query[at].astype(np.int64) << 24 | self.row[at])])
        return best.take(np.lexsort((best.row, -best.score, best.query)))

    @classmethod
    def joined(cls, parts: list["Scores"]) -> "Scores":
        nothing = cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))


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
        query, row, features, pruned = self.compared(readings)
        score = calibrated(self.model.score(features)) + features["local_town"].to_numpy()
        found = Scores.joined([Scores(query, row, score, reason_codes(features, query)), pruned]).in_order()
        return found.take(ranks(found.query) < MOST_CANDIDATES)

    def compared(self, readings: Readings, use_dictionary: bool = True) -> Compared:
        """The features of the pairs that pass the first stage. Training uses these too."""
        index, (origin, _, records) = self.index, readings
        pairs = find_candidates(records, index)
        at, first, is_kept = screen(self.first_stage, origin[pairs.query], pairs.row, pairs.glance)
        reading, row = pairs.query[at], pairs.row[at]
        rest = Scores(origin[reading], row, first + _PRUNED, np.full(len(at), bit_of(UNLIKELY)))
        pruned = rest.take(~is_kept & (ranks(rest.query) < self.at_least))
        reading, row = reading[is_kept], row[is_kept]
        features = compare(records, reading, index.records, row, index, use_dictionary)
        features["known_name"] = np.float32(0)
        crowded = origin[pairs.query[at][is_crowded(origin[pairs.query[at]], pairs.glance[at])]]
        if self.known is not None and len((found := self.known.find(records.names))[0]):
            asker, known = found
            more = compare(records, asker, self.known.records, known, index).assign(known_name=1)
            features = pd.concat([features, more], ignore_index=True)
            reading, row = np.r_[reading, asker], np.r_[row, self.known.rows[known]]
        return Compared(origin[reading], row, self._in_context(features, readings, reading, row, crowded), pruned)

    def pair_scores(self, names: list[str], rows: Array) -> Array:
        """Log odds for each name and its given row, as if that were its only candidate."""
        distinct, at = np.unique(np.array(names, object), return_inverse=True)
        origin, way, records = read_queries(pd.DataFrame({"name": distinct}, dtype=object))
        counts = occurrences(origin, at)
        reading = spans(np.searchsorted(origin, at), counts)
        pair, best = np.repeat(np.arange(len(names)), counts), np.full(len(names), -np.inf)
        if len(pair):
            features = compare(records, reading, self.index.records, rows[pair], self.index).assign(
                known_name=np.float32(0)
            )
            readings = Readings(pair, way[reading], records.take(reading))
            features = self._in_context(features, readings, np.arange(len(pair)), rows[pair], pair[:0])
            is_named = (readings.records.names.lengths > 0) & (self.index.records.names.lengths[rows[pair]] > 0)
            np.maximum.at(best, pair[is_named], calibrated(self.model.score(features))[is_named])
        return best

    def _in_context(
        self, features: pd.DataFrame, readings: Readings, reading: Array, row: Array, crowded: Array
    ) -> pd.DataFrame:
        """With what depends on the towns, the way of reading and the query's other candidates."""
        index, (origin, way, records) = self.index, readings
        query = origin[reading]
        added = town_features(records.towns[reading], index, row, features)
        added |= {
            "reading": way[reading],
            "is_fragment": way[reading] == Way.FRAGMENT,
            "is_twin": _twins(query, row, index),
        }
        added["is_crowded"] = np.isin(query, crowded)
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


def _twins(query: Array, row: Array, index: Index) -> Array:
    """Which candidates have another row of the same name and place beside them."""
    pairs, at = np.unique(query.astype(np.int64) << 24 | row, return_inverse=True)
    keys = index.records.take(pairs & 0xFFFFFF).twin_keys()
    own = keys + scramble((pairs >> 24).astype(np.uint64))
    return np.asarray(((keys > 0) & (occurrences(np.sort(own), own) > 1))[at])


def read_queries(queries: pd.DataFrame) -> Readings:
    """Every reading of every query."""
    readings = readings_of(queries["name"].tolist())
    origin = np.array([each.at for each in readings], np.int64)
    records = PlacedNames.of(queries.iloc[origin].assign(name=[each.text for each in readings]))
    return Readings(origin, np.array([each.way for each in readings], np.int8), records)
