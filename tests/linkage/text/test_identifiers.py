import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.blocking.columns import is_sound
from linkage.text.identifiers import RoundedIdentifierError, find_nips, read_identifiers, valid_nip, valid_regon
from linkage.text.places import Place, parse_place, province_code

NIP, REGON = "5260250995", "012345675"


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        (("526-025-09-95", ""), (NIP, "")),
        (("PL 526 025 09 95", ""), (NIP, "")),
        (("5260250995.0", '="012345675"'), (NIP, REGON)),
        (("5.260250995E+9", ""), (NIP, "")),
        (("0000000000", "000000000"), ("", "")),
        (("1111111111", ""), ("", "")),
        (("", "01234567500000"), ("", REGON)),
        (("", "1234567500000"), ("", REGON)),
        (("", "12345675"), ("", REGON)),
        (("", NIP), (NIP, "")),
        ((REGON, NIP), (NIP, REGON)),
        (("5260250996", "012345676"), ("", "")),
        (("", "12345678512347"), ("", "123456785")),
    ],
)
def test_identifiers_are_read_through_their_faults(typed, found):
    assert read_identifiers(*typed) == found


def test_rounded_identifier_is_refused():
    with pytest.raises(RoundedIdentifierError, match="Save that column as text"):
        read_identifiers("", "1,23457E+13")


def test_only_labelled_numbers_count_in_prose():
    assert find_nips(f"tel. {NIP}") == []
    assert find_nips(f"NIP:PL{NIP}.") == [NIP]


@given(st.integers(0, 10**9 - 1))
def test_bulk_check_agrees_with_stdnum(start):
    nips, regons = [f"{start:09}{last}" for last in range(10)], [f"{start // 10:08}{last}" for last in range(10)]
    assert is_sound(pa.array(nips), "nip").tolist() == [bool(valid_nip(each)) for each in nips]
    assert is_sound(pa.array(regons), "regon").tolist() == [bool(valid_regon(each)) for each in regons]


@pytest.mark.parametrize("text", ["10", "10.0", "łódzkie", "LODZKIE", "woj. łódzkie", "Województwo Łódzkie", "PL-10"])
def test_province_by_code_or_name(text):
    assert province_code(text) == "10"


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Warszawa, Wola", Place("Warszawa")),
        ("Warszawa, Włochy", Place("Warszawa")),
        ("śląskie", Place("", "24")),
        ("Janki (pow. pruszkowski)", Place("Janki")),
        ("Kalisz, Leszno, wielkopolskie", Place("Kalisz", "30")),
        ("Oslo, Norwegia", Place("Oslo", "", "Norwegia")),
        ("Włochy", Place("", "", "Włochy")),
    ],
)
def test_place_strings_of_pracuj(text, place):
    assert parse_place(text) == place
