import re
from pathlib import Path

import pytest
from stdnum.pl.regon import calc_check_digit

from estimation.quarters import parse_quarter
from tests.review.test_ui import drive
from tests.support import REGISTER, ad, close_past_the_gate, entity, nip, read, regon, reviewer
from wakat.demo.market import Market, write_market
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.running_counts import running_counts

NAMES = {1: "Kreskopol Sp. z o.o.", 2: "Zawimex S.A.", 5: "Tergolin S.A."}
SUMMER = {"published": "2018-06-20", "expires": "2018-07-20"}


def members(*numbers, **more):
    return [{"regon": regon(number)} | more for number in numbers]


def counted(wakat, period="2018Q1", *flags):
    return wakat.table("export", "entities", "--quarter", period, *flags).set_index("regon")


@pytest.fixture
def office(wakat):
    """Three firms on Pracuj in two quarters, two of them in CBOP, and a name that is no entity's."""
    wakat.load("register", [each | {"nace": "C", "sector": "private"} for each in REGISTER])
    wakat.load("cbop", [ad(number, NAMES[number], nip=nip(number)) for number in (1, 2)])
    names = [*NAMES.values(), "Qwyjx"]
    wakat.load("pracuj", [ad(at, name, **dates) for at, name in enumerate(names) for dates in ({}, SUMMER)])
    return wakat


def test_an_employer_outside_the_frame_is_identified_and_not_counted(office):
    office.load("frame", members(1, 5))
    office("link")
    assert set(counted(office).index) == {regon(1), regon(5)}
    for source in ("cbop", "pracuj"):
        assert office.links(source).loc[NAMES[2], ["status", "regon"]].tolist() == ["linked", regon(2)]
    ads = office.table("export", "ads", "--quarter", "2018Q1").query("reason == 'frame'")
    assert sorted(zip(ads["employer"], ads["detail"], strict=True)) == [
        ("Qwyjx", ""),
        *[(NAMES[2], "outside the frame")] * 2,
    ]


def test_the_report_tells_outside_the_frame_from_not_identified(office):
    office.load("frame", members(1, 5, 6))
    office("link")
    office("report", "--quarter", "2018Q1")
    text = " ".join(
        re.sub(r"<style.*?</style>|<[^>]*>", " ", Path("report.html").read_text("utf-8"), flags=re.S).split()
    )
    assert "employer not identified 0 1 Dropped: employer outside the frame 1 1 Ads that count 1 2" in text
    assert "The frame and the lists by size" not in text and "frame.csv" in text  # Its cells are of one and two.


def test_the_frames_classes_override_the_registers_where_it_gives_them(office):
    rows = [{"NIP": nip(1), "Wielkość": "50+", "PKD": "41.20.Z"}, {"NIP": nip(2), "Sektor": "publiczny"}]
    office.load("frame", rows)
    office("link")
    found = counted(office)[["size", "nace", "sector"]]
    assert found.loc[[regon(1), regon(2)]].to_numpy().tolist() == [["large", "F", "private"], ["large", "C", "public"]]


def test_a_local_unit_stands_for_its_parent(office):
    units = [regon(1) + f"{number:04}" for number in (2, 3)]
    sizes = ("small", "medium")
    office.load("frame", [{"regon": u + calc_check_digit(u), "size": s} for u, s in zip(units, sizes, strict=True)])
    office("link")
    assert counted(office)["size"].to_dict() == {regon(1): "medium"}


def test_each_frame_serves_its_own_quarters(office):
    office.load("frame", members(1, size="medium"), "--from", "2018Q2")
    office("link")
    assert len(counted(office)) == 3 and counted(office, "2018Q2")["size"].to_dict() == {regon(1): "medium"}
    assert "Frame      1 row, from 2018Q2" in office("status").out


def test_a_frame_is_withdrawn_like_an_edition_and_moves_no_closed_quarter(office):
    office("link")
    close_past_the_gate("2018Q1")
    before = [office("export", "entities").out, office("export", "links").out]
    office.load("frame", members(1))
    assert " 0 new" in office.load("frame", members(1)).out
    office("link")
    assert (len(counted(office)), len(counted(office, "2018Q1", "--live"))) == (3, 1)
    assert {each["cause"] for each in office.json("diff", "2018Q1")["changes"]} == {"import 4 (frame.csv)"}
    assert "replaces" in office.load("frame", members(2)).err
    assert office.table("export", "imports")["kind"].tolist()[3:] == ["frame", "frame"]
    office("withdraw", 5)
    assert list(counted(office, "2018Q2").index) == [regon(1)]
    office("withdraw", 4)
    assert [office("export", "entities").out, office("export", "links").out] == before


def test_rows_that_the_register_lacks_are_reported_and_found_in_a_later_edition(office):
    assert (
        f"lacks 1 row of frame.csv, which cannot count. The first: 3 ({regon(9)})"
        in office.load("frame", members(1, 9)).err
    )
    assert office.table("export", "set-aside")[["row", "reason"]].to_numpy().tolist() == [
        ["3", "the register lacks this entity"]
    ]
    office.load("register", [*REGISTER, entity(9, "QWYJX SPÓŁKA AKCYJNA")], "--from", "2018Q2")
    office("link", "--link-at", 0.5)
    assert set(counted(office, "2018Q2").index) == {regon(1), regon(9)}


def test_a_frame_of_another_register_is_refused(office):
    Path("other.csv").write_text(f"regon\n{regon(77)}\n", encoding="utf-8")
    assert "has none of the entities" in office.fails("import", "frame", "other.csv")
    assert "frame" not in office.table("export", "imports")["kind"].tolist()


def test_a_frame_may_come_before_the_register(wakat):
    wakat.load("frame", members(1, 9))
    assert "lacks 1 row of frame.csv" in wakat.load("register", REGISTER).err


def test_no_clerk_is_asked_about_entities_that_are_all_outside_the_frame(doubtful):
    doubtful.load("cbop", [ad(1, "Piekarnia Rogalik", nip=nip(2))])
    doubtful("link")
    assert len(doubtful.table("export", "queue")) == 5
    doubtful.load("frame", members(1))
    doubtful("link")
    assert doubtful.table("export", "queue")["employer"].tolist() == ["Qwyjx"]
    assert doubtful.links().loc["DUBLEX", ["status", "evidence"]].tolist() == ["none", "outside the frame"]
    assert doubtful.json("estimate")[0]["unidentified"] == 1


def test_the_card_shows_who_is_in_the_frame_and_not_who_is_in_cbop(doubtful, connect):
    doubtful.load("frame", members(1, 7, size="medium"))
    doubtful.load("cbop", [ad(1, "Hurtownia Dublex", nip=nip(7))])
    doubtful("link")
    shown = drive(reviewer(connect()), size=(120, 30))
    assert "medium · in the frame" in shown and "large · outside the frame" in shown
    assert "CBOP" not in shown and "Hurtownia Dublex" in shown


def test_rejecting_the_one_candidate_in_the_frame_settles_the_item(doubtful):
    doubtful.load("frame", members(7))
    doubtful.load("decisions", [{"employer": "DUBLEX", "verdict": "reject", "regon": regon(7)}])
    doubtful("link")
    assert doubtful.links().loc["DUBLEX", "status"] == "none"


def test_true_links_to_a_whole_register_give_the_frames_true_counts(wakat, connect):
    market = Market(entities=1_200, outside_frame=1_200, outside_advertisers=40, stray_ads=0, p2=(0.1, 0.45))
    truth = write_market(Path(), 2, market)
    answers = read("answers.csv").set_index("id")["regon"]
    read("pracuj.csv").assign(regon=lambda ads: ads["id"].map(answers)).to_csv("pracuj.csv", index=False)
    for kind in ("register", "frame", "cbop", "pracuj"):
        wakat("import", kind, f"{kind}.csv")
    wakat("link")
    counts = wakat.table("export", "counts").set_index(["period", "stratum"]).astype(int).stack()
    assert counts.to_dict() == dict(truth.counts)
    table = running_counts(SqliteReviewStore(connect())).table(parse_quarter("2018Q1"))
    assert table == {stratum: counts.sort_index()["2018Q1", stratum].tolist() for stratum in ("large", "small_medium")}


def test_an_entity_counts_from_its_first_quarters_end_to_its_last(wakat):
    wakat.load("register", [REGISTER[0] | {"founded": "2018-04-10", "ended": "2018-10-10"}, *REGISTER[1:]])
    days = ["2018-03-20", "2018-06-20", "2018-09-20", "2018-12-20"]
    ads = [
        ad(at, "Kreskopol", nip=REGISTER[0]["nip"], published=day, expires="2019-01-19") for at, day in enumerate(days)
    ]
    wakat.load("cbop", ads)
    wakat("link")
    assert wakat.table("export", "entities")["period"].tolist() == ["2018Q2", "2018Q3"]
