"""Scoring names against an index. A name's result never depends on the others in its batch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.arrays import Array, in_threads, ranks
from linkage.blocking import find_candidates
from linkage.features import compare, with_leads
from linkage.index import Index
from linkage.known_names import KnownNames
from linkage.model import Model
from linkage.outcome import FITS
from linkage.readings import other_readings
from linkage.reasons import reason_codes
from linkage.records import Records
from linkage.towns import town_evidence

Progress = Callable[[int, int], None]  # Done, and total.
_BATCH = 1_000
_KEPT = 10


@dataclass(frozen=True)
class Matcher:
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

    def _batch(self, records: Records, start: int) -> pd.DataFrame:
        queries = records.take(np.arange(start, min(start + _BATCH, len(records))))
        query, row, _ = find_candidates(queries, self.index)
        features = compare(queries, query, self.index.records, row, self.index).assign(known_name=0)
        if self.known is not None:
            asker, known = self.known.find(queries.names)
            more = compare(queries, asker, self.known.records, known, self.index).assign(known_name=1)
            features = pd.concat([features, more], ignore_index=True)
            query, row = np.r_[query, asker], np.r_[row, self.known.rows[known]]
        features = with_leads(features, query, row)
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

    def fit_of(self, names: list[str], rows: Array) -> Array:
        """How well each name agrees with its given entity's, from 0 to 1."""
        origin, records = read_queries(pd.DataFrame({"name": names}))
        features = compare(records, np.arange(len(records)), self.index.records, rows[origin], self.index)
        fits = np.zeros(len(names))
        np.maximum.at(fits, origin, agreement(features))
        return fits

    def are_one_firm(self, names: list[str], registered: list[str]) -> Array:
        """Stricter than `fit_of`, since a search for a name also brings up all its sister companies."""
        origin, records = read_queries(pd.DataFrame({"name": names}))
        theirs = Records.of(pd.DataFrame({"name": registered}))
        f = compare(records, np.arange(len(records)), theirs, origin, self.index)
        is_sister = (f.entity_missing_after > 0) & (
            f.entity_extra_coined + f.entity_extra_common + f.entity_extra_short > 0
        )
        is_other = (
            is_sister | (f.another_place + f.another_number + f.clashing_surname > 0) | (f.query_head_found < FITS)
        )
        return np.bincount(origin, (agreement(f) >= FITS) & ~is_other.to_numpy(), len(names)) > 0


def _namesakes(f: pd.DataFrame, query: Array) -> Array:
    """The candidates that the name alone does not tell apart. Where "Alfa S.A." exists, "Alfa Polska S.A." is none."""
    alike = (f.query_core_found > 0.85) & (f.entity_head_found > 0.85) & (f.clashing_form + f.clashing_number == 0)
    exact = ((f.same_core > 0) & (f.same_form > 0)).to_numpy()
    return np.asarray(np.where(np.isin(query, query[exact]), exact, alike))


def agreement(features: pd.DataFrame) -> Array:
    """Near 1 if one name lies within the other and they start alike; near 0 if they share only common words."""
    within = np.nan_to_num(features["most_found"].to_numpy())
    anchored = np.maximum(features["query_first_found"], features["entity_first_found"]).to_numpy()
    clash = (features["clashing_form"] + features["clashing_number"] > 0).to_numpy()
    shared = np.maximum(within * (0.6 + 0.4 * anchored), 0.6 * (features["rarest_shared"].to_numpy() >= 0.75))
    return np.asarray(np.maximum(shared, features["letters"].to_numpy() >= 92) * np.where(clash, 0.7, 1))


def read_queries(queries: pd.DataFrame) -> tuple[Array, Records]:
    """Every reading of every query, and the query that each came from."""
    names = queries["name"].tolist()
    readings = other_readings(names)
    origin = np.array([*range(len(names)), *(at for at, _ in readings)], np.int64)
    return origin, Records.of(queries.iloc[origin].assign(name=names + [text for _, text in readings]))
