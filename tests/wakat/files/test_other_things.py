"""Tables with columns of another thing than the entity: a tax, a licence, a shop."""

import json
from pathlib import Path

import pandas as pd
import pytest

import linkage
from tests.support import ad, entity, nip, regon, shell_words, write
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table

ROWS = range(4)


def firms(**more):
    return [{"nazwa": f"FIRMA {at} S.A.", "nip": nip(at)} | more for at in ROWS]


def as_read(rows, *columns, layout=layouts.REGISTER):
    return Table(Path(write("table.csv", rows)), layout, ReadOptions(columns=columns)).read().iloc[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Data wykreślenia": "2017-05-01", "Status VAT": "Niezarejestrowany"},
        {"nr koncesji": "7", "data zakończenia": "2017-05-01"},
        {"licence_no": "7", "status": "inactive"},
        {"closed_on": "2017-05-01"},
        {"stan": "nieczynny"},
    ],
)
def test_the_end_of_something_else_ends_no_entity_and_the_flag_is_offered(wakat, columns):
    shown = wakat.json("import", "register", write("r.csv", firms(**columns)))
    flag = next(line for line in shown["warnings"] if "own existence" in line).rpartition(" add ")[2]
    assert shown["ended"] is None and "No column was taken" in wakat("import", "register", "r.csv").out
    flagged = wakat.json("import", "register", "r.csv", *shell_words(flag))
    assert flagged["ended"] == len(ROWS) and flagged["ended_by"][0] in columns


@pytest.mark.parametrize(
    "column",
    [
        {"Data zakończenia działalności": "2017-05-01"},
        {"data_wykreslenia_z_KRS": "2017-05-01"},
        {"DissolutionDate": "2017-05-01"},
        {"status": "wykreślony"},
        {"Status podmiotu": "wykreślony"},
    ],
)
def test_an_unmistakable_column_ends_entities_and_is_named(wakat, column):
    assert f'4 had ended, according to "{next(iter(column))}"' in wakat.load("register", firms(**column)).out


def test_the_vat_list_is_known_as_a_whole_and_its_nesting_is_offered(wakat, connect):
    subjects = [
        {"name": f"FIRMA {at}", "nip": nip(at), "statusVat": "Czynny", "removalDate": "2017-01-01"}
        | {"registrationLegalDate": "2030-01-01", "workingAddress": None, "residenceAddress": None}
        | {("workingAddress", "residenceAddress")[at % 2]: f"POLNA {at + 1}, 26-600 RADOM"}
        for at in ROWS
    ]
    batch = {"result": {"entries": [{"identifier": row["nip"], "subjects": [row]} for row in subjects]}}
    Path("batch.json").write_text(json.dumps(batch))
    Path("single.json").write_text(json.dumps([{"result": {"subject": row}} for row in subjects]))
    offered = shell_words(wakat.fails("import", "register", "batch.json").splitlines()[-1].strip())[1:]
    assert offered[-2:] == ["--sheet", "subjects"]
    for words in (offered, ["import", "register", "single.json"]):
        assert wakat.json(*words)["ended"] is None
        assert connect().execute("SELECT DISTINCT town FROM entities").fetchall() == [("RADOM",)]


@pytest.mark.parametrize("spelling", ["wlasciciel_{}", "{} właściciela", "operator.{}", "Przedsiębiorca - {}"])
@pytest.mark.parametrize("has_own_town", [True, False])
def test_an_owner_gets_its_own_town_and_never_the_shops(wakat, spelling, has_own_town):
    shop = {"nazwa": "Sklep Miś", "miejscowość": "Lublin", "ulica": "Zamojska", "status": "nieaktywny"}
    owner = {"nazwa": "ALFA S.A.", "nip": nip(1)} | ({"miejscowość": "Radom"} if has_own_town else {})
    rows = [shop | {spelling.format(header): value for header, value in owner.items()}]
    for flags in ((), (f"name={spelling.format('nazwa')}",)):
        row = as_read(rows, *flags)
        assert [*row[["name", "town", "street", "status"]]] == ["ALFA S.A.", "Radom" * has_own_town, "", ""]
    matches = linkage.match(pd.DataFrame({"name": ["Alfa S.A."]}), pd.DataFrame(rows)).to_frame()
    assert matches["register_name"].tolist() == ["ALFA S.A."]


def test_a_prefix_on_the_name_alone_costs_no_column(wakat):
    row = as_read([{"nazwa firmy": "ALFA S.A.", "NIP firmy": nip(1), "miasto": "Radom", "nazwa ulicy": "Polna"}])
    assert (row["town"], row["street"]) == ("Radom", "Polna")


def test_addresses_postcodes_emails_and_codes_are_noticed_by_their_values(wakat):
    row = as_read(firms(gdzie="ul. Polna 5, Radom", PNK="26-600", napisz="biuro@alfa.pl", branża="47.11.Z"))
    assert [*row[["address", "postcode", "email", "nace"]]] == ["ul. Polna 5, Radom", "26-600", "biuro@alfa.pl", "4711"]
    assert as_read(firms(**{"do korespondencji": "ul. Polna 5, Radom"}))["address"] == ""


def test_the_main_activity_gives_the_section_wherever_its_row_stands(wakat, connect):
    activities = [(1, "4711Z", "0"), (1, "6201Z", "1"), (2, "1011Z", "1"), (2, "4711Z", "0"), (3, "4120Z", "0")]
    rows = [
        {"regon": regon(at), "nazwa": f"FIRMA {at}", "praw_pkdKod": code, "praw_pkdPrzewazajace": mark}
        for at, code, mark in activities
    ]
    wakat.load("register", rows)
    assert connect().execute("SELECT nace FROM entities ORDER BY name").fetchall() == [("J",), ("C",), ("F",)]


def test_the_repair_of_motorcycles_goes_back_to_trade(wakat, connect):
    wakat.load("register", [entity(1, "MOTO", nace="95.32.Z", nace_version="2025")], "--pkd", "2007")
    assert connect().execute("SELECT nace FROM entities").fetchall() == [("G",)]


def test_an_ads_street_and_postcode_are_its_place_of_work(wakat):
    seats = {1: ("Polna", "26-600"), 2: ("Długa", "26-610")}
    wakat.load(
        "register",
        [
            entity(at, "DUBLEX S.A.", town="Radom", street=f"{street} 4", postcode=code)
            for at, (street, code) in seats.items()
        ],
    )
    wakat.load("pracuj", [ad(1, "Dublex S.A.", city="Radom", street="Długa 4", postalCode="26-610")])
    wakat("link")
    link = wakat.links().iloc[0]
    assert regon(2) in (link["regon"], link["candidate_regon"]) and float(link["probability"]) > 0.75


def test_a_long_header_is_printed_whole(wakat):
    long = "odpis.dane.dzial1.danePodmiotu.identyfikatory.inne"
    assert long in wakat.load("register", firms(**{long: "x"})).err
    assert long in wakat.fails("import", "register", write("r.csv", [{long: "x", "b": "y"}]))
