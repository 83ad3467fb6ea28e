import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from selectolax.lexbor import LexborHTMLParser

import estimation
from estimation.study import study_counts
from tests.support import SMALL_MARKET, Shell, ad, dump, read
from tests.wakat.estimating.test_closing import take_one_link_away
from tests.wakat.reporting.test_report import tables
from wakat.demo.market import write_market

FIRST, SECOND = ("--quarter", "2018Q1"), ("--quarter", "2018Q2")


def page():
    return LexborHTMLParser(Path("report.html").read_text("utf-8"))


def test_exported_weights_give_the_exported_estimates_in_open_and_closed_quarters(linked, market):
    in_frame = read(market[0] / "register.csv")["province"].value_counts().items()
    table = [{"domain": "province", "value": value, "estimate": count / 3} for value, count in in_frame]
    linked.load("survey", [row | {"period": "2018Q1"} for row in table])
    linked("close", "2018Q1", "--draws", 0)
    take_one_link_away(linked)
    linked("export", "entities", "--replicates", 500, "-o", "entities.parquet")
    linked("export", "estimates", "--domain", "province", "--domain", "sector,size", "-o", "estimates.parquet")
    entities, estimates = pd.read_parquet("entities.parquet"), pd.read_parquet("estimates.parquet")
    totals = estimates[estimates["domain"] == "total"].set_index("period")
    assert entities.groupby("period")["weight"].sum().to_dict() == approx(totals["estimate"].to_dict())
    assert totals["estimate"].tolist() == [each["estimate"] for each in linked.json("estimate", "--draws", 0)]
    assert totals["revision"].fillna(0).tolist() == [1, 0, 0, 0] and "private,large" in set(estimates["value"])
    sums = entities.filter(like="weight").groupby([entities["period"], entities["province"]]).sum()
    errors = np.sqrt((sums.drop(columns="weight").sub(sums["weight"], axis=0) ** 2).mean(axis=1))
    provinces = estimates[(estimates["domain"] == "province") & estimates["se"].notna()].set_index(["period", "value"])
    assert provinces["se"].tolist() == approx(errors[provinces.index].tolist())
    assert provinces["estimate"].tolist() == approx(sums["weight"][provinces.index].tolist())
    by_library = estimation.weights(entities).groupby(["period", "size"])["weight"].sum()
    assert len(provinces) > 40 and by_library.loc[:, "large"].tolist() == approx(
        entities[entities["size"] == "large"].groupby("period")["weight"].sum().tolist()
    )


def test_domains_in_the_terminal_and_what_cannot_have_them(linked):
    said = linked("estimate", *FIRST, "--domain", "province", "--summary").out
    assert "mazowieckie" in said and "seat" in said
    assert "province, nace" in linked.fails("estimate", "--domain", "town", code=2)
    assert "--counts lacks" in linked.fails("estimate", "--domain", "nace", "--counts", "x.csv", code=2)
    ran = linked("export", "entities", "--by", "province", *FIRST)
    assert ("weights are blank" in ran.err) == (linked.json("estimate", "--by", "province", *FIRST)[0]["se"] is None)


def test_the_change_has_an_interval_and_a_closed_quarter_keeps_it(linked):
    first, second, *_rest = linked.json("estimate", "--draws", 0)
    change = second["change"]["on_quarter"]
    assert first["change"] == {"on_quarter": None, "on_year": None}
    assert change["percent_low"] < change["percent"] == approx(100 * (second["estimate"] / first["estimate"] - 1))
    assert change["se"] < np.hypot(first["se"], second["se"])
    linked("close", "2018Q2", "--draws", 0)
    take_one_link_away(linked)
    linked("close", "2018Q1", "--draws", 0)
    assert linked.json("estimate", *SECOND)[0]["change"]["on_quarter"] == change


def test_the_change_on_the_year(linked, market):
    for name in ("cbop", "pracuj"):
        ads = read(market[0] / f"{name}.csv").replace("^2018-", "2019-", regex=True)
        linked.load(name, ads.assign(id="n" + ads["id"]).to_dict("records"))
    linked("link")
    change = linked.json("estimate", "--quarter", "2019Q2")[0]["change"]
    assert (change["on_year"]["since"], change["on_year"]["percent"], change["on_year"]["se"]) == ("2018Q2", 0, 0)


def test_diff_explains_one_revision_against_another_by_cause(linked, market):
    linked("close", "2018Q1", "--draws", 0)
    gone, register = take_one_link_away(linked), read(market[0] / "register.csv")
    linked.load("cbop", [ad(f"late{at}", row["name"], nip=row["nip"]) for at, row in register.tail(40).iterrows()])
    linked("link")
    today = linked.json("diff", "2018Q1")
    linked("close", "2018Q1", "--draws", 0)
    linked("withdraw", 6)
    linked("close", "2018Q1", "--draws", 0, "--max-age", 20, "--dependence", "none")
    found = linked.json("diff", "2018Q1", "--from", 1, "--to", 2)
    assert found == today | {"to_revision": 2} and gone in [each["regon"] for each in found["changes"]]
    assert {"import 6 (cbop.csv)", "decision by anna"} <= {each["cause"] for each in found["by_cause"]}
    last = linked.json("diff", "2018Q1", "--to", 3)
    assert {"withdrawal of import 6 (cbop.csv)", "other settings"} <= {each["cause"] for each in last["by_cause"]}
    for each in (found, last):
        assert sum(share["move"] for share in each["by_cause"]) == approx(each["move"])
    assert re.match(r"From revision 1 to 2.*\n\nCause", linked("diff", "2018Q1", "--to", 2).out)
    assert "last revision of 2018Q1 is 3" in linked.fails("diff", "2018Q1", "--from", 2, "--to", 1)
    linked("report", *FIRST, "--revision", 2)
    assert "revised from" in page().css_first("header").text()


@pytest.mark.parametrize("language", ["en", "pl"])
def test_the_report_is_for_readers(linked, language):
    linked.load("pracuj", [ad("late", "Qwyjx")])
    linked("link")
    linked("report", "--lang", language, "--draws", 20)
    text, headings = page().css_first("body").text(separator=" "), [each.text() for each in page().css("h2")]
    assert re.findall(r"--\w+|wakat [a-z]+", text) == [] and "Kierownik robót" in text and "robota" not in text
    assert not any(set(row[1:]) == {"-"} for rows in tables().values() for row in rows)
    assert not re.search(
        "[0-9a-f]{8}", " ".join(each.text(separator=" ") for each in page().css("header, section")[:-2])
    )
    if language == "en":
        assert headings[:2] == ["Provinces", "Industries"] and headings[-4:-2] == ["Definitions and method", "Quality"]
        assert headings[-1] == "Appendix" and "not estimates to quote" in page().css("section")[-1].text()
        assert all(row[0].startswith("All Poland") for row in tables()["The national total under other strata"])


def test_the_workbook_has_the_reports_tables_with_numbers_as_numbers(linked):
    linked("close", "2018Q4", "--note", "=1+1", "--draws", 20)
    for name in ("report.html", "release.xlsx"):
        linked("report", "-o", name, "--draws", 20)
    book = CalamineWorkbook.from_path("release.xlsx")
    contents, *others = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
    sheets = {rows[0][0].partition(". ")[2]: rows[3:] for rows in others}
    assert list(sheets) == list(tables()) and all([rows[0][0]] in contents for rows in others)
    header, first, *_rest = sheets["Entities with a vacancy (negative dependence)"]
    assert header[3] == "95% log-normal: from" and first[1] == round(linked.json("estimate", *FIRST)[0]["estimate"])
    assert sheets["Revisions of closed quarters"][1][-1] == "=1+1"


def test_a_warning_is_said_once_and_counts_get_no_advice_that_needs_a_workspace(wakat):
    study_counts().to_csv("counts.csv", index=False)
    ran = wakat("estimate", "--counts", "counts.csv", "--summary", "--draws", 0)
    assert "What most limits trust" in ran.out and "wakat " not in ran.out
    cells = {"both": [30, 70, 534], "cbop_only": [4902, 3998, 2584], "pracuj_only": [1374, 2267, 3780]}
    first = pd.DataFrame(cells).assign(period="2018Q1", stratum=["small", "medium", "large"])
    pd.concat([first, first.assign(period="2018Q2", both=[30, 80, 534])]).to_csv("counts.csv", index=False)
    ran = wakat("estimate", "--counts", "counts.csv", "--draws", 0)
    assert ran.err.count("reject") == 1 and "\N{EN DASH}" in ran.err and "84.0" in ran.err


def test_histories_are_read_back_though_boards_came_and_went(linked, market):
    ads = read(market[0] / "pracuj.csv")
    for turn, names in enumerate((["a", "b", "c"], ["d", "e"])):
        for at, name in enumerate(names):
            linked.load("ads", ads[at::7].to_dict("records"), "--source", name)
        linked("link")
        if not turn:
            linked("close", "2018Q1", "--draws", 0, "--despite", "the boards repeat Pracuj")
            for number in (5, 6, 7):
                linked("withdraw", number)
    linked("export", "histories", "-o", "histories.csv")
    expected = [each["estimate"] for each in linked.json("estimate", "--draws", 0)]
    assert [each["estimate"] for each in linked.json("estimate", "--counts", "histories.csv", "--draws", 0)] == expected
    assert [each.estimate for each in estimation.estimate(pd.read_csv("histories.csv"), draws=0)] == expected
    assert "nothing to estimate" in linked.fails("export", "histories", "--quarter", "2016Q1")


def test_the_scope_rules_on_a_data_frame_are_those_of_the_commands(linked, market):
    exported = linked.table("export", "ads").set_index("id")
    ads = pd.concat(read(market[0] / f"{name}.csv").assign(source=name) for name in ("cbop", "pracuj")).set_index("id")
    ads = ads.drop(columns=["nip", "regon"]).join(exported[["regon", "nip"]])
    # Whether an ad gave a number of its own no longer shows once it is linked.
    ads = ads[exported["detail"][ads.index] != "no identifier"]
    known = ads.index[ads["regon"] != ""]
    found = estimation.apply_scope(ads)
    assert found.loc[known, "reason"].equals(exported.loc[known, "reason"])
    assert (found["reason"] == "").equals(exported.loc[ads.index, "reason"] == "")


@pytest.fixture(scope="session")
def surveyed_folder(built_once):
    def build():
        write_market(Path(), 2, replace(SMALL_MARKET, sampled=(1, 1, 1)))
        for kind in ("register", "frame", "cbop", "pracuj"):
            Shell()("import", kind, f"{kind}.csv")
        Shell()("link")

    return built_once("surveyed", build)[0]


@pytest.fixture
def surveyed(wakat, surveyed_folder):
    shutil.copytree(surveyed_folder, ".", dirs_exist_ok=True)
    return wakat


def test_answers_are_never_stored(surveyed):
    before, given = dump(), ("--responses", "responses.csv")
    shown = surveyed.json("estimate", *given, *FIRST)[0]["with_survey"]
    surveyed("report", *given, *FIRST), surveyed("export", "estimates", *given)
    assert dump() == before and "Survey alone" not in page().text() and "at random" in page().text()
    surveyed("close", "2018Q1", *given)
    assert shown["is_protected"] and surveyed.json("estimate", *FIRST)[0]["with_survey"] == shown
    assert "No such command" in surveyed.fails("import", "responses", "responses.csv", code=2)


def test_two_revisions_do_not_give_away_the_firm_that_left_the_frame(surveyed):
    answers, listed = read("responses.csv"), surveyed.table("export", "entities", *FIRST)
    answers = answers[answers["period"] == "2018Q1"].merge(read("frame.csv"))
    firm = answers[(answers["vacancies"] == "1") & ~answers["regon"].isin(listed["regon"])].iloc[0]
    shown = []
    for frame in (read("frame.csv"), read("frame.csv").loc[lambda rows: rows["regon"] != firm["regon"]]):
        surveyed.load("frame", frame.to_dict("records")), surveyed("link")
        surveyed("close", "2018Q1", "--draws", 0, "--responses", "responses.csv"), surveyed("report", *FIRST)
        (row,) = tables()["With the survey's answers"]
        shown.append(int(row[1].replace(",", "")))
    exact = estimation.estimate_with_survey(listed.astype({"in_cbop": int, "in_pracuj": int}), answers).iloc[0]
    assert abs(shown[0] - shown[1]) == 0 or abs(shown[0] - shown[1]) >= 4 * exact["most_influence"]
