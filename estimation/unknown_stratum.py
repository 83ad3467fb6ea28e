"""A few entities whose stratum the register does not give. As a stratum of their own they would unsettle the model."""

import numpy as np

from estimation.model.likelihood import Floats
from estimation.settings import PUBLIC_PREFIX, UNKNOWN, is_public

_MOST_SPREAD = 0.25  # Of the entities seen. More than this are a class, and no accident.


def spread_unknown(names: list[str], table: Floats) -> tuple[list[str], Floats]:
    """Share them out in whole numbers, as the other entities of the same cell and sector are.

    >>> spread_unknown(["small", "large", "unknown"], np.array([[1, 30, 9], [5, 10, 9], [1, 4, 0]]))[1].tolist()
    [[1.0, 33.0, 9.0], [6.0, 11.0, 9.0]]
    """
    private = len(names) - sum(map(is_public, names))
    private_names, private_table = _spread(names[:private], table[:private], UNKNOWN)
    public_names, public_table = _spread(names[private:], table[private:], PUBLIC_PREFIX + UNKNOWN)
    return private_names + public_names, np.vstack([private_table, public_table])


def _spread(names: list[str], table: Floats, unknown: str) -> tuple[list[str], Floats]:
    if unknown not in names or table[at := names.index(unknown)].sum() > _MOST_SPREAD * table.sum() or len(names) < 2:
        return names, table
    known = np.delete(table, at, 0).astype(float)
    weights = np.where(known.any(0), known, known.sum(1, keepdims=True))
    running = np.round(weights.cumsum(0) / weights.sum(0).clip(1) * table[at])
    return [name for name in names if name != unknown], known + np.diff(running, axis=0, prepend=0)
