"""No key decides what the clerk did not mean, and no line of a card is untrue."""

import random
import re

import pytest

from linkage.text.dictionary import look_up
from review import log
from review.cards import card_of
from review.search import search_register
from review.worklists.listing import QueueListing
from tests.review.test_items import easy  # noqa: F401
from tests.review.test_slips import LTD, card_for
from tests.review.test_ui import FIRST, drive
from tests.support import REGISTER, ad, entity, nip, regon, reviewer
from wakat.reviewing.review_store import SqliteReviewStore


def test_accepting_all_lines_gives_each_its_own_candidate_or_none(easy, connect):  # noqa: F811
    shown = drive(reviewer(connect()), "l", "asterisk", "a")
    accepted = {each.name: each.regon for each in log.read(connect())}
    assert accepted.items() >= {"Kreskopol sp. z o.o.": regon(1), "Zawimex S.A.": regon(2)}.items()
    assert not accepted.keys() & {"Qwyjx sp. z o.o.", "Brendolino"} and "left undecided" in shown


def test_contradicting_a_clerk_through_the_history_is_a_dispute_for_a_third(doubtful, connect):
    anna = reviewer(connect())
    assert "Accepted: Dublex sp. z o.o. → DUBLEX sp. z o.o. (Płock)" in drive(anna, "a")
    anna.leave()
    shown = drive(piotr := reviewer(connect(), "piotr"), "h", "enter", "down", "a")
    assert doubtful.links().loc[FIRST, "status"] == "review" and "a third must settle" in shown
    assert reviewer(connect(), "piotr", view="conflicts").link is None
    piotr.leave()
    shown = drive(reviewer(connect(), "ewa", view="conflicts"))
    assert "anna, " in shown and "piotr, " in shown and "▶" not in shown
    drive(reviewer(connect(), "ewa", view="conflicts"), "down", "down", "a")
    assert doubtful.links().loc[FIRST, ["regon", "clerk"]].tolist() == [regon(8), "ewa"]


def test_candidates_keep_their_order_whatever_is_decided(doubtful, connect):
    drive(reviewer(connect()), "down", "a")
    assert re.search(r"DUBLEX.*Płock.*\n▶.*Siedlce", drive(reviewer(connect()), "h", "enter"))


def test_a_valid_nip_that_the_register_lacks_is_a_decision(doubtful, connect):
    assert "The register lacks this NIP" in drive(reviewer(connect()), *nip(99))
    drive(reviewer(connect()), *nip(99), "a")
    assert doubtful.links().loc[FIRST, ["status", "nip"]].tolist() == ["none", nip(99)]


def test_digits_never_pick_and_any_other_key_drops_them(doubtful, connect):
    drive(reviewer(connect()), "2", "down", *regon(5), "a")
    assert doubtful.links().loc[FIRST, "regon"] == regon(5)


@pytest.mark.parametrize("seed", range(6))
def test_in_the_list_the_next_line_follows_whatever_was_undone(linked, connect, seed):
    rng, clerk = random.Random(seed), reviewer(connect())
    clerk.advance()
    clerk.decide("absent")
    listing = QueueListing(clerk)
    clerk.in_turn = listing.following
    for _step in range(25):
        if (step := rng.choice(["undo", "move", "decide"])) == "undo":
            listing.undo()
        elif step == "move":
            listing.move(rng.randint(-3, 3))
        elif clerk.link:
            lines = [link.item for link in listing.lines()]
            at = lines.index(clerk.link.item)
            clerk.decide("absent")
            assert [link.item for link in clerk.item.links[:1]] == (lines[at + 1 :] + lines[:at][::-1])[:1]


def test_a_line_shows_only_the_candidate_that_its_card_selects(linked, connect):
    clerk = reviewer(connect())
    listing = QueueListing(clerk)
    for line in listing.lines():
        card = card_of(clerk.workspace, *clerk.item_of(clerk.work.together(line.id)).links)
        if best := listing.best_candidate(line):
            chosen = card.choices[card.selected]
            assert best.entity in [each.id for each in (chosen.entity, *chosen.twins)]
        assert card.selected is None or card.choices[card.selected].probability >= 0.25


def test_words_that_unrelated_firms_share_select_none_and_offer_no_hopeless_one(wakat, connect):
    rows = [
        entity(20 + at, f"{name} {LTD}") for at, name in enumerate(("EASY CROWN AID", "BERG CROWN", "AVENUE MEDIA"))
    ]
    shown = card_for(wakat, connect, "Crown Avenue", "Praca.", register=[*REGISTER, *rows])
    assert not any(text in shown for text in ("▶", "EASY", "BERG"))


@pytest.mark.parametrize(
    ("name", "company", "other"),
    [
        ("Qrex Personnel Services Poland", "Qrex Personnel Services Poland Sp. z o.o.", f"PERSONNEL SERVICE {LTD}"),
        ("QRMG", "QRMG Sp. z o.o.", f"QRMG AUDYT {LTD}"),
        ("FX Bank QBP S.A.", "FX Bank QBP S.A.", f"QBP IT SERVICES {LTD}"),
    ],
)
def test_a_sister_or_a_stranger_does_not_hide_that_the_company_is_lacking(wakat, connect, name, company, other):
    text = f"Administratorem danych osobowych jest {company} z siedzibą w Warszawie."
    shown = card_for(wakat, connect, name, text, register=[entity(20, other)])
    assert f"The ads name {company}, which" in shown and "resembles" not in shown


def test_a_town_that_the_ads_have_is_not_denied_and_identical_names_agree(wakat, connect):
    wakat.load("register", [*REGISTER, entity(20, "BUDREX S.A.", "12", town="Warszawa")])
    wakat.load("pracuj", [ad(1, "Budrex SA", town="Warszawa"), ad(2, "Budrex SA", province="12", town="Kraków")])
    wakat("link", "--link-at", 1)
    shown = drive(reviewer(connect()))
    assert "≠" not in shown and "other town" not in shown and re.search("Budrex SA += BUDREX", shown)


def test_a_recruiters_site_is_not_the_employers(wakat, connect):
    texts = {"Migotka": "www.migotka.pl, www.szybka-kadra.pl", "Qwyjx": "www.szybka-kadra.pl, www.topjobs.pl"}
    texts["Brendolino"] = "www.szybka-kadra.pl"
    wakat.load("register", REGISTER)
    wakat.load(
        "pracuj", [ad(at, name, description=f"Aplikuj: {text}") for at, (name, text) in enumerate(texts.items())]
    )
    wakat("link")
    store = SqliteReviewStore(connect())
    links = store.links_by_id(link.id for link in store.doubtful_links())
    assert [each.words for link in links for each in link.statements if each.kind == "website"] == ["migotka.pl"]


def test_a_town_in_the_plural_keeps_its_name():
    assert [look_up(word).place for word in ("żarach", "żary", "radomiu")] == ["żary", "żary", "radom"]


@pytest.mark.parametrize(("typed", "number"), [("nteiq", 20), ("milenium leasing", 21)])
def test_the_search_forgives_swapped_and_doubled_letters(wakat, connect, typed, number):
    others = [entity(30 + at, f"{word} MILENIUM {LTD}") for at, word in enumerate(("APTEKA", "CENTRUM", "AUTO"))]
    wakat.load("register", [*others, entity(20, "NETIQ S.A."), entity(21, f"MILLENNIUM LEASING {LTD}")])
    assert search_register(SqliteReviewStore(connect()), 1, typed)[0].regon == regon(number)
