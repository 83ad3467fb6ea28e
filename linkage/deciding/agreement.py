"""How well a name agrees with an entity that other evidence points to."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.deciding.employer import Employer, FoundFirm
from linkage.deciding.identifier_rules import HIDDEN
from linkage.deciding.outcome import AGREES
from linkage.scoring.pairs.features import compare
from linkage.scoring.readings import read_queries


def agreements(index: Index, employers: Sequence[Employer], rows: list[list[int]]) -> list[dict[int, float]]:
    """How well each employer's best name agrees with each of its given entities, from 0 to 1."""
    found: list[dict[int, float]] = [{} for _ in employers]
    if pairs := [(at, name, row) for at, own in enumerate(rows) for row in own for name in employers[at].names]:
        origin, _, queries = read_queries(pd.DataFrame({"name": [name for _, name, _ in pairs]}))
        theirs = np.array([row for *_, row in pairs])[origin]
        values = _agreement(compare(queries, np.arange(len(queries)), index.records, theirs, index))
        for (at, name, row), value in zip((pairs[each] for each in origin.tolist()), values.tolist(), strict=True):
            found[at][row] = max(found[at].get(row, 0), value if name else HIDDEN)
    return found


def found_firms(index: Index, employers: Sequence[Employer]) -> list[dict[FoundFirm, bool]]:
    """The firms that look-ups found for each employer, and whether the registered name is the employer's.

    This is stricter than `agreements`, since a search for a name also brings up all its sister companies.
    """
    found: list[dict[FoundFirm, bool]] = [{} for _ in employers]
    if pairs := [
        (at, name, firm) for at, own in enumerate(employers) for firm in own.found_firms for name in own.names
    ]:
        origin, _, queries = read_queries(pd.DataFrame({"name": [name for _, name, _ in pairs]}))
        theirs = PlacedNames.of(pd.DataFrame({"name": [firm.name for *_, firm in pairs]}))
        are_one = _are_one_firm(compare(queries, np.arange(len(queries)), theirs, origin, index))
        for (at, _name, firm), is_one in zip((pairs[each] for each in origin), are_one.tolist(), strict=True):
            found[at][firm] = is_one or found[at].get(firm, False)
    return found


def _are_one_firm(f: pd.DataFrame) -> Array:
    has_more = f.entity_extra_coined + f.entity_extra_common + f.entity_extra_short > 0
    is_sister = (f.entity_missing_after > 0) & has_more
    is_other = is_sister | (f.another_place + f.another_number + f.clashing_surname > 0) | (f.query_head_found < AGREES)
    return np.asarray((_agreement(f) >= AGREES) & ~is_other.to_numpy())


def _agreement(features: pd.DataFrame) -> Array:
    """Near 1 if one name lies within the other and they start alike; near 0 if they share only common words."""
    within = np.nan_to_num(features["most_found"].to_numpy())
    anchored = np.maximum(features["query_first_found"], features["entity_first_found"]).to_numpy()
    clash = (features["clashing_form"] + features["clashing_number"] > 0).to_numpy()
    shared = np.maximum(within * (0.6 + 0.4 * anchored), 0.6 * (features["rarest_shared"].to_numpy() >= 0.75))
    return np.asarray(np.maximum(shared, features["letters"].to_numpy() >= 92) * np.where(clash, 0.7, 1))
