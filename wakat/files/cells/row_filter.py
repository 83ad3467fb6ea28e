"""Choosing a file's rows by --where."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array
from linkage.errors import UserError
from linkage.messages import _

_MOST_SHOWN = 8


def _plain(text: str) -> str:
    return " ".join(text.split()).casefold()


class RowFilter:
    """A row must fit every column that is named, with any of the values given for it. Case does not matter."""

    def __init__(self, path: Path, header: list[str], where: Iterable[str]) -> None:
        self.path, self.header, self._kept, self._left = path, header, 0, 0
        self.conditions: dict[int, set[str]] = defaultdict(set)
        self._met: dict[int, dict[str, None]] = defaultdict(dict)
        names = list(map(_plain, header))
        for column, _equals, value in (each.partition("=") for each in where):
            if _plain(column) not in names:
                raise UserError(
                    '{path} has no column "{column}" for --where. It has: {list}.',
                    path=path,
                    column=column,
                    list=", ".join(filter(None, header)),
                )
            self.conditions[names.index(_plain(column))].add(_plain(value))

    def chosen(self, cells: pa.Table) -> Array:
        is_chosen = np.ones(len(cells), bool)
        for at, wanted in self.conditions.items():
            values = cells.column(at).unique().to_pylist()
            self._met[at] |= dict.fromkeys(values[:_MOST_SHOWN])
            fitting = pa.array([each for each in values if _plain(each) in wanted], pa.string())
            is_chosen &= np.array(pc.is_in(cells.column(at), fitting), bool)
        self._kept, self._left = self._kept + is_chosen.sum(), self._left + (~is_chosen).sum()
        return is_chosen

    def finish(self, is_secret: bool) -> list[str]:
        """What to say of the rows left out."""
        if self._left and not self._kept:
            met = (
                f"{self.header[at]}={value[:30]}"
                for at, values_met in self._met.items()
                for value in list(values_met)[:_MOST_SHOWN]
            )
            if is_secret:
                raise UserError("No row of {path} fits --where.", path=self.path)
            raise UserError("No row of {path} fits --where. It has: {list}.", path=self.path, list=", ".join(met))
        note = _("{path}: rows left out by --where: {rows:,}.", path=self.path, rows=self._left)
        return [note] if self._left else []
