"""Registers and ads with the headers and habits of other people's exports."""

import json
from pathlib import Path

import pandas as pd
import pytest

import linkage
from tests.support import REGISTER, ad, entity, nip, regon, shell_words, write

JUNE = {"published": "2018-06-20", "expires": "2018-07-20"}


def report_row(prefix, number, name, **dates):
    row = {"regon9": regon(number), "nip": nip(number), "statusNip": "", "nazwa": name, "nazwaSkrocona": ""}
    row |= {"dataPowstania": "2001-05-04", "dataZakonczeniaDzialalnosci": "", "dataSkresleniaZRegon": ""}
    row |= {
        "adSiedzWojewodztwo_Symbol": "14",
        "adSiedzMiejscowosc_Symbol": "0972750",
        "adSiedzWojewodztwo_Nazwa": "MAZOWIECKIE",
    }
    row |= {
        "adSiedzMiejscowoscPoczty_Nazwa": "Poczta",
        "adSiedzMiejscowosc_Nazwa": "Radom",
        "szczegolnaFormaPrawna_Nazwa": "",
    }
    return {f"{prefix}_{key}": value for key, value in (row | dates).items()}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_regon_report_with_ended_entities_and_short_names(wakat, kind):
    rows = [
        report_row("praw", 1, "ZAKŁADY MIĘSNE POŁUDNIE SPÓŁKA AKCYJNA", nazwaSkrocona="MIGOTKA S.A."),
        report_row("praw", 2, "ZAWIMEX SPÓŁKA AKCYJNA", dataZakonczeniaDzialalnosci="2018-05-10"),
        report_row("fiz", 3, "TERGOLIN JAN NOWAK", dataPowstania="2018-04-02"),
        report_row("praw", 4, "DUBLEX SP. Z O.O.", dataSkresleniaZRegon="2012-01-09"),
        report_row("praw", 5, "DUBLEX SP. Z O.O."),
    ]
    getattr(pd.DataFrame(rows), "to_csv" if kind == "csv" else "to_excel")(file := f"report.{kind}", index=False)
    ran = wakat("import", "register", file)
    assert "5 entities" in ran.out and "2 had ended" in ran.out and "town = praw_adSiedzMiejscowosc_Nazwa" in ran.err
    names = ["Migotka S.A.", "Zawimex S.A.", "Tergolin Jan Nowak", "Dublex sp. z o.o."]
    wakat.load("pracuj", [ad(at, name, **dates) for at, name in enumerate(names) for dates in ({}, JUNE)])
    wakat("link")
    listed = wakat.table("export", "entities").groupby("period")["regon"].agg(list).tolist()
    assert listed == [[regon(1), regon(2), regon(5)], [regon(1), regon(3), regon(5)]]


def test_a_status_column_a_state_column_and_house_numbers(wakat, connect):
    rows = [
        {"REGON": regon(n), "OrganizationName": "ALFA", "state": "śląskie", "city": "Janki 12a", "Status": s}
        for n, s in enumerate(("AKTYWNY", "WYKREŚLONY", "ZAWIESZONY"))
    ]
    assert "1 had ended" in wakat.load("register", rows).out
    assert set(connect().execute("SELECT province, town FROM entities")) == {("24", "Janki")}


@pytest.mark.parametrize(
    ("key", "values", "returned", "expected"),
    [("KRS", ["12345", "0000054321"], "krs", "0000012345"),
     ("regon", ["0000012345", "0000054321"], "krs", "0000012345"),
     ("id", ["a-1", "a-2"], "register_id", "a-1"), ("Uwagi", ["", ""], "register_row", None)],
)  # fmt: skip
def test_match_takes_any_key_polish_headers_and_a_column_of_forms(wakat, key, values, returned, expected):
    register = pd.DataFrame(
        {key: values, "Nazwa podmiotu": "MIEDZIOREX", "Forma prawna": ["SPÓŁKA AKCYJNA", "SPÓŁKA JAWNA"]}
    )
    queries = pd.DataFrame({"Nazwa firmy": ["Miedziorex S.A."], "Województwo": ["śląskie"]})
    register.to_csv("r.csv", index=False)
    queries.to_csv("q.csv", index=False)
    for table, row in (
        (wakat.table("match", "q.csv", "r.csv"), "2"),
        (linkage.match(queries, register).to_frame(), "0"),
    ):
        assert table.iloc[0][["Nazwa firmy", "status", "regon", returned]].tolist() == [
            "Miedziorex S.A.",
            "linked",
            "",
            expected or row,
        ]


def test_a_workspace_never_takes_krs_numbers_for_regons(wakat):
    assert "KRS numbers" in wakat.fails("import", "register", write("r.csv", [{"regon": "0000012345", "name": "A"}]))


def pasted(wakat, *arguments):
    message = wakat.fails(*arguments)
    return message, wakat(*shell_words(message.splitlines()[-1])[1:])


def test_a_file_without_a_header_is_read_by_position(wakat):
    Path("r.csv").write_text("".join(f"{each['regon']};{each['name']}\n" for each in REGISTER), encoding="utf-8")
    message, ran = pasted(wakat, "import", "register", "r.csv")
    assert "no header" in message and "regon=1 --column name=2" in message and "8 entities" in ran.out


@pytest.mark.parametrize("indent", [None, 2])
def test_valid_json_that_is_no_table_is_called_that(wakat, indent):
    Path("map.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": [{"geometry": None}]}, indent=indent)
    )
    assert "no column for regon" in wakat.fails("import", "register", "map.json")
    Path("numbers.json").write_text(json.dumps([1, 2], indent=indent))
    assert "not a table" in wakat.fails("import", "register", "numbers.json")
    Path("wrapped.json").write_text(json.dumps({"total": 1, "items": [entity(1, "ALFA")]}, indent=indent))
    assert "1 entity" in wakat("import", "register", "wrapped.json").out


@pytest.mark.parametrize(
    "header",
    ["job_key,job,company,date,location", "offerId,jobTitle,companyName,datePosted,jobLocation",
     "IdOferty,NazwaStanowiska,NazwaFirmy,DataPobrania,Lokalizacja", "rank,name,employer_name,posted,company_location",
     "x,position,organization,dateposted,adres"],
)  # fmt: skip
def test_ad_headers_are_known_by_their_words(wakat, header):
    wakat.load("register", REGISTER)
    Path("ads.csv").write_text(
        f"{header},company_logo,date_format\nk1,Spawacz,Zawimex S.A.,20.03.2018,Radom,http://x.example/a,dmy\n"
    )
    ran = wakat("import", "pracuj", "ads.csv", "--valid-days", 30)
    assert f"title = {header.split(',')[1]}" in ran.err and ("age rule" in ran.err) == ("Pobrania" in header)
    own = wakat.table("export", "ads").iloc[0]
    assert own[["title", "employer", "published", "town"]].tolist() == [
        "Spawacz",
        "Zawimex S.A.",
        "2018-03-20",
        "Radom",
    ]


def test_ads_without_an_id_or_a_date_and_all_that_is_missing_in_one_refusal(wakat):
    rows = [
        {"Co": title, "Kto": name, "miasto": "Radom"}
        for title, name in (("Spawacz", "Alfa S.A."), ("Kucharz", "Beta sp. z o.o."))
    ]
    message, ran = pasted(wakat, "import", "pracuj", write("2018-03-20.csv", rows))
    assert "employer=Kto --column title=Co --day 2018-03-20 --valid-days 30" in message and "2 new" in ran.out
    assert "0 new" in pasted(wakat, "import", "pracuj", write("again 2018-03-20.csv", rows[::-1]))[1].out
