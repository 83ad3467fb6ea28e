"""What is unfit cannot be closed, and reaches no other quarter."""

from datetime import date
from pathlib import Path

import pytest

from estimation.quarters import quarter_label, quarter_with
from tests.support import ad, read
from tests.wakat.reporting.test_report import tables

THIRD, FOURTH, QUICK = ("--quarter", "2018Q3"), ("--quarter", "2018Q4"), ("--draws", 0)


@pytest.fixture
def begun_late(linked, market):
    """Pracuj's ads were collected from 20 September on."""
    linked("withdraw", 3)
    linked.load("pracuj", read(market[0] / "pracuj.csv").query("published >= '2018-09-20'").to_dict("records"))
    linked("link")
    return linked


def page(name):
    return Path(name).read_text("utf-8")


def test_an_unfit_open_quarter_is_in_no_change_or_series(begun_late):
    for flags in (FOURTH, (*FOURTH, "--live"), ()):
        *_earlier, fourth = begun_late.json("estimate", *QUICK, *flags)
        assert (
            fourth["is_fit"]
            and fourth["change"]["on_quarter"] is None
            and "No change on 2018Q3" in fourth["warnings"][-1]
        )
    assert "quarter before" not in begun_late("estimate", "--summary", *QUICK).out
    begun_late("close", "2018Q4", *QUICK), begun_late("report", "--release")
    assert "quarter before" not in page("release.html") and '<td class="label">2018Q3' not in page("release.html")
    begun_late("report", *QUICK)
    *_earlier, third, fourth = tables()["The figures"]
    assert third[1].endswith("*") and fourth[-2:] == ["-", "-"]


def test_its_own_figure_is_shown_and_marked(begun_late):
    (third,) = begun_late.json("estimate", *THIRD, *QUICK)
    assert third["estimate"] and not third["is_fit"]
    assert begun_late("estimate", *THIRD, *QUICK, "--summary").out.startswith("Not fit to publish. About")
    assert "Not fit to publish: 2018Q3" in begun_late("estimate", *THIRD, *QUICK).out
    assert "unfit" in begun_late.table("export", "estimates", *THIRD, *QUICK)["flag"][0]
    begun_late("report", "--release", *THIRD, *QUICK)
    assert "Not fit to publish." in page("release.html")


def test_a_failed_check_is_overruled_only_with_a_reason_which_the_release_prints(begun_late):
    assert "--despite" in begun_late.fails("close", "2018Q3", *QUICK)
    assert "give the reason" in begun_late.fails("close", "2018Q3", "--despite", " ", code=2)
    begun_late("close", "2018Q3", *QUICK, "--despite", "an <outage>"), begun_late("report", "--release", *THIRD)
    assert "The reason: an &lt;outage&gt;." in page("release.html") and "Not fit" not in page("release.html")
    assert "Nothing has changed" in begun_late("close", "2018Q3", *QUICK).out
    assert begun_late.json("estimate", *FOURTH, *QUICK)[0]["change"]["on_quarter"]["since"] == "2018Q3"


def test_nothing_overrules_a_quarter_that_has_not_ended_or_has_no_figure(linked):
    today = date.today()
    linked.load("pracuj", [ad("now", "Qwyjx", published=today, expires=today.replace(day=1, year=today.year + 1))])
    linked("link")
    assert "cannot be closed until" in linked.fails("close", quarter_label(quarter_with(today)), "--despite", "haste")
    assert "no estimate that can be" in linked.fails("close", "2018Q1", "--by", "sector", "--despite", "haste")
    assert linked.json("status")["closed"] == []


def test_close_links_again_rather_than_keep_stale_links(linked, market):
    linked.load("aliases", [{"name": "Migotka", "regon": read(market[0] / "register.csv")["regon"][0]}])
    assert "stale" not in linked("close", "2018Q1", *QUICK).err
