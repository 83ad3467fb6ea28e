"""The change between two quarters. An entity keeps its draws, so the error allows for those listed in both."""

import math
from typing import TypedDict

import numpy as np

from estimation.model.intervals import Z
from estimation.weighting.weights import Weighted


class Change(TypedDict):
    since: str
    before: float
    before_se: float
    difference: float
    se: float
    percent: float
    percent_low: float
    percent_high: float
    exceeds_chance: bool


def change_between(earlier: Weighted, later: Weighted) -> Change | None:
    first, second = earlier.estimate, later.estimate
    if first.dependence != second.dependence or not (first.estimate and first.se and second.estimate):
        return None
    difference, growth = second.estimate - first.estimate, math.log(second.estimate / first.estimate)
    se = math.sqrt(((later.totals - earlier.totals - difference) ** 2).mean())
    margin = Z * math.sqrt(((np.log(later.totals.clip(1) / earlier.totals.clip(1)) - growth) ** 2).mean())
    percent, low, high = (100 * math.expm1(growth + step) for step in (0, -margin, margin))
    return Change(
        since=first.period, before=first.estimate, before_se=first.se, difference=difference, se=se, percent=percent,
        percent_low=low, percent_high=high, exceeds_chance=abs(growth) > margin,
    )  # fmt: skip
