"""How well a name agrees with an entity that other evidence points to."""

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.deciding.outcome import AGREES
from linkage.scoring.pairs.features import compare
from linkage.scoring.scorer import read_queries


def agreement_with(index: Index, names: list[str], rows: Array) -> Array:
    """How well each name agrees with its given entity's, from 0 to 1."""
    origin, _, queries = read_queries(pd.DataFrame({"name": names}))
    features = compare(queries, np.arange(len(queries)), index.records, rows[origin], index)
    best = np.zeros(len(names))
    np.maximum.at(best, origin, _agreement(features))
    return best


def are_one_firm(index: Index, names: list[str], registered: list[str]) -> Array:
    """Stricter than `agreement_with`, since a search for a name also brings up all its sister companies."""
    origin, _, queries = read_queries(pd.DataFrame({"name": names}))
    theirs = PlacedNames.of(pd.DataFrame({"name": registered}))
    f = compare(queries, np.arange(len(queries)), theirs, origin, index)
    is_sister = (f.entity_missing_after > 0) & (
        f.entity_extra_coined + f.entity_extra_common + f.entity_extra_short > 0
    )
    is_other = is_sister | (f.another_place + f.another_number + f.clashing_surname > 0) | (f.query_head_found < AGREES)
    return np.bincount(origin, (_agreement(f) >= AGREES) & ~is_other.to_numpy(), len(names)) > 0


def _agreement(features: pd.DataFrame) -> Array:
    """Near 1 if one name lies within the other and they start alike; near 0 if they share only common words."""
    within = np.nan_to_num(features["most_found"].to_numpy())
    anchored = np.maximum(features["query_first_found"], features["entity_first_found"]).to_numpy()
    clash = (features["clashing_form"] + features["clashing_number"] > 0).to_numpy()
    shared = np.maximum(within * (0.6 + 0.4 * anchored), 0.6 * (features["rarest_shared"].to_numpy() >= 0.75))
    return np.asarray(np.maximum(shared, features["letters"].to_numpy() >= 92) * np.where(clash, 0.7, 1))
