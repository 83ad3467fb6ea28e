"""Anchored domains, the public sector and the other estimators, from files to release."""

import json
import math
import re
import shutil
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
ANSWERS = ("--responses", "responses.csv")


@pytest.fixture(scope="session")
def office_folder(built_once):
    def build():
        truth = write_market(Path(), 3, MARKET)
        answers = read("answers.csv").set_index("id")["regon"]
        for name in ("cbop", "pracuj", "olx"):  # Exact links, in the first half of the year.
            ads = read(f"{name}.csv").query("published < '2018-07'")
            ads.assign(regon=ads["id"].map(answers), nip="").to_csv(f"{name}.csv", index=False)
        for arguments in ("register register.csv", "cbop cbop.csv", "pracuj pracuj.csv", "ads olx.csv --source olx"):
            Shell()("import", *arguments.split())
        Shell()("link")
        return truth

    return built_once("office", build)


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


def in_2025(wakat, folder, register):
    wakat.load("register", register.to_dict("records"))
    for name in ("cbop", "pracuj"):
        wakat.load(name, read(folder / f"{name}.csv").replace("^2018-", "2025-", regex=True).to_dict("records"))
    wakat("link")


def test_from_june_2025_the_public_entities_are_estimated_apart(wakat, office_folder, connect):
    in_2025(wakat, office_folder[0], read(office_folder[0] / "register.csv"))
    pooled, apart = wakat.json("estimate", "--draws", 50, "--sensitivity")[:2]
    assert [each["stratum"] for each in pooled["strata"]] == ["small_medium", "large"]
    assert [each["stratum"] for each in apart["strata"][2:]] == ["public_small_medium", "public_large"]
    assert apart["estimate"] == approx(office_folder[1].sizes["2018Q2"], abs=3 * apart["se"]) and apart["is_fit"]
    assert apart["change"]["on_quarter"]["series_break"] == "public_duty"
    variants = (variant for name in ("ratio", "max_age") for variant in apart["sensitivity"][name])
    assert [each["estimate"] for each in variants if each["label"] in ("1", "30")] == approx([apart["estimate"]] * 2)
    assert apart["with_undecided"]["estimate"] == approx(apart["estimate"], rel=0.02)
    assert review_outlook(connect(), Settings(), 2025 * 4 + 1).reach.estimate == approx(apart["estimate"])
    weights = exported(wakat, "entities", *(flags := ("--quarter", "2025Q2")), "--replicates", 200)
    of_public = weights[weights["sector"] == "public"].filter(like="weight").sum()
    assert of_public["weight"] == approx(sum(each["estimate"] for each in apart["strata"][2:]))
    assert of_public.median() == approx(of_public["weight"], rel=0.1)
    for table in ("counts", "histories"):
        wakat("export", table, *flags, "-o", "counts.csv")
        (again,) = wakat.json("estimate", "--counts", "counts.csv", *QUICK)
        assert (again["estimate"], again["assumption_range"]) == (approx(apart["estimate"]), apart["assumption_range"])
    Path("counts.csv").write_text(Path("counts.csv").read_text().replace("public_large", "public_apart"))
    assert re.search(r"counts.csv, row \d+: public_apart has all", wakat.fails("estimate", "--counts", "counts.csv"))


def test_from_june_2025_a_frame_with_no_sectors_fails_a_check(wakat, office_folder):
    in_2025(wakat, office_folder[0], read(office_folder[0] / "register.csv").drop(columns="sector"))
    failed = [[check["check"] for check in each["failed_checks"]] for each in wakat.json("estimate", *QUICK)[:2]]
    assert failed == [[], ["sector"]] and "which entities are public" in wakat.fails("close", "2025Q2", *QUICK)


def test_the_answers_set_the_level_of_the_headline_the_weights_and_the_change(office):
    first, second = office.json("estimate", *QUICK, *ANSWERS)[:2]
    (plain,) = office.json("estimate", *SECOND, *QUICK)
    level = sum(e["with_survey"]["estimate"] for e in (first, second)) / sum(
        e["paper"]["estimate"] for e in (first, second)
    )
    assert first["estimate"] == first["with_survey"]["estimate"] and second["estimator"] == "benchmarked"
    assert second["paper"]["estimate"] == plain["estimate"] and second["estimate"] == approx(plain["estimate"] * level)
    assert office.json("estimate", *SECOND, *QUICK, *ANSWERS) == [second]
    change, of_lists = (each["change"]["on_quarter"] for each in (second, plain))
    width = [math.log((100 + own["percent_high"]) / (100 + own["percent"])) / 1.96 for own in (change, of_lists)]
    added = sum(each["cv"] ** 2 for each in second["benchmark"]) / 4
    assert change["before"] == first["estimate"] and width[0] ** 2 == approx(width[1] ** 2 + added)
    sums = exported(office, "entities", *SECOND, *ANSWERS, "--replicates", 300).filter(like="weight").sum()
    assert sums["weight"] == approx(second["estimate"]) and sums.std() == approx(second["se"], rel=0.3)
    total = exported(office, "estimates", *SECOND, *ANSWERS).iloc[0]
    assert [total["range_low"], total["range_high"]] == [second["assumption_range"][end] for end in ("low", "high")]


def test_a_closed_quarters_answers_serve_later_ones_and_a_switch_is_a_break(office):
    office("close", "2018Q1", *QUICK)
    assert office.json("estimate", *SECOND, *QUICK, *ANSWERS)[0]["change"]["on_quarter"]["series_break"] == "method"
    said = " ".join(office("estimate", *SECOND, *QUICK, *ANSWERS, "--summary").out.split())
    assert "break in the series" in said and "than a quarter before" not in said
    closing = office("close", "2018Q1", *QUICK, *ANSWERS).out
    assert "Range: " in closing and not re.search("Wald|Naive|alpha", closing)
    (later,) = office.json("estimate", *SECOND, *QUICK)
    assert [each["period"] for each in later["benchmark"]] == ["2018Q1"] and not later["with_survey"]
    assert not later["change"]["on_quarter"]["series_break"]
    assert office.json("estimate", *SECOND, *QUICK, "--max-age", 20)[0]["estimator"] == "paper"


def test_an_unfit_quarters_answers_set_no_level(office):
    office("withdraw", 3)
    office.load("pracuj", read("pracuj.csv").query("published >= '2018-03-20'").to_dict("records")), office("link")
    first, second = office.json("estimate", *QUICK, *ANSWERS)[:2]
    assert (
        first["with_survey"] and not first["is_fit"] and [each["period"] for each in second["benchmark"]] == ["2018Q2"]
    )


def test_diff_follows_the_benchmarked_headline(office):
    Path("wakat.toml").write_text('[estimate]\nresponses = "responses.csv"\ndraws = 0')
    office("close", "2018Q2")
    assert office.json("diff", "2018Q2")["move"] == 0
    office("withdraw", 3), office.load("pracuj", read("pracuj.csv")[::-1][40:].to_dict("records")), office("link")
    moved, (live,) = office.json("diff", "2018Q2"), office.json("estimate", *SECOND, "--live")
    assert moved["estimate_after"] == approx(live["estimate"]) and moved["changes"]
    assert sum(cause["move"] for cause in moved["by_cause"]) == approx(moved["move"], abs=0.5)


def test_a_domains_share_allows_for_readiness_and_its_change_does_not(office):
    office("import", "survey", "survey-tables.csv")
    rows = exported(office, "estimates", *SECOND, "--domain", "nace")[1:].dropna(subset="estimate")
    cvs = (rows["share_of_total_high"] - rows["share_of_total_low"]) / rows["share_of_total"] / (2 * 1.96)
    assert rows["share_of_total"].to_numpy() == approx(rows["estimate"] / rows["estimate"].sum(), rel=0.01)
    assert cvs.min() > 0.15 and 0 < rows["flag"].str.contains("high_cv").mean() < 1
    largest = rows.loc[rows["estimate"].idxmax()]
    assert math.log((100 + largest["percent_change_high"]) / (100 + largest["percent_change"])) < 1.96 * 0.2


def test_the_release_has_the_figure_the_series_the_reason_and_the_imprint(office):
    imprint = 'publisher = { en = "The <Office>", pl = "Urząd" }\ncontact = "a@example.org"\nnext-release = 2018-11-15'
    imprint += '\ncommentary = { en = "Our own words.", pl = "Własne słowa." }'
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
        "Experimental statistics",
        "Our own words.",
        "Demand for Labour survey gives",
        "Of all the 6,000 entities",
        "50 or more persons",
        "Vacancies advertised",
        "Change on the quarter",
        "The range allows for",
    ):
        assert words in english
    assert "Urząd" in text_of("out/internal/release-2018Q2-pl.html") and not re.search(r"\.csv|--\w|wakat ", english)
    assert "confidence interval" not in english
    office("close", "2018Q2"), office("close", "2018Q2", "--max-age", 20, "--note", "a shorter age limit")
    office("report", "--release", *SECOND, "--lang", "pl")
    polish = text_of("release.html")
    assert re.search(r"Dane skorygowane \d\d\.\d\d\.\d{4} r\..* Powód: .*podmiot", polish) and "shorter" not in polish
    assert "wolnymi miejscami pracy dysponowało" in polish and "Sekcje PKD" in polish and "kotwi" not in polish
    reason = r"\(revision 2\)\. It is revised from [\d,]+.* The reason: a shorter age limit\."
    assert re.search(reason, text_of("release-en.html"))
    office("close", "2018Q2", "--max-age", 25, "--note", "en=late ads", "--note", "pl=spóźnione oferty")
    office("report", "--release", *SECOND)
    assert "reason: late ads." in text_of("release.html") and "Powód: spóźnione oferty." in text_of("release-pl.html")
    office("report", "--release", *FIRST)
    assert "The series" not in text_of("release.html")


def test_every_warning_of_the_terminal_is_in_the_json_and_the_report_without_its_remedy(office):
    office.load("survey", [{"period": "2018Q1", "stratum": "large", "estimate": 100, "se": 10}])
    office.load("aliases", [{"name": "Migotka", "regon": read("register.csv")["regon"][0]}])
    flags = (*FIRST, *QUICK)
    warnings, said = office.json("estimate", *flags)[0]["warnings"], " ".join(office("estimate", *flags).err.split())
    assert said.count("Warning, 2018Q1") == len(warnings) >= 2 and all(each in said for each in warnings)
    office("report", *flags)
    page = text_of("report.html")
    assert all(words in page for words in ("The links are stale", "is 100, far from")) and "--" not in page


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
    office("report", "--draws", 0, "--lang", "en", *SECOND)
    assert "each combination of lists" in Path("report.html").read_text("utf-8")
    assert len(names) > 25 and [name for name in names if "…" in name] == []


@pytest.mark.parametrize(("factor", "words"), [(0.1, "the lists alone show"), (9, "our range ends at")])
def test_a_table_that_cannot_be_of_entities_with_a_vacancy_anchors_nothing_and_fails_a_check(office, factor, words):
    published = read("survey-tables.csv")
    office.load(
        "survey", published.assign(estimate=published["estimate"].astype(float) * factor // 1).to_dict("records")
    )
    (result,) = office.json("estimate", *FIRST, *QUICK, "--domain", "nace")
    assert [check["check"] for check in result["failed_checks"]] == ["survey"] and words in result["warnings"][0]
    assert all(row["lists_only"] for row in result["domains"]) and words in " ".join(call("check", *FIRST).out.split())


def test_with_no_frame_the_summary_and_the_release_say_which_entities_count(office):
    office("report", "--release", *FIRST, *QUICK)
    assert "every entity of the register" in text_of("release.html")
    assert "There is no frame" in " ".join(office("estimate", *FIRST, *QUICK, "--summary").out.split())
    office("import", "frame", "register.csv"), office("link")
    assert "no frame" not in " ".join(office("estimate", *FIRST, *QUICK, "--summary").out.split())
