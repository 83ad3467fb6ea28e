"""The change between two quarters. An entity keeps its draws, so the error allows for those listed in both."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np

from estimation.model.benchmarking import window_variance
from estimation.model.intervals import Z
from estimation.model.likelihood import Floats
from estimation.series import series_break
from estimation.settings import LAGS
from estimation.weighting.weights import WeightedSample


class QuarterlyChange(TypedDict):
    since: str
    before: float
    before_se: float
    difference: float
    se: float
    percent: float
    percent_low: float
    percent_high: float
    exceeds_chance: bool
    series_break: str | None  # If there is one, the change is not that of the market alone.


def with_seed_of(earlier: WeightedSample, later: WeightedSample) -> WeightedSample:
    """Only the method that is in use today can draw anew. Otherwise the two are independent, which is cautious."""
    if earlier.design.seed == later.design.seed or later.stored or earlier.design.method != later.design.method:
        return earlier
    return WeightedSample(earlier.entities, replace(earlier.design, seed=later.design.seed))


def break_between(earlier: WeightedSample, later: WeightedSample) -> str | None:
    return series_break(earlier.estimate.period, earlier.design.method, later.estimate.period, later.design.method)


def percent_change(
    before: float, after: float, replicates_before: Floats, replicates_after: Floats, added_variance: float = 0
) -> list[float]:
    """With the two ends of its 95% interval, which is symmetric in the log."""
    growth = math.log(after / before)
    variance = ((np.log(replicates_after.clip(1) / replicates_before.clip(1)) - growth) ** 2).mean()
    margin = Z * math.sqrt(variance + added_variance)
    return [100 * math.expm1(growth + step) for step in (0, -margin, margin)]


def change_between(earlier: WeightedSample, later: WeightedSample) -> QuarterlyChange | None:
    first, second = earlier.estimate, later.estimate
    if not (first.estimate and first.se and second.estimate):
        return None
    earlier, difference = with_seed_of(earlier, later), second.estimate - first.estimate
    added = window_variance(earlier.design.benchmark, later.design.benchmark)
    percent, low, high = percent_change(first.estimate, second.estimate, earlier.movements, later.movements, added)
    return QuarterlyChange(
        since=first.period,
        before=first.estimate,
        before_se=first.se,
        difference=difference,
        se=math.sqrt(((later.movements - earlier.movements - difference) ** 2).mean() + added * second.estimate**2),
        percent=percent,
        percent_low=low,
        percent_high=high,
        exceeds_chance=low > 0 or high < 0,
        series_break=break_between(earlier, later),
    )


def changes_since(
    later: WeightedSample, lagged: Callable[[int], WeightedSample | None]
) -> dict[str, QuarterlyChange | None]:
    """On the quarter and on the year. `lagged` gives the entities of that many quarters before."""
    samples = {name: lagged(lag) for name, lag in LAGS.items()}
    return {name: change_between(earlier, later) if earlier else None for name, earlier in samples.items()}
