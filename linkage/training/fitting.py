"""Fitting the match model to names with known answers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from linkage.arrays import Array, run_starts
from linkage.scoring.model import MatchModel, probabilities
from linkage.training.examples import Examples

_SETTINGS = {
    "learning_rate": 0.1,
    "extra_trees": True,  # Splits drawn at random give smoother scores, which hold better on unseen names.
    "monotone_constraints_method": "intermediate",
    "num_leaves": 32,
    "min_data_in_leaf": 15,
    "min_sum_hessian_in_leaf": 0.2,
    "lambda_l2": 3.0,
    "feature_fraction": 0.5,
    "max_delta_step": 3.0,
    "max_bin": 63,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}
ROUNDS = 400


def fit(
    batches: Sequence[Examples], rounds: int = ROUNDS, start: MatchModel | None = None, **settings: Any
) -> MatchModel:
    """Maximise the likelihood of the right answer among each query's candidates and absence."""
    import lightgbm

    features = pd.concat([batch.features for batch in batches])
    features = features[start.feature_names] if start else features
    groups = np.cumsum(np.concatenate([run_starts(batch.query) for batch in batches])) - 1
    target = np.concatenate([batch.target for batch in batches])
    weight = np.concatenate([batch.weight for batch in batches])
    offset = np.concatenate([batch.offset for batch in batches])

    def objective(scores: Array, _: Any) -> tuple[Array, Array]:
        chance = probabilities(scores + offset, groups)
        return weight * (chance - target), weight * np.maximum(chance * (1 - chance), 1e-6)

    directions = [batches[0].directions.get(name, 1) for name in features]
    booster = lightgbm.train(
        _SETTINGS | {"objective": objective, "monotone_constraints": directions} | settings,
        lightgbm.Dataset(features.to_numpy(np.float32), target, feature_name=list(features)),
        num_boost_round=rounds,
        init_model=lightgbm.Booster(model_str=start.text) if start else None,
    )
    return MatchModel(booster.model_to_string())


def fit_first_stage(batches: Sequence[Examples]) -> MatchModel:
    small = {"num_leaves": 10, "min_data_in_leaf": 30, "monotone_constraints_method": "basic"}
    return fit(batches, 30, None, learning_rate=0.35, feature_fraction=1.0, extra_trees=False, **small)


def refit(decided: Examples, model: MatchModel) -> MatchModel:
    """Add a few small trees, which a clerk's few hundred decisions can support."""
    small = {"num_leaves": 4, "min_data_in_leaf": 10, "min_sum_hessian_in_leaf": 0, "lambda_l2": 10.0}
    return fit([decided], 60, model, learning_rate=0.04, feature_fraction=0.6, extra_trees=False, **small)
