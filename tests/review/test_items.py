"""One firm is one question, the list decides nothing by itself, and no employer is out of reach."""

import re
from pathlib import Path

import pytest

from review import log
from review.cards import card_of
from review.worklists.listing import QueueListing
from review.worklists.overlap import Overlap
from review.worklists.queue import Filter
from review.worklists.state import ReviewState
from tests.review.test_queue import FIRST, choose
from tests.review.test_ui import drive
from tests.support import REGISTER, ad, auditing, entity, read, regon, reviewer
from wakat.reviewing import worklists
from wakat.reviewing.review_store import SqliteReviewStore

LTD = "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"


@pytest.fixture
def split(wakat):
    """Dublex advertises in three provinces, two of which have Dublexes of their own."""
    others = [entity(at, REGISTER[6]["name"], "02", town=town) for at, town in ((9, "Legnica"), (10, "Lubin"))]
    wakat.load("register", [*REGISTER, *others])
    wakat.load("pracuj", [ad(at, FIRST, province=code) for at, code in enumerate(("02", "14", "30"))])
    wakat("link")
    return wakat


def test_a_split_employer_is_one_card_that_lists_its_provinces(split, connect):
    shown = drive(reviewer(connect()))
    assert "0 done, 1 left" in shown and "its provinces point to different entities" in shown
    assert all(name in shown for name in ("dolnośląskie", "mazowieckie", "wielkopolskie"))


@pytest.mark.parametrize(("key", "status"), [("a", "linked"), ("n", "none"), ("e", "linked")])
def test_one_key_decides_all_provinces_and_one_undo_takes_that_back(split, connect, key, status):
    assert "Nothing is left" in drive(reviewer(connect()), key)
    assert set(split.links()["status"]) == {status} and split.links()["regon"].nunique() == 1
    assert "3 provinces" in drive(reviewer(connect()), "u")
    assert set(split.links()["status"]) == {"review"}


def test_a_province_can_be_taken_apart(split, connect):
    clerk = reviewer(connect())
    clerk.take_apart()
    province = clerk.link.province
    clerk.decide("absent")
    assert len(clerk.item.links) == 2
    while clerk.item.apart is not None:
        clerk.take_apart()
    choose(clerk)
    links = split.links().set_index("province")
    assert links.pop("status").to_dict() == {e: "none" if e == province else "linked" for e in ("02", "14", "30")}


def test_a_filter_by_province_decides_that_province_alone(split, connect):
    reviewer(connect(), province="02").decide("absent")
    assert split.links()["status"].tolist() == ["none", "review", "review"]


@pytest.fixture
def family(wakat):
    names = ["Vertal"] * 5 + ["Dublex"] * 4 + ["Vertal SSC"] * 2 + ["Vertal Finanse i Kadry"]
    wakat.load("register", [*REGISTER, entity(9, f"VERTAL {LTD}", "02"), entity(10, f"VERTAL {LTD}", "30")])
    wakat.load("pracuj", [ad(at, name) for at, name in enumerate(names)])
    wakat("link")
    return wakat


def test_siblings_come_in_a_row_with_the_last_answer(family, connect):
    clerk, met = reviewer(connect()), []
    assert reviewer(connect(), "piotr").link.name == "Dublex"
    shown = drive(clerk, "/", *"tergolin", "enter", "a")
    assert "Last answer: Vertal → TERGOLIN S.A." in shown and re.search(r"\n +‹TERGOLIN›", shown)
    assert [each.via for each in log.read(clerk.db)] == ["search"]
    while clerk.link:
        met.append(clerk.link.name)
        clerk.decide("absent")
    assert sorted(met) == ["Vertal Finanse i Kadry", "Vertal SSC"]


def test_the_sheet_keeps_siblings_together_even_when_it_is_split(family):
    assert [name[0] for name in family.table("export", "queue")["employer"]] in (list("VVVD"), list("DVVV"))
    family("export", "queue", "--split", 2, "-o", "queue.csv")
    sheets = [{name[0] for name in read(f"queue-{at}.csv")["employer"]} for at in (1, 2)]
    assert sheets in ([{"V"}, {"D"}], [{"D"}, {"V"}])
    assert "can be split" in family.fails("export", "links", "--split", 2, "-o", "x.csv", code=2)


@pytest.fixture
def easy(wakat):
    names = ["Kreskopol sp. z o.o.", "Zawimex S.A.", "Qwyjx sp. z o.o.", "Brendolino", "Tergolin sp. z o.o.", FIRST]
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(at, name) for at, name in enumerate(names)])
    Path("wakat.toml").write_text("[link]\nlink-at = 1")
    wakat("link")
    return wakat


def test_the_list_decides_nothing_in_advance_and_shows_the_evidence(easy, connect):
    shown = drive(reviewer(connect()), "l", "down", "enter", "space", "escape", "l")
    assert not log.read(connect()) and "of 6" in shown and "Candidates" in shown and "✓" not in shown


def line_of(clerk, name):
    """The keys that go down the list to this employer."""
    return ["l", *["down"] * [link.name for link in QueueListing(clerk).lines()].index(name)]


def test_a_cards_key_decides_the_line_at_once_and_the_next_line_follows(easy, connect):
    clerk = reviewer(connect())
    names = [link.name for link in QueueListing(clerk).lines()]
    drive(clerk, *line_of(clerk, FIRST), "right", "a")
    assert easy.links().loc[FIRST, ["regon", "clerk"]].tolist() == [regon(8), "anna"] and len(log.read(clerk.db)) == 1
    assert clerk.link.name == [*names, names[-2]][names.index(FIRST) + 1]


def test_several_lines_take_one_verdict_and_one_undo_takes_it_back(easy, connect):
    before = easy.links()
    shown = drive(reviewer(connect()), "l", "v", "down", "enter", "asterisk", "n")
    decided = easy.table("export", "decisions")
    assert set(decided["employer"]) == {"Qwyjx sp. z o.o.", "Brendolino"} and set(decided["via"]) == {"list"}
    assert "and 1 more" in shown and "Undone. Not in the register" in drive(reviewer(connect()), "u")
    assert easy.links().equals(before)


def test_selected_lines_are_all_linked_to_the_one_entity_and_kept_from_other_clerks(family, connect):
    anna = reviewer(connect())
    assert "selected: 3" in drive(anna, "l", "v", "down", "down", "enter", "asterisk")
    piotr = reviewer(connect(), "piotr")
    assert [link.name for link in QueueListing(piotr).lines()] == ["Dublex"]
    keys = "l", "v", "down", "down", "enter", "asterisk", "right", "right", "o"
    assert "Link all 3 selected employers to VERTAL" in drive(reviewer(connect()), *keys, "a", "enter")
    assert not log.read(connect())
    drive(reviewer(connect()), *keys, "y")
    assert family.links().query("clerk == 'anna'")["regon"].tolist() == [regon(10)] * 3


def test_no_verdict_falls_on_selected_lines_from_a_line_outside_them(easy, connect):
    assert "Nothing decided" in drive(reviewer(connect()), "l", "x", "down", "a") and not log.read(connect())


def test_a_selected_line_that_is_decided_meanwhile_is_left_alone(easy, connect):
    anna = reviewer(connect())
    listing = QueueListing(anna)
    listing.toggle(listing.lines())
    selected = listing.selected_links()
    easy.load("decisions", [{"employer": FIRST, "verdict": "accept", "regon": regon(7)}], "--clerk", "piotr")
    anna.decide_several("absent", [(ids, [None]) for ids in selected])
    assert easy.links().loc[FIRST, "clerk"] == "piotr" and anna.done == 5


def test_flags_outlive_a_restart_and_are_each_clerks_own(easy, connect):
    anna = reviewer(connect())
    drive(anna, *line_of(anna, "Brendolino"), "b")
    anna.leave()
    narrowing = "l", "v", "end", "enter"
    shown = drive(anna := reviewer(connect()), *narrowing)
    assert "1 of 1 · my flags" in shown and re.search("⚑ +Brendolino", shown)
    anna.leave()
    assert "- of 0" in drive(reviewer(connect(), "piotr"), *narrowing) and not log.read(connect())


def test_the_list_narrows_to_one_domain(wakat, connect):
    sites = {"Migotka": "www.grupa.pl", "Brendolino": "praca.grupa.pl", "Qwyjx": "innagrupa.pl"}
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(at, name, website=site) for at, (name, site) in enumerate(sites.items())])
    wakat("link")
    clerk = reviewer(connect())
    shown = drive(clerk, *line_of(clerk, "Migotka"), "v", "down", "down", "down", "enter")
    assert "of 2 · this domain: grupa.pl" in shown and "Qwyjx" not in shown


@pytest.mark.parametrize("way", ["page", "list"])
def test_an_audit_measures_what_was_decided_in_bulk_apart(easy, connect, way):
    row = {"verdict": "accept", "clerk": "anna", "via": way, "decided_at": "2020-01-01"}
    rows = [row | {"employer": "Zawimex S.A.", "regon": regon(2)}, row | {"employer": FIRST, "regon": regon(7)}]
    rows.append(row | {"employer": "Brendolino", "verdict": "absent"})
    easy.load("decisions", [each | {"decision_id": f"d{at}"} for at, each in enumerate(rows)])
    auditor = auditing(connect())
    while auditor.link:
        auditor.decide("absent")
    (rate,) = (each for each in easy.json("audit") if each["kind"] == way)
    assert (rate["checked"], rate["errors"]) == (3, 2)
    (anna,) = (each for each in easy.json("clerks") if each["clerk"] == "anna")
    assert [anna[name] for name in (f"by_{way}", "audited", "audit_errors", "disputes")] == [3, 3, 2, 2]
    for language in ("en", "pl"):
        for command in (("audit", "--report"), ("clerks",)):
            assert max(map(len, easy("--lang", language, *command).out.splitlines())) <= 80


def test_an_unidentified_employer_is_queued_with_the_search_ready_and_stays_none(wakat, connect):
    wakat.load("register", REGISTER)
    old = {"published": "2018-01-02", "expires": "2018-01-20"}
    wakat.load("pracuj", [ad(1, "Złotów Qwyjx"), ad(2, "Xyzzal", **old)])
    wakat("link")
    queue = wakat.table("export", "queue")
    assert queue[["employer", "status"]].to_numpy().tolist() == [["Złotów Qwyjx", "none"]]
    assert queue["web_search"][0].endswith("q=Z%C5%82ot%C3%B3w+Qwyjx+NIP+mazowieckie")
    clerk = reviewer(connect())
    assert card_of(clerk.workspace, clerk.link).choices == []
    assert set(wakat.links()["status"]) == {"none"}
    assert "Xyzzal" in [each.name for each in reviewer(connect(), "piotr", view="no-candidate").work.links.values()]


def test_the_unidentified_are_ranked_among_the_rest_by_what_finding_them_would_move(linked, connect):
    queue = reviewer(connect()).work
    own = [each for each in queue.pending() if queue.links[each].is_unidentified]
    assert own and all(queue.expected_change(each) > 0 for each in own if queue.counts.quarters_of(each))
    assert queue.pending().index(own[0]) < len(queue.pending()) - len(own)


def test_a_large_workspace_shows_a_card_before_the_whole_queue_is_read(linked, connect, monkeypatch):
    monkeypatch.setattr(worklists, "_MANY_LINKS", 1)
    db, chosen = connect(), Filter(quarter=2018 * 4)
    clerk = ReviewState(SqliteReviewStore(db), "anna", worklists.first_items(db, chosen))
    whole = worklists.open_queue(db, chosen)
    assert 0 < clerk.work.left() <= whole.left() and all(map(whole.wants, map(whole.links.get, clerk.work.pending())))
    assert "Working out the estimate" in drive(clerk, "n")
    loading = worklists.load_beside(db, chosen, Overlap())
    loading.result()
    shown = drive(clerk, "n", "n", load_rest=lambda: loading)
    assert f"3 done, {whole.left() - 3} left" in shown and "(SE " in shown
