"""The level from the survey's answers, and the movement from the lists.

One quarter's estimate from the answers, S, is noisy. The lists' estimate, P, may be far off, but by much the same
factor from quarter to quarter. Over a window W of m quarters:

    N   = P × Σ S / Σ P
    cv² = mean(cv_S²) (1 + 1/m) / 2 + cv_P² (1 - 1/m)      with 1 + 1/m in the last term if this quarter is not in W
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from estimation.model.intervals import log_normal, wald
from estimation.model.likelihood import Floats
from estimation.model.public_sector import count_private
from estimation.model.results import Estimate
from estimation.settings import DUTY_FROM

_MOST_QUARTERS, _REACH = 4, 8


class AnsweredQuarter(NamedTuple):
    period: str
    by_survey: float  # S. It is protected.
    cv: float  # Of S.
    by_lists: float  # P. Where the lists give none, it is S.


@dataclass(frozen=True)
class Benchmark:
    window: list[AnsweredQuarter]
    lists: Estimate  # This quarter's own, by the paper's model.

    @property
    def factor(self) -> float:
        return sum(each.by_survey for each in self.window) / sum(each.by_lists for each in self.window)

    @property
    def survey_variance(self) -> float:
        return fmean(each.cv**2 for each in self.window)

    @property
    def lists_share(self) -> float:
        """How much of the variance of log P is left in log N."""
        is_in_window = any(each.period == self.lists.period for each in self.window)
        return 1 + (-1 if is_in_window else 1) / len(self.window)


def within_reach(quarter: int) -> range:
    """The earlier quarters that its window may have: those of two years, on its side of the public bodies' duty."""
    return range(max(quarter - _REACH + 1, DUTY_FROM if quarter >= DUTY_FROM else 0), quarter)


def benchmark_of(lists: Estimate, own: AnsweredQuarter | None, earlier: Iterable[AnsweredQuarter]) -> Benchmark | None:
    """The `earlier` ones must be within reach, fit, and of the same method."""
    window = [*(sorted(earlier) if lists.is_publishable else ()), *filter(None, [own])][-_MOST_QUARTERS:]
    return Benchmark(window, lists) if window and lists.seen else None


def benchmarked(benchmark: Benchmark) -> Estimate:
    lists, count = benchmark.lists, len(benchmark.window)
    has_figure = lists.estimate is not None and lists.se is not None
    by_lists = (lists.estimate or 0) if has_figure else benchmark.window[-1].by_lists
    size = max(float(lists.seen), by_lists * benchmark.factor)
    variance = benchmark.survey_variance * (1 + 1 / count) / 2
    se = size * math.sqrt(variance + ((lists.se or 0) / by_lists) ** 2 * benchmark.lists_share)
    fitted = np.array([[stratum.estimate for stratum in lists.strata]] * 3, float) if has_figure else None
    totals = np.array([size, size - se, size + se])
    sizes, below, above = strata_adding_to(totals, np.array([lists.table()] * 3), lists.stratum_names, fitted)
    strata = tuple(
        replace(stratum, estimate=float(own), se=float(error) or stratum.se, p2=None)
        for stratum, own, error in zip(lists.strata, sizes, (above - below) / 2, strict=True)
    )
    low, high = map(float, log_normal(size, se, lists.seen))
    least, most = map(float, wald(size, se, lists.seen))
    counts = Estimate(lists.period, lists.dependence, strata, lists.seen, lists.naive, lists.chapman)
    return replace(counts, estimate=size, se=se, low=low, high=high, wald=(least, most))


def strata_adding_to(totals: Floats, tables: Floats, strata: Sequence[str], by_lists: Floats | None) -> Floats:
    """A row for each table. The public strata keep their figures `by_lists`, unless the total has no room for them."""
    sizes, private = _on_one_line(totals, tables), count_private(strata, tables.shape[1])
    if by_lists is None or private == tables.shape[1]:
        return sizes
    left = totals - by_lists[:, private:].sum(1)
    kept = np.hstack([_on_one_line(left, tables[:, :private]), by_lists[:, private:]])
    return np.where((left >= tables[:, :private].sum((1, 2)))[:, None], kept, sizes)


def _on_one_line(totals: Floats, tables: Floats) -> Floats:
    """N = in CBOP + in Pracuj alone / (a + c), at the one a that gives each total. Scaling would misplace the large."""
    in_cbop, seen = tables[..., 0] + tables[..., 1], tables.sum(2)
    overlap = tables[..., 0] / in_cbop.clip(1e-9)

    def sizes_at(a: Floats) -> Floats:
        return np.asarray(in_cbop + tables[..., 2] / (a[:, None] + overlap).clip(1e-9, 1))

    low, high = np.full(len(tables), -1.0), np.ones(len(tables))
    for _ in range(60):
        middle = (low + high) / 2
        is_over = sizes_at(middle).sum(1) > totals
        low, high = np.where(is_over, middle, low), np.where(is_over, high, middle)
    sizes = sizes_at(high)
    # With nobody in Pracuj alone no a adds anything, and the strata are scaled alike.
    return np.asarray(sizes * (np.maximum(totals, seen.sum(1)) / sizes.sum(1).clip(1e-9))[:, None])


def window_variance(earlier: Benchmark | None, later: Benchmark | None) -> float:
    """What a move of the window adds to the variance of a change's log."""
    if not (earlier and later):
        return 0.0
    before, after = ({each.period: 1 / len(own.window) for each in own.window} for own in (earlier, later))
    moves = sum((after.get(period, 0) - before.get(period, 0)) ** 2 for period in before | after)
    return later.survey_variance * moves
