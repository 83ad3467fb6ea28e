"""A header proposes, and the values decide."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.errors import UserError
from linkage.text.places import PROVINCES
from tests.support import ad, call, entity, nip, regon, scaled, shell_words, write
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table

PLACES = [("Radom", "14"), ("Rybnik", "24"), ("Legnica", "02"), ("Kalisz", "30")] * 3
SIZES, CONTRACTS = ["małe", "średnie", "duże"] * 4, ["permanent", "b2b", "mandate_contract", "internship"] * 3
ROWS = range(len(PLACES))
# For each of our columns: headers that it may stand under, and its values.
BOTH = {
    "nip": (["NIP", "wlasciciel.nip", "numer"], [nip(at) for at in ROWS]),
    "province": (["województwo", "region.name", "obszar"], [PROVINCES[code] for _town, code in PLACES]),
    "town": (["miejscowość", "city.name"], [town for town, _code in PLACES]),
    "website": (["www", "strona internetowa"], [f"firma{at}.pl" for at in ROWS]),
}
REGISTER = BOTH | {
    "name": (["nazwa", "NazwaPodmiotu"], [f"Firma {at} S.A." for at in ROWS]),
    "regon": (["REGON", "praw_regon9", "identyfikator statystyczny"], [regon(at) for at in ROWS]),
    "size": (["wielkość", "warstwa", "klasa"], SIZES),
    "sector": (["sektor"], ["publiczny", "prywatny"] * 6),
    "nace": (["PKD", "GlownyKodPkd"], ["6201Z", "4711Z", "2011Z"] * 4),
    "nace_version": (["RokPKD", "wersja PKD"], ["2007"] * 12),
    "founded": (["DataRozpoczeciaDzialalnosci"], ["2010-03-01"] * 12),
    "ended": (["data zakończenia działalności"], ["", "", "2017-03-01"] * 4),
    "status": (["StatusDzialalnosci"], ["Aktywny", "Aktywny", "Wykreślony"] * 4),
    "krs": (["KRS", "numer KRS"], [f"{at + 5000:010}" for at in ROWS]),
    "street": (["ulica", "adSiedzUlica_Nazwa"], ["Polna", "Długa"] * 6),
    "house_number": (["nr domu", "numerNieruchomosci"], [str(at + 1) for at in ROWS]),
    "postcode": (["kod pocztowy", "zip"], ["26-600"] * 12),
    "email": (["e-mail", "adresEmail"], [f"biuro@firma{at}.pl" for at in ROWS]),
    "legal_form": (["forma prawna"], ["spółka akcyjna"] * 12),
    "short_name": (["nazwa skrócona"], [f"Firma {at}" for at in ROWS]),
}
ADS = BOTH | {
    "id": (["id", "offerId"], [str(7000 + at) for at in ROWS]),
    "url": (["link", "offerUrl"], [f"https://board.example/{at}" for at in ROWS]),
    "employer": (["pracodawca", "user.company_name"], [f"Firma {at}" for at in ROWS]),
    "title": (["stanowisko", "jobTitle"], ["Spawacz", "Kasjer"] * 6),
    "published": (["dataDodania", "created_time"], ["2018-03-20"] * 12),
    "expires": (["ważna do", "valid_to_time"], ["2018-04-19"] * 12),
    "archived": (["data archiwizacji"], ["", "2018-04-02"] * 6),
    "contract": (["umowa", "salary_contract_type", "forma"], CONTRACTS),
    "level": (["poziom", "seniority"], ["Specjalista"] * 12),
    "vacancies": (["liczba wolnych miejsc", "openings"], ["1", "2"] * 6),
    "description": (["opis"], ["Praca na zmiany."] * 12),
    "country": (["kraj"], ["Polska"] * 12),
    "employer_address": (["adres pracodawcy"], ["ul. Polna 5, 26-600 Radom"] * 12),
}
FOR_BOTH = {
    "nr NIP": [""], "tax id": ["brak"], "nip urzędu": [nip(99)], "region.id": ["2", "6", "14", "10"],
    "region": ["4", "2", "12", "8"], "kod wojewodztwa": [""], "city.id": ["900", "901"], "miasto": [""],
    "website.id": ["17"], "Lp.": [str(at + 1) for at in ROWS],
}  # fmt: skip
DECOYS = {
    "register": FOR_BOTH | {
        "numer REGON": [""], "regon jednostki nadrzędnej": [regon(98)], "PozostaleKodyPkd": ["4619Z$##$7311Z"],
        "kod PKD": ["2019"], "data PKD": ["2020-01-01"], "dataZakonczeniaUmowy": ["15.07.2016"],
        "statusUmowy": ["Zakończona"], "data rozpoczęcia umowy": ["2019-07-01"], "klasa energetyczna": ["A", "B"],
        "rozmiar": [""], "data wpisu do KRS": ["2001-05-05"], "krs spółki matki": ["0000000007"],
        "ulica korespondencyjna": ["Inna"], "kod": ["X1"], "mail osoby do kontaktu": ["jan@inna.pl"],
        "poprzednia nazwa firmy": ["Stara S.A."], "nazwa firmy": [""], "sektor symbol": ["2"], "ulica symbol": ["1234"],
        "forma prawna symbol": ["116"],
    },
    "ads": FOR_BOTH | {
        "rodzaj umowy": [""], "employment_type": ["Full-time"], "contract_length": ["12"], "data": [""],
        "termin": ["2018-03-21"], "liczba miejsc": ["0"], "url zdjęcia": ["https://board.example/x.png"],
        "link 2": ["https://osm.org/?mlat=1"], "poziom języka": ["B2 angielski"], "position": ["1", "2"],
        "company_description": ["Jesteśmy liderem."], "firma": [""], "country_id": ["616"],
    },
}  # fmt: skip


@settings(max_examples=scaled(60))
@given(st.sampled_from(["register", "ads"]), st.data())
def test_misleading_headers_give_the_clean_table_or_an_error(tmp_path_factory, kind, data):
    columns, layout = {"register": (REGISTER, layouts.REGISTER), "ads": (ADS, layouts.ADS)}[kind]
    dirty = {data.draw(st.sampled_from(headers)): values for headers, values in columns.values()}
    dirty |= {
        name: (DECOYS[kind][name] * 12)[:12] for name in data.draw(st.sets(st.sampled_from(sorted(DECOYS[kind]))))
    }
    order, folder = data.draw(st.permutations(list(dirty))), tmp_path_factory.mktemp("table")
    write(folder / "dirty.csv", [{name: dirty[name][at] for name in order} for at in ROWS])
    write(folder / "clean.csv", [{name: values[at] for name, (_headers, values) in columns.items()} for at in ROWS])
    clean = Table(folder / "clean.csv", layout, ReadOptions()).read()
    try:
        found = Table(folder / "dirty.csv", layout, ReadOptions()).read()
    except UserError as error:
        assert "equally" in str(error)
        return
    assert found[list(columns)].equals(clean[list(columns)])


def imported(wakat):
    return wakat.table("export", "ads")


def test_a_boards_region_id_is_no_province_and_its_list_of_keys_and_values_is_read(wakat):
    wakat.load("register", [entity(1, "ZORBEX S.A.")])
    records = [
        ad(at, "Zorbex", location={"city": {"name": town}, "region": {"id": number}})
        | {"params": [{"key": "agreement", "name": "Typ umowy", "value": {"label": "Umowa zlecenie"}}]}
        for at, (town, number) in enumerate([("Radom", 2), ("Rybnik", 6)])
    ]
    Path("ads.json").write_text(
        json.dumps({"data": [{k: v for k, v in e.items() if k != "province"} for e in records]})
    )
    said = wakat("import", "ads", "ads.json", "--source", "olx").err
    assert '"location.region.id" was not taken for province' in said and "another province" in said
    assert imported(wakat)[["province", "reason"]].to_numpy().tolist() == [["", "not a job"]] * 2


def test_a_nested_list_can_be_chosen_and_is_pointed_out(wakat):
    deals = [
        {"nazwa": "GMINA DOLNA", "regon": regon(9), "dataZakonczeniaUmowy": "15.07.2016", "contractors": own}
        for own in (
            [],
            [{"nazwa": "Alfa", "nip": nip(1)}, {"nazwa": "Beta", "nip": nip(2)}],
            [{"nazwa": "Gama", "nip": nip(3)}],
        )
    ]
    for content, sheets in (({"deals": deals}, ["deals.contractors", "contractors"]), (deals, ["contractors"])):
        Path("deals.json").write_text(json.dumps(content))
        first = wakat.json("import", "register", "deals.json")
        assert (first["rows"], first["ended"]) == (1, None) and "--sheet contractors" in "".join(first["warnings"])
        assert [wakat.json("import", "register", "deals.json", "--sheet", each)["rows"] for each in sheets] == [
            3
        ] * len(sheets)


def sizes(wakat):
    wakat.load("cbop", [ad(at, "Firma", nip=nip(at)) for at in range(3)]), wakat("link")
    return wakat.table("export", "entities")["size"].tolist()


@pytest.mark.parametrize("header", ["size", "warstwa"])
def test_coded_sizes_need_their_meaning(wakat, header):
    wakat.load("register", [entity(at, f"FIRMA {at}") for at in range(3)])
    write("frame.csv", [{"regon": regon(at), header: at + 1} for at in range(3)])
    flags = ["--column", "size=warstwa"] * (header != "size")
    if flags:
        said = wakat("import", "frame", "frame.csv").err
        assert "add --column size=warstwa" in said and "the register's sizes make the strata" in said
    assert "--sizes 1=small,2=medium,3=large" in wakat.fails("import", "frame", "frame.csv", *flags)
    wakat("import", "frame", "frame.csv", *flags, "--sizes", "3=small,2=medium,1=large")
    assert sizes(wakat) == ["large", "medium", "small"]
    wakat("import", "frame", "frame.csv", *flags, "--sizes", "counts")
    assert sizes(wakat) == ["small"] * 3


def test_two_unannounced_columns_that_differ_are_both_named(wakat):
    rows = [ad(at, "Firma", a=CONTRACTS[at], b=CONTRACTS[at + 1]) for at in range(4)]
    said = wakat.load("pracuj", rows).err
    assert "not used: a, b." in said and "--column contract=a" in said and "--column contract=b" in said


def test_ads_without_a_place_are_counted(wakat):
    said = wakat.load("pracuj", [ad(at, "Firma", province="14" * (at < 2)) for at in range(5)]).err
    assert "3 ads have no place, and cannot count." in said


@pytest.mark.parametrize("header", ["frequency", "ile"])
def test_the_count_of_histories_is_known_by_its_values(wakat, header):
    Path("counts.csv").write_text(
        f"A,B,C,{header}\n1,0,0,400\n0,1,0,300\n0,0,1,200\n1,1,0,60\n1,0,1,40\n0,1,1,30\n1,1,1,9\n"
    )
    assert wakat.json("estimate", "--counts", "counts.csv")[0]["lists"]["seen"] == 1039


@pytest.mark.parametrize(
    ("command", "text", "has_suggestion"),
    [
        (["estimate", "--counts"], "stratum,both,x,y\nsmall,200,9000,2000\nlarge,600,2500,1800\n", True),
        (["estimate", "--counts"], "stratum,both,cbop,pracuj\nsmall,200,yes,no\nlarge,600,no,yes\n", False),
        (["import", "register"], f"a,b\n{regon(1)},Alfa S.A.\n", True),
        (["import", "register"], "name,regon url\nAlfa,https://alfa.example\n", False),
        (["import", "pracuj"], "n,published,expires\n1,2018-03-20,2018-04-20\n", False),
    ],
)
def test_a_suggested_command_works_on_the_file(wakat, command, text, has_suggestion):
    Path("table.csv").write_text(text)
    error, _newline, suggested = wakat.fails(*command, "table.csv").partition("\n  wakat ")
    assert bool(suggested) == has_suggestion and "no column" in error
    assert not suggested or call(*shell_words(suggested)).code == 0
