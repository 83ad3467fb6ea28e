"""Which classes of entity advertise: in the frame or outside it, of which size, and of which industry."""

from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Array, renumbered
from linkage.blocking.index import Index

PSEUDO_COUNT = 5  # Links that each class is given beforehand, so that a rare one says little.
_IPF_ITERATIONS = 8


@dataclass(frozen=True)
class EntityClasses:
    """A cell is the entities that agree in all three, and in whether they are companies."""

    cells: Array  # By row of the register.
    listed: Array  # By cell, as are the rest.
    is_company: Array
    levels: tuple[Array, ...]
    log_ratios: Array

    @classmethod
    def of(cls, index: Index) -> "EntityClasses":
        kinds = (index.records.names.forms > 0) * np.int32(2) + index.is_outside
        codes, cells = renumbered(kinds << 16 | index.sizes.astype(np.int32) << 8 | index.industries, 1 << 18)
        # Sizes and industries are numbered apart inside and outside the frame.
        levels = codes >> 16, codes >> 8, codes & 0x100FF
        return cls(cells, np.bincount(cells), codes >> 17, levels, np.zeros(len(codes)))

    def given(self, rows: Array, chance: Array) -> "EntityClasses":
        """Fit the three together, by proportional fitting, since each partly repeats the others.

        Companies and the rest are counted apart, as the model has already weighed the legal form.
        """
        linked, effects = np.bincount(self.cells[rows], chance, len(self.listed)), np.ones((3, len(self.listed)))
        totals = np.bincount(self.is_company, linked)[self.is_company]
        for turn in range(3 * _IPF_ITERATIONS):
            level, effect = self.levels[turn % 3], effects[turn % 3]
            expected = totals * self._shares(effects.prod(axis=0)) / effect
            effect[:] = ((np.bincount(level, linked) + PSEUDO_COUNT) / (np.bincount(level, expected) + PSEUDO_COUNT))[
                level
            ]
        return replace(self, log_ratios=np.log(self._shares(effects.prod(axis=0)) / self._shares(1)))

    def _shares(self, rates: Array | int) -> Array:
        advertising = self.listed * rates
        return np.asarray(advertising / np.bincount(self.is_company, advertising)[self.is_company])

    def ratios(self, rows: Array) -> Array:
        """The log of a cell's share of the advertisers over its share of the register."""
        return np.asarray(self.log_ratios[self.cells[rows]])
