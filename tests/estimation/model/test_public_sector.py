import numpy as np
import pandas as pd
import pytest
from pytest import approx

import estimation
from estimation.model.estimator import generator, interval_around, point_estimate
from estimation.model.public_sector import public_sizes
from tests.estimation.model.test_formulas import counts, estimated

PRIVATE = {"small_medium": (95, 8439, 3446), "large": (391, 1889, 2762)}
BOTH_SECTORS = PRIVATE | {"public_small_medium": (10, 694, 68), "public_large": (102, 1160, 378)}
TABLE = np.array(list(BOTH_SECTORS.values()), float)


def test_the_reference_values():
    result = estimated(BOTH_SECTORS, 2_000)
    *private, small, large = (stratum.estimate for stratum in result.strata)
    assert [sum(private), small, large, result.estimate] == approx([65_275.8, 2_799.8, 5_053.1, 73_128.7], abs=0.1)
    assert result.se == approx(3_751.7, abs=0.1) and result.bootstrap.se == approx(result.se, rel=0.06)


def test_variants_and_intervals_use_the_same_formula():
    assert point_estimate("", TABLE, "negative", list(BOTH_SECTORS)).estimate == approx(73_128.7, abs=0.1)
    interval = interval_around(TABLE, TABLE[None], "negative", 2_000, generator(0, ""), list(BOTH_SECTORS))
    assert interval.estimate == approx(73_128.7, abs=0.1) and interval.se == approx(3_752, rel=0.1)


def test_with_no_compliance_it_is_the_papers_estimate():
    twins = PRIVATE | {f"public_{name}": cells for name, cells in PRIVATE.items()}
    assert estimated(twins).estimate == approx(2 * estimated(PRIVATE).estimate)


@pytest.mark.parametrize(
    ("private", "public", "size"),
    [
        ((50, 50, 0), (5, 15, 3), 20 / 0.2),  # No private entity is in Pracuj alone, so h is 1.
        ((50, 50, 50), (0, 20, 30), 20 / 0.1),  # The share in CBOP is held at half of p1.
        ((50, 50, 50), (0, 1, 30), 31),  # And N at those seen.
    ],
)
def test_the_formulas_limits(private, public, size):
    assert public_sizes(np.array([[private, public]], float), ["a", "public_a"], np.array([0.2])).item() == approx(size)


def test_independent_lists_take_them_as_one_stratum():
    merged = PRIVATE | {"theirs": (112, 1854, 446)}
    ours, expected = (estimated(strata, dependence="none") for strata in (BOTH_SECTORS, merged))
    assert (ours.estimate, ours.se) == approx((expected.estimate, expected.se), rel=1e-4)


def test_one_row_of_public_entities_is_refused():
    with pytest.raises(ValueError, match="public_large"):
        estimation.estimate(counts(PRIVATE | {"public_apart": (9, 20, 5)}))


@pytest.mark.parametrize(("period", "total"), [("2025Q1", 63_383.7), ("2025Q2", 73_128.7)])
def test_the_library_sets_them_apart_from_the_duty_on(period, total):
    rows = [
        (period, "large" if "large" in name else "small", "public" if "public" in name else "", *lists)
        for name, cells in BOTH_SECTORS.items()
        for lists, count in zip(((1, 1), (1, 0), (0, 1)), cells, strict=True)
        for _ in range(count)
    ]
    entities = pd.DataFrame(rows, columns=["period", "size", "sector", "in_cbop", "in_pracuj"])
    assert estimation.estimate(estimation.capture_table(entities), draws=0)[0].estimate == approx(total, abs=0.1)
    entities.loc[entities.index[::200], "size"] = ""
    sums = estimation.weights(entities, 100).filter(like="weight").sum()
    assert sums["weight"] == approx(estimation.estimate(estimation.capture_table(entities), draws=0)[0].estimate)
    assert sums.mean() == approx(total, rel=0.02)
