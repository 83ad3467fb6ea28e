"""Letting the survey's answers set the headline's level, wherever there are some."""

from collections.abc import Iterable
from dataclasses import replace

from estimation.findings.result import Result
from estimation.model.benchmarking import AnsweredQuarter, benchmark_of, benchmarked
from estimation.model.published_range import BENCHMARKED_SIGMA, range_ends
from estimation.model.results import AssumptionRange
from estimation.settings import BENCHMARKED


def with_benchmark(result: Result, earlier: Iterable[Result]) -> Result:
    """The `earlier` results must be within reach, fit, and have the lists' estimate by this one's method."""
    lists = result.paper.withheld().estimate
    answered = (_answered(other) for other in earlier if other.paper.estimate.is_publishable)
    if not (benchmark := benchmark_of(lists, _answered(result), filter(None, answered))):
        return result
    estimate = benchmarked(benchmark)
    low, high = range_ends(estimate.estimate or 0, estimate.se or 0, estimate.seen, BENCHMARKED_SIGMA)
    return replace(
        result,
        estimate=estimate,
        estimator=BENCHMARKED,
        assumption_range=AssumptionRange(low, high, "", [], includes_chance=True),
        benchmark=benchmark.window,
    )


def _answered(result: Result) -> AnsweredQuarter | None:
    figure, lists = result.with_survey, result.paper.withheld().estimate
    if not (figure and figure["estimate"] and figure["se"]):
        return None
    size = figure["estimate"]
    return AnsweredQuarter(lists.period, size, figure["se"] / size, lists.estimate or size)
