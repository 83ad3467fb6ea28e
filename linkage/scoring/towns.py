"""What an ad's town says of a candidate. The labelled names have no towns, so this is reasoned, not learned."""

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames

# How often an ad's town is the seat's: a local institution's nearly always is, a company's often is not.
_AT_SEAT_LOCAL, _AT_SEAT = 0.9, 0.6
_MOST_FROM_TOWN = 2.0


def town_evidence(queries: PlacedNames, query: Array, index: Index, row: Array, features: pd.DataFrame) -> Array:
    """A log likelihood ratio for each pair; 0 where either town is unknown."""
    ours, theirs = queries.towns[query], index.records.towns[row]
    if not ours.any():
        return np.zeros(len(query))
    is_local = (features["shared_coined"] + features["shared_short"] == 0) & (features["rarest_shared"] < 0.7)
    at_seat = np.where(is_local, _AT_SEAT_LOCAL, _AT_SEAT)
    by_chance = index.town_shares(ours).clip(max=0.5)
    # Sister companies share a town, so it counts in full only for a name that fits in full.
    same = np.log(at_seat / by_chance).clip(0.1, _MOST_FROM_TOWN) * np.nan_to_num(features["least_found"]) ** 2
    other = np.log((1 - at_seat) / (1 - by_chance)) * (features["province"] >= 0)
    return np.where((ours == 0) | (theirs == 0), 0, np.where(ours == theirs, same, other))
