"""What a card shows of an employer and its candidates."""

import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st
from textual import events

from review.cards import card_of
from review.quotes import quotes_in
from review.search import search_register
from review.ui.app import ReviewApp
from tests.review.test_ui import drive, screen_text
from tests.support import REGISTER, ad, auditing, entity, nip, regon, reviewer
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.translation.language import translator

TEXT = (
    "Szukamy spawacza do pracy na dwie zmiany. Nasza firma należy do międzynarodowej grupy Nordmetall. "
    "Zapraszamy na www.dublex.pl. Aplikacje prosimy składać osobiście: ul. Polna 5, 09-400 Płock. Oferujemy owoce."
)
DUBLEX = REGISTER[6] | {"street": "Polna 5", "website": "dublex.pl", "krs": "0000123456", "pkd": "25.11.Z"}


@pytest.fixture
def known(wakat):
    renamed = DUBLEX | {"name": "PŁOCKIE ZAKŁADY METALOWE SP. Z O.O."}
    wakat.load("register", [*REGISTER[:6], renamed, REGISTER[7]])
    wakat.load("register", [*REGISTER[:6], DUBLEX | {"founded": "2011-05-04"}, REGISTER[7]], "--from", "2018Q1")
    wakat.load("pracuj", [ad(1, "Dublex S.A.", description=TEXT, town="Płock")])
    wakat("link", "--link-at", 1)
    return wakat


def rows_of(shown):
    return {line[:12].strip(): line[12:] for line in shown.splitlines()}


def test_the_card_quotes_the_ads_and_compares_field_by_field(known, connect):
    shown = drive(reviewer(connect()))
    rows = rows_of(shown)
    assert "należy do międzynarodowej grupy Nordmetall" in shown and "ul. Polna 5, 09-400 Płock" in shown
    assert (
        " ≠ sp. z o.o." in rows["form"] and " = Polna 5, Płock" in rows["address"] and " = dublex.pl" in rows["website"]
    )
    assert "formerly PŁOCKIE" in rows["other names"] and "C Manufacturing" in rows["industry"]
    assert " = from 2011Q2" in rows["dates"] and "KRS 0000123456" in drive(reviewer(connect()), size=(160, 40))
    assert "+" not in rows["website"] and "weight +" not in shown and "owoce" not in shown
    assert "+" in rows_of(weighed := drive(reviewer(connect()), "d"))["website"] and "weight +" in weighed
    assert "Oferujemy owoce." in drive(reviewer(connect()), "t")


@pytest.mark.parametrize("language", ["en", "pl"])
def test_a_full_card_fits_a_small_screen(known, connect, language):
    async def overflow():
        app = ReviewApp(reviewer(connect()), translator(language))
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.pause()
            return app.main.pane.max_scroll_y, max(map(len, app.main.body.content.plain.splitlines()))

    lines, width = asyncio.run(overflow())
    assert lines == 0 and width < 80


def test_an_auditor_sees_the_facts_and_no_scores(known, connect):
    shown = drive(auditing(connect()))
    assert "grupy Nordmetall" in shown and "dublex.pl" in rows_of(shown)["website"]
    assert not any(each in shown for each in ("%", "weight", "same name", "+"))


@pytest.mark.parametrize("number", [f"NIP: {nip(5)[:3]}-{nip(5)[3:]}\n", regon(5), "KRS 0000654321", "0000654321"])
def test_a_pasted_number_offers_its_entity(wakat, connect, number):
    wakat.load("register", [each | {"krs": "654321" * (each["nip"] == nip(5))} for each in REGISTER])
    wakat.load("pracuj", [ad(1, "Qwyjx")])
    wakat("link")

    async def paste():
        app, opened = ReviewApp(reviewer(connect()), translator("en")), []
        app.open_url = opened.append
        async with app.run_test() as pilot:
            await pilot.press("w")
            app.post_message(events.Paste(number))
            await pilot.pause()
            assert "Found: TERGOLIN" in screen_text(app) and opened[0].endswith("Qwyjx+NIP+mazowieckie")
            await pilot.press("a")

    asyncio.run(paste())
    assert wakat.links().loc["Qwyjx", "regon"] == regon(5)


def test_the_search_ranks_by_the_rarity_of_the_words_found(wakat, connect):
    common = [entity(10 + at, f"FUNDACJA NAD ŻYCIE {at}") for at in range(40)]
    wakat.load("register", [*common, entity(1, "VIVALDA TOWARZYSTWO UBEZPIECZEŃ OGÓLNYCH SPÓŁKA AKCYJNA")])
    assert search_register(SqliteReviewStore(connect()), 1, "vivalda życie")[0].regon == regon(1)


def test_candidates_stand_in_the_order_of_their_chances(linked, connect):
    queue = reviewer(connect()).work
    for link in queue.workspace.links_by_id(queue.pending()):
        chances = [each.probability or 0 for each in card_of(queue.workspace, link).choices]
        assert link.entity or chances == sorted(chances, reverse=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Administratorem danych jest Alfa S.A. z siedzibą w Radomiu.", ["Alfa S.A.", "siedzibą w Radomiu"]),
        ("Dla klienta, firmy Beta Stal Sp. z o.o., szukamy spawacza.", ["Beta Stal Sp. z o.o."]),
        ("We are part of the Gamma Group and grow fast.", ["part of the Gamma Group"]),
        ("Jesteśmy właścicielem marki Delta Moda.", ["właścicielem marki Delta Moda"]),
        ("Dublex sp. z o.o. szuka spawacza. Praca w ramach grupy projektowej.", []),
    ],
)
def test_what_is_quoted(text, words):
    quotes = quotes_in([text], "Dublex sp. z o.o.")
    assert list(map(str, quotes)) == [text] * bool(words)
    assert {quote.words(mention) for quote in quotes for mention in quote.mentions} == set(words)


@given(
    st.lists(st.sampled_from([*TEXT.split(), "z siedzibą w", "S.A.", "NIP", "5260001246", "\n", "(", "İ"])).map(
        " ".join
    )
)
def test_a_quote_is_the_ads_own_words(text):
    assert all(str(each).strip("…") in " ".join(text.split()) for each in quotes_in([text]))


def test_a_clause_that_only_repeats_the_name_is_not_weighed_again(wakat):
    clause = "Zgoda na przetwarzanie danych osobowych przez Dublex Finanse z siedzibą w Łodzi."
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Dublex Finanse", description=clause)])
    wakat("link")
    row = wakat.table("export", "queue").iloc[0]
    assert "Dublex Finanse z siedzibą" in row["quotes"] and "clause" not in row["reasons"]
