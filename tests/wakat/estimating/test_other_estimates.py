import json
from pathlib import Path

import pandas as pd
import pytest
from stdnum.pl import regon as stdnum_regon

import estimation
from tests.support import REGISTER, ad, close_past_the_gate, entity, nip, regon, reviewer, write

SIZES = {"small": range(100, 140), "large": range(200, 240)}
SECRET = 47_613  # A number of vacancies that must never show.


def answer(number, vacancies=SECRET, weight=2, **more):
    return {"period": "2018Q1", "regon": regon(number), "vacancies": vacancies, "weight": weight} | more


@pytest.fixture
def lists(wakat):
    """Of each size's 40, CBOP has the first 10 or 20, and Pracuj the 8th to the 12th or 24th."""
    wakat.load("register", [entity(at, f"FIRMA {at}", size=size) for size, own in SIZES.items() for at in own])
    wakat.load("cbop", [ad(at, "Firma", nip=nip(at)) for at in (*range(100, 110), *range(200, 220))])
    wakat.load("pracuj", [ad(at, "Firma", nip=nip(at)) for at in (*range(107, 112), *range(207, 224))])
    wakat("link")
    return wakat


def with_survey(wakat, rows):
    return wakat.json("estimate", "--draws", 0, "--responses", write("responses.csv", rows))[0]["with_survey"]


def exact(wakat, rows):
    """Only the library gives it."""
    entities = wakat.table("export", "entities").astype({"in_cbop": int, "in_pracuj": int})
    sizes = {regon(at): size for size, own in SIZES.items() for at in own}
    responses = pd.DataFrame(rows)
    return estimation.estimate_with_survey(entities, responses.assign(size=responses["regon"].map(sizes))).iloc[0]


def test_the_estimate_is_those_seen_over_the_listed_share_of_respondents(lists):
    found = exact(lists, [answer(at) for own in SIZES.values() for at in own[::2]])
    assert [each["estimate"] for each in found["strata"]] == pytest.approx([12 / 0.3, 24 / 0.6])
    assert (found["survey_alone"], found["rate_ratio"]["estimate"]) == (80, 2)
    assert found["low"] < found["estimate"] < found["high"] and found["rate_ratio"]["is_within_range"] is False


def test_a_command_lets_out_only_the_protected_figures(lists):
    rows = [answer(at, weight=1.1719, reported=1) for own in SIZES.values() for at in own]
    shown, secret = with_survey(lists, rows), exact(lists, rows)
    assert secret["found_in_cbop"] and secret["survey_alone"] and secret["most_influence"] and secret["checks"]
    figures = {"estimate", "se", "low", "high", "rate_ratio", "is_protected"}
    assert {name for name, value in shown.items() if value} <= {*figures, "warnings", "uneven_coverage"}
    assert shown["estimate"] % 10 == 0 and shown["se"] != secret["se"]


def test_faulty_rows_are_named_and_no_answer_is_ever_shown(lists):
    units = [f"{regon(100)}{at:04}" for at in (1, 2)]
    rows = [answer(at, weight=3.1719) for own in SIZES.values() for at in own[1:]]
    rows += [answer(0, regon=each + stdnum_regon.calc_check_digit(each)) for each in units]
    rows += [answer(101), answer(999), answer(102, weight=-3.1719), answer(103, weight=0), answer(104, f"{SECRET}x")]
    ran = lists("estimate", "--json", *(given := ("--responses", write("responses.csv", rows))))
    for row, cause in ((82, "repeats the unit of row 2"), (84, "weight"), (85, "weight"), (86, "vacancies")):
        assert any(f"row {row}:" in line and cause in line for line in ran.err.splitlines())
    lists("report", "-o", "report.html", *given)
    Path("bare.csv").write_text(f"2018Q1,{regon(999)},{SECRET},3.1719\n", encoding="utf-8")
    shown = [*ran[1:], Path("report.html").read_text("utf-8"), lists.fails("estimate", "--responses", "bare.csv")]
    assert not [secret for secret in (str(SECRET), "47,613", "3.1719", regon(999)) if secret in "".join(shown)]


def test_a_figure_from_fewer_than_three_respondents_is_withheld(lists):
    found = exact(lists, few := [answer(at) for at in (100, 101)])
    assert [found[key] for key in ("estimate", "survey_alone", "rate_ratio", "checks")] == [None] * 4
    found = exact(lists, [*few, *map(answer, SIZES["large"])])
    assert [each["stratum"] for each in found["strata"]] == ["small_large"] and found["rate_ratio"] is None


def test_another_board_is_one_more_list_and_leaves_the_papers_figure(lists):
    counts, paper = lists("export", "counts").out, lists.json("estimate")[0]["estimate"]
    lists.load("ads", [ad(at, "Firma", nip=nip(at)) for own in SIZES.values() for at in own[::3]], "--source", "OLX")
    lists("link")
    (found,) = lists.json("estimate")
    assert (lists("export", "counts").out, found["estimate"]) == (counts, paper)
    assert (lists.table("export", "entities")["in_olx"] == "1").sum() == len(lists.links("olx")) == 28
    lists("export", "histories", "-o", "histories.csv")
    assert lists.json("estimate", "--counts", "histories.csv")[0]["lists"] == found["lists"]
    close_past_the_gate("2018Q1")
    lists("withdraw", 4)
    assert lists.json("estimate")[0]["lists"] == found["lists"] and not len(lists.links("olx"))
    assert 1 in found["lists"]["histories"]  # So the report leaves out its chart of them.
    for language, title in (("en", "From all the lists"), ("pl", "Ze wszystkich list")):
        lists("report", "--lang", language)
        assert title in (page := Path("report.html").read_text("utf-8")) and "each combination of lists" not in page


@pytest.mark.parametrize("company_id", ["", "17"])
def test_one_employer_on_two_boards_costs_one_decision(wakat, connect, company_id):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Dublex", company_id=company_id)])
    wakat.load("ads", [ad(1, "DUBLEX", company_id="5"), ad(2, "Qwyjx", company_id="17")], "--source", "olx")
    wakat("link")
    assert reviewer(connect(), quarter=2018 * 4).work.left() == 2  # Dublex, and Qwyjx, which has no candidate.
    wakat.load("decisions", [{"source": "olx", "employer": "Dublex", "verdict": "accept", "nip": nip(8)}])
    assert wakat.table("export", "entities")[["regon", "in_pracuj", "in_olx"]].to_numpy().tolist() == [
        [regon(8), "1", "1"]
    ]


def test_a_table_of_histories_needs_no_cbop_and_its_faults_are_named(wakat):
    rows = [
        {"P": at & 1, "Q": at >> 1 & 1, "E": at >> 2, "count": n}
        for at, n in enumerate([69, 55, 21, 63, 17, 18, 28], 1)
    ]
    write("h.csv", [*rows, {"P": "Razem", "count": 271}])
    ran = wakat("estimate", "--counts", "h.csv", "--json")
    assert round(json.loads(ran.out)[0]["lists"]["chosen"]["estimate"]) == 1313 and "row 9" in ran.err
    assert "1,313" in wakat("estimate", "--counts", "h.csv").out
    wakat("report", "--counts", "h.csv")
    for fault, cause in (({"P": 2}, "0 or 1"), ({}, "twice"), ({"P": 0}, "no list")):
        write("h.csv", [*rows, rows[0] | fault])
        assert cause in wakat.fails("estimate", "--counts", "h.csv")


def test_a_list_needs_a_name_of_its_own(wakat):
    write("ads.csv", [ad(1, "Firma")])
    assert "short name" in wakat.fails("import", "ads", "ads.csv", "--source", "register", code=2)
    for name in "abc":
        wakat("import", "ads", "ads.csv", "--source", name)
    assert "five lists at most" in wakat.fails("import", "ads", "ads.csv", "--source", "d")
