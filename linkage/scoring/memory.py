"""Scores that an earlier run worked out, so that only new names are compared with the register."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from linkage.arrays import Array, occurrences
from linkage.scoring.readings import read_queries
from linkage.scoring.scorer import Progress, Scorer
from linkage.scoring.scores import Scores


class Memory:
    """In `before` and `now`, a hash of all that a query's scores depend on stands in place of its number."""

    def __init__(self, before: Scores) -> None:
        self.before, self._now = before, list[Scores]()

    @property
    def now(self) -> Scores:
        """All that was asked for, whether remembered or not."""
        return Scores.joined(self._now).in_order()

    def scores(self, scorer: Scorer, queries: pd.DataFrame, progress: Progress | None = None) -> Scores:
        keys = _keys(scorer, queries)
        missing = np.flatnonzero(occurrences(self.before.query, keys) == 0)
        found = Scores.joined([self.before.of(keys), scorer.scores(queries.iloc[missing], progress).under(missing)])
        found = found.take(np.argsort(found.query, kind="stable"))
        self._now.append(found.under(keys))
        return found


def _keys(scorer: Scorer, queries: pd.DataFrame) -> Array:
    """A query's scores also depend on the known names that it would be compared with."""
    names, known = queries["name"].unique().tolist(), defaultdict(set)
    if scorer.known is not None and scorer.known.entries:
        readings = read_queries(pd.DataFrame({"name": names}, dtype=object))
        askers, entries = scorer.known.find(readings.records.names)
        for name, entry in zip(readings.query[askers].tolist(), entries.tolist(), strict=True):
            known[names[name]].add(scorer.known.entries[entry])
    rows = queries.itertuples(index=False, name=None)
    return np.array([_key((row, sorted(known.get(row[0], ())))) for row in rows], np.int64)


def _key(parts: Sequence[object]) -> int:
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest()) >> 1
