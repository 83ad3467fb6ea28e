import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import estimate
from estimation.study import study_counts

REFERENCE = {
    "2018Q1": (54393.2, 2687, 18844.2, 781, 73237.5, 3424, 0.06910, 0.16546, 0.01194, 0.18398, 153960),
    "2018Q2": (45724.5, 2241, 17275.5, 705, 63000.0, 2909, 0.08087, 0.19027, 0.01613, 0.19264, 132548),
    "2018Q3": (45750.8, 2253, 17675.7, 729, 63426.5, 2942, 0.07033, 0.18155, 0.01386, 0.18503, 127224),
    "2018Q4": (33812.5, 2467, 15118.6, 924, 48931.1, 3349, 0.07549, 0.12111, 0.02007, 0.17900, 99694),
}
POSITIVE = ((840, 2160, 560), (900, 600, 1400))
FLAT = ((300, 2700, 900), (100, 900, 500))
FALLING = ((300, 2700, 1500), (200, 800, 300))


def counts(*strata):
    return pd.DataFrame(strata, columns=["both", "cbop_only", "pracuj_only"]).assign(
        stratum=list("abcdef")[: len(strata)]
    )


@pytest.mark.parametrize("period", REFERENCE)
def test_study_counts_give_the_reference_values(period):
    result, right = estimate(study_counts(), draws=0)[period], REFERENCE[period]
    small, large = result.strata
    assert (small.estimate, large.estimate, result.estimate) == approx(right[0:6:2], abs=0.06)
    assert (small.se, large.se, result.se) == approx(right[1:6:2], abs=0.6)
    assert (result.alpha, result.p1, small.p2, large.p2) == approx(right[6:10], abs=6e-6)
    assert result.naive == approx(right[10], abs=0.6)
    assert result.warnings == ()


def test_authors_own_optimiser_is_reproduced():
    (result,) = estimate(counts((101, 8899, 3647), (536, 2582, 3785)), draws=0)
    assert [stratum.estimate for stratum in result.strata] == approx([54295.89, 18810.51], abs=0.05)
    assert result.alpha == approx(0.0692928, abs=1e-6)


def test_total_uses_the_full_covariance():
    result = estimate(study_counts(), draws=0)[0]
    small, large = (stratum.se for stratum in result.strata)
    assert np.hypot(small, large) == approx(2798, abs=1)
    assert (result.se**2 - small**2 - large**2) / (2 * small * large) == approx(0.93, abs=0.005)


def test_intervals_follow_their_formulas():
    result = estimate(study_counts(), draws=0)[0]
    unseen = result.estimate - 19539
    factor = np.exp(1.96 * np.sqrt(np.log(1 + result.se**2 / unseen**2)))
    assert (result.low, result.high) == approx((19539 + unseen / factor, 19539 + unseen * factor))
    assert result.wald == approx((73237.5 - 1.96 * 3424, 73237.5 + 1.96 * 3424), abs=2)


def test_bootstrap_is_seeded_and_near_the_papers():
    first, again, other = (estimate(study_counts(), draws=20_000, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert [each.bootstrap.mean for each in first] == approx([73536, 63364, 63724, 49147], rel=0.006)
    assert [each.bootstrap.se for each in first] == approx([3358, 2893, 2969, 3278], rel=0.06)


@pytest.mark.parametrize(
    ("table", "sizes", "words"),
    [
        (POSITIVE, [5000.0, 3310.9], "positive"),
        (FLAT, [12000.0, 4223.9], "not identified"),
        (FALLING, [4614.4, 1300.0], "No model fits"),
    ],
)
def test_fit_under_the_papers_bounds_says_so(table, sizes, words):
    (result,) = estimate(counts(*table), draws=50)
    assert [stratum.estimate for stratum in result.strata] == approx(sizes, abs=0.06)
    assert result.on_bound and "on a bound" in " ".join(result.warnings) and words in " ".join(result.warnings)


@pytest.mark.parametrize("dependence", ["positive", "auto"])
def test_positive_dependence(dependence):
    (result,) = estimate(counts(*POSITIVE), dependence=dependence, draws=0)
    assert [stratum.estimate for stratum in result.strata] == approx([10_000, 5_000])
    assert (result.dependence, result.alpha) == ("positive", approx(0.2))


@pytest.mark.parametrize(
    ("table", "dependence"),
    [
        (FLAT, "auto"),
        (FALLING, "auto"),
        (FALLING, "positive"),
        (((0, 50, 40), (0, 30, 90)), "negative"),
        (((0, 50, 40), (9, 30, 90)), "none"),
        (((0, 0, 40), (0, 0, 90)), "negative"),
        (((30, 50, 40),), "negative"),
        (((0, 0, 0), (0, 0, 0)), "auto"),
    ],
)
def test_no_honest_number_means_none_and_a_reason(table, dependence):
    (result,) = estimate(counts(*table), dependence=dependence)
    assert result.estimate is None and result.low is None and result.warnings


def test_independence_is_lincoln_petersen_by_stratum():
    (result,) = estimate(counts((20, 80, 30), (5, 5, 15)), dependence="none", draws=0)
    assert (result.estimate, result.naive) == approx((250 + 40, 110 * 70 / 25))
    assert result.chapman == approx(101 * 51 / 21 - 1 + 11 * 21 / 6 - 1)
    assert "handful" in result.warnings[0]


@pytest.mark.parametrize("bad", [-1, 1.5, None, "many"])
def test_counts_must_be_whole_numbers(bad):
    with pytest.raises(ValueError, match="whole numbers"):
        estimate(counts((bad, 1, 1), (1, 1, 1)))
