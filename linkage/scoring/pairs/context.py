"""The features that lie beyond the two names: the way of reading, and the query's other candidates."""

import numpy as np
import pandas as pd

from linkage.arrays import Array, occurrences, run_starts, scramble
from linkage.blocking import postings
from linkage.blocking.index import Index
from linkage.names.other_readings import VariantKind
from linkage.scoring.readings import ParsedVariants

_MARGINS = ("query_core_found", "both_found", "shared_weight", "letters", "rarest_shared", "letters_whole")


def in_context(
    features: pd.DataFrame, readings: ParsedVariants, reading: Array, row: Array, index: Index, is_known: Array
) -> pd.DataFrame:
    """Each pair is of a `reading` and a `row`. Some compare a known name in place of the row's own."""
    query, way = readings.query[reading], readings.way[reading]
    pairs, at = np.unique(query.astype(np.int64) << 24 | row, return_inverse=True)
    candidates = index.records.take(pairs & 0xFFFFFF)
    is_reordered, is_identical = _reordered(readings, reading, index, row), features["identical"].to_numpy() > 0
    features["contradictions"] += is_reordered
    identical = np.bincount(query, is_identical)[query]
    added = {
        "another_order": is_reordered,
        "only_identical": is_identical & (identical == 1),
        "known_name": is_known,
        "reading": way,
        "is_fragment": way == VariantKind.FRAGMENT,
        "is_twin": _is_shared(candidates.twin_keys(), pairs >> 24)[at],
        "has_namesakes": _is_shared(candidates.names.signatures, pairs >> 24)[at],
    }
    # Where a name is in the register just as typed, the same words under another legal form are no rival.
    is_rival = (identical == 0) | (features["clashing_form"].to_numpy() == 0)
    added |= {f"margin_{name}": _margins(features[name].to_numpy() * is_rival, query, row) for name in _MARGINS}
    table = pd.concat([features, pd.DataFrame(added, dtype=np.float32)], axis=1)
    table.attrs["directions"] = features.attrs.get("directions", {}) | {"is_fragment": -1, "another_order": -1}
    return table


def _is_shared(keys: Array, query: Array) -> Array:
    """Which candidates have a key that another of their query's has too."""
    query_keys = keys + scramble(query.astype(np.uint64))
    return np.asarray((keys > 0) & (occurrences(np.sort(query_keys), query_keys) > 1))


def _margins(values: Array, query: Array, entity: Array) -> Array:
    """Over the best other entity for the same query."""
    values = np.nan_to_num(values)
    order = np.lexsort((-values, query))
    best = order[run_starts(query[order])]
    group = np.searchsorted(query[best], query)
    is_best, runner_up = entity == entity[best][group], np.zeros(len(best), np.float32)
    np.maximum.at(runner_up, group[~is_best], values[~is_best])
    return np.asarray(values - np.where(is_best, runner_up[group], values[best][group]))


def _reordered(readings: ParsedVariants, reading: Array, index: Index, row: Array) -> Array:
    """Whether the candidate has the parts of one of the query's compounds the other way round, and only so."""
    is_rival = np.zeros(len(row), bool)
    for compound in readings.compounds[reading].transpose(1, 2, 0):
        at = np.flatnonzero(compound[0])
        as_typed, reversed_ = (postings.holds(index.postings, keys[at], row[at]) for keys in compound)
        is_rival[at] |= reversed_ & ~as_typed
    return is_rival
