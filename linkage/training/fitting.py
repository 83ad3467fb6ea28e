"""Fitting the match model to names with known answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linkage.arrays import Array, run_starts
from linkage.blocking.candidates import find_candidates
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.scoring.absent_share import prior_score
from linkage.scoring.features import compare, with_margins
from linkage.scoring.model import Model, probabilities
from linkage.scoring.towns import town_evidence

_SETTINGS = {
    "learning_rate": 0.1,
    "extra_trees": True,  # Random cut points: smoother, and so safer on employers unlike those it has seen.
    "num_leaves": 16,
    "min_data_in_leaf": 60,
    "min_sum_hessian_in_leaf": 0.5,
    "lambda_l2": 5.0,
    "feature_fraction": 0.35,
    "max_delta_step": 3.0,
    "max_bin": 63,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}
ROUNDS = 520


@dataclass(frozen=True)
class Examples:
    """Every candidate of some queries."""

    features: pd.DataFrame
    query: Array
    row: Array
    is_match: Array
    weight: Array
    offset: Array  # What the share of absent queries and the towns add to a score. The trees learn only the rest.
    directions: dict[str, int]

    def only(self, queries: Array) -> "Examples":
        """Keep the candidates of the queries that a mask chooses."""
        keep = queries[self.query]
        columns = (self.query[keep], self.row[keep], self.is_match[keep], self.weight[keep], self.offset[keep])
        return Examples(self.features[keep], *columns, self.directions)


def gather(
    queries: pd.DataFrame, truth: Array, index: Index, share: float, weight: float = 1, dictionary: bool = True
) -> Examples:
    """Block and compare queries whose true rows in the index are known; -1 stands for absent."""
    records = PlacedNames.of(queries)
    pairs = find_candidates(records, index)
    features = compare(records, pairs.query, index.records, pairs.row, index, dictionary)
    return Examples(
        with_margins(features, pairs.query, pairs.row),
        pairs.query,
        pairs.row,
        truth[pairs.query] == pairs.row,
        np.full(len(pairs.row), weight),
        prior_score(share) + town_evidence(records, pairs.query, index, pairs.row, features),
        features.attrs["directions"],
    )


def fit(batches: Sequence[Examples], rounds: int = ROUNDS, start: Model | None = None, **settings: Any) -> Model:
    """Maximise the likelihood of the right answer among each query's candidates and absence."""
    import lightgbm

    features = pd.concat([batch.features for batch in batches])
    groups = np.cumsum(np.concatenate([run_starts(batch.query) for batch in batches])) - 1
    is_match = np.concatenate([batch.is_match for batch in batches])
    weight = np.concatenate([batch.weight for batch in batches])
    offset = np.concatenate([batch.offset for batch in batches])

    def objective(scores: Array, _: Any) -> tuple[Array, Array]:
        chance = probabilities(scores + offset, groups)
        return weight * (chance - is_match), weight * np.maximum(chance * (1 - chance), 1e-6)

    directions = [batches[0].directions.get(name, 1) for name in features]
    booster = lightgbm.train(
        _SETTINGS | {"objective": objective, "monotone_constraints": directions} | settings,
        lightgbm.Dataset(features.to_numpy(np.float32), is_match, feature_name=list(features)),
        num_boost_round=rounds,
        init_model=start.booster if start else None,
    )
    return Model(booster.model_to_string())
