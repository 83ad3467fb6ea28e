"""What an ad's town says of a candidate."""

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.candidates import agreement
from linkage.blocking.index import Index

_AT_SEAT = 0.9  # How often a local institution advertises in its own town.
_MOST_FROM_TOWN = 2.0  # A town alone must not outweigh a word that differs: its schools and offices all share it.


def town_features(towns: Array, index: Index, row: Array, features: pd.DataFrame) -> dict[str, Array]:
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
