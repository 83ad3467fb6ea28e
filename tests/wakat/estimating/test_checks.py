import json
import os
import re
import subprocess
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.completeness.deliveries import counting_days
from estimation.completeness.shortfalls import gaps_in, thin_provinces
from tests.sites.world import offer
from tests.support import call, command, nip, pseudo_terminal, read, write


@pytest.fixture
def deliver(wakat, market):
    """Imports the market, with each list as a function leaves it."""

    def load(**spoil):
        wakat("import", "register", market[0] / "register.csv")
        for name in ("cbop", "pracuj"):
            spoil.get(name, lambda ads: ads)(read(market[0] / f"{name}.csv")).to_csv(f"{name}.csv", index=False)
            wakat("import", name, f"{name}.csv")

    return load


def failed(*flags):
    ran = call("check", "--json", *flags)
    found = [each for quarter in json.loads(ran.out) for each in quarter["failed_checks"]]
    assert ran.code == (3 if found else 0)
    return found


def test_a_whole_year_passes(linked):
    assert [each["period"] for each in linked.json("check")] == ["2018Q1", "2018Q2", "2018Q3", "2018Q4"]
    assert "Every check passed" in linked("check", "--quarter", "2018Q4").out


def test_missing_days_are_named_and_go_with_the_figure(wakat, deliver):
    deliver(cbop=lambda ads: ads[~ads["published"].between("2018-03-13", "2018-03-31")])
    (found,) = failed()
    assert (found["source"], found["days"][0], found["days"][-1]) == ("cbop", "2018-03-13", "2018-03-31")
    wakat("link")
    assert "2018-03-13" in wakat.fails("close", "2018Q1") and not wakat.json("status")["closed"]
    assert "2018-03-13" in wakat("close", "2018Q1", "--despite", "a strike").err
    assert wakat.json("estimate", "--quarter", "2018Q1")[0]["failed_checks"] == [found]
    summary = wakat("estimate", "--quarter", "2018Q1", "--summary")
    assert "wakat check --quarter 2018Q1" in summary.out and "2018-03-13" in summary.err
    wakat("report", "--lang", "pl")
    assert (
        "CBOP nie ma ofert od 2018-03-13" in (page := Path("report.html").read_text("utf-8")) and "Zacienione" in page
    )


def test_missing_provinces_are_named(deliver):
    deliver(cbop=lambda ads: ads[~ads["province"].isin(["14", "24"])])
    assert [each["provinces"] for each in failed("--quarter", "2018Q1")] == [["mazowieckie", "śląskie"]]


def test_a_fall_of_two_fifths_is_no_fault_and_one_of_nine_tenths_is(deliver):
    def thinned(ads):
        luck = ads["employer"].factorize()[0] % 10
        return ads[~((ads["published"] > "2018-10") & (luck < 9) | (ads["published"] > "2018-07") & (luck < 4))]

    deliver(cbop=thinned)
    assert not failed("--quarter", "2018Q3") and "volume" in [each["check"] for each in failed("--quarter", "2018Q4")]


def test_a_rule_that_drops_far_more_than_before_is_named(deliver):
    deliver(
        cbop=lambda ads: ads.assign(
            vacancies=ads["vacancies"].mask((ads["published"] > "2018-10") & (ads.index % 2 == 0), "")
        )
    )
    assert [each["check"] for each in failed()] == ["rules"]


def kinds(*flags):
    return [(check["check"], check["source"]) for check in failed(*flags)]


def test_ads_with_neither_a_contract_nor_a_text_fail(deliver):
    deliver(
        pracuj=lambda ads: ads.assign(
            contract="", description=ads["description"].mask(ads["published"] > "2018-10", "-")
        )
    )
    assert kinds() == kinds("--quarter", "2018Q4") == [("contracts", "pracuj")]


def test_daily_snapshots_need_the_last_day(wakat):
    def last_day_fails(*days):
        for day in days:
            Path(f"{day}.json").write_text(json.dumps([[offer(1, "Alfa", nip(1))]]))
            wakat("import", "cbop", f"{day}.json")
        return ("last day", "cbop") in kinds("--quarter", "2018Q1")

    assert last_day_fails("2018-03-29", "2018-03-30", "2018-04-01") and not last_day_fails("2018-03-31")


def test_a_register_that_lacks_part_of_the_frame_or_of_cbop_fails(linked, market):
    linked("import", "frame", market[0] / "frame.csv")
    assert not failed()
    linked("withdraw", 1)
    linked.load("register", read(market[0] / "register.csv")[400:].to_dict("records"))
    linked("link")
    assert kinds("--quarter", "2018Q1") == [("register", "cbop"), ("register", "frame")]


def test_a_register_or_frame_that_has_shrunk_fails_until_a_quarter_is_closed_with_it(linked, market):
    frame, register = (read(market[0] / f"{name}.csv").to_dict("records") for name in ("frame", "register"))
    linked.load("frame", frame), linked.load("frame", frame[:2000], "--from", "2018Q3")
    linked("link")
    assert [kinds("--quarter", f"2018Q{at}") for at in (2, 3, 4)] == [[], [("size", "frame")], [("size", "frame")]]
    linked("close", "2018Q3", "--despite", "a new definition")
    assert kinds("--quarter", "2018Q3") and not kinds("--quarter", "2018Q4")
    linked.load("frame", frame[:1000]), linked.load("register", register[:2000])
    assert {("size", "frame"), ("size", "register")} <= set(kinds("--quarter", "2018Q1"))


def test_a_file_with_both_lists_is_noticed_and_where_takes_it_apart(wakat, market):
    lists = [read(market[0] / f"{name}.csv").assign(source=name.upper()) for name in ("cbop", "pracuj")]
    pd.concat(lists).to_csv("both.csv", index=False)
    wakat("import", "register", market[0] / "register.csv")
    assert "--where source=PRACUJ" in wakat("import", "pracuj", "both.csv").err
    assert "CBOP has no ads" in failed()[0]["message"]
    wakat("import", "cbop", "both.csv")
    assert "shared ads" in [each["check"] for each in failed()]
    wakat("withdraw", 2), wakat("withdraw", 3)
    assert "It has: source=CBOP, source=PRACUJ" in wakat.fails("import", "cbop", "both.csv", "--where", "source=x")
    assert 'no column "list"' in wakat.fails("import", "cbop", "both.csv", "--where", "list=cbop")
    for name, own in zip(("cbop", "pracuj"), lists, strict=True):
        done = wakat.json("import", name, "both.csv", "--where", f"Source={name}")
        assert done["new"] == len(own) and not any("withdraw" in each for each in done["warnings"])
    assert not failed()


def test_many_unidentified_employers_are_in_the_summary(wakat, deliver):
    def renamed(ads):
        return ads.assign(employer=ads["employer"].mask(ads.index % 2 == 0, "Qwyjx" + ads["id"]), description="")

    deliver(pracuj=renamed)
    wakat("link")
    assert "are not identified" in wakat("estimate", "--summary", "--draws", 0).err.replace("\n  ", " ")


@pytest.mark.parametrize(("answer", "closed"), [("", 0), ("y", 1)])
def test_a_terminal_is_asked_if_the_revision_would_lose_the_surveys_answers(linked, market, answer, closed):
    units = read(market[0] / "frame.csv")[["regon"]][::2].assign(period="2018Q1", vacancies=1, weight=2)
    linked("close", "2018Q1", "--responses", write("answers.csv", units.to_dict("records")), "--draws", 0)
    ours, theirs = pseudo_terminal()
    os.write(ours, f"{answer}\n".encode())
    ran = subprocess.run(command("close", "2018Q1"), stdin=theirs, stdout=theirs, stderr=subprocess.PIPE, text=True)
    os.close(ours), os.close(theirs)
    assert "all the same?" in ran.stderr and closed == 1 - ran.returncode
    assert linked.json("estimate", "--quarter", "2018Q1")[0]["revision"] == 1 + closed


def test_no_table_shows_a_figure_that_must_not_be_published_as_sound(wakat):
    cells = [("small", 100, 900, 400), ("large", 100, 905, 410)]
    write("counts.csv", [dict(zip(("stratum", "both", "cbop_only", "pracuj_only"), row, strict=True)) for row in cells])
    (found,) = wakat.json("estimate", "--counts", "counts.csv")
    figure, tables = f"{found['paper']['estimate']:,.0f}", wakat("estimate", "--counts", "counts.csv").out
    assert {found["estimate"], found["se"], *(stratum["estimate"] for stratum in found["strata"])} == {None}
    assert not found["is_fit"] and f"{figure} *" in tables and "must not be published" in tables
    wakat("report", "--counts", "counts.csv")
    cells = re.findall(r"<td[^>]*>([^<]*)", Path("report.html").read_text("utf-8"))
    assert cells and not any(figure in each for each in cells)


@given(st.integers(2015 * 4, 2030 * 4), st.integers(40, 3000), st.integers(0, 24), st.sampled_from([0.2, 1]))
def test_days_off_raise_no_alarm_and_a_missing_week_does(quarter, level, start, christmas):
    def usual(day):
        return 0 if day.weekday() > 4 else int(level * christmas) if day > date(day.year, 12, 23) else level

    days = {day: usual(day) for day in counting_days(quarter, 30)}
    assert gaps_in(days) == []
    week = [next(iter(days)) + timedelta(start + at) for at in range(7)]
    if week[-1] < date(week[-1].year, 12, 24):
        (gap,) = gaps_in(days | dict.fromkeys(week, 0))
        assert gap.first <= week[0] and week[-1] <= gap.last


def test_a_small_list_may_lack_a_province_by_chance():
    usual = {"a": 90, "b": 10}
    assert thin_provinces({"a": 30}, usual, 1 / 4) == [] and thin_provinces({"a": 300}, usual, 1 / 4) == ["b"]
