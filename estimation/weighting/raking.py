"""Iterative proportional fitting: scaling cells until they add up to several sets of margins at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.model.likelihood import Floats
from linkage.arrays import Array

_MOST_ROUNDS, _TOLERANCE = 200, 1e-10


class Margin(NamedTuple):
    groups: Array  # Of each cell.
    totals: Floats  # A row a group, and a column for each replicate.


def raking_factors(cells: Floats, margins: Sequence[Margin]) -> Floats:
    """What each cell is multiplied by. If the margins cannot all be met, the last one is.

    >>> by_row = Margin(np.array([0, 0, 1, 1]), np.array([[3.0], [1]]))
    >>> by_column = Margin(np.array([0, 1, 0, 1]), np.array([[2.0], [2]]))
    >>> raking_factors(np.ones((4, 1)), [by_row, by_column]).ravel().tolist()
    [1.5, 1.5, 0.5, 0.5]
    """
    members = [np.eye(len(margin.totals))[margin.groups].T for margin in margins]
    factors, unsettled = np.ones_like(cells), np.arange(cells.shape[1])
    for _ in range(_MOST_ROUNDS):
        moved = np.zeros(len(unsettled))
        for margin, member in zip(margins, members, strict=True):
            sums = member @ (cells[:, unsettled] * factors[:, unsettled])
            steps = np.divide(margin.totals[:, unsettled], sums, out=np.ones_like(sums), where=sums > 0)
            factors[:, unsettled] *= steps[margin.groups]
            moved = np.maximum(moved, np.abs(steps - 1).max(0))
        if not len(unsettled := unsettled[moved > _TOLERANCE]):
            break
    return factors
