import base64
import csv
import hashlib
import json
import re
from pathlib import Path

import pytest
from pytest import approx
from selectolax.lexbor import LexborHTMLParser

from estimation.study import study_counts
from scrapers.browser import start_chromium
from tests.review.test_audits import auditor
from tests.review.test_queue import choose
from tests.support import reviewer, wait_until, write
from wakat.workspace.register.entities import entity_of

HOSTILE = '<script>alert(1)</script>$\\frac{$ & "x"'


def tables():
    page = LexborHTMLParser(Path("report.html").read_text(encoding="utf-8"))
    return {
        grid.css_first("h3").text(): [[cell.text() for cell in row.css("td")] for row in grid.css("tbody tr")]
        for grid in page.css(".grid")
    }


def test_a_report_from_counts_opens_with_the_figure_and_names_its_inputs(wakat):
    study_counts().to_csv("counts.csv", index=False)
    write("survey.csv", [{"period": "2018Q4", "estimate": 44108, "se": 1869}])
    wakat("report", "--counts", "counts.csv", "--survey", "survey.csv")
    opening = LexborHTMLParser(Path("report.html").read_text(encoding="utf-8")).css_first("header").text()
    assert "49,000 entities" in opening and "43,000 to 56,000" in opening and "reject" in opening
    assert "14,000 fewer" in opening and "wakat " not in opening and "Beręsewicz" in opening
    assert tables()["The figures"][1] == ["2018Q2", "63,000", "41,000 - 102,000", "-10,000", "yes"]
    assert tables()["Entities with a vacancy (negative dependence)"][3][1:4] == ["48,931", "3,349", "42,928 - 56,097"]
    assert tables()["Beside the survey"] == [["2018Q4", "Total", "48,931", "3,349", "44,108", "1,869"]]
    assert tables()["Inputs"][0][2] == hashlib.sha256(Path("counts.csv").read_bytes()).hexdigest()
    assert not Path("wakat.db").exists()


def test_the_funnel_adds_up_and_agrees_with_the_export(linked):
    linked("report")
    found, ads = tables(), linked.table("export", "ads")
    collected, *steps = (
        [int(cell.replace(",", "")) for cell in row[1:]] for row in found["From ads collected to ads that count"]
    )
    assert collected == [sum(column) for column in zip(*steps, strict=True)] == ads.groupby("source").size().tolist()
    reasons = ("period", "employer", "fields", "not a job", "age", "frame", "")
    steps[5:7] = [[sum(pair) for pair in zip(*steps[5:7], strict=True)]]  # Not identified, and outside the frame.
    assert steps == [ads[ads["reason"] == reason].groupby("source").size().tolist() for reason in reasons]
    assert [row[0].lower() for row in found["Commonest job titles"]].count("inżynier budowy") == 1


def test_no_publishable_figure_is_said_so(wakat):
    rows = [
        {"stratum": "a", "both": 300, "cbop_only": 2700, "pracuj_only": 900},
        {"stratum": "b", "both": 100, "cbop_only": 900, "pracuj_only": 500},
    ]
    for table in (rows, rows[:1], [row | {"both": 0} for row in rows]):
        wakat("report", "--counts", write("counts.csv", table))
        assert "no estimate that can be published" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("source", "language"), [("workspace", "pl"), ("counts", "en")])
def test_chromium_shows_it_with_no_errors_and_no_requests(linked, chromium, source, language):
    study_counts().replace({"large": HOSTILE, "2018Q4": "Z" + HOSTILE}).to_csv("<b>.csv", index=False)
    linked("report", "--lang", language, *["--counts", "<b>.csv"] * (source == "counts"))
    with start_chromium("--host-resolver-rules=MAP * ~NOTFOUND") as browser:
        browser.get_log("performance")
        for width in (1200, 360):
            metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
            browser.get(address := Path("report.html").resolve().as_uri())
            assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        drawn = browser.execute_script("return [...document.images].map(each => each.naturalWidth > 0)")
        assert len(drawn) >= 3 and all(drawn)
        assert browser.execute_script("return document.scripts.length") == 0 and browser.get_log("browser") == []
        assert (HOSTILE in browser.execute_script("return document.body.innerText")) == (source == "counts")
        events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"}
    assert {url for url in asked if not url.startswith("data:")} == {address}


def test_sensitivity_matches_running_with_the_other_setting(linked):
    result = linked.json("estimate", "--sensitivity", "--quarter", "2018Q1")[0]
    varied = {name: {each["label"]: each["estimate"] for each in rows} for name, rows in result["sensitivity"].items()}
    assert varied["ratio"]["1"] == approx(result["estimate"])
    assert varied["max_age"]["20"] == approx(linked.json("estimate", "--max-age", 20)[0]["estimate"])
    Path("wakat.toml").write_text("[link]\nlink-at = 0.995")
    assert varied["link_at"]["0.995"] == approx(linked.json("estimate")[0]["estimate"])


def test_with_nothing_in_review_the_second_interval_is_the_first(linked, connect):
    before = linked.json("estimate")[0]
    assert before["awaiting_review"] and before["with_undecided"]["estimate"] != approx(before["estimate"])
    assert before["if_identified"] > before["estimate"]
    clerk = reviewer(connect())
    while clerk.link:
        choose(clerk)
    after = linked.json("estimate")[0]
    assert after["with_undecided"]["estimate"] == approx(after["estimate"])
    assert after["with_undecided"]["se"] == approx(after["bootstrap"]["se"], rel=0.1)


def test_an_audit_of_everything_corrects_to_the_estimate_after_it(linked, connect):
    db = connect()
    checker = auditor(db, (0, 0, 1000))
    taken = {link for (link,) in db.execute("SELECT entity FROM links WHERE source = 'pracuj'")}
    while checker.link:
        free = [option.entity for option in checker.link.candidates if option.entity not in taken]
        taken.update(free[:1])
        checker.decide(*(("accept", entity_of(db, free[0])) if free else ("absent",)))
    first, second, *_ = linked.json("estimate")
    assert first["audited"]["estimate"] == approx(first["estimate"]) and second["audited"] is None
    linked("report")
    assert tables()["Audits"][0][:2] == ["2018Q1", "Not counted"]


@pytest.mark.parametrize("by", ["size", "sector", "nace", "province"])
def test_every_split_counts_the_same_entities(linked, by):
    plain, split = (
        linked.json("estimate", "--quarter", "2018Q1", "--draws", 20, *flags)[0] for flags in ((), ("--by", by))
    )
    assert split["seen"] == plain["seen"] and (split["estimate"] or split["warnings"])
    assert len(split["splits"]) == len(split["strata"]) * (len(split["strata"]) > 2)


def test_a_tiny_audit_corrects_nothing_and_says_so(linked, connect):
    db = connect()
    checker = auditor(db, (1, 1, 0))
    while checker.link:
        checker.decide("accept", entity_of(db, checker.link.entity))
    first = linked.json("estimate")[0]
    assert first["audited"] is None and "too few employers" in first["warnings"][-1]


def test_the_range_of_assumptions_is_the_studys(wakat):
    Path("counts.csv").write_text(
        "stratum,both,cbop_only,pracuj_only\nsmall,30,4902,1374\nmedium,70,3998,2267\nlarge,534,2584,3780\n"
    )
    asked = ("estimate", "--counts", "counts.csv", "--by", "large", "--draws", 0)
    (found,) = wakat.json(*asked)
    assumed = found["assumption_range"]
    assert [round(each["estimate"], -3) for each in assumed["variants"]] == [54_000, 95_000]
    assert (round(assumed["low"]), round(assumed["high"]), assumed["includes_chance"]) == (47_538, 117_184, True)
    assert "95,093" in wakat(*asked).out and "47,538 - 117,184" in wakat(*asked).out
    assert wakat.json(*asked, "--dependence", "none")[0]["assumption_range"] is None


@pytest.mark.parametrize("language", ["en", "pl"])
def test_it_names_what_the_figure_rests_on_and_shows_no_codes(linked, language):
    linked("close", "2018Q4", "--note", "first", "--draws", 20)
    linked("report", "--lang", language, "--draws", 20)
    page = LexborHTMLParser(Path("report.html").read_text(encoding="utf-8"))
    opening, text = page.css_first("header").text(), page.css_first("body").text(separator=" ")
    assert {"en": "Revision 1, closed on", "pl": "Rewizja 1, zamknięta"}[language] in opening
    assert "register.csv" in text and "register.csv" not in opening and re.findall(r"\w+_\w+", text) == []
    if language == "pl":
        assert re.findall(r"\b(?:the|of|and|large|none|\d{4}Q\d)\b", text.partition("Metoda:")[0]) == []


SAVED = {
    "en": ("Entities with a vacancy (negative dependence)", ",", ["2018Q1", "73237"], "'=1+1"),
    "pl": ("Podmioty z wolnymi miejscami pracy (zależność ujemna)", ";", ["I kw. 2018", "73237"], "'=1+1"),
}


@pytest.mark.parametrize("language", SAVED)
def test_in_chromium_the_range_is_on_the_first_screen_and_it_saves_and_prints(wakat, chromium, language):
    study_counts().replace({"2018Q2": "=1+1"}).to_csv("counts.csv", index=False)
    wakat("report", "--counts", "counts.csv", "--lang", language, "--draws", 20)
    title, separator, first, guarded = SAVED[language]
    with start_chromium() as browser:
        metrics = {"width": 1200, "height": 650, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path.cwd() / "saved")}
        )
        browser.get(Path("report.html").resolve().as_uri())
        interval, assumed = (each.rect for each in browser.find_elements("css selector", ".uncertainties p"))
        assert interval["y"] == assumed["y"] < 650 - assumed["height"] and interval["width"] == approx(
            assumed["width"], abs=1
        )
        assert len(browser.find_elements("css selector", "a[download]")) == len(tables())
        browser.find_element("xpath", f"//h3[.='{title}']/../a").click()
        wait_until(lambda: list(Path("saved").glob("*.csv")))
        pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"])
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics | {"width": 657})  # A4 less its margins.
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 657
    width, height = map(float, re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", pdf).groups())
    assert (width, height) == approx((595, 842), abs=1)
    (saved,) = Path("saved").iterdir()
    header, *rows = csv.reader(saved.read_text(encoding="utf-8-sig").splitlines(), delimiter=separator)
    own = next(row for row in rows if row[0] == first[0])
    assert len(header) == 9 and own[:2] == first and int(own[3]) < 73237 < int(own[4])
    assert guarded in [row[0] for row in rows]
