"""The model's smaller formulas and warnings, each against its own arithmetic."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2, chi2_contingency

import estimation
from estimation.model import cautions
from estimation.model.estimator import fit_model
from estimation.model.sensitivity import size_at_ratio, two_way_splits

STUDY = {"small_medium": (100, 8900, 3641), "large": (534, 2584, 3780)}
TABLE = np.array(list(STUDY.values()), float)


def counts(strata):
    return pd.DataFrame(
        [(name, *cells) for name, cells in strata.items()], columns=["stratum", "both", "cbop_only", "pracuj_only"]
    )


def estimated(strata, draws=0, **options):
    return estimation.estimate(counts(strata), draws=draws, **options)[0]


def test_independent_lists_have_the_variance_of_sekar_and_deming():
    result = estimated({"a": (50, 150, 200), "b": (20, 60, 30)}, dependence="none")
    assert [stratum.se**2 for stratum in result.strata] == approx(
        [200 * 250 * 150 * 200 / 50**3, 80 * 50 * 60 * 30 / 20**3]
    )
    assert [stratum.p2 for stratum in result.strata] == [0.25, 0.25] and (result.alpha, result.deviance) == (0, 0)
    assert result.chapman == approx(201 * 251 / 51 + 81 * 51 / 21 - 2) and not result.on_bound


def test_a_draw_with_no_overlap_takes_chapmans_figure():
    fits = fit_model(np.array([[[0.0, 4, 5]], [[1, 4, 5]]]), "none")
    assert fits.sizes.ravel().tolist() == [29, 30] and fits.on_bound.tolist() == [True, False]


@pytest.mark.parametrize("overlaps", [(100, 125), (100, 130), (100, 100, 128), (100, 100, 135), (1, 2), (0, 50)])
def test_overlap_rates_are_alike_by_pearsons_test_at_five_percent(overlaps):
    table = np.array([(both, 1000 - both, 7) for both in overlaps], float)
    assert cautions.rates_are_alike(table) == (chi2_contingency(table[:, :2], correction=False).pvalue > 0.05)


@pytest.mark.parametrize("df", [1, 2, 3])
def test_the_tail_is_that_of_chi_square(df):
    assert cautions.chi_square_tail(4.2, df) == approx(chi2.sf(4.2, df))


@pytest.mark.parametrize(
    ("strata", "dependence", "words"),
    [
        ({"a": (0, 0, 5), "b": (0, 0, 5)}, "negative", "No entity is in CBOP"),
        ({"a": (0, 5, 0), "b": (0, 5, 0)}, "negative", "No entity is in Pracuj"),
        ({"a": (5, 5, 5), "b": (0, 5, 5)}, "none", "The overlap is zero in b"),
        ({"a": (5, 5, 5)}, "auto", "not identified with one stratum"),
        ({"a": (50, 950, 900), "b": (300, 700, 100)}, "positive", "No model fits"),
        ({"a": (50, 950, 100), "b": (52, 948, 300), "c": (51, 949, 500)}, "negative", "not identified"),
    ],
)
def test_each_obstacle_is_named(strata, dependence, words):
    result = estimated(strata, dependence=dependence)
    assert result.estimate is None and not result.on_bound and words in result.warnings[0]


def test_a_fit_on_a_bound_names_the_dependence_that_the_data_point_to():
    result = estimated(STUDY, dependence="positive")
    assert result.on_bound and "point to negative dependence" in result.warnings[0]
    assert result.bootstrap.draws > 100 and result.se == approx(result.bootstrap.se)


@pytest.mark.parametrize(("both", "is_warned"), [(9, True), (10, False)])
def test_an_overlap_under_ten_is_a_handful(both, is_warned):
    assert (
        any("handful" in text for text in estimated(STUDY | {"small_medium": (both, 900, 360)}).warnings) == is_warned
    )


def test_draws_that_often_lie_on_a_bound_make_the_interval_rough():
    result = estimated({"a": (20, 180, 85), "b": (80, 120, 320)}, 400)
    assert not result.on_bound and f"{result.bootstrap.on_bound:.0%} of bootstrap draws" in result.warnings[0]


def test_the_ratio_of_one_gives_the_estimate_and_an_impossible_one_none():
    assert size_at_ratio(TABLE, 1) == approx(73_237, abs=1)
    assert size_at_ratio(TABLE, 0.05) is size_at_ratio(TABLE[:1], 1) is size_at_ratio(TABLE * [[0], [1]], 1) is None


def test_two_strata_are_one_split_and_three_are_three():
    (split,) = two_way_splits(counts(STUDY), "size", "negative")
    assert (split.label, round(split.estimate)) == ("size = large", 73_237)
    provinces = counts(dict(zip(("02", "14", "30"), [*STUDY.values(), (9, 9, 9)], strict=True)))
    assert [variant.label for variant in two_way_splits(provinces, "province", "negative")][
        1
    ] == "province = mazowieckie"


def test_the_bootstraps_intervals_follow_from_its_error():
    result = estimated(STUDY, 300)
    unseen, spread = result.estimate - result.seen, result.bootstrap.se
    factor = math.exp(1.96 * math.sqrt(math.log(1 + (spread / unseen) ** 2)))
    assert result.bootstrap.log_normal == approx((result.seen + unseen / factor, result.seen + unseen * factor))
    assert result.bootstrap.draws == 300 and estimated(STUDY, 1).bootstrap is None
