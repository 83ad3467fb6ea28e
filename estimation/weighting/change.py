"""The change between two quarters. An entity keeps its draws, so the error allows for those listed in both."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np

from estimation.model.intervals import Z
from estimation.settings import LAGS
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
    if earlier.seed != later.seed:
        earlier = replace(earlier, seed=later.seed)
    difference, growth = second.estimate - first.estimate, math.log(second.estimate / first.estimate)
    se = math.sqrt(((later.totals - earlier.totals - difference) ** 2).mean())
    margin = Z * math.sqrt(((np.log(later.totals.clip(1) / earlier.totals.clip(1)) - growth) ** 2).mean())
    percent, low, high = (100 * math.expm1(growth + step) for step in (0, -margin, margin))
    return Change(
        since=first.period, before=first.estimate, before_se=first.se, difference=difference, se=se, percent=percent,
        percent_low=low, percent_high=high, exceeds_chance=abs(growth) > margin,
    )  # fmt: skip


def changes_since(later: Weighted, lagged: Callable[[int], Weighted | None]) -> dict[str, Change | None]:
    """On the quarter and on the year. `lagged` gives the entities of that many quarters before."""
    samples = {name: lagged(lag) for name, lag in LAGS.items()}
    return {name: change_between(earlier, later) if earlier else None for name, earlier in samples.items()}
