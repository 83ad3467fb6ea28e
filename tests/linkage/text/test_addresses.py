import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.evidence.register import prepare_register
from linkage.text.addresses.in_text import find_addresses
from linkage.text.addresses.keys import house_key, nominatives, street_key
from linkage.text.addresses.reading import address_from, read_address
from linkage.text.addresses.records import Address
from linkage.text.domains import find_sites, site_of
from tests.support import regon

TYPED = {
    "ul. Polna 16B/3, 26-600 Radom": ("poln", "16b", "26-600", "Radom"),
    "Polna 16 b 26600 Radom": ("poln", "16b", "26-600", "Radom"),
    "26-600 Radom, ul. Polna 16B lok. 3": ("poln", "16b", "26-600", "Radom"),
    "Radom ul.Polna 16b m. 3": ("poln", "16b", "", "Radom"),
    "Al. Jana Pawła II 19, 00-854 Warszawa": ("pawl", "19", "00-854", "Warszawa"),
    "Aleja J. Pawła 19, lok. 4, Warszawa": ("pawl", "19", "", "Warszawa"),
    "os. Lecha 14, Poznań, woj. wielkopolskie": ("lech", "14", "", "Poznań"),
    "3-go Maja 24, 19-300 Ełk": ("3 maja", "24", "19-300", "Ełk"),
    "Janki 12a": ("", "12a", "", "Janki"),
    "Janki 12A, 05-090 Janki": ("", "12a", "05-090", "Janki"),
    "Kraków": ("", "", "", "Kraków"),
}


def keys(address):
    return street_key(address.street), house_key(address.house_number), address.postcode, address.town


@pytest.mark.parametrize("typed", TYPED)
def test_an_address_is_read_as_people_type_it(typed):
    assert keys(read_address(typed)) == TYPED[typed]


def test_a_registers_column_of_addresses_is_read_as_each_one_is():
    table = pd.DataFrame({"regon": list(map(regon, range(len(TYPED)))), "name": "Alfa", "address": list(TYPED)})
    entities = prepare_register(table).entities.sort_values("regon")
    assert [keys(Address(*row)) for row in entities[list(Address._fields)].to_numpy()] == list(TYPED.values())


@pytest.mark.parametrize(
    "spellings",
    [
        ("Tadeusza Kościuszki", "ul. T. Kościuszki", "KOŚCIUSZKI", "Kościuszki Tadeusza", "Kosciuszki"),
        ("Marii Curie-Skłodowskiej", "M. Skłodowskiej - Curie", "Skłodowskiej"),
        ("Aleje Jerozolimskie", "Al. Jerozolimskich"),
        ("Długa", "ulicy Długiej"),
    ],
)
def test_a_street_has_one_key_however_it_is_written(spellings):
    assert len(set(map(street_key, spellings))) == 1


def test_dates_are_different_streets():
    assert street_key("1 Maja") != street_key("3 Maja")


@pytest.mark.parametrize(
    ("declined", "town"),
    [
        ("Wiązownie", "wiazowna"), ("Białymstoku", "bialystok"), ("Pile", "pila"), ("Łodzi", "lodz"),
        ("Nowym Sączu", "nowy sacz"), ("Zaściankach", "zascianki"), ("Tarnowie Podgórnym", "tarnowo podgorne"),
        ("Bielsku-Białej", "bielsko biala"), ("Praszce", "praszka"), ("Ołtarzewie", "oltarzew"),
    ],
)  # fmt: skip
def test_a_declined_town_has_its_name_among_its_nominatives(declined, town):
    assert town in nominatives(declined)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Alfa z siedzibą w Wiązownie szuka", [(True, "", "", "", "Wiązownie")]),
        ("z siedzibą przy ul. Suwak 3, 02-676 WarszawaDane są", [(True, "ul. Suwak", "3", "02-676", "Warszawa")]),
        ("with its seat in Warsaw, 00-854, at Al. Solna 9 for", [(True, "Al. Solna", "9", "00-854", "Warsaw")]),
        ("Alfa | Paproć 95 | 64-300 Nowy Tomyśl | tel.", [(False, "Paproć", "95", "64-300", "Nowy Tomyśl")]),
        ("z siedzibą w Dąbrowie Górniczej.", [(True, "", "", "", "Dąbrowie Górniczej")]),
        ("ul. Polna 1662 - 020 Jasintel. 61", [(False, "ul. Polna", "16", "62-020", "Jasin")]),
        ("Alfa, ul. Polna 1 w Opolu", [(False, "ul. Polna", "1", "", "Opolu")]),
        ("Szkolenia w siedzibie firmy. Ustawa z 29.08.1997, poz. 883, tel. 22-100-200", []),
    ],
)
def test_addresses_are_found_in_running_text(text, found):
    assert [(each.is_seat, *each.address[:4]) for each in find_addresses(text)] == found


@pytest.mark.parametrize(
    "typed",
    ["jan@gmail.com", "biuro@poczta.onet.pl", "https://www.pracuj.pl/x", "alfa.traffit.com", "brak", "facebook.com/a"],
)
def test_a_portal_a_tool_or_a_public_mailbox_has_no_domain(typed):
    assert site_of(typed) == ""


@given(st.lists(st.text(max_size=12) | st.sampled_from(["ul. ", "z siedzibą w ", "26-600", " 5/3", ",", "www.", "A"])))
def test_no_text_breaks_the_readers(parts):
    text = "".join(parts)
    assert all(isinstance(part, str) for part in (*read_address(text), *address_from(*[text] * 5)))
    assert all(each.address.town or each.address.house_number for each in find_addresses(text))
    assert all("." in each for each in find_sites(text)) and " " not in house_key(text)
