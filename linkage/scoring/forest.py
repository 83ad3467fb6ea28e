"""Scoring with LightGBM's trees, without LightGBM: importing it takes a tenth of a large match, and this is quicker.

The method is QuickScorer (Lucchese and others, 2015). Each tree has a bit for each leaf, from the left. A split that a
row fails clears the bits of its left branch, and the row's leaf is the first bit left. So one feature's value clears
its bits in all the trees at once, from a table.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array

MOST_LEAVES = 32
_ALL = 2**MOST_LEAVES - 1
_ROWS_AT_ONCE = 256  # So many fit the processor's cache.
_NAN_GOES_LEFT, _KNOWS_NAN = 2, 8  # Bits of a split's `decision_type`.


class _TreeSplit(NamedTuple):
    tree: int
    threshold: float
    is_nan_left: bool
    kept: int  # The leaves that stay possible for a row that goes right.


@dataclass(frozen=True)
class Forest:
    feature_names: list[str]
    tables: list[tuple[int, Array, Array]]  # A feature, its thresholds, and a row of masks for each bin and for NaN.
    leaf_values: Array  # A row for each tree.

    @classmethod
    def of(cls, text: str) -> "Forest":
        head, *trees = re.split(r"^Tree=\d+$", text.partition("end of trees")[0], flags=re.MULTILINE)
        splits, values = defaultdict(list), np.zeros((len(trees), MOST_LEAVES))
        for number, tree in enumerate(map(_fields, trees)):
            leaves: list[int] = []
            for feature, split in _splits(tree, number, 0 if tree["split_feature"] else -1, leaves):
                splits[feature].append(split)
            values[number, : len(leaves)] = [float(tree["leaf_value"][leaf]) for leaf in leaves]
        tables = [(feature, *_table(tree_splits, len(trees))) for feature, tree_splits in sorted(splits.items())]
        return cls(_fields(head)["feature_names"], tables, values)

    def predict(self, rows: Array) -> Array:
        bins = [
            np.where(np.isnan(rows[:, feature]), len(thresholds) + 1, thresholds.searchsorted(rows[:, feature]))
            for feature, thresholds, _ in self.tables
        ]
        scores, trees = np.zeros(len(rows)), len(self.leaf_values)
        step, firsts = _ROWS_AT_ONCE * max(1, 400 // max(1, trees)), np.arange(trees) * MOST_LEAVES
        for start in range(0, len(rows), step):
            possible = np.full((len(scores[start : start + step]), trees), _ALL, np.uint32)
            for feature_bins, (_, _, masks) in zip(bins, self.tables, strict=True):
                possible &= masks[feature_bins[start : start + step]]
            first_bit = np.bitwise_count(~possible & (possible - np.uint32(1)))
            scores[start : start + step] = self.leaf_values.take(firsts + first_bit).sum(axis=1)
        return scores


def _fields(text: str) -> dict[str, list[str]]:
    return {name: values.split() for name, _, values in (line.partition("=") for line in text.splitlines())}


def _splits(tree: dict[str, list[str]], number: int, node: int, leaves: list[int]) -> Iterator[tuple[int, _TreeSplit]]:
    """Those under a node, each with its feature. `leaves` collects the tree's, from the left."""
    if node < 0:
        leaves.append(~node)
        return
    first = len(leaves)
    yield from _splits(tree, number, int(tree["left_child"][node]), leaves)
    left, threshold, kind = (
        2 ** len(leaves) - 2**first,
        float(tree["threshold"][node]),
        int(tree["decision_type"][node]),
    )
    is_nan_left = bool(kind & _NAN_GOES_LEFT) if kind & _KNOWS_NAN else threshold >= 0
    yield int(tree["split_feature"][node]), _TreeSplit(number, threshold, is_nan_left, _ALL ^ left)
    yield from _splits(tree, number, int(tree["right_child"][node]), leaves)


def _table(splits: list[_TreeSplit], trees: int) -> tuple[Array, Array]:
    tree, threshold, is_nan_left, kept = map(np.array, zip(*splits, strict=True))
    thresholds, kept = np.unique(threshold), kept.astype(np.uint32)
    masks = np.full((len(thresholds) + 2, trees), _ALL, np.uint32)
    np.bitwise_and.at(masks, (thresholds.searchsorted(threshold) + 1, tree), kept)
    np.bitwise_and.accumulate(masks[:-1], out=masks[:-1])
    np.bitwise_and.at(masks[-1], tree[~is_nan_left], kept[~is_nan_left])
    return thresholds, masks
