"""The match model: boosted trees that score a pair, and the step from scores to probabilities.

A name's candidates compete with each other and with "not in the register", whose score is 0. Two equal namesakes
therefore get a half each, and a lone poor candidate stays improbable.
"""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from linkage.arrays import Array

if TYPE_CHECKING:
    from lightgbm import Booster


@dataclass(frozen=True)
class MatchModel:
    text: str  # LightGBM's own text format.

    @cached_property
    def version(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:10]

    @cached_property
    def booster(self) -> "Booster":
        from lightgbm import Booster  # It takes most of a second, which only scoring should pay.

        return Booster(model_str=self.text)

    @property
    def feature_names(self) -> list[str]:
        return self.booster.feature_name()

    def score(self, features: pd.DataFrame) -> Array:
        return self.predict(features[self.feature_names].to_numpy(np.float32))

    def predict(self, columns: Array) -> Array:
        """On one thread, since the callers already use every core."""
        return np.asarray(self.booster.predict(columns, raw_score=True, num_threads=1)) if len(columns) else np.zeros(0)


@cache
def shipped_model(name: str = "weights") -> MatchModel:
    return MatchModel(files("linkage.scoring").joinpath(f"{name}.txt").read_text(encoding="utf-8"))


def probabilities(scores: Array, groups: Array) -> Array:
    """Share each group's probability between its candidates and absence.

    >>> probabilities(np.array([9.0, 9.0, 0.0]), np.array([0, 0, 1])).round(2).tolist()
    [0.5, 0.5, 0.5]
    """
    odds = np.exp(scores.clip(-40, 40))
    return np.asarray(odds / (1 + np.bincount(groups, odds)[groups]))
