"""Spellings from real collections of ads."""

from pathlib import Path

import pytest

from estimation.scope.contracts import NO_EMPLOYMENT, by_fields
from linkage.text.placeholders import is_hidden
from linkage.text.places import place_of_work
from tests.support import REGISTER, ad, entity, regon, write


def exported(wakat, ads, *register):
    wakat.load("register", [*REGISTER, *register]), wakat.load("pracuj", ads), wakat("link")
    return wakat.table("export", "ads").sort_values("title")


@pytest.mark.parametrize(
    ("column", "value"), [("url", "brak"), ("url", "No link"), ("url", "https://a.pl/"), ("id", "0")]
)
def test_what_unrelated_ads_share_is_no_id(wakat, column, value):
    ads = [ad(at, f"Firma {at}", title=f"Spawacz {at}") | {"id": "", "url": f"https://a.pl/{at}"} for at in range(9)]
    assert len(exported(wakat, [each | {column: value} if at < 3 else each for at, each in enumerate(ads)])) == 9


def test_a_row_that_mends_an_ads_title_is_still_that_ad(wakat):
    assert len(exported(wakat, [ad(1, "Firma", title=title) for title in ("Spawcz", "Spawacz")])) == 1


def test_a_foreign_town_is_abroad_unless_something_places_it_in_poland(wakat):
    towns = ["Kassel", "Kopenhaga", "Eindhoven", "Kassel, Polska", "Paryż", "Radom", "Pcim", "Zdalnie", "Praga"]
    ads = [ad(at, "Firma", title=f"Spawacz {at}", town=town, province="") for at, town in enumerate(towns)]
    details = exported(wakat, ads, entity(30, "ROLNEX", town="Paryż"))["detail"]
    assert (details == "work abroad").tolist() == [True] * 3 + [False] * 6


@pytest.mark.parametrize(
    ("place", "province", "town"),
    [
        ("Puławska, Warszawa", "", "Warszawa"),
        ("Jana Pawła II, Kraków", "", "Kraków"),
        ("Mickiewicza, Pcim", "", "Pcim"),
        ("Polna, Radom, mazowieckie", "14", "Radom"),
        ("Berlin, Szczecin", "", "Szczecin"),
        ("Częstochowa, Katowice", "", "Częstochowa"),
        ("Kraków, Podgórze", "", "Kraków"),
        ("Warszawa(mazowieckie)", "14", "Warszawa"),
        ("Kraków (woj. małopolskie)", "12", "Kraków"),
    ],
)
def test_a_street_is_not_the_town(place, province, town):
    assert place_of_work("", "", place, "") == (province, town, "")


@pytest.mark.parametrize(
    ("title", "contract", "verdict"),
    [
        ("Grafik", "UZ", NO_EMPLOYMENT),
        ("Grafik", "UoD / B2B", NO_EMPLOYMENT),
        ("Grafik", "UZ, UoP", ""),
        ("Ajentka sklepu", "", NO_EMPLOYMENT),
        ("Kelner - umowa zlecenie", "", NO_EMPLOYMENT),
        ("Koordynator ajentów", "", None),
        ("Specjalista ds. rozliczeń zleceniobiorców", "", None),
    ],
)
def test_a_civil_law_contract_in_a_code_or_a_title(title, contract, verdict):
    assert by_fields(title, "", contract) == verdict


def test_a_collectors_words_for_no_name_hide_the_employer():
    assert all(
        map(is_hidden, ["No name", "Brak nazwy firmy", "Unknown company", "Firma nieznana", "Nie podano", "N/A"])
    )
    assert not any(map(is_hidden, ["No Limit", "Brak-Bud", "NA", "Bez Granic", "Firma Nowak", "No Name sp. z o.o."]))


@pytest.mark.parametrize("ending", ["98\0\0\0\0", "9"])
def test_a_file_that_is_cut_off_is_refused(wakat, ending):
    row = "large,534,2584," if "\0" in ending else "large,534,"
    Path("counts.csv").write_text(f"stratum,both,cbop_only,pracuj_only\nsmall,100,8900,3641\n{row}{ending}")
    assert "the file is cut off" in wakat.fails("estimate", "--counts", "counts.csv")


def test_a_coded_sector_needs_its_meaning(wakat):
    write("register.csv", [row | {"sector": 1 + at % 2} for at, row in enumerate(REGISTER)])
    assert "--sectors 1=public,2=private" in wakat.fails("import", "register", "register.csv")
    wakat("import", "register", "register.csv", "--sectors", "1=publiczny,2=private")
    wakat.load("pracuj", [ad(at, "Firma", regon=regon(at)) for at in (1, 2)]), wakat("link")
    assert wakat.table("export", "entities")["sector"].tolist() == ["public", "private"]
