"""The benchmarked headline and the published range, against the reference values for the study's counts."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation.findings.analysis import from_counts
from estimation.findings.headline import rounded_from
from estimation.findings.with_benchmark import with_benchmark
from estimation.model.benchmarking import Benchmark, window_variance, within_reach
from estimation.model.published_range import range_ends
from estimation.quarters import parse_quarter
from estimation.settings import Settings
from estimation.study import study_counts
from estimation.weighting.anchoring import SurveyRow, SurveyTable, anchored_totals, fit_anchor
from tests.estimation.model.test_formulas import counts, estimated
from tests.estimation.model.test_public_sector import BOTH_SECTORS

STUDY = from_counts(study_counts(), None, Settings(draws=0))


def answered(result, size, se):
    return replace(result, others={"with_survey": {"estimate": size, "se": se, "warnings": []}})


def of_counts(strata):
    return from_counts(counts(strata).assign(period="2026Q1"), None, Settings(draws=0))[0]


YEAR = list(map(answered, STUDY, (80_000, 60_000, 80_000, 60_000), (10_000, 10_000, 10_000, 8_000)))


def test_the_studys_ranges():
    ends = [(round(each.assumption_range.low), round(each.assumption_range.high)) for each in STUDY]
    assert ends == [(47_538, 117_184), (40_952, 102_281), (41_479, 101_162), (30_872, 80_825)]


def test_strata_that_are_not_sizes_get_the_assumed_spread():
    result = of_counts({"a": (100, 8900, 3641), "b": (534, 2584, 3780)})
    fit, published = result.estimate, result.assumption_range
    assert (published.low, published.high) == range_ends(fit.estimate, fit.se, fit.seen, 0.3)


def test_the_reference_benchmark():
    result = with_benchmark(YEAR[3], YEAR[:3])
    figure, published = result.estimate, result.assumption_range
    assert (result.estimator, figure.estimate, figure.se) == (
        "benchmarked",
        approx(55_112.6, abs=0.1),
        approx(6_864.5, abs=0.1),
    )
    assert (round(published.low), round(published.high)) == (40_730, 72_518)
    assert [stratum.estimate for stratum in figure.strata] == approx([39_153.9, 15_958.7], abs=0.1)
    assert result.paper == STUDY[3].paper and with_benchmark(STUDY[3], STUDY[:3]) == STUDY[3]


def test_a_quarter_with_no_answers_takes_the_level_of_earlier_ones():
    figure, (first, second) = with_benchmark(STUDY[1], YEAR[:1]).estimate, (each.estimate for each in STUDY[:2])
    assert figure.estimate == approx(second.estimate * 80_000 / first.estimate)
    assert (figure.se / figure.estimate) ** 2 == approx((1 / 8) ** 2 + 2 * (second.se / second.estimate) ** 2)


def test_with_no_figure_from_the_lists_it_is_the_answers_own():
    result = with_benchmark(answered(of_counts({"a": (50, 950, 100), "b": (52, 948, 300)}), 9_000, 900), YEAR)
    assert (result.estimate.estimate, result.estimate.se) == approx((9_000, 900)) and result.is_fit
    assert sum(stratum.estimate for stratum in result.estimate.strata) == approx(9_000)


def test_the_public_strata_keep_their_figures():
    lists = of_counts(BOTH_SECTORS)
    sizes = [stratum.estimate for stratum in with_benchmark(answered(lists, 90_000, 9_000), []).estimate.strata]
    assert sizes[2:] == [stratum.estimate for stratum in lists.estimate.strata[2:]] and sum(sizes) == approx(90_000)


@pytest.mark.parametrize(("quarter", "first"), [("2020Q4", "2019Q1"), ("2025Q1", "2023Q2"), ("2026Q1", "2025Q2")])
def test_the_window_reaches_two_years_back_and_never_across_the_duty(quarter, first):
    assert within_reach(parse_quarter(quarter)) == range(parse_quarter(first), parse_quarter(quarter))


def test_the_window_has_four_quarters_and_its_move_adds_to_a_change():
    later = answered(of_counts(BOTH_SECTORS), 70_000, 7_000)
    before, after = with_benchmark(YEAR[3], YEAR[:3]).benchmark, with_benchmark(later, YEAR).benchmark
    assert [each.period for each in after] == ["2018Q2", "2018Q3", "2018Q4", "2026Q1"]
    added = window_variance(Benchmark(before, STUDY[3].estimate), Benchmark(after, later.estimate))
    assert added == approx(np.mean([each.cv**2 for each in after]) * 2 / 16)


@given(st.integers(1, 10**5), st.floats(1, 20), st.floats(0.001, 2))
def test_no_bound_lies_under_the_entities_seen_even_when_rounded(seen, factor, cv):
    low, high = range_ends(size := seen * factor, size * cv, seen, 0.3)
    assert seen <= low <= size <= high and rounded_from(seen, low, size * cv) >= seen


def test_nor_does_a_wald_interval():
    result = estimated({"a": (1, 60, 30), "b": (9, 20, 30)}, 200)
    assert (
        result.estimate - 1.96 * result.se < result.seen and result.wald[0] == result.bootstrap.wald[0] == result.seen
    )


@pytest.mark.parametrize(("is_corrected", "expected"), [(True, [2000, 4500, 3500]), (False, [1462, 4840, 3698])])
def test_the_correction_for_a_domains_mix_of_sizes(is_corrected, expected):
    by_size = np.array([(500, 1500), (4000, 500), (3000, 500)], float)
    totals, figures = by_size.sum(1), ((1020, 102), (3675, 183.75), (2805, 140.25))
    table = SurveyTable("nace", "2018Q1", [SurveyRow((name,), *own) for name, own in zip("ABC", figures, strict=True)])
    mixes = dict(zip("ABC", by_size @ (0.87, 0.39) / totals, strict=True)) if is_corrected else {}
    anchor = fit_anchor(table, {name: np.full(2, total) for name, total in zip("ABC", totals, strict=True)}, mixes)
    assert anchored_totals(anchor, totals[:, None], "2018Q1", None).ravel() == approx(expected, rel=1e-3)
