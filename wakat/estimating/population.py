"""Which entities count in a quarter, and what the frame or else the register says of them."""

import pandas as pd

from wakat.workspace.database import Connection
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.register.frames import CLASSES, frames, members_among

_READ = (*CLASSES, "province", "first_quarter", "last_quarter")


class Population:
    """It reads each entity once."""

    def __init__(self, db: Connection) -> None:
        self.db, self._asked, nothing = db, set[int](), pd.Series([], dtype="int64")
        self._listed = entities_by_id(db, nothing, *_READ)
        self._members = {frame: members_among(db, frame, []) for frame in frames(db)}

    def _read(self, entities: pd.Series) -> None:
        if new := set(entities.unique().tolist()) - self._asked:
            self._asked |= new
            self._listed = _extended(self._listed, entities_by_id(self.db, pd.Series(list(new)), *_READ))
            for frame, members in self._members.items():
                self._members[frame] = _extended(members, members_among(self.db, frame, new))

    def existed(self, rows: pd.DataFrame) -> pd.Series:
        """Whether each row's `entity` did at the end of its `quarter`."""
        self._read(rows["entity"])
        life = rows[["entity"]].join(self._listed[["first_quarter", "last_quarter"]].astype(float), on="entity")
        return rows["quarter"].between(life["first_quarter"], life["last_quarter"])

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
        return rows


def _extended(table: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([each for each in (table, more) if len(each)] or [table])
