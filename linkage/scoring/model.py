"""The match model: boosted trees that score a pair, and the step from scores to probabilities.

A name's candidates compete with each other and with "not in the register", whose score is 0. Two equal namesakes
therefore get a half each, and a lone poor candidate stays improbable.
"""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from linkage.arrays import Array

_TREES_AT_ONCE = 100  # So many fit the processor's cache, which saves a third of the time.


@dataclass(frozen=True)
class Model:
    text: str  # LightGBM's own text format.

    @cached_property
    def version(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:10]

    @cached_property
    def booster(self) -> Any:
        import lightgbm

        return lightgbm.Booster(model_str=self.text)

    @cached_property
    def blocks(self) -> list[Any]:
        """Each is a booster of its own: one booster keeps one range to predict, and threads would race for it."""
        import lightgbm

        firsts = range(0, self.booster.num_trees(), _TREES_AT_ONCE)
        return [lightgbm.Booster(model_str=self.booster.model_to_string(_TREES_AT_ONCE, first)) for first in firsts]

    def score(self, features: pd.DataFrame) -> Array:
        return self.predict(features[self.booster.feature_name()].to_numpy(np.float32))

    def predict(self, columns: Array) -> Array:
        rows, scores = np.ascontiguousarray(columns), np.zeros(len(columns))
        for block in self.blocks if len(rows) else ():
            scores += block.predict(rows, raw_score=True, num_threads=1)
        return scores


@cache
def shipped_model(name: str = "weights") -> Model:
    return Model(files("linkage.scoring").joinpath(f"{name}.txt").read_text(encoding="utf-8"))


def probabilities(scores: Array, groups: Array) -> Array:
    """Share each group's probability between its candidates and absence.

    >>> probabilities(np.array([9.0, 9.0, 0.0]), np.array([0, 0, 1])).round(2).tolist()
    [0.5, 0.5, 0.5]
    """
    odds = np.exp(scores.clip(-40, 40))
    return np.asarray(odds / (1 + np.bincount(groups, odds)[groups]))
