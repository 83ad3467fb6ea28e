"""Scores that an earlier run worked out, so that only new names are compared with the register."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from linkage.arrays import occurrences, spans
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
        names = queries["name"].unique().tolist()
        known = dict(zip(names, scorer.known_for(names), strict=True))
        rows = queries.itertuples(index=False, name=None)
        keys = np.array([_key((row, sorted(set(known[row[0]])))) for row in rows], np.int64)
        counts = occurrences(self.before.query, keys)
        old = self.before.take(spans(np.searchsorted(self.before.query, keys), counts))
        missing = np.flatnonzero(counts == 0)
        new = scorer.scores(queries.iloc[missing], progress)
        found = Scores.joined(
            [old._replace(query=np.repeat(np.arange(len(keys)), counts)), new._replace(query=missing[new.query])]
        )
        found = found.take(np.argsort(found.query, kind="stable"))
        self._now.append(found._replace(query=keys[found.query]))
        return found


def _key(parts: Sequence[object]) -> int:
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest()) >> 1
