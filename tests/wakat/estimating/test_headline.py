"""Anchored domains, the public sector and the other estimators, from files to release."""

import json
import re
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from selectolax.lexbor import LexborHTMLParser

from estimation.settings import Settings
from estimation.study import study_counts
from tests.support import SMALL_MARKET, Shell, call, read, write
from tests.wakat.reporting.test_report import tables
from wakat.demo.market import write_market
from wakat.reviewing.outlook import review_outlook

MARKET = replace(
    SMALL_MARKET, entities=6_000, stray_ads=20, sampled=(1, 1, 1), p3=(0.25, 0.35), p1=0.25, p2=(0.15, 0.45)
)
MARKET = replace(MARKET, ads_each=(1,), is_uneven=True, public_duty=0.9)
FIRST, SECOND, QUICK = ("--quarter", "2018Q1"), ("--quarter", "2018Q2"), ("--draws", 0)
POOLED, ANSWERS = ("--public", "pooled"), ("--responses", "responses.csv")


@pytest.fixture(scope="session")
def office_folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("office")):
        truth = write_market(folder, 3, MARKET)
        answers = read("answers.csv").set_index("id")["regon"]
        for name in ("cbop", "pracuj", "olx"):  # Exact links, in the first half of the year.
            ads = read(f"{name}.csv").query("published < '2018-07'")
            ads.assign(regon=ads["id"].map(answers), nip="").to_csv(f"{name}.csv", index=False)
        for arguments in ("register register.csv", "cbop cbop.csv", "pracuj pracuj.csv", "ads olx.csv --source olx"):
            Shell()("import", *arguments.split())
        Shell()("link")
    return folder, truth


@pytest.fixture
def office(wakat, office_folder):
    shutil.copytree(office_folder[0], ".", dirs_exist_ok=True)
    return wakat


def exported(wakat, what, *flags):
    wakat("export", what, "-o", "table.parquet", *QUICK, *flags)
    return pd.read_parquet("table.parquet")


def text_of(path):
    return " ".join(LexborHTMLParser(Path(path).read_text("utf-8")).css_first("body").text(separator=" ").split())


def test_without_a_table_domains_are_flagged_and_shown_as_counts(office):
    rows = exported(office, "estimates", *SECOND, "--domain", "nace")[1:]
    assert rows["flag"].str.contains("lists_only").all() and rows["seen_in_cbop"].sum()
    figures = ["estimate", "se", "low", "high", "by_cbop", "by_pracuj", "share", "percent_change"]
    in_json = pd.DataFrame(office.json("estimate", *SECOND, *QUICK, "--domain", "nace")[0]["domains"])
    assert rows[figures].isna().all(axis=None) and in_json[figures].isna().all(axis=None)
    office("report", *SECOND, *QUICK)
    (row, *_rest) = tables()["NACE section, 2018Q2: entities in the lists"]
    assert len(row) == 4 and int(row[3]) == rows["seen"][1] and "no table of the survey" in text_of("report.html")
    assert "wakat import survey" in office("estimate", *SECOND, *QUICK, "--domain", "nace").out


def test_a_table_anchors_the_domains_and_a_revision_keeps_them(office, office_folder):
    flags, truth = (*SECOND, "--domain", "nace"), office_folder[1].by_domain

    def mean_error(rows):
        true = rows["value"][1:].map(lambda letter: truth["2018Q2", "nace", letter])
        return (rows["estimate"][1:] / rows["estimate"][0] / (true / true.sum()) - 1).abs().mean()

    by_lists = exported(office, "entities", *SECOND).groupby("nace")["weight"].sum()
    plain = exported(office, "estimates", *flags).assign(estimate=[by_lists.sum(), *by_lists])
    published = read("survey-tables.csv")
    office.load("survey", published.query("period == '2018Q1'").to_dict("records"))
    assert exported(office, "estimates", *flags)["flag"][1:].str.contains("earlier_table").all()
    assert "has no table for 2018Q2 yet" in " ".join(office("estimate", *flags, *QUICK).out.split())
    office("import", "survey", "survey-tables.csv")
    anchored = exported(office, "estimates", *flags)
    assert mean_error(anchored) < 0.6 * mean_error(plain) and not anchored["flag"].str.contains("_only|earlier").any()
    assert anchored["share"][1] == approx(anchored["estimate"][1] / anchored["in_frame"][1])
    before = exported(office, "estimates", *FIRST, "--domain", "nace")["estimate"][1]
    assert anchored["percent_change"][1] == approx(100 * (anchored["estimate"][1] / before - 1))
    office("close", "2018Q2", *QUICK)
    office("withdraw", 5), office("withdraw", 6)
    pd.testing.assert_frame_equal(
        *(e.drop(columns="revision") for e in (exported(office, "estimates", *flags), anchored))
    )
    sums = exported(office, "entities", *SECOND).groupby("nace")["weight"].sum()
    assert sums.tolist() == approx(anchored["estimate"][1:].tolist())


def test_exported_estimates_are_read_back_as_a_survey_table(office):
    office("import", "survey", "survey-tables.csv")
    office("export", "estimates", *QUICK, "--domain", "nace", "--domain", "province,size", "-o", "ours.csv")
    office("withdraw", 5)
    assert "PKD 2007, as the file says" in office("import", "survey", "ours.csv").err
    assert not exported(office, "estimates", *FIRST, "--domain", "nace")["flag"].str.contains("lists_only").any()


def test_public_entities_are_estimated_apart_when_the_data_show_a_duty(office, connect):
    (apart,), (pooled,) = (office.json("estimate", *FIRST, "--draws", 50, "--sensitivity", *f) for f in ((), POOLED))
    *private, public = apart["strata"]
    chapman = (public["both"] + public["cbop_only"] + 1) * (public["both"] + public["pracuj_only"] + 1) / (
        public["both"] + 1
    ) - 1
    assert (public["stratum"], public["estimate"]) == ("public_apart", approx(chapman))
    assert apart["public_sector"]["is_apart"] and not pooled["public_sector"]["is_apart"]
    assert apart["estimate"] == approx(chapman + sum(each["estimate"] for each in private)) != pooled["estimate"]
    assert "may be far off" in pooled["warnings"][-1] and "estimated apart" in " ".join(apart["warnings"])
    unvaried = [
        variant["estimate"]
        for name in ("ratio", "max_age")
        for variant in apart["sensitivity"][name]
        if variant["label"] in ("1", "30")
    ]
    assert unvaried == approx([apart["estimate"]] * 2) and apart["with_undecided"]["estimate"] == approx(
        apart["estimate"], rel=0.02
    )
    assert review_outlook(connect(), Settings(), 2018 * 4).reach.estimate == approx(apart["estimate"])
    weights = (
        exported(office, "entities", *FIRST, "--replicates", 200).filter(regex="weight|sector").groupby("sector").sum()
    )
    assert weights["weight"]["public"] == approx(chapman) == approx(weights.loc["public"].mean(), rel=0.1)
    office("export", "counts", *FIRST, "-o", "counts.csv")
    assert office.json("estimate", "--counts", "counts.csv", *QUICK)[0]["estimate"] == approx(apart["estimate"])


def test_a_switch_of_model_is_a_break_in_the_series(office):
    office("close", "2018Q1", *QUICK, *POOLED)
    assert office.json("estimate", *SECOND, *QUICK)[0]["change"]["on_quarter"]["series_break"] == "method"
    said = " ".join(office("estimate", *SECOND, *QUICK, "--summary").out.split())
    assert "break in the series" in said and "than a quarter before" not in said


def test_from_june_2025_a_frame_needs_sectors_and_the_series_breaks(wakat, office_folder):
    wakat.load("register", read(office_folder[0] / "register.csv").drop(columns="sector").to_dict("records"))
    for name in ("cbop", "pracuj"):
        wakat.load(
            name, read(office_folder[0] / f"{name}.csv").replace("^2018-", "2025-", regex=True).to_dict("records")
        )
    wakat("link")
    first, second = wakat.json("estimate", *QUICK)[:2]
    assert ["June 2025" in " ".join(each["warnings"]) for each in (first, second)] == [False, True]
    assert second["change"]["on_quarter"]["series_break"] == "public_duty"


@pytest.mark.parametrize(("estimator", "field"), [("survey", "with_survey"), ("lists", "lists")])
def test_the_chosen_estimator_gives_the_headline_weights_and_change(office, estimator, field):
    Path("wakat.toml").write_text(f'[estimate]\nestimator = "{estimator}"\nresponses = "responses.csv"\ndraws = 0')
    first, second = office.json("estimate")[:2]
    papers = office.json("estimate", *SECOND, "--estimator", "paper")[0]["estimate"]
    assert second["paper"]["estimate"] == papers != second["estimate"] and second["estimator"] == estimator
    assert second["change"]["on_quarter"]["before"] == first["estimate"]
    sums = exported(office, "entities", *SECOND, "--replicates", 200).filter(like="weight").sum()
    assert sums["weight"] == approx(second["estimate"]) and sums.std() == approx(second["se"], rel=0.4)
    office("close", "2018Q2")
    (closed,) = office.json("estimate", *SECOND)
    figure = closed[field].get("chosen") or closed[field]
    assert closed["estimate"] == figure["estimate"] == second["estimate"]
    assert estimator == "lists" or figure["is_protected"]
    assert office.json("diff", "2018Q2")["move"] == 0
    office("report", "--lang", "pl"), office("report", "--release")
    assert "Range of assumptions" in text_of("release.html") or estimator == "lists"


def test_an_estimator_with_no_figure_does_not_fall_back(office):
    (found,) = office.json("estimate", *FIRST, *QUICK, "--estimator", "survey")
    assert found["estimate"] is None and found["paper"]["estimate"] and "there are none" in found["warnings"][0]
    assert "was not closed" in office.fails("close", "2018Q1", *QUICK, "--estimator", "survey")


def test_the_release_has_the_figure_the_series_the_reason_and_the_imprint(office):
    imprint = 'publisher = { en = "The <Office>", pl = "Urząd" }\ncontact = "a@example.org"\nnext-release = 2018-11-15'
    sources = '[[source]]\nkind = "survey"\nfiles = "survey-tables.csv"'
    Path("wakat.toml").write_text(f"{sources}\n[estimate]\ndraws = 0\n[release]\n{imprint}", "utf-8")
    call("run", *SECOND)
    english = text_of("out/internal/release-2018Q2-en.html")
    for words in (
        "The <Office>",
        "Provisional",
        "not seasonally adjusted",
        "C Manufacturing",
        "mazowieckie",
        "2018-11-15",
    ):
        assert words in english
    assert "Urząd" in text_of("out/internal/release-2018Q2-pl.html") and not re.search(r"\.csv|--\w|wakat ", english)
    office("close", "2018Q2"), office("close", "2018Q2", "--max-age", 20, "--note", "a shorter age limit")
    office("report", "--release", *SECOND, "--lang", "pl")
    assert "Dane ostateczne" in text_of("release.html")
    assert re.search(
        r"revision 2\. It is revised from [\d,]+.* The reason: a shorter age limit\.", text_of("release-en.html")
    )


def test_every_warning_of_the_terminal_is_in_the_json_and_the_report_without_its_remedy(office):
    office.load("survey", [{"period": "2018Q1", "stratum": "large", "estimate": 100, "se": 10}])
    office.load("aliases", [{"name": "Migotka", "regon": read("register.csv")["regon"][0]}])
    flags = (*FIRST, *QUICK, *POOLED, *ANSWERS)
    warnings, said = office.json("estimate", *flags)[0]["warnings"], " ".join(office("estimate", *flags).err.split())
    assert said.count("Warning, 2018Q1") == len(warnings) >= 3 and all(each in said for each in warnings)
    office("report", *flags)
    page = text_of("report.html")
    assert (
        all(words in page for words in ("The links are stale", "may be far off", "is 100, far from"))
        and "--" not in page
    )


def test_the_surveys_figure_for_large_entities_is_said_to_be_far_from_ours(wakat):
    study_counts().to_csv("counts.csv", index=False)
    figures = {"total": 54_655, "small_medium": 47_393, "large": 7_262}
    write("survey.csv", [{"period": "2018Q1", "stratum": k, "estimate": v, "se": v / 20} for k, v in figures.items()])
    ran = wakat("estimate", "--counts", "counts.csv", "--survey", "survey.csv", *FIRST, *QUICK, "--json")
    (warning,) = json.loads(ran.out)[0]["warnings"]
    assert "7,262, far from our 18,844" in warning


@pytest.mark.parametrize("language", ["en", "pl"])
def test_sheets_have_whole_names(office, language):
    office("import", "survey", "survey-tables.csv"), office("close", "2018Q1", "--draws", 20, *ANSWERS)
    office("report", "-o", "report.xlsx", "--lang", language, "--draws", 20, *ANSWERS)
    names = CalamineWorkbook.from_path("report.xlsx").sheet_names
    assert len(names) > 25 and [name for name in names if "…" in name] == []
