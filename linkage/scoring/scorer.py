"""Scoring names against an index. A name's result never depends on the others in its batch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.arrays import Array, in_threads, ranks
from linkage.blocking.candidates import find_candidates
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.blocking.placed_names import PlacedNames
from linkage.names.other_readings import other_readings
from linkage.scoring.features import compare, with_margins
from linkage.scoring.model import Model
from linkage.scoring.reasons import reason_codes
from linkage.scoring.towns import town_evidence

Progress = Callable[[int, int], None]  # Done, and total.
_BATCH = 1_000
_KEPT = 10


@dataclass(frozen=True)
class Scorer:
    index: Index
    model: Model
    known: KnownNames | None = None

    def candidates(self, queries: pd.DataFrame, progress: Progress | None = None) -> pd.DataFrame:
        """The best rows for each query, with `score`, `reasons` and `is_namesake`."""
        origin, records = read_queries(queries)
        starts = range(0, max(1, len(records)), _BATCH)
        parts = []
        for part in in_threads(lambda start: self._batch(records, start), starts):
            parts.append(part)
            if progress:
                progress(len(parts), len(starts))
        found = pd.concat(parts, ignore_index=True)
        found["query"] = origin[found["query"]]
        found = found.sort_values(["query", "score", "row"], ascending=[True, False, True])
        found = found.drop_duplicates(["query", "row"])
        return found[ranks(found["query"].to_numpy()) < _KEPT]

    def _batch(self, records: PlacedNames, start: int) -> pd.DataFrame:
        queries = records.take(np.arange(start, min(start + _BATCH, len(records))))
        query, row, _ = find_candidates(queries, self.index)
        features = compare(queries, query, self.index.records, row, self.index).assign(known_name=0)
        if self.known is not None:
            asker, known = self.known.find(queries.names)
            more = compare(queries, asker, self.known.records, known, self.index).assign(known_name=1)
            features = pd.concat([features, more], ignore_index=True)
            query, row = np.r_[query, asker], np.r_[row, self.known.rows[known]]
        features = with_margins(features, query, row)
        features["town"] = town_evidence(queries, query, self.index, row, features)
        return pd.DataFrame(
            {
                "query": query + start,
                "row": row,
                "score": self.model.score(features) + features["town"],
                "reasons": reason_codes(features),
                "is_namesake": _namesakes(features, query),
            }
        )

    def known_for(self, names: list[str]) -> list[list[tuple[int, str, str]]]:
        """The known names that each name would be compared with: when they change, so may its link."""
        found: list[list[tuple[int, str, str]]] = [[] for _ in names]
        if self.known is not None and self.known.entries:
            origin, records = read_queries(pd.DataFrame({"name": names}, dtype=object))
            askers, known = self.known.find(records.names)
            for asker, at in zip(origin[askers].tolist(), known.tolist(), strict=True):
                found[asker].append(self.known.entries[at])
        return found


def _namesakes(f: pd.DataFrame, query: Array) -> Array:
    """The candidates that the name alone does not tell apart. Where "Alfa S.A." exists, "Alfa Polska S.A." is none."""
    alike = (f.query_core_found > 0.85) & (f.entity_head_found > 0.85) & (f.clashing_form + f.clashing_number == 0)
    exact = ((f.same_core > 0) & (f.same_form > 0)).to_numpy()
    return np.asarray(np.where(np.isin(query, query[exact]), exact, alike))


def read_queries(queries: pd.DataFrame) -> tuple[Array, PlacedNames]:
    """Every reading of every query, and the query that each came from."""
    names = queries["name"].tolist()
    readings = other_readings(names)
    origin = np.array([*range(len(names)), *(at for at, _ in readings)], np.int64)
    return origin, PlacedNames.of(queries.iloc[origin].assign(name=names + [text for _, text in readings]))
