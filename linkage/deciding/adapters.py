"""Our blocking and our comparison of names, as steps of a recordlinkage pipeline."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
from recordlinkage.base import BaseCompareFeature, BaseIndexAlgorithm
from scipy.special import expit

from linkage.arrays import Array, equal_pairs, ranks
from linkage.blocking.candidates import CANDIDATES, find_candidates
from linkage.blocking.columns import text_column
from linkage.blocking.index import Index
from linkage.scoring.first_stage import screen, shipped_first_stage
from linkage.scoring.model import shipped_model
from linkage.scoring.pairs.context import in_context
from linkage.scoring.pairs.features import compare
from linkage.scoring.readings import read_queries
from linkage.text.places import province_code

_BATCH = 2_000


class PolishNameIndex(BaseIndexAlgorithm):  # type: ignore[misc]
    """Pairs each left row with the `top` right rows whose names suit it best.

    `province` and `town` name columns of both tables. They help to choose among namesakes, and exclude nothing.
    """

    def __init__(
        self,
        left_on: Hashable = "name",
        right_on: Hashable | None = None,
        *,
        province: Hashable | None = None,
        town: Hashable | None = None,
        top: int = 5,
    ) -> None:
        if top < 1:
            raise ValueError("top must be 1 or more")
        super().__init__()
        self.left_on, self.right_on = left_on, left_on if right_on is None else right_on
        self.province, self.town, self.top = province, town, top

    def _link_index(self, df_a: pd.DataFrame, df_b: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex([df_a.index, df_b.index], self._positions(df_a, df_b, self.top))

    def _dedup_index(self, df_a: pd.DataFrame) -> pd.MultiIndex:
        # A row finds itself too, and a pair may be found from either end.
        pairs = np.unique(np.sort(self._positions(df_a, df_a, self.top + 1), axis=0)[::-1], axis=1)
        return pd.MultiIndex([df_a.index, df_a.index], pairs[:, pairs[0] != pairs[1]])

    def _ours(self, table: pd.DataFrame, name: Hashable) -> pd.DataFrame:
        columns = {"name": name, "province": self.province, "town": self.town}
        return pd.DataFrame({ours: table[theirs].array for ours, theirs in columns.items() if theirs is not None})

    def _positions(self, left: pd.DataFrame, right: pd.DataFrame, top: int) -> Array:
        asked, listed = self._ours(left, self.left_on), self._ours(right, self.right_on)
        by_province = np.argsort(list(map(province_code, text_column(listed, "province").to_pylist())), kind="stable")
        asked["name"], index = text_column(asked, "name").to_pylist(), Index.of(listed.iloc[by_province])
        pair_chunks = [np.zeros((2, 0), np.int64)]
        for start in range(0, len(asked) if len(listed) else 0, _BATCH):
            origin, _, records, _ = read_queries(asked.iloc[start : start + _BATCH])
            pairs = find_candidates(records, index, max(top, CANDIDATES))
            at = screen(shipped_first_stage(), origin[pairs.query], pairs.row, pairs.blocking_features)[0]
            at = at[ranks(origin[pairs.query[at]]) < top]
            pair_chunks.append(np.array([start + origin[pairs.query[at]], by_province[pairs.row[at]]]))
        return np.concatenate(pair_chunks, axis=1)


class PolishNameSimilarity(BaseCompareFeature):  # type: ignore[misc]
    """From 0 to 1: how well the left name, as typed, fits the right one, as registered. A missing name gives 0.

    A rare word counts for more than a common one. Rarity is judged `among` the given names, which should be the whole
    right column. Without them it is judged among the right names of the pairs, and so varies with the pairs.
    """

    name = "polish_name"
    description = "Compare the names of Polish employers."

    def __init__(
        self, left_on: Hashable, right_on: Hashable, *, among: Iterable[str] = (), label: Hashable | None = None
    ) -> None:
        super().__init__(left_on, right_on, label=label)
        self.among = _texts(pd.Series(list(among), dtype=object))

    def _compute_vectorized(self, left: pd.Series, right: pd.Series) -> Array:
        typed, registered = _texts(left), _texts(right)
        names = pd.Index(sorted({*self.among, *registered}), dtype=object)
        index, rows, step = Index.of(pd.DataFrame({"name": names})), names.get_indexer(registered), 10 * _BATCH
        scores = [_pair_scores(index, typed[at : at + step], rows[at : at + step]) for at in range(0, len(rows), step)]
        return np.asarray(expit(np.concatenate([[], *scores])))


def _texts(column: pd.Series) -> list[str]:
    return list(text_column(pd.DataFrame({"name": column.array}), "name").to_pylist())


def _pair_scores(index: Index, names: list[str], rows: Array) -> Array:
    """Log odds for each name and its given row, as if that were its only candidate."""
    distinct, at = np.unique(np.array(names, object), return_inverse=True)
    readings = read_queries(pd.DataFrame({"name": distinct}, dtype=object))
    (pair, reading), best = equal_pairs(readings.query, at), np.full(len(names), -np.inf)
    if len(pair):
        features = compare(readings.records, reading, index.records, rows[pair], index)
        readings = readings.take(reading)._replace(query=pair)
        features = in_context(features, readings, np.arange(len(pair)), rows[pair], index, np.zeros(len(pair)))
        is_named = (readings.records.names.lengths > 0) & (index.records.names.lengths[rows[pair]] > 0)
        np.maximum.at(best, pair[is_named], shipped_model().score(features)[is_named])
    return best
