"""Which entities count in a quarter, and what the frame or else the register says of them."""

from functools import cache, partial

import numpy as np
import pandas as pd

from linkage.active_period import ACTIVE_PERIOD
from wakat.workspace.database import Connection
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.register.frames import CLASSES, frames, members_among, nace_version_in

_READ = (*CLASSES, "province", "first_quarter", "last_quarter")


class Population:
    """It reads each entity once."""

    def __init__(self, db: Connection) -> None:
        self.db, self._asked, nothing = db, pd.Index([], "int64"), pd.Series([], dtype="int64")
        self._listed = entities_by_id(db, nothing, *_READ)
        self._members = {frame: members_among(db, frame, []) for frame in frames(db)}
        self._nace_version = cache(partial(nace_version_in, db))

    def _read(self, entities: pd.Series) -> None:
        if new := entities[self._asked.get_indexer(entities) < 0].unique().tolist():
            self._asked = self._asked.append(pd.Index(new))
            self._listed = _extended(self._listed, entities_by_id(self.db, pd.Series(new), *_READ))
            for frame, members in self._members.items():
                self._members[frame] = _extended(members, members_among(self.db, frame, new))

    def existed(self, rows: pd.DataFrame) -> pd.Series:
        """Whether each row's `entity` did at the end of its `quarter`."""
        self._read(rows["entity"])
        at = self._listed.index.get_indexer(rows["entity"])
        # One that is not listed gets the last item, which no quarter lies within.
        first, last = (np.append(self._listed[name].to_numpy(int), -1)[at] for name in ACTIVE_PERIOD)
        return (first <= rows["quarter"]) & (rows["quarter"] <= last)

    def counts(self, rows: pd.DataFrame) -> pd.Series:
        """Whether it also was in the frame."""
        is_counted = self.existed(rows)
        for frame, members in self._members.items():
            is_counted &= ~rows["quarter"].between(frame.start, frame.stop, "left") | rows["entity"].isin(members.index)
        return is_counted

    def described(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows that count, with `size`, `sector`, `nace` and `province`."""
        is_counted = self.counts(rows)
        rows = rows[is_counted].join(self._listed[[*CLASSES, "province"]], on="entity")
        for frame, members in self._members.items():
            served = rows["quarter"].between(frame.start, frame.stop, "left")
            rows.loc[served, CLASSES] = members.loc[rows["entity"][served]].to_numpy()
        unclassified = [quarter for quarter in rows["quarter"].unique().tolist() if not self._nace_version(quarter)]
        rows.loc[rows["quarter"].isin(unclassified), "nace"] = ""
        return rows


def _extended(table: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([each for each in (table, more) if len(each)] or [table])
