import pandas as pd
import pytest

from linkage.names.parts import clean_names
from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import nip

NAMES = [
    "A ENERGIA PRODUKCJA SP. Z O.O.", f"FARMA WIATROWA ZORZA C {LTD}", "KRW SP. Z O.O.", f"M.T.Z. SERWIS {LTD}",
    "MORBIX BANK AG SPÓŁKA AKCYJNA ODDZIAŁ W POLSCE", "NORVELLA AB (PUBL) SPÓŁKA AKCYJNA ODDZIAŁ W POLSCE",
    "TELVOR BANK SPÓŁKA AKCYJNA", "DRUMPOL SPÓŁKA AKCYJNA", "ZORBEX SP. Z O.O.", "KWALMET SPÓŁKA AKCYJNA",
    "URZĄD MIEJSKI W RADOMIU", "URZĄD MIEJSKI W PŁOCKU", "POLITECHNIKA RADOMSKA", "MUZEUM NARODOWE W KIELCACH",
    "VINI E AFFINI SP. Z O.O.",
]  # fmt: skip


@pytest.fixture(scope="module")
def best():
    own = pd.DataFrame({"name": NAMES, "nip": list(map(nip, range(len(NAMES))))})
    register = pd.concat([own, firms(2_000)[["name", "nip"]]])
    return lambda *names: list(match(pd.DataFrame({"name": names}), register).itertuples())


def test_a_lone_letter_tells_firms_apart(best):
    found = best(
        "B Energia Produkcja Sp. z o.o.", "W Energia Produkcja Sp. z o.o.", "Farma Wiatrowa Zorza D sp. z o.o."
    )
    assert "linked" not in [each.status for each in found]
    assert best("A Energia Produkcja Sp. z o.o.")[0].status == "linked"


def test_initials_fit_however_they_are_spaced(best):
    found = best("K-R-W Sp. z o.o.", "K.R.W. Sp. z o.o.", "K R W sp. z o.o.", "MTZ Serwis sp. z o.o.")
    assert [each.register_name for each in found] == [NAMES[2]] * 3 + [NAMES[3]]


def test_foreign_forms_are_legal_forms(best):
    bank, other, domestic = best("Morbix Bank", "Norvella", "Telvor Bank")
    assert [bank.register_name, other.register_name] == NAMES[4:6]
    assert min(bank.probability, other.probability) > domestic.probability - 0.1


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("DrumpolO firmie", "Drumpol"),
        ("Drumpol S.A.About the company", "Drumpol S.A."),
        ("Zorbex, część Grupy Kwalmet", "Zorbex"),
        ("Zorbex a Kwalmet Company", "Zorbex"),
        ("Urząd Miasta Radom", "Urząd Miejski w Radomiu"),
    ],
)
def test_what_is_added_to_a_name_changes_nothing(best, typed, plain):
    ours, theirs = best(typed, plain)
    assert ours.nip == theirs.nip and ours.probability == pytest.approx(theirs.probability, abs=0.06)


def test_an_institutions_english_name_reaches_a_clerk(best):
    found = best("Radom University of Technology", "National Museum in Kielce", "City of Radom")
    assert [(each.register_name, each.status) for each in found] == [(NAMES[at], "review") for at in (12, 13, 10)]


def test_three_initials_say_little(best):
    assert best("VEA")[0].probability < 0.2


def test_employers_keys_do_not_follow_the_matchers_spellings():
    """Stored decisions hang on them."""
    names = ["Urząd Miasta Radom", "W Energia sp. z o.o.", "Morbix AG Oddział w Polsce", "DrumpolO firmie"]
    assert clean_names(names) == [
        "urzad miasta radom", "energia sp. z o.o.", "morbix ag oddzial polsce", "drumpolo firmie",
    ]  # fmt: skip
