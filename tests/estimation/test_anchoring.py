from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import estimation
from estimation.on_entities import weighted_periods
from estimation.study import section_rates
from estimation.weighting.anchoring import SurveyRow, SurveyTable, fit_anchor, in_classification
from estimation.weighting.design import FrameCell
from estimation.weighting.domains import domains_of
from estimation.weighting.weights import WeightedSample

SECTIONS = section_rates()


def market(seed, period="2018Q1", count=30_000):
    """Its listed entities, and the true table. The lists are as uneven as the study's."""
    rng = np.random.default_rng(seed)
    at, is_large = rng.choice(len(SECTIONS), count, p=SECTIONS["share"]), rng.random(count) < 0.26
    cbop, pracuj = SECTIONS[["cbop", "pracuj"]].to_numpy().T[:, at]
    in_cbop = rng.random(count) < 0.17 * cbop
    in_pracuj = np.where(
        rng.random(count) < 0.07 * pracuj, ~in_cbop, rng.random(count) < np.where(is_large, 0.18, 0.012) * pracuj
    )
    rows = pd.DataFrame({"nace": SECTIONS.index[at], "province": rng.choice(["02", "14", "30"], count)})
    rows = rows.assign(size=np.where(is_large, "large", "small"), in_cbop=in_cbop, in_pracuj=in_pracuj, period=period)
    truth = [(name, value, n) for name in ("nace", "province") for value, n in rows[name].value_counts().items()]
    table = pd.DataFrame(truth, columns=["domain", "value", "estimate"]).assign(period=period)
    return rows.assign(regon=rows.index.astype(str))[in_cbop | in_pracuj], table


def surveyed(table, cv=0.02, level=0.7):
    return table.assign(estimate=level * table["estimate"], se=level * cv * table["estimate"])


def errors(found, table):
    truth = found["value"].map(table.set_index("value")["estimate"])
    return (found["estimate"] / found["estimate"].sum() / (truth / truth.sum()) - 1).abs()


def test_the_survey_corrects_the_shares_and_leaves_the_level():
    entities, table = market(0)
    plain, anchored = (estimation.domains(entities, "nace", survey=each) for each in (None, surveyed(table)))
    assert errors(plain, table).mean() > 0.3 and errors(anchored, table).mean() < 0.01
    assert anchored["estimate"].sum() == approx(plain["estimate"].sum())
    assert plain["lists_only"].all() and not anchored["lists_only"].any()


def test_a_survey_that_agrees_with_the_lists_changes_nothing():
    entities, _table = market(1)
    plain = estimation.domains(entities, "nace")
    survey = plain.assign(se=0.1 * plain["estimate"], estimate=plain["estimate"] * np.linspace(0.97, 1.03, len(plain)))
    assert estimation.domains(entities, "nace", survey=survey)["estimate"].tolist() == approx(
        plain["estimate"].tolist()
    )


def test_the_shrinkage_is_that_of_fay_and_herriot():
    """With equal v, A + v is the mean square of r."""
    lists = {"a": np.array([100.0, 90]), "b": np.array([100.0, 110])}
    anchor = fit_anchor(SurveyTable("x", "p", [SurveyRow(("a",), 30, 3), SurveyRow(("b",), 70, 7)]), lists)
    mean_square = (np.log(0.6) ** 2 + np.log(1.4) ** 2) / 2
    assert [domain.shrinkage for domain in anchor.domains] == approx([1 - 0.01 / mean_square] * 2, abs=0.001)


def test_rows_that_the_table_lacks_are_pooled_and_a_missing_error_comes_from_the_total():
    lists = {name: np.array([100.0, 100]) for name in "abcd"}
    rows = [SurveyRow(("a",), 500, None), SurveyRow(("a", "b"), 750, None)]
    anchor = fit_anchor(SurveyTable("x", "p", rows, SurveyRow((), 1000, 50)), lists)
    assert [(each.values, each.survey) for each in anchor.domains] == [(["a"], 500), (["b"], 250), (["c", "d"], 250)]
    assert [each.variance for each in anchor.domains] == approx([0.005, 0.01, 0.01])


def test_a_table_of_the_other_pkd_is_converted():
    rows = [SurveyRow(("J",), 30, 3), SurveyRow(("K",), 40, 4), SurveyRow(("L",), 50, 5)]
    assert in_classification(rows, "2007", "2025") == [(("J",), 70, 5), (("K",), 50, 5)]
    assert [row.values for row in in_classification(rows, "2025", "2007")] == [("J", "K"), ("L",), ("M",)]


@pytest.mark.parametrize("seed", range(3))
def test_every_table_cross_and_replicate_adds_up(seed):
    entities, table = market(seed, count=12_000)
    survey = surveyed(table, cv=0.05)
    plain, raked = (
        estimation.weights(entities, 20, survey=each, seed=seed).filter(like="weight") for each in (None, survey)
    )
    by_size = [each.groupby(entities["size"]).sum().to_numpy() for each in (plain, raked)]
    assert by_size[1] == approx(by_size[0]) and not np.allclose(plain, raked)
    cross = estimation.domains(entities, ["nace", "size"], survey=survey).dropna(subset="estimate")
    by_cross = raked["weight"].groupby(entities["nace"] + "," + entities["size"]).sum()
    assert cross["estimate"].tolist() == approx(by_cross[cross["value"]].tolist())
    fewer = estimation.weights(entities, 4, survey=survey, seed=seed).filter(like="weight")
    assert fewer.to_numpy() == approx(raked.iloc[:, :5].to_numpy())


def test_a_quarter_with_no_table_takes_the_ratios_of_the_latest_with_their_error():
    (first, table), (second, later_table) = market(0), market(1, "2018Q2")
    both = pd.concat([first, second], ignore_index=True)
    carried, own = (
        estimation.domains(both, "nace", survey=surveyed(each)).query("period == '2018Q2'")
        for each in (table, pd.concat([table, later_table]))
    )
    assert set(carried["anchored_to"]) == {"2018Q1"} and errors(carried, later_table).mean() < 0.12
    plain = estimation.domains(second, "nace")
    assert (carried["se"] / carried["estimate"]).mean() > 1.1 * (plain["se"] / plain["estimate"]).mean()
    assert (carried["se"] / carried["estimate"]).mean() > (own["se"] / own["estimate"]).mean()


@given(st.integers(1, 400), st.booleans())
def test_no_figure_or_limit_that_is_shown_exceeds_the_frame(room, is_anchored):
    (entities, table), sample = SMALL, SAMPLE
    rows = [
        SurveyRow((row.value,), row.estimate, row.se) for row in surveyed(table).query("domain == 'nace'").itertuples()
    ]
    anchors = [sample.anchor_to(SurveyTable("nace", "2018Q1", rows))] if is_anchored else []
    seen = entities["nace"].value_counts()
    frame = [FrameCell("", name, "", "", count + (room if name == "F" else 10**5)) for name, count in seen.items()]
    found = domains_of(WeightedSample(entities, replace(sample.design, anchors=anchors, frame=frame)), ["nace"])
    assert all(
        row["high"] is None or row["estimate"] <= row["high"] * (1 + 1e-6) <= row["in_frame"] + 1 for row in found
    )
    assert sum(row["estimate"] or 0 for row in found) == approx(sample.estimate.estimate, rel=0.01)
    assert not (is_anchored and any(row["flag"] == "over_frame" for row in found))


SMALL = market(2, count=3_000)
(SAMPLE,) = weighted_periods(SMALL[0], "large", "none", 0)


def test_a_domain_that_is_held_at_the_entities_seen_still_has_an_upper_limit():
    entities, table = market(0)
    too_few = surveyed(table.assign(estimate=table["estimate"].mask(table["value"] == "J", 5)))
    row = estimation.domains(entities, "nace", survey=too_few).set_index("value").loc["J"]
    assert row["estimate"] == approx(row["seen"]) and row["high"] >= row["estimate"] + 1.95 * row["se"] > row["seen"]


def test_a_table_with_no_errors_at_all_gets_those_of_the_survey_of_2018():
    table = SurveyTable("nace", "2018Q1", [SurveyRow(("C",), 750, None), SurveyRow(("F",), 250, None)])
    anchor = fit_anchor(table, {"C": np.array([500.0, 510]), "F": np.array([500.0, 490])})
    assert [domain.variance for domain in anchor.domains] == approx([0.04**2 / 0.75, 0.04**2 / 0.25])
