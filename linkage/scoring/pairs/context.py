"""The features that lie beyond the two names: the towns, the way of reading, and the query's other candidates."""

import numpy as np
import pandas as pd

from linkage.arrays import Array, occurrences, run_starts, scramble
from linkage.blocking.candidates import agreement
from linkage.blocking.index import Index
from linkage.names.other_readings import Way
from linkage.scoring.readings import Readings

_AT_SEAT = 0.9  # How often a local institution advertises in its own town.
_MOST_FROM_TOWN = 2.0  # A town alone must not outweigh a word that differs: its schools and offices all share it.

_MARGINS = ("query_core_found", "both_found", "shared_weight", "letters", "rarest_shared", "letters_whole")


def in_context(
    features: pd.DataFrame, readings: Readings, reading: Array, row: Array, index: Index, known_names: int = 0
) -> pd.DataFrame:
    """Each pair is of a `reading` and a `row`. The last ones are with `known_names`."""
    query, way = readings.query[reading], readings.way[reading]
    pairs, at = np.unique(query.astype(np.int64) << 24 | row, return_inverse=True)
    candidates = index.records.take(pairs & 0xFFFFFF)
    added = _of_towns(readings.records.towns[reading], index, row, features) | {
        "known_name": np.arange(len(row)) >= len(row) - known_names,
        "reading": way,
        "is_fragment": way == Way.FRAGMENT,
        "is_twin": _is_shared(candidates.twin_keys(), pairs >> 24)[at],
        "has_namesakes": _is_shared(candidates.names.signatures, pairs >> 24)[at],
    }
    added |= {f"margin_{name}": _margins(features[name].to_numpy(), query, row) for name in _MARGINS}
    table = pd.concat([features, pd.DataFrame(added, dtype=np.float32)], axis=1)
    table.attrs["directions"] = features.attrs.get("directions", {}) | {"is_fragment": -1}
    return table


def _is_shared(keys: Array, query: Array) -> Array:
    """Which candidates have a key that another of their query's has too."""
    own = keys + scramble(query.astype(np.uint64))
    return np.asarray((keys > 0) & (occurrences(np.sort(own), own) > 1))


def _margins(values: Array, query: Array, entity: Array) -> Array:
    """Over the best other entity for the same query."""
    values = np.nan_to_num(values)
    order = np.lexsort((-values, query))
    best = order[run_starts(query[order])]
    group = np.searchsorted(query[best], query)
    is_best, runner_up = entity == entity[best][group], np.zeros(len(best), np.float32)
    np.maximum.at(runner_up, group[~is_best], values[~is_best])
    return np.asarray(values - np.where(is_best, runner_up[group], values[best][group]))


def _of_towns(towns: Array, index: Index, row: Array, features: pd.DataFrame) -> dict[str, Array]:
    """`town` and `small_town` are for the model, which has learned them from companies.

    The labelled names have too few institutions with towns, so `local_town` is a reasoned log likelihood ratio.
    """
    town = agreement(towns, index.records.towns[row])
    if not town.any():
        return dict.fromkeys(("town", "small_town", "local_town"), np.zeros(len(row)))
    by_chance = index.town_shares(towns).clip(max=0.5)
    is_local = (features["shared_coined"] + features["shared_short"] == 0) & (features["rarest_shared"] < 0.7)
    is_local |= features["entity_namesakes"] > 1
    # Sister companies share a town, so it counts in full only for a name that fits in full.
    same = np.log(_AT_SEAT / by_chance).clip(0.1, _MOST_FROM_TOWN) * np.nan_to_num(features["least_found"]) ** 2
    other = np.log((1 - _AT_SEAT) / (1 - by_chance)) * (features["province"] >= 0) * (features["query_form_size"] < 2)
    return {
        "town": town,
        "small_town": -np.log(by_chance) * (town > 0),
        "local_town": np.select([town > 0, town < 0], [same, other]) * is_local.to_numpy(),
    }
