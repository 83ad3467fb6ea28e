"""A few entities whose stratum the register does not give. As a stratum of their own they would unsettle the model."""

import numpy as np

from estimation.model.likelihood import Floats
from estimation.settings import PUBLIC_APART, UNKNOWN

_MOST_SPREAD = 0.25  # Of the entities seen. More than this are a class, and no accident.


def spread_unknown(names: list[str], table: Floats) -> tuple[list[str], Floats]:
    """Share them out in whole numbers, as the other entities of the same cell are.

    >>> spread_unknown(["small", "large", "unknown"], np.array([[1, 30, 9], [5, 10, 9], [1, 4, 0]]))[1].tolist()
    [[1.0, 33.0, 9.0], [6.0, 11.0, 9.0]]
    """
    if names[-1:] == [PUBLIC_APART]:  # None of them is public, or it would stand there.
        private_names, private = spread_unknown(names[:-1], table[:-1])
        return [*private_names, PUBLIC_APART], np.vstack([private, table[-1:]])
    if UNKNOWN not in names or table[at := names.index(UNKNOWN)].sum() > _MOST_SPREAD * table.sum() or len(names) < 2:
        return names, table
    known = np.delete(table, at, 0).astype(float)
    weights = np.where(known.any(0), known, known.sum(1, keepdims=True))
    running = np.round(weights.cumsum(0) / weights.sum(0).clip(1) * table[at])
    return [name for name in names if name != UNKNOWN], known + np.diff(running, axis=0, prepend=0)
