"""No key makes a decision that the clerk did not mean, and no card says what is not so."""

import asyncio
import re

import pytest
from textual import events

from review import log
from review.cards import card_of
from review.comparison import Sign, compare
from review.quotes import quotes_in
from review.search import search_register
from review.ui.app import ReviewApp
from tests.review.test_queue import FIRST, choose
from tests.review.test_ui import drive, screen_text
from tests.support import REGISTER, ad, entity, nip, read, regon, reviewer, write
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.translation.language import translator

LTD = "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
MISTYPED = nip(5)[:-1] + str((int(nip(5)[-1]) + 1) % 10)


@pytest.mark.parametrize("typed", [nip(5), f"{nip(5)[:3]}-{nip(5)[3:6]} {nip(5)[6:]}", regon(5)])
def test_a_typed_number_is_looked_up(doubtful, connect, typed):
    drive(reviewer(connect()), *({" ": "space", "-": "minus"}.get(key, key) for key in typed), "a")
    assert [(each.name, each.regon) for each in log.read(connect())] == [(FIRST, regon(5))]


@pytest.mark.parametrize(
    ("keys", "said"),
    [(MISTYPED, "fails its checksum"), (regon(99), f"has REGON {regon(99)}"), ("2221", "Number: 2221")],
)
def test_a_number_that_finds_nobody_is_named_and_accepts_nobody(doubtful, connect, keys, said):
    keys = [*keys, *["enter"] * (len(keys) == 9)]
    shown = drive(reviewer(connect()), *keys)
    assert said in shown and "▶" not in shown
    assert "Nothing decided" in drive(reviewer(connect()), *keys, "a") and not log.read(connect())


def test_an_earlier_find_does_not_stay_on_the_screen(doubtful, connect):
    async def paste():
        app = ReviewApp(reviewer(connect()), translator("en"))
        async with app.run_test() as pilot:
            for number in (nip(5), MISTYPED):
                app.post_message(events.Paste(number))
                await pilot.pause()
            shown = screen_text(app)
            await pilot.press("a")
            return shown

    shown = asyncio.run(paste())
    assert "Found" not in shown and "fails its checksum" in shown and not log.read(connect())


@pytest.mark.parametrize("typed", ["Stafldom", "Staflabom", "Stafla Dom", "stafldom radom", "Satfladom", "Stafladomm"])
def test_the_search_forgives_one_wrong_letter(wakat, connect, typed):
    wakat.load("register", [*REGISTER, entity(9, f"PHU STAFLADOM {LTD}", town="Radom")])
    assert search_register(SqliteReviewStore(connect()), 1, typed)[0].regon == regon(9)


def test_undo_names_what_it_took_back_and_the_last_decisions_stay_in_view(doubtful, connect):
    shown = drive(reviewer(connect()), "a", "n", "s", size=(100, 36))
    assert re.search(rf"Accepted: {FIRST} → DUBLEX.*\nNot in the register: DUBLEX.*\nUnsure: ", shown)
    assert "Unsure: " in drive(reviewer(connect()))
    assert "Undone. Not in the register: DUBLEX" in drive(reviewer(connect()), "u", "u")


def test_undo_takes_back_a_note_and_not_the_employer_before(doubtful, connect):
    shown = drive(reviewer(connect()), "a", "m", *"call", "enter", "u")
    assert "Undone. Note: DUBLEX → call" in shown and "anna: call" not in shown
    assert doubtful.links().loc[FIRST, "status"] == "linked"


def test_undo_leaves_an_imported_sheet_alone(doubtful, connect):
    doubtful.load("decisions", [{"employer": FIRST, "verdict": "absent"}], "--clerk", "anna")
    assert "Nothing to undo" in drive(reviewer(connect()), "u") and len(log.read(connect())) == 1


@pytest.fixture
def disputed(doubtful):
    for clerk, number in (("anna", 7), ("piotr", 8)):
        doubtful.load("decisions", [{"employer": FIRST, "verdict": "accept", "regon": regon(number)}], "--clerk", clerk)
    return doubtful


@pytest.mark.parametrize("on_screen", [True, False])
@pytest.mark.parametrize(
    ("clerk", "number", "status"), [("Anna", 7, "review"), ("anna", 8, "linked"), ("ewa", 7, "linked")]
)
def test_a_party_to_a_dispute_may_give_way_but_only_a_third_overrules(
    disputed, connect, on_screen, clerk, number, status
):
    if on_screen:
        state = reviewer(connect(), clerk, view="conflicts")
        state.open(*(link.id for link in state.work.links.values() if link.name == FIRST))
        state.decide("accept", state.workspace.entity(state.workspace.find_entity(1, regon(number), "")))
    else:
        row = {"employer": FIRST, "verdict": "accept", "regon": regon(number), "note": "again"}
        disputed.load("decisions", [row], "--clerk", clerk)
    assert disputed.links().loc[FIRST, "status"] == status


def test_a_dispute_is_offered_to_a_third_clerk_alone(disputed, connect):
    assert reviewer(connect(), "ewa").work.left() == reviewer(connect(), "anna").work.left() + 1


def test_a_clerk_who_works_alone_can_change_their_mind(doubtful, connect):
    choose(anna := reviewer(connect()))
    drive(anna, "h", "enter", "down", "a")
    assert doubtful.links().loc[FIRST, ["status", "regon"]].tolist() == ["linked", regon(8)]


@pytest.mark.parametrize("changed", [{"regon": regon(5)}, {"regon": regon(8), "nip": nip(8)}])
def test_a_sheets_changed_number_with_no_verdict_is_named(doubtful, changed):
    doubtful("export", "queue", "-o", "queue.csv")
    rows = read("queue.csv").rename(columns=lambda name: name.lstrip("\ufeff")).to_dict("records")
    assert list(rows[0])[3:5] == ["verdict", "quotes"]
    rows[0] |= changed
    rows[1]["verdict"] = "absent"
    said = " ".join(doubtful("import", "decisions", write("filled.csv", rows)).err.split())
    assert said.count("no verdict") == 1 and "Row 2: the REGON or NIP was changed" in said


def card_for(wakat, connect, name, *texts, register=REGISTER, **flags):
    wakat.load("register", register)
    wakat.load("pracuj", [ad(at, name, description=text) for at, text in enumerate(texts or [""])])
    wakat("link", "--link-at", 1)
    return drive(reviewer(connect()), **flags)


@pytest.mark.parametrize(
    "text",
    [
        "Workolux szuka spawacza. Nasz klient z siedzibą w Płocku buduje mosty.",
        "Workolux is hiring for our client headquartered in Płock today.",
        "Workolux należy do grupy Nord z siedzibą w Płocku od lat.",
    ],
)
def test_a_clients_or_a_parents_seat_is_not_shown_as_the_employers(wakat, connect, text):
    assert "seat:" not in card_for(wakat, connect, "Workolux", text)


@pytest.mark.parametrize(
    ("name", "rows", "untrue"),
    [
        ("Lakor Development", [f"LAKOR DEVELOPMENT {LTD}", f"LAKOR DEVELOPMENT I {LTD}"], "listed"),
        ("Borex S.A. oddział Maflex", ["BOREX S.A. ODDZIAŁ ERG"], "minor words"),
    ],
)
def test_different_rows_are_not_called_the_same(wakat, connect, name, rows, untrue):
    shown = card_for(wakat, connect, name, register=[entity(at, row) for at, row in enumerate(rows)], size=(160, 40))
    assert rows[0].split()[0] in shown and untrue not in shown


def test_a_company_that_the_ads_name_and_the_register_lacks_is_the_first_line(wakat, connect):
    text = "Elbrena Polska Sp. z o.o., należąca do grupy Nord, jest właścicielem sieci supermarketów Dublex Market."
    lines = card_for(wakat, connect, "Dublex Market", text).splitlines()
    assert lines[2].startswith("! The ads name Elbrena Polska Sp. z o.o., which the register lacks.")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Zawmex S.A.", "Pracodawcą jest Zawmex S.A. z siedzibą w Warszawie."),
        ("Zawimex S.A. oddział Maflex", "Należymy do Grupy Kapitałowej ZAWIMEX S.A. od lat."),
    ],
)
def test_the_register_is_not_said_to_lack_a_mistyped_or_declined_name(wakat, connect, name, text):
    shown = card_for(wakat, connect, name, text)
    assert "ZAWIMEX" in shown and "lacks" not in shown


def test_a_company_that_the_ads_name_is_offered_if_the_register_has_it(wakat, connect):
    shown = card_for(wakat, connect, "Migotka", "Tergolin S.A. jest właścicielem sieci sklepów Migotka.")
    assert "lacks" not in shown and "TERGOLIN" in shown


def test_a_sentence_is_quoted_once_and_a_list_of_offices_is_not():
    clause = "Administratorem danych jest Alfa S.A. z siedzibą w Radomiu przy ul. Polnej 5."
    offices = " ".join(f"ul. Długa {at}, 26-60{at} Radom tel. 48 362 00 0{at}" for at in range(1, 9))
    texts = [
        f"Szukamy kasjera. {clause}",
        f"Szukamy spawacza. {clause} Biura: {offices}",
        clause.replace("jest", "będzie"),
    ]
    assert list(map(str, quotes_in(texts))) == [clause]


@pytest.mark.parametrize("language", ["en", "pl"])
def test_a_small_screen_keeps_the_deciding_words(wakat, connect, language):
    filler = "zgodnie z ustawą o ochronie danych osobowych oraz innymi właściwymi przepisami prawa polskiego, " * 2
    text = f"Wyrażam zgodę, {filler}na przetwarzanie przez Dublex Usługi Kurierskie Północ sp. z o.o. {filler}"
    long = "PRZEDSIĘBIORSTWO PRODUKCYJNO HANDLOWO USŁUGOWE IMPORT EKSPORT DUBLEX"
    rows = [entity(at, f"{long} {word}", town="Radom") for at, word in enumerate(("WSCHÓD", "ZACHÓD"))]
    shown = card_for(wakat, connect, long.title(), text, register=rows, language=language)
    words = " ".join(shown.replace("│", "").split())
    assert "przez Dublex Usługi Kurierskie Północ sp. z o.o." in words and "‹WSCHÓD›" in words and "‹ZACHÓD›" in words


def test_no_sign_belies_its_weight_and_the_sheet_gives_the_cards_probability(linked, connect):
    queue, sheet = reviewer(connect()).work, linked.table("export", "queue").set_index(["employer", "province"])
    for link in queue.workspace.links_by_id(queue.pending()):
        card = card_of(queue.workspace, link)
        for choice in card.choices:
            rows = compare(card, choice, queue.workspace.details(choice.entity.id))
            assert not any(row.sign == Sign.AGREES and (row.weight or 0) < -0.05 for row in rows)
            assert not any(row.sign == Sign.DIFFERS and (row.weight or 0) > 0.05 for row in rows)
        if card.choices and link.province == "*":
            assert float(sheet["probability"][link.name, ""]) == round(card.choices[0].probability or 0, 4)
