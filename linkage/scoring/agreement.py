"""How well a name agrees with an entity that other evidence points to."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.scoring.pairs.features import compare
from linkage.scoring.readings import read_queries

_AGREES = 0.8


def agreements(index: Index, names: Sequence[Collection[str]], rows: Sequence[int | None]) -> list[float]:
    """How well each employer's best name agrees with its entity, from 0 to 1. A hidden name contradicts none."""
    agreement = np.array(
        [row is None or "" in typed_names for typed_names, row in zip(names, rows, strict=True)], float
    )
    if pairs := [(at, name, rows[at]) for at in np.flatnonzero(agreement == 0).tolist() for name in names[at]]:
        employer, typed, theirs = zip(*pairs, strict=True)
        readings = read_queries(pd.DataFrame({"name": typed}))
        origin, queries = readings.query, readings.records
        features = compare(queries, np.arange(len(queries)), index.records, np.array(theirs)[origin], index)
        np.maximum.at(agreement, np.array(employer)[origin], _agreement(features))
    return list(agreement.clip(max=1).tolist())


def are_one_firm(index: Index, pairs: Sequence[tuple[str, str]]) -> list[bool]:
    """Whether each typed name is the registered one beside it.

    This is stricter than `agreements`, since a search for a name also brings up all its sister companies.
    """
    typed, registered = (pd.DataFrame({"name": names}) for names in zip(*pairs, strict=True))
    readings, is_settled = read_queries(typed), np.zeros(len(pairs), bool)
    features = compare(
        readings.records, np.arange(len(readings.query)), PlacedNames.of(registered), readings.query, index
    )
    is_settled[readings.query[_are_one_firm(features)]] = True
    return list(is_settled.tolist())


def _are_one_firm(f: pd.DataFrame) -> Array:
    has_more = f.entity_extra_coined + f.entity_extra_common + f.entity_extra_short > 0
    is_sister = (f.entity_missing_after > 0) & has_more
    is_other = (
        is_sister | (f.another_place + f.another_number + f.clashing_surname > 0) | (f.query_head_found < _AGREES)
    )
    return np.asarray((_agreement(f) >= _AGREES) & ~is_other.to_numpy())


def _agreement(features: pd.DataFrame) -> Array:
    """Near 1 if one name lies within the other and they start alike; near 0 if they share only common words."""
    within = np.nan_to_num(features["most_found"].to_numpy())
    anchored = np.maximum(features["query_first_found"], features["entity_first_found"]).to_numpy()
    clash = (features["clashing_form"] + features["clashing_number"] > 0).to_numpy()
    shared = np.maximum(within * (0.6 + 0.4 * anchored), 0.6 * (features["rarest_shared"].to_numpy() >= 0.75))
    return np.asarray(np.maximum(shared, features["letters"].to_numpy() >= 92) * np.where(clash, 0.7, 1))
