import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import estimation
from estimation.alternatives.disclosure import protected
from estimation.alternatives.survey import beside_lists, parents
from estimation.findings import headline
from estimation.findings.result import PapersFindings, Result
from estimation.on_entities import weighted_periods
from estimation.weighting.change import change_between, percent_change
from estimation.weighting.replicates import poisson_draws

STUDY = {"small": (100, 8900, 3641), "large": (534, 2584, 3780)}


def entities(counts=STUDY, seed=0):
    flags = ((1, 1), (1, 0), (0, 1))
    rows = [
        (size, *own) for size, cells in counts.items() for own, n in zip(flags, cells, strict=True) for _ in range(n)
    ]
    table = pd.DataFrame(rows, columns=["size", "in_cbop", "in_pracuj"]).assign(period="2018Q1")
    return table.assign(regon=table.index.astype(str), kind=np.random.default_rng(seed).choice([0, 1, 2], len(table)))


def test_the_studys_weights_and_their_error():
    table = estimation.weights(entities(), 400)
    assert table.groupby("size")["weight"].first().to_dict() == approx({"small": 4.3029, "large": 2.7318}, abs=1e-4)
    totals = table.filter(like="weight_").sum()
    assert np.sqrt(((totals - table["weight"].sum()) ** 2).mean()) == approx(3424, rel=0.12)


@settings(max_examples=15)
@given(
    st.integers(0, 99), st.integers(0, 300), st.sampled_from(["negative", "none"]), st.sampled_from(["large", "size"])
)
def test_weights_and_domains_add_up_to_the_estimate_in_any_order(seed, unknown, dependence, by):
    table = entities({"small": (20, 900, 380), "large": (54, 260, 380), "": (unknown // 20, unknown, 0)}, seed)
    table.loc[len(table)] = ["small", 0, 0, "2018Q1", "in another list", 0]
    how = {"by": by, "dependence": dependence, "seed": seed}
    (found,) = estimation.estimate(estimation.capture_table(table, by), dependence=dependence, draws=0)
    weighted = estimation.weights(table, 3, **how)
    assert weighted["weight"].sum() == approx(found.estimate) and not weighted.filter(like="weight").iloc[-1].any()
    pd.testing.assert_frame_equal(
        estimation.weights(table.sample(frac=1, random_state=1), 3, **how).sort_index(), weighted
    )
    domains = estimation.domains(table, ["kind", "size"], **how)
    if not (domains["flag"] == "withheld").any():
        assert domains[["estimate", "by_cbop", "by_pracuj"]].sum().tolist() == approx([found.estimate] * 3)


def test_draws_are_poisson_and_more_replicates_only_add_columns():
    draws = poisson_draws(map(str, range(3000)), 101, 0)
    assert (draws.mean(), draws.var(), (draws == 0).mean()) == approx((1, 1, np.exp(-1)), abs=0.01)
    assert np.abs(np.corrcoef(draws.T) - np.eye(101)).max() < 0.1
    assert (poisson_draws(["7"], 5, 0) == draws[7, :5]).all() and (poisson_draws(["7"], 101, 1) != draws[7]).any()


def test_small_domains_are_flagged_or_withheld():
    table = entities().assign(town="Warszawa")
    table.loc[200:201, "town"], table.loc[300:305, "town"] = "Hel", "Łeba"
    found = estimation.domains(table, "town").set_index("value")
    assert found["flag"].to_dict() == {"Hel": "withheld", "Warszawa": "", "Łeba": "high_cv"}
    assert found.loc["Hel", ["estimate", "se", "by_cbop"]].isna().all() and found.loc["Łeba", "by_pracuj"] == 0


def test_entities_that_stay_listed_narrow_the_error_of_a_change():
    first = entities()

    def error(second):
        both = pd.concat([first, second.assign(period="2018Q2")], ignore_index=True)
        return change_between(*weighted_periods(both, "large", "negative", 0))["se"]

    assert error(first) == 0 and error(first.assign(regon="x" + first["regon"])) == approx(3424 * 2**0.5, rel=0.12)


def test_histories_give_the_papers_estimate_and_the_log_linear_ones():
    table = entities().assign(in_olx=lambda rows: (rows["kind"] == 0).astype(int), stratum=lambda rows: rows["size"])
    histories = table.groupby(["period", "stratum", "in_cbop", "in_pracuj", "in_olx"]).size().reset_index(name="count")
    found = estimation.estimate(histories, draws=0)
    assert found[0].estimate == approx(73237.5, abs=1) and found.lists["2018Q1"]["seen"] == len(table)
    with pytest.raises(ValueError, match="0 and 1"):
        estimation.estimate(histories.assign(in_olx=2))


def surveyed(rng, higher=1.0):
    """The listed entities, and the respondents."""
    count = 6000
    rows = pd.DataFrame(
        {"size": rng.choice(["small", "large"], count), "sector": rng.choice(["public", "private"], count)}
    )
    rows = rows.assign(period="2018Q1", regon=rows.index.astype(str), vacancies=1)
    rows["in_cbop"] = rng.random(count) < 0.2 * np.where(rows["sector"] == "public", higher, 1)
    rows["in_pracuj"] = rng.random(count) < np.where(rows["size"] == "large", 0.3, 0.05)
    rows["weight"] = np.where(rows["size"] == "large", 1.5, 5)
    return rows[rows["in_cbop"] | rows["in_pracuj"]], rows[rng.random(count) < 1 / rows["weight"]]


def test_the_survey_names_a_domain_whose_coverage_differs():
    even, uneven = (
        estimation.estimate_with_survey(*surveyed(np.random.default_rng(0), each)).iloc[0] for each in (1, 2)
    )
    assert even["low"] < 6000 < even["high"] and even["uneven_coverage"] == []
    assert {each["value"]: each["is_higher"] for each in uneven["uneven_coverage"]} == {
        "private": False,
        "public": True,
    }


def test_two_published_figures_say_little_of_the_respondent_between_them():
    """Whoever bets that a fall means "it had a vacancy" is right hardly more often than by tossing a coin."""
    right = []
    for seed in range(12):
        listed, units = surveyed(np.random.default_rng(seed))
        listed, table = listed.set_index("regon"), np.array([[1, 9, 5], [5, 9, 9]])
        respondents = parents(units.assign(entity=units["regon"], told_office=np.nan)).assign(
            size=units["size"].to_numpy()
        )
        heaviest = respondents.index[(respondents["size"] == "small") & respondents["entity"].isin(listed.index)][0]
        whole, less = (beside_lists(each, listed) for each in (respondents, respondents.drop(heaviest)))
        assert less["survey_alone"] == approx(whole["survey_alone"] - 5) and less["estimate"] > whole["estimate"]
        for turn in range(100):
            first, second = (
                protected(whole, table, f"a{turn}"),
                protected(less if turn % 2 else whole, table, f"b{turn}"),
            )
            right.append((second["estimate"] > first["estimate"]) == turn % 2)
            assert not (first["survey_alone"] or first["strata"] or first["checks"] or first["by_readiness"])
            assert abs(first["estimate"] - whole["estimate"]) < whole["se"]
    assert np.mean(right) < 0.6


def test_replicates_keep_the_entities_whose_stratum_is_unknown():
    table = estimation.weights(entities(STUDY | {"": (30, 2500, 1000)}), 200)
    unknown = table[table["size"] == ""].filter(like="weight").sum()
    assert unknown.drop("weight").mean() == approx(unknown["weight"], rel=0.02)
    assert table.filter(like="weight_").sum().mean() == approx(table["weight"].sum(), rel=0.02)


def test_a_change_is_beyond_chance_from_two_standard_errors():
    before, after = np.full(2, 1000.0), 1100 * np.exp([-0.04, 0.04])
    margin = math.exp(1.96 * 0.04)
    assert percent_change(1000, 1100, before, after) == approx([10, 110 / margin - 100, 110 * margin - 100], abs=0.01)


@pytest.mark.parametrize(("scale", "exceeds_chance"), [(0.7, True), (0.92, False), (1.08, False), (1.4, True)])
def test_a_change_of_one_standard_error_may_be_chance(scale, exceeds_chance):
    scaled = {size: [round(scale * count) for count in cells] for size, cells in STUDY.items()}
    later = entities(scaled).assign(period="2018Q2", regon=lambda rows: "other " + rows["regon"])
    change = change_between(
        *weighted_periods(pd.concat([entities(), later], ignore_index=True), "large", "negative", 0)
    )
    assert change["exceeds_chance"] == exceeds_chance and change["percent"] == approx(100 * scale - 100, abs=1)
    assert change["difference"] == approx((scale - 1) * 73_237, abs=500)
    assert change["se"] == approx(3424 * math.sqrt(1 + scale), rel=0.15)


@pytest.mark.parametrize(("scale", "exceeds_chance"), [(0.85, True), (0.9, False), (1.12, False), (1.16, True)])
def test_from_counts_alone_the_two_quarters_errors_add(scale, exceeds_chance):
    rows = [
        (period, size, *(round(factor * count) for count in cells))
        for period, factor in (("2018Q1", 1), ("2018Q2", scale))
        for size, cells in STUDY.items()
    ]
    counts = pd.DataFrame(rows, columns=["period", "stratum", "both", "cbop_only", "pracuj_only"])
    before, after = (Result.of(PapersFindings(fit)) for fit in estimation.estimate(counts, draws=0))
    assert headline.change(before, after).exceeds_chance == exceeds_chance


def test_protection_lets_out_these_figures_and_no_other():
    listed, units = surveyed(np.random.default_rng(0), 2)
    respondents = parents(units.assign(entity=units["regon"], told_office=1.0))
    respondents = respondents.assign(size=units["size"].to_numpy(), sector=units["sector"].to_numpy())
    exact = beside_lists(respondents, listed.set_index("regon"))

    def figures(value, path=""):
        if isinstance(value, dict | list):
            parts = value.items() if isinstance(value, dict) else enumerate(value)
            return {at: figure for key, part in parts for at, figure in figures(part, f"{path}/{key}").items()}
        return {path: value} if isinstance(value, int | float) and not isinstance(value, bool) else {}

    shown, secret = figures(protected(exact, np.array([[10, 900, 380], [54, 260, 380]]), "key")), figures(exact)
    rounded = {f"{of}/{name}" for of in ("", "/rate_ratio") for name in ("estimate", "se", "low", "high")}
    levels = {path for path in shown if path.endswith("/p_value") and shown[path] == 0.05}
    assert set(shown) - levels == rounded | {"/rate_ratio/papers_estimate"}
    assert any("found_in_cbop" in path for path in secret)
    assert not {shown[path] for path in rounded} & {*secret.values()}


def test_a_change_draws_both_quarters_with_the_later_ones_seed():
    both = pd.concat([entities(), entities().assign(period="2018Q2")], ignore_index=True)
    (earlier, _), (_, later) = (weighted_periods(both, "large", "negative", seed) for seed in (0, 1))
    assert change_between(earlier, later)["se"] == 0
