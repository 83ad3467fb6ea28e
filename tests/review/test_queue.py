import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation.linkage_error.running_counts import size_and_slopes
from estimation.quarters import quarter_label
from linkage.deciding.conflicts import conflict_words
from review.cards import card_of
from review.marking import marked
from review.search import search_links, search_register
from review.worklists import leases
from tests.support import REGISTER, ad, entity, nip, read, regon, reviewer
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.database import open_workspace
from wakat.workspace.register.entities import entity_of

FIRST = "Dublex sp. z o.o."


def choose(clerk, verdict="accept", at=0, **more):
    choices = card_of(clerk.workspace, *clerk.item.in_question).choices
    clerk.decide(*((verdict, choices[at].entity) if choices else ("absent",)), **more)


def conflicts(db):
    return {
        link.name: conflict_words(link.conflict)
        for link in reviewer(db, "lead", view="conflicts").work.links.values()
        if link.conflict
    }


def test_without_an_estimate_most_ads_come_first(doubtful, connect):
    queue = reviewer(connect()).work
    assert [queue.links[link].ads for link in queue.pending()] == [3, 2, 1, 1] and queue.outlook() is None


def test_the_ledger_follows_the_real_counts_and_estimate(linked, connect):
    clerk = reviewer(connect())
    changes = [clerk.work.expected_change(link) for link in clerk.work.pending()]
    assert changes == sorted(changes, reverse=True) and changes[0] > 0
    reach = clerk.work.outlook()
    for verdict in ("accept", "absent", "accept", "reject", "accept", "accept"):
        choose(clerk, verdict)
    clerk.undo()
    counts = clerk.work.counts
    for quarter, result in zip(counts.quarters, linked.json("estimate", "--draws", 0), strict=True):
        cells = {each["stratum"]: [each["both"], each["cbop_only"], each["pracuj_only"]] for each in result["strata"]}
        assert (quarter_label(quarter), counts.table(quarter)) == (result["period"], cells)
        assert result["on_bound"] or counts.estimate(quarter) == approx((result["estimate"], result["se"]), rel=1e-3)
    while clerk.link:
        choose(clerk)
    assert reach.low < reach.high and clerk.work.outlook()[3:] == (0, 0)


def test_one_missed_link_moves_the_estimate_as_in_the_study():
    _, slopes = size_and_slopes(np.array([[100.0, 8900, 3641], [534, 2584, 3780]]))
    assert slopes @ [-1, 1, 1] == approx([-51, 146], abs=1)


def test_filters(doubtful, connect):
    db = connect()
    assert reviewer(db, view="no-candidate").link.name == "Qwyjx"
    assert [reviewer(db, province=code).work.left() for code in ("14", "02")] == [4, 0]
    assert [reviewer(db, quarter=2018 * 4 + at).work.left() for at in (0, 1)] == [4, 0]


def test_a_lease_lapses_and_the_disagreement_is_flagged(doubtful, connect, monkeypatch):
    anna = reviewer(connect())
    assert reviewer(connect(), "piotr").link != anna.link
    later = time.time() + leases.LEASE_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    piotr = reviewer(connect(), "piotr")
    assert piotr.link == anna.link
    choose(piotr, at=1)
    choose(anna, at=0)
    assert doubtful.links().loc[FIRST, "status"] == "review"
    assert conflicts(connect()) == {FIRST: "clerks disagree"}
    anna.leave()
    choose(reviewer(connect(), "lead", view="conflicts"), at=1)
    assert doubtful.links().loc[FIRST, ["regon", "clerk"]].tolist() == [regon(8), "lead"]


def test_rejected_pair_is_never_offered_again(doubtful, connect):
    choose(reviewer(connect()), "reject")
    doubtful("link", "--link-at", "0.3")
    assert doubtful.links().loc[FIRST, "regon"] != regon(7)
    (link,) = (each for each in search_links(SqliteReviewStore(connect()), "dublex") if each.name == FIRST)
    assert regon(7) not in [choice.entity.regon for choice in card_of(SqliteReviewStore(connect()), link).choices]


def test_a_decision_outlives_editions_and_is_flagged_when_its_entity_leaves(doubtful, connect):
    choose(reviewer(connect()))
    doubtful.load(
        "pracuj", [ad(n, FIRST, published=f"{2000 + n}-03-20", expires=f"{2000 + n}-04-20") for n in (19, 20)]
    )
    doubtful.load("register", [*REGISTER, entity(0, "AAA")], "--from", "2019Q1")
    doubtful.load("register", [each for each in REGISTER if each["regon"] != regon(7)], "--from", "2020Q1")
    doubtful("link")
    assert conflicts(connect()) == {FIRST: "decided entity has left the register"}
    choose(reviewer(connect(), "lead", view="conflicts"))
    assert doubtful.links().loc[FIRST, "regon"].tolist() == [regon(7), regon(7), regon(8)]


def test_the_papers_conflicts_enter_the_queue(wakat, connect):
    wakat.load("register", REGISTER)
    ads = [("Zawimex S.A.", 2), ("Piekarnia Kłosek", 2), ("Kreskopol sp. z o.o.", 1), ("Kreskopol sp. z o.o.", 5)]
    ads += [("Hotel Pod Lipami", 6), ("Gminny Ośrodek Kultury", 3), ("Gminny Ośrodek Kultury", 4)]
    wakat.load("cbop", [ad(at, name, nip=nip(number)) for at, (name, number) in enumerate(ads)])
    wakat("link")
    assert conflicts(connect()) == {
        "Piekarnia Kłosek": "one identifier, dissimilar names",
        "Kreskopol sp. z o.o.": "one name, several identifiers",
        "Hotel Pod Lipami": "identifier contradicts name",
    }
    queue = wakat.table("export", "queue").set_index("employer")
    assert queue.loc["Kreskopol sp. z o.o.", ["nip", "nip_2"]].tolist() == [nip(5), nip(1)]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_filled_in_queue_comes_back(doubtful, kind):
    import pandas as pd

    doubtful("export", "queue", "-o", name := f"queue.{kind}")
    sheet = read(name) if kind == "csv" else pd.read_excel(name, dtype=str)
    sheet["verdict"] = ["Accept", "n", "", ""]
    sheet.to_csv(name, index=False) if kind == "csv" else sheet.to_excel(name, index=False)
    assert "2 new" in doubtful("import", "decisions", name, "--clerk", "ewa").out
    assert "0 new" in doubtful("import", "decisions", name, "--clerk", "ewa").out
    links = doubtful.links().loc[sheet["employer"]]
    assert links["status"].tolist() == ["linked", "none", "review", "none"] and links["regon"].iloc[0] == regon(7)


def test_the_log_gives_another_workspace_the_same_links(linked, market, connect):
    clerk = reviewer(connect())
    for verdict in ("accept", "reject", "absent", "unsure", "accept", "accept"):
        choose(clerk, verdict)
    clerk.undo()
    clerk.note("=1+1, second\nline")
    linked("export", "decisions", "-o", "log.csv")
    other = ("--db", "other.db")
    linked(*other, "import", "decisions", "log.csv")
    for kind in ("register", "cbop", "pracuj"):
        linked(*other, "import", kind, market[0] / f"{kind}.csv")
    for db in ((), other):
        linked(*db, "link")
    for table in ("links", "decisions"):
        assert linked(*other, "export", table).out == linked("export", table).out


@pytest.mark.parametrize(
    ("typed", "number"),
    [("plock dubl", 7), ("OŚRODEK batorz", 3), ("Zawimex Sp. z o.o.", 2), (f"PL {nip(5)[:3]}-{nip(5)[3:]}", 5),
     (regon(6) + "00000", 6), (regon(1)[:8], 1), ("hurtownia tergolin", 5)],
)  # fmt: skip
def test_search_by_words_and_numbers(doubtful, connect, typed, number):
    db = connect()
    assert search_register(SqliteReviewStore(db), 1, typed)[0].regon == regon(number)


@given(st.text('"*^-+:(){}[]\\%_\0 aANDORNEł1') | st.text())
def test_nothing_typed_can_break_a_search(market, text):
    with open_workspace(market[0] / "wakat.db") as db:
        assert all(entity_of(db, each.id) == each for each in search_register(SqliteReviewStore(db), 1, text))
        assert len(search_links(SqliteReviewStore(db), text)) <= 30


@given(st.text(), st.text())
def test_marking_keeps_the_name(name, other):
    assert "".join(piece for piece, _ in marked(name, other)) == name


def test_the_links_table_shows_the_best_open_candidate_of_a_link_in_review(doubtful, connect):
    clerk = reviewer(connect())
    name, (first, second) = clerk.link.name, (entity_of(clerk.db, each.entity) for each in clerk.link.candidates[:2])
    shown = ["status", "regon", "candidate_regon", "candidate_name"]
    links = doubtful.links()
    assert links.loc[name, shown].tolist() == ["review", "", first.regon, first.name]
    assert (links.loc[links["status"] != "review", "candidate_regon"] == "").all()
    clerk.decide("reject", first)
    assert doubtful.links().loc[name, "candidate_regon"] == second.regon


def test_a_placeholder_is_never_shown_as_a_name(doubtful, connect):
    offers = [
        ad(1, "kontakt przez PUP", regon=regon(7)),
        ad(2, "kontakt przez OHP", regon=regon(8)),
        ad(3, "Dublex Siedlce", regon=regon(8)),
    ]
    doubtful.load("cbop", [each | {"vacancies": 1} for each in offers])
    doubtful("link")
    clerk = reviewer(connect())
    choices = card_of(clerk.workspace, clerk.link).choices
    assert all(each.in_cbop for each in choices[:2])
    assert not [name for each in choices for name in each.other_names if "kontakt" in name]
