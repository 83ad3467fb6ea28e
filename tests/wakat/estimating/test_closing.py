from pathlib import Path

import pytest
from pytest import approx

from tests.review.test_audits import auditor
from tests.support import ad, read
from tests.wakat.reporting.test_report import tables
from wakat.workspace.register.entities import entity_of

FIRST = ("--quarter", "2018Q1")
VIEWS = [
    ("estimate", "--json", "--splits", "--sensitivity"),
    ("estimate",),
    ("export", "entities"),
    ("export", "counts"),
]


@pytest.fixture
def closed(linked):
    ran = linked("close", "2018Q1", "--note", "first release")
    assert "revision 1" in ran.out and "No audit" in ran.err and "clerks' queue" in ran.err
    return linked


def take_one_link_away(wakat):
    links, listed = wakat.links(), wakat.table("export", "entities", *FIRST)
    links = links.drop_duplicates("regon", keep=False)
    link = links[links["regon"].isin(listed["regon"][listed["in_pracuj"] == "1"]) & (links["province"] == "")].iloc[0]
    wakat.load("decisions", [{"employer": link.name, "verdict": "absent"}], "--clerk", "anna")
    return link["regon"]


def test_a_closed_quarter_stays_whatever_happens(closed):
    before = [closed(*view, *FIRST) for view in VIEWS]
    closed("report", *FIRST)
    report, page = tables(), Path("report.html").read_bytes()
    assert "would differ" not in before[0].err and report["Revisions of closed quarters"][0][-1] == "first release"
    assert closed.json("estimate", *FIRST, "--live")[0]["se"] == closed.json("estimate", *FIRST)[0]["se"]
    take_one_link_away(closed)
    for number in (3, 2, 1):
        closed("withdraw", number)
        after = [closed(*view, *FIRST) for view in VIEWS]
        assert [each.out for each in after] == [each.out for each in before]
        assert all("would differ" in each.err for each in after)
    assert "would differ" in closed("report").err and Path("report.html").read_bytes() == page


def test_closing_again_adds_a_revision(closed):
    (first,) = closed.json("estimate", *FIRST)
    take_one_link_away(closed)
    (live,) = closed.json("estimate", *FIRST, "--live")
    closed("close", "2018Q1")
    assert closed.json("estimate", "--revision", 1) == [first]
    assert [(each["revision"], each["seen"] == live["seen"]) for each in closed.json("estimate")[:2]] == [
        (2, True),
        (None, False),
    ]
    assert "no revision 3" in closed.fails("estimate", "--revision", 3) and "revision 2" in closed("status").out


def test_a_revision_is_never_fitted_again_but_gives_its_counts_by_any_strata(closed):
    by_size = closed("export", "counts", *FIRST, "--by", "size", "--live").out
    take_one_link_away(closed)
    assert closed("export", "counts", *FIRST, "--by", "size").out == by_size
    for words in (
        "estimate --by size",
        "report --dependence none",
        "export entities --by size",
        "export counts --max-age 10",
    ):
        assert "--live" in closed.fails(*words.split())
    ran = closed("estimate", *FIRST, "--seed", 1, "--json")
    assert ran.out == closed("estimate", *FIRST, "--json").out and "closed with --seed=0, and keeps that" in ran.err


def test_closing_makes_no_revision_when_nothing_has_changed(closed):
    take_one_link_away(closed)
    closed("close", "2018Q1", "--note", "a real correction")
    closed.load("pracuj", [ad("next", "Qwyjx", published="2018-06-20", expires="2018-07-20")]), closed("link")
    assert "Nothing has changed since revision 2" in closed("close", "2018Q1", "--note", "again").out
    closed("report", "--release", *FIRST)
    assert "a real correction" in Path("release.html").read_text("utf-8")
    assert closed.json("status")["closed"][0]["revision"] == 2


def test_a_change_on_a_quarter_that_was_closed_with_another_seed_keeps_its_precision(closed):
    def error(*flags):
        return closed.json("estimate", "--quarter", "2018Q2", "--seed", 7, *flags)[0]["change"]["on_quarter"]["se"]

    assert error() == approx(error("--live"))


def test_diff_names_each_entity_its_cause_and_the_move(closed, market):
    assert "No entity" in closed("diff", "2018Q1").out and "not been closed" in closed.fails("diff", "2018Q2")
    register = read(market[0] / "register.csv")
    gone, listed = take_one_link_away(closed), closed.table("export", "entities", *FIRST)
    new = register[~register["regon"].isin(listed["regon"])].iloc[0]
    grown = listed[(listed["size"] == "small") & (listed["in_pracuj"] == "0")]["regon"].iloc[0]
    closed.load("cbop", [ad("new", new["name"], nip=new["nip"])])
    closed.load(
        "register", register.assign(size=register["size"].mask(register["regon"] == grown, "large")).to_dict("records")
    )
    closed("link")
    found = closed.json("diff", "2018Q1")
    causes = {each["regon"]: each["cause"] for each in found["changes"]}
    assert (causes[gone], causes[new["regon"]]) == ("decision by anna", "import 6 (cbop.csv)")
    assert causes[grown].startswith("edition") and gone in closed("diff", "2018Q1").out
    assert found["estimate_after"] == approx(closed.json("estimate", *FIRST, "--live")[0]["estimate"])
    closed("withdraw", 2)
    assert "withdrawal of import 2 (cbop.csv)" in closed("diff", "2018Q1").out


def audit(db, seed=0, most=999):
    checker = auditor(db, (40, 60, 0), seed)
    while checker.link and checker.done < most:
        checker.decide("accept", entity_of(db, checker.link.entity))
    return checker


def test_a_finished_audit_serves_until_the_next_is_done_and_says_when_it_is_stale(linked, connect):
    audit(connect())
    (before,) = linked.json("estimate", *FIRST)
    audit(connect(), seed=1, most=1)
    assert linked.json("estimate", *FIRST) == [before] and before["audited"]
    take_one_link_away(linked)
    assert "stale" in linked.json("estimate", *FIRST)[0]["warnings"][-1]


def test_an_audit_goes_on_after_the_register_is_replaced(linked, connect, market):
    audit(connect(), most=50)
    linked.load("register", read(market[0] / "register.csv").assign(sector="private").to_dict("records"))
    linked("link")
    assert audit(connect()).done == 50 and [each["errors"] for each in linked.json("audit")] == [0, 0, 0]
    assert linked.json("estimate", *FIRST)[0]["audited"]


def test_one_entity_without_a_size_changes_little(linked, market):
    flags = ("estimate", *FIRST, "--sensitivity")
    (before,), register = linked.json(*flags), read(market[0] / "register.csv")
    chosen = register["regon"] == linked.table("export", "entities", *FIRST)["regon"][0]
    linked.load("register", register.assign(size=register["size"].mask(chosen, "")).to_dict("records"))
    linked("link")
    (after,) = linked.json(*flags)
    assert after["seen"] == before["seen"] and after["estimate"] == approx(before["estimate"], rel=0.03)
    assert after["size_test"]["df"] == 1 and after["sensitivity"].keys() == before["sensitivity"].keys()
    assert linked.json("estimate", *FIRST, "--dependence", "none")[0]["estimate"]


def test_status_and_the_funnel_keep_to_their_quarters_and_stale_links_are_told(linked):
    linked("report", "--quarter", "2018Q2")
    collected = tables()["From ads collected to ads that count"][0][1:]
    own = linked.table("export", "ads", "--quarter", "2018Q2").groupby("source").size()
    assert [int(each.replace(",", "")) for each in collected] == own.tolist()
    known = linked.table("export", "ads").query("source == 'pracuj' and reason == ''").iloc[0]
    linked.load(
        "pracuj", [known.to_dict() | {"regon": "", "nip": "", "published": "2019-05-01", "expires": "2019-05-30"}]
    )
    assert "2018Q1 to 2019Q2" in linked("status").out
    linked("link")
    assert "wakat link" in linked.load("aliases", [{"name": "Migotka", "regon": known["regon"]}]).err
    assert "stale" in linked("estimate").err and "stale" in linked("status").out
