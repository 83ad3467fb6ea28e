import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.alternatives.several_lists import from_several_lists
from estimation.alternatives.survey import parents, with_survey


def histories(*strata, names="PQE"):
    """Counts in the order 100, 010, 110, 001, ..."""
    return pd.DataFrame(
        {f"in_{name}": cell >> bit & 1 for bit, name in enumerate(names)} | {"stratum": f"s{at}", "count": count}
        for at, counts in enumerate(strata)
        for cell, count in enumerate(counts, 1)
    )


def by_terms(*strata, **options):
    found = from_several_lists(histories(*strata, **options))
    return {" ".join(map("".join, each["terms"])): each for each in found["models"]}


HEPATITIS = [69, 55, 21, 63, 17, 18, 28]


def test_hepatitis_agrees_with_the_published_values_and_with_r():
    models = by_terms(HEPATITIS)
    independent, pairs = models[""], models["PQ PE QE"]
    assert (independent["estimate"], pairs["estimate"]) == pytest.approx((388.5, 1312.8), abs=0.05)
    assert (independent["deviance"], independent["aic"]) == pytest.approx((24.36, 69.75), abs=0.01)
    assert (pairs["low"], pairs["high"]) == pytest.approx((654.68, 3031.17), rel=0.001)
    assert from_several_lists(histories(HEPATITIS))["chosen"] == pairs


@settings(max_examples=15)
@given(st.lists(st.integers(1, 5_000), min_size=7, max_size=7))
def test_the_closed_forms_hold(counts):
    (n100, n010, n110, n001, n101, n011, n111), models = counts, by_terms(counts)
    unseen = {
        "PQ PE QE": n111 * n100 * n010 * n001 / (n110 * n101 * n011),
        "PQ QE": n100 * n001 / n101,
        "PQ": n001 * (n110 + n100 + n010) / (n111 + n101 + n011),
    }
    assert {name: models[name]["estimate"] - sum(counts) for name in unseen} == pytest.approx(
        unseen, rel=1e-4, abs=1e-4
    )
    assert all(each["low"] >= sum(counts) - 1e-6 for each in models.values())


def test_strata_are_fitted_apart_and_share_one_interval():
    one, two = by_terms(HEPATITIS)[""], by_terms(HEPATITIS, HEPATITIS)[""]
    assert two["estimate"] == pytest.approx(2 * one["estimate"]) and two["df"] == 6
    assert two["high"] - two["low"] == pytest.approx(2**0.5 * (one["high"] - one["low"]), rel=0.02)


def test_an_empty_overlap_is_said_and_never_gives_a_huge_number():
    counts = [69, 55, 21, 63, 0, 18, 28]
    models, found = by_terms(counts), from_several_lists(histories(counts))
    assert [name for name, each in models.items() if each["estimate"] is None] == ["PQ PE QE", "PQ QE"]
    assert all(each["estimate"] < 2_000 for each in models.values() if each["is_identified"])
    assert "no entity" in found["warnings"][0]
    assert from_several_lists(histories([9, 9, 0, 9, 0, 0, 0]))["chosen"] is None


@pytest.mark.parametrize("names", ["ABCD", "ABCDE"])
def test_four_and_five_independent_lists(names):
    counts = [
        round(20_000 * 0.3 ** cell.bit_count() * 0.7 ** (len(names) - cell.bit_count()))
        for cell in range(1, 1 << len(names))
    ]
    chosen = from_several_lists(histories(counts, names=names))["chosen"]
    assert chosen["terms"] == [] and chosen["low"] < 20_000 < chosen["high"] < 21_000


def respondents(rng, count=4_000, stale=0.0, readier=0.0):
    rows = pd.DataFrame(
        {"size": rng.choice(["small", "large"], count), "age": rng.integers(0, 31, count), "weight": 5.0}
    )
    rows = rows.assign(in_cbop=rng.random(count) < 0.3, in_pracuj=rng.random(count) < 0.3, told_office=np.nan)
    return rows.assign(has_vacancy=rng.random(count) < 0.75 - stale * (rows["age"] > 15) + readier * rows["in_cbop"])


@pytest.mark.parametrize(
    ("fault", "failed"), [({}, [False, False]), ({"stale": 0.2}, [True, False]), ({"readier": 0.2}, [False, True])]
)
def test_each_check_fails_for_its_own_cause(fault, failed):
    found = with_survey(respondents(np.random.default_rng(2), **fault), {"small": 5_100, "large": 5_100})
    assert [found["checks"][name]["has_failed"] for name in ("by_age", "by_list")] == failed
    assert len(found["warnings"]) == sum(failed)


def test_a_class_surveyed_in_full_still_has_a_variance():
    found = with_survey(respondents(np.random.default_rng(0)).assign(weight=1.0), {"small": 1_000, "large": 1_000})
    assert all(each["se"] > 10 for each in found["strata"])


def test_a_parent_counts_once_with_the_chance_that_any_unit_answers():
    units = pd.DataFrame({"entity": [1, 1, 2], "weight": [2, 2, 0.9], "vacancies": [0, 3, 0], "told_office": np.nan})
    assert parents(units)[["weight", "has_vacancy"]].to_numpy().tolist() == [[pytest.approx(4 / 3), True], [0.9, False]]
