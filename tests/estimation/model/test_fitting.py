"""More than two strata, sensitivity, and the fit against general-purpose numerics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize
from scipy.special import xlogy

from estimation import estimate
from estimation.linkage_error.undecided import if_identified
from estimation.model.fitting import deviance, fit
from estimation.model.likelihood import derivatives, log_likelihood, probabilities
from estimation.model.sensitivity import size_at_ratio
from tests.estimation.model.test_estimator import counts
from tests.support import write

Q1 = np.array([[100.0, 8900, 3641], [534, 2584, 3780]])
# Small, medium and large entities; then N, a, the deviance, and N with small and with medium split off.
THREE_SIZES = {
    "2018Q1": (((30, 4902, 1374), (70, 3998, 2267), (534, 2584, 3780)), 91593.8, 0.04106, 83.98, 99605, 31141),
    "2018Q2": (((34, 4649, 1383), (95, 3922, 2160), (582, 2705, 3608)), 74640.0, 0.05482, 54.60, 81357, 31766),
    "2018Q3": (((28, 4402, 1192), (79, 3797, 1924), (552, 2657, 3506)), 74441.9, 0.04800, 51.32, 80729, 36105),
    "2018Q4": (((30, 2081, 1159), (46, 1938, 1636), (303, 1528, 3202)), 54639.3, 0.05915, 17.69, 61077, 33163),
}


def three_sizes(period):
    return write(
        "sizes.csv",
        counts(*THREE_SIZES[period][0]).assign(period=period, stratum=["small", "medium", "large"]).to_dict("records"),
    )


@pytest.mark.parametrize("period", THREE_SIZES)
def test_three_sizes_give_the_reference_values_and_reject_the_model(wakat, period):
    _, size, a, misfit, small, medium = THREE_SIZES[period]
    (result,) = wakat.json("estimate", "--counts", three_sizes(period), "--draws", 0)
    assert (result["estimate"], result["df"]) == (approx(size, abs=0.1), 1)
    assert (result["alpha"], result["deviance"]) == (approx(a, abs=6e-6), approx(misfit, abs=0.006))
    assert [each["estimate"] for each in result["splits"][:2]] == approx([small, medium], abs=0.6)
    assert "reject" in result["warnings"][0]


def test_the_papers_headline_carries_the_test_of_three_sizes(wakat):
    (result,) = wakat.json("estimate", "--counts", three_sizes("2018Q1"), "--by", "large")
    assert (result["estimate"], result["size_test"]["deviance"]) == approx((73237.5, 83.98), abs=0.06)
    assert "reject the model" in result["warnings"][0]


def test_a_true_model_is_rejected_one_time_in_twenty():
    cells = probabilities(np.array([[0.2, 0.06, 0.03, 0.1, 0.25]]), False)[0]
    tables = np.random.default_rng(0).multinomial(20_000, cells, (2_000, 3))[..., :3].astype(float)
    misfits = [
        deviance(table, theta, False)
        for table, theta in zip(tables, fit(tables, start=np.array([0.2, 0.06, 0.03, 0.1, 0.25])).theta, strict=True)
    ]
    assert np.mean(np.array(misfits) > 3.841) == approx(0.05, abs=0.015)


def test_sensitivity_to_the_ratio_of_cbop_rates():
    sizes = [size_at_ratio(Q1, ratio) for ratio in (0.8, 0.9, 1, 1.1, 1.25, 1.5)]
    assert sizes == approx([53788, 63886, 73237.5, 82169, 95093, 115906], abs=0.6)


def test_linkage_error_moves_the_estimate_as_the_method_says():
    def size(table):
        return fit(table[None]).sizes.sum()

    missed = np.array([-1, 1, 1])
    assert [size(Q1 + np.outer(row, missed)) - size(Q1) for row in np.eye(2)] == approx([-51, 146], abs=1)
    assert size(Q1 + 0.05 * np.outer(Q1[:, 0], missed)) - size(Q1) == approx(3855, abs=1)
    short = Q1 * [1, 1, 0.9]
    assert size(Q1) - size(short) == approx(6112, abs=1)
    assert if_identified(short, 742.1, "negative") == approx(size(Q1))


def test_an_estimate_does_not_depend_on_the_order_of_the_rows():
    table = counts(*THREE_SIZES["2018Q1"][0])
    assert estimate(table, draws=50) == estimate(table[::-1], draws=50)


def full_likelihood(sizes, p1, alpha, p2, table, positive):
    """The paper's likelihood, written apart from the product's."""
    free = (1 - alpha) * np.array([p1 * p2, p1 * (1 - p2), (1 - p1) * p2, (1 - p1) * (1 - p2)])
    habit = alpha * np.array([p1, 0, 0, 1 - p1] if positive else [0, p1, 1 - p1, 0])
    unseen = sizes - table.sum(1)
    return (xlogy(sizes, sizes) - xlogy(unseen, unseen) + xlogy([*table.T, unseen], free + habit[:, None]).sum(0)).sum()


@given(st.integers(0, 10**6), st.booleans(), st.integers(2, 3))
def test_the_fit_agrees_with_a_general_optimiser(seed, positive, strata):
    rng = np.random.default_rng(seed)
    theta = np.array(
        [rng.uniform(0.15, 0.5), rng.uniform(0.1, 0.3), *np.linspace(0.1, 0.6, strata) + rng.uniform(0, 0.1, strata)]
    )
    truth = rng.integers(20_000, 60_000, strata)
    table = rng.multinomial(truth, probabilities(theta[None], positive)[0])[:, :3].astype(float)

    def loss(x):
        rates = 1 / (1 + np.exp(-x[strata:]))
        return -full_likelihood(table.sum(1) + np.exp(x[:strata]), *rates[:2], rates[2:], table, positive) / 1000

    found = minimize(loss, np.r_[np.log(truth - table.sum(1)), np.log(theta / (1 - theta))], jac="3-point", tol=1e-7)
    assert fit(table[None], positive).sizes[0] == approx(table.sum(1) + np.exp(found.x[:strata]), rel=1e-3)


@given(st.integers(0, 10**6), st.booleans(), st.integers(2, 5), st.booleans())
def test_analytic_derivatives_agree_with_numerical_ones(seed, positive, strata, is_capped):
    rng = np.random.default_rng(seed)
    theta, table = rng.uniform(0.1, 0.6, (1, 2 + strata)), rng.integers(1, 500, (1, strata, 3)).astype(float)
    data = table, table.sum(2) * (1.02 if is_capped else np.inf), positive
    steps = 1e-6 * np.eye(2 + strata)
    gradient, hessian = (each[0] for each in derivatives(theta, *data))
    slopes = [(log_likelihood(theta + h, *data) - log_likelihood(theta - h, *data))[0] / 2e-6 for h in steps]
    bends = [(derivatives(theta + h, *data)[0] - derivatives(theta - h, *data)[0])[0] / 2e-6 for h in steps]
    assert gradient == approx(slopes, rel=1e-5, abs=1e-3) and hessian == approx(np.array(bends), rel=1e-5, abs=1e-2)


@given(
    st.lists(st.tuples(*[st.integers(0, 40)] * 3), min_size=1, max_size=4),
    st.sampled_from(["negative", "positive", "auto", "none"]),
)
def test_any_table_gives_a_sane_figure_or_a_reason(table, dependence):
    (result,) = estimate(counts(*table), dependence=dependence, draws=10)
    assert result.warnings if result.estimate is None else result.seen - 1e-6 <= result.estimate < np.inf
