"""The cheap first stage: a few small trees over what blocking already knows, to spare the dear comparison."""

import numpy as np

from linkage.arrays import Array, ranks, run_starts
from linkage.blocking.candidates import BLOCKING_FEATURES, as_if_alone
from linkage.scoring.model import MatchModel, probabilities, shipped_model

_LEAST_CHANCE = 0.004
_LEAST_FOR_A_DECOY = 0.05
_MOST_KEPT, _MOST_IN_TOWN = 8, 2


def shipped_first_stage() -> MatchModel:
    return shipped_model("first_stage")


def screen(model: MatchModel, query: Array, row: Array, blocking_features: Array) -> tuple[Array, Array, Array]:
    """Order the pairs by query and promise, one for each query and row.

    Return their positions, their scores, and which are worth a full comparison.
    """
    scores = model.predict(blocking_features)
    at = np.lexsort((-scores, row, query))
    at = at[run_starts(query[at].astype(np.int64) << 24 | row[at])]
    at = at[np.lexsort((row[at], -blocking_features[at, BLOCKING_FEATURES.index("order")], -scores[at], query[at]))]
    rank = ranks(query[at])
    # Namesakes stay however unlikely, because they tell whether an employer's provinces are decided apart.
    is_close = (probabilities(scores[at], query[at]) >= _LEAST_CHANCE) | (
        blocking_features[at, BLOCKING_FEATURES.index("letters")] == 1
    )
    # The best in the employer's town that have half of its name stay too, for the address to weigh.
    town, shared = (blocking_features[at, BLOCKING_FEATURES.index(name)] for name in ("town", "query_shared"))
    in_town = np.flatnonzero((town > 0) & (shared >= 0.5))
    is_kept = (rank == 0) | (is_close & (rank < _MOST_KEPT))
    is_kept[in_town[ranks(query[at[in_town]]) < _MOST_IN_TOWN]] = True
    return at, scores[at], is_kept


def without_favourites(model: MatchModel, query: Array, blocking_features: Array) -> Array:
    """Of pairs that have lost their queries' favourites, those that would now be worth a full comparison."""
    blocking_features = as_if_alone(blocking_features, query)
    scores = model.predict(blocking_features)
    at = np.lexsort((-scores, query))
    return at[(ranks(query[at]) < 2) & (probabilities(scores[at], query[at]) >= _LEAST_FOR_A_DECOY)]
