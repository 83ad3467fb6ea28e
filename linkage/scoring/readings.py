"""Queries, parsed in every way in which their names can be read."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.placed_names import PlacedNames
from linkage.names.other_readings import readings_of


class Readings(NamedTuple):
    query: Array  # That each is a reading of.
    way: Array
    records: PlacedNames

    def take(self, at: Array) -> "Readings":
        return Readings(self.query[at], self.way[at], self.records.take(at))


def read_queries(queries: pd.DataFrame) -> Readings:
    readings = readings_of(queries["name"].tolist())
    query = np.array([each.at for each in readings], np.int64)
    records = PlacedNames.of(queries.iloc[query].assign(name=[each.text for each in readings]))
    return Readings(query, np.array([each.way for each in readings], np.int8), records)
