import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage import parse_name
from linkage.names.parts import NameParts, clean_names

FORMS = {
    "sp. z o.o.": [
        "Alfa Sp. z o.o.", "Alfa sp.zo.o", "Alfa Sp. z.o.o.", "Alfa spzoo", "Alfa SP. O.O.", "Alfa Sp. z 0.0.",
        "Alfa Spółka z ograniczoną odpowiedzialnością", "Alfa spólka z organiczoną odpowiedzialnoscia",
        "ALFA SPÓŁKA Z OGRANIC", "ALFA SPÓŁKA Z O", "ALFA SPÓŁKA Z", "AlfaSp. z o.o.", '"Alfa"sp.z o.o.',
        "Sp. z o.o. Alfa", "Alfa Sp-ka z o.o.", "Alfa sp. z o.o. w likwidacji",
    ],
    "S.A.": ["Alfa S.A.", "Alfa SA", "Alfa S. A", "ALFAS.A.", "Alfa Spółka Akcyjna", "ALFA SPÓŁKA AKC", "Alfa Sp. A."],
    "sp. z o.o. sp.k.": ["Alfa Sp. z o.o. Sp.k.", "Alfa sp. z o.o. spółka komandytowa", "ALFA SP Z O O SPÓŁKA KOM"],
    "sp. z o.o. S.K.A.": ["Alfa Sp. z o.o. S.K.A.", "Alfa sp. z o.o. spółka komandytowo-akcyjna"],
    "sp.j.": ["Alfa Sp.J.", "Alfa spółka jawna", "Alfa s.j."],
    "s.c.": ["Alfa s.c.", "Alfa Spółka Cywilna"],
    "spółka": ["ALFA SPÓŁK"],
    "foreign": ["Alfa GmbH", "Alfa s.r.o.", "Alfa AG"],
}  # fmt: skip


@pytest.mark.parametrize(("name", "form"), [(name, form) for form, names in FORMS.items() for name in names])
def test_legal_form_is_found_however_it_is_typed(name, form):
    assert parse_name(name) == NameParts(legal_form=form, core="alfa")


@pytest.mark.parametrize("name", ["Miejskie ZOO", "SP ZOZ Kutno", "Centrum Ogrodnicze", "Komandos", "Spa Resort"])
def test_lookalikes_are_no_legal_form(name):
    assert parse_name(name).legal_form == ""


def test_name_falls_into_its_parts():
    assert parse_name('P.P.H.U. "Markam" Artur Nowak w Radomiu') == NameParts(
        trade="pphu", core="markam", owner="artur nowak", town="radom"
    )
    assert parse_name("Szkoła Podstawowa nr 12 w Łodzi") == NameParts(
        core="szkola podstawowa", number="12", town="lodz"
    )
    assert parse_name("Drewex II S.A. Oddział Północ") == NameParts(
        "S.A.", core="drewex", number="2", branch="oddzial polnoc"
    )


def test_legal_form_tells_two_employers_apart():
    assert len(set(clean_names(["Alfa S.A.", "ALFA SPÓŁKA AKCYJNA", "Alfa sp. z o.o."]))) == 2


@given(st.lists(st.text(max_size=30), max_size=8))
def test_any_text_parses_and_alone_as_in_company(names):
    assert clean_names(names) == [clean_names([name])[0] for name in names]


WORDS = [
    "Żak",
    "P.P.H.U.",
    "Sp. z o.o.",
    "S.A.",
    "sp.k.",
    "GmbH",
    "w",
    "Radomiu",
    "II",
    "nr 2",
    '"',
    "(",
    ")",
    "J.",
    "i",
]


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=6), max_size=6).map(" ".join))
def test_cleaning_a_name_twice_changes_nothing(name):
    assert clean_names(once := clean_names([name])) == once
