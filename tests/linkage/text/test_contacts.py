from pathlib import Path

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.text.contacts import all_without_contacts, without_contacts
from linkage.text.domains import find_sites
from tests.support import ad

CONTACTS = [
    "tel. kontaktowy 600 100 202", "600-100-202", "600100202", "+48600100202", "(+48) 600 100 202", "0048 600100202",
    "(22) 123 45 67", "22 123-45-67", "(0-22) 123 45 67", "RADOMtel. 4812 34567", "dzwoń do pani Anny: 60 01 00 20 2",
    "600 100 202 / 600 100 203", "+49 30 1234 5678", "600\xa0100\xa0202", "NIP i tel. 600 100 202", "tel.600.100.202",
]  # fmt: skip
OTHER_NUMBERS = [
    "Wpisana do rejestru przedsiębiorców przez Sąd Rejonowy w Łodzi pod numerem 0000413997",
    "Zarejestrowana w REGON pod numerem 012 000 019",
    "NIP 526-025-09-95", "Kontakt: NIP 5260250995", "REGON: 120000019", "KRS 0000123456", "kapitał 100 000 000 zł",
    "wynagrodzenie 9000-12000", "4500 - 10000 zł", "kontakt do 31.12.2026", "telefon w godz. 8.00-16.00",
    "https://alfa.pl/praca,oferta,100200300", "00-950 Warszawa", "nr ref. 123456789",
]  # fmt: skip


@pytest.mark.parametrize("contact", CONTACTS)
def test_a_telephone_number_goes(contact):
    (scrubbed,) = all_without_contacts(pa.array([f"Spawanie. {contact}. Zapraszamy"])).to_pylist()
    assert not any(map(str.isdigit, scrubbed)) and scrubbed.startswith("Spawanie. ") and "Zapraszamy" in scrubbed


@pytest.mark.parametrize("text", OTHER_NUMBERS)
def test_other_numbers_stay(text):
    assert without_contacts(text) == text


@pytest.mark.parametrize("address", ["jan.nowak@alfa.pl", "JAN.NOWAK [at] alfa.pl", "żaneta_nowak+cv(małpa)alfa.pl"])
def test_an_address_leaves_only_its_domain(address):
    (scrubbed,) = all_without_contacts(pa.array([f"CV: {address}"])).to_pylist()
    assert "nowak" not in scrubbed.lower() and find_sites(scrubbed) == ["alfa.pl"]


@given(st.lists(st.sampled_from([*CONTACTS, *OTHER_NUMBERS, "a@alfa.pl"]) | st.text(max_size=8)))
def test_the_quick_look_misses_nothing(parts):
    text = "; ".join(parts)
    assert all_without_contacts(pa.array([text])).to_pylist() == [without_contacts(text)]


@pytest.mark.parametrize("source", ["cbop", "pracuj"])
def test_no_table_of_ads_stores_a_contact(wakat, source):
    texts = [f"Spawanie. {name}@alfa.pl, tel. kontaktowy 600 100 202" for name in ("jan.nowak", "ewa.nowak")]
    wakat.load(source, [ad(at, "Alfa", description=text) for at, text in enumerate(texts)])
    stored = Path("wakat.db").read_bytes()
    assert b"@alfa.pl" in stored and b"nowak" not in stored and b"600 100" not in stored
