"""Kinds of name that look surer, or less sure, than they are."""

import pandas as pd
import pytest

from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import nip

ENTITIES = [
    (f"BRENDOX {LTD}", "14", "Radom"),
    (f"Q7 {LTD}", "14", "Radom"),
    (f"KWIN-TRAX {LTD}", "14", "Radom"),
    (f"MARBO-STAL {LTD}", "14", "Radom"),
    ("POLSKIE TOWARZYSTWO KARTOMETRYCZNE", "14", "Warszawa"),
    ("KRAJOWA IZBA PRODUCENTÓW WIKLINY", "30", "Poznań"),
    ("GMINNY OŚRODEK SPORTU I WYPOCZYNKU", "30", "Rozdrażew"),
    ("TERMOBRUK SPÓŁKA AKCYJNA", "02", "Legnica"),
    (f"TERMOBRUK {LTD}", "14", "Płock"),
    (f"TERMOBRUK {LTD}", "24", "Rybnik"),
    ("SZKOŁA PODSTAWOWA NR 11 W TOMASZOWIE MAZOWIECKIM", "10", "Tomaszów Mazowiecki"),
    ("MUZEUM MIEJSKIE W ZGIERZU", "10", "Zgierz"),
    ("WALDREX PRZEDSIĘBIORSTWO ROBÓT INŻYNIERYJNYCH SP. Z O.O.", "14", "Radom"),
    ("ZAKŁAD INSTALACJI SANITARNYCH KORMEX SPÓŁKA JAWNA", "14", "Radom"),
    ("PRZEDSZKOLE MIEJSKIE NR 59", "24", "Katowice"),
    ("PRZEDSZKOLE MIEJSKIE NR 59 IM. JANA BRZECHWY W SOSNOWCU", "24", "Sosnowiec"),
    (f"PRZEDSIĘBIORSTWO WODOCIĄGÓW I KANALIZACJI {LTD}", "24", "Rybnik"),
    ("PRZEDSIĘBIORSTWO WODOCIĄGÓW I KANALIZACJI SP. Z O.O. W ŻORACH", "24", "Żory"),
]


@pytest.fixture(scope="module", params=[0, 600], ids=["alone", "among other names"])
def best(request):
    own = pd.DataFrame(ENTITIES, columns=["name", "province", "town"]).assign(nip=list(map(nip, range(len(ENTITIES)))))
    others = firms(3_000)
    register = pd.concat([own, others[list(own)].iloc[100:]])
    fellows = others.assign(name=others["advertised"]).head(request.param)[["name", "province", "town"]]
    fellows.loc[fellows.index % 4 == 0, ["province", "town"]] = (
        "20",
        "Łomża",
    )  # As often as real ads are away from the seat.

    def find(name, province="14", town=""):
        query = pd.DataFrame({"name": [name], "province": province, "town": town})
        return match(pd.concat([query, fellows]), register).iloc[0]

    return find


@pytest.mark.parametrize(
    "name",
    [
        "SIA Brendox", "OOO Brendox", "Franczyzobiorca Brendox", "Brendox Autoryzowany Dealer", "Pelcar Brendox",
        "Brendox Wirtol sp. z o.o.",
    ],
)  # fmt: skip
def test_a_foreign_form_a_role_or_a_second_rare_word_is_a_question(best, name):
    assert best(name)[["status", "register_name"]].tolist() == ["review", ENTITIES[0][0]]


@pytest.mark.parametrize(("name", "at"), [("Brendox", 0), ("Q7 sp. z o.o.", 1), ("Kwin-Trax", 2), ("Kwin Trax", 2)])
def test_the_plain_name_still_links(best, name, at):
    assert best(name)[["status", "register_name"]].tolist() == ["linked", ENTITIES[at][0]]


@pytest.mark.parametrize("name", ["7Q", "7Q sp. z o.o.", "Trax-Kwin", "Trax-Kwin sp. z o.o.", "Stal-Marbo sp. z o.o."])
def test_parts_of_one_coined_word_keep_their_order(best, name):
    assert best(name)["probability"] < 0.5


@pytest.mark.parametrize("at", [4, 5])
def test_a_national_body_advertises_anywhere(best, at):
    found = best(ENTITIES[at][0].title(), "22", "Gdańsk")
    assert found["register_name"] == ENTITIES[at][0] and found["probability"] >= 0.8


def test_a_local_institution_does_not(best):
    assert best(ENTITIES[6][0].title(), "22", "Kartuzy")["probability"] < 0.3


def test_the_legal_form_tells_namesakes_apart_wherever_the_seat_is(best):
    found = best("Termobruk S.A.", "14", "Płock")
    assert found["register_name"] == ENTITIES[7][0] and found["probability"] >= 0.8


@pytest.mark.parametrize(
    ("name", "town"),
    [("Przedszkole nr 11 w Tomaszowie Mazowieckim", "Tomaszów Mazowiecki"), ("Teatr Miejski w Zgierzu", "Zgierz")],
)
def test_another_kind_of_institution_is_another_entity(best, name, town):
    assert best(name, "10", town)["probability"] < 0.2


@pytest.mark.parametrize(
    ("name", "at"), [("Przeds. Rob. Inż. Waldrex Sp. z o.o.", 12), ("Kormex Zakł. Inst. Sanit. Sp.j.", 13)]
)
def test_an_abbreviated_trade_links_on_either_side_of_the_brand(best, name, at):
    assert best(name)[["status", "register_name"]].tolist() == ["linked", ENTITIES[at][0]]


@pytest.mark.parametrize(
    ("name", "town", "at"),
    [
        ("Przedszkole Miejskie nr 59", "Sosnowiec", 15),
        ("Przedsiębiorstwo Wodociągów i Kanalizacji Sp. z o.o.", "Żory", 17),
    ],
)
def test_a_local_institution_is_its_own_towns(best, name, town, at):
    assert best(name, "24", town)["register_name"] == ENTITIES[at][0]
    assert best(name, "24", "Cieszyn")["status"] != "linked"
