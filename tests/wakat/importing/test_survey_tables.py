from pathlib import Path

import pytest

from tests.support import write
from wakat.files.cells.section_names import read_sections
from wakat.files.options import ReadOptions
from wakat.importing.survey import read_survey


def read_table(text, **options):
    Path("table.csv").write_text(text, "utf-8")
    return read_survey(Path("table.csv"), ReadOptions(**options))


def test_an_offices_table_of_sections_is_read_as_it_is_printed(wakat):
    survey = read_table(
        "Tabl. 4. Podmioty z wolnymi miejscami pracy\n\n"
        "Kwartał;Sekcja PKD;Podmioty z wolnymi miejscami pracy;Względny błąd standardowy w %\n"
        "I kw. 2025;OGÓŁEM;54 655;4,0\n;Przemysł;12 000;5\n;w tym przetwórstwo przemysłowe;9 400;5,5\n"
        ';"Handel; naprawa pojazdów Δ";11 300;10\n'
        ";Informacja i komunikacja;1 200;12\n;Edukacja;#;#\n;Pozostałe;900;20\n"
    )
    assert survey.figures == [("2025Q1", "total", 54655, pytest.approx(2186.2))]
    assert [row[2:4] for row in survey.domains] == [("B+C+D+E", 12000), ("C", 9400), ("G", 11300), ("J", 1200)]
    assert survey.domains[2].se == 1130 and not survey.read_report.lost


def test_one_column_may_hold_provinces_sectors_and_sizes(wakat):
    rows = ("Polska,100", "Łódzkie,10", "woj. śląskie,20", "sektor publiczny,9", "duże,15", "Atlantyda,1")
    survey = read_table("okres,wyszczególnienie,liczba podmiotów\n" + "\n".join(f"2018Q1,{row}" for row in rows))
    assert [row[1:3] for row in survey.domains] == [("province", "10"), ("province", "24"), ("sector", "public")]
    assert [row.stratum for row in survey.figures] == ["total", "large"] and survey.read_report.set_aside[0].row == 7


@pytest.mark.parametrize(
    ("period", "header", "cell", "flag", "version"),
    [
        ("2018Q1", "sekcja", "K", None, "2007"),
        ("2025Q3", "sekcja PKD 2007", "K", None, "2007"),
        ("2025Q3", "sekcja", "K Działalność finansowa i ubezpieczeniowa", None, "2007"),
        ("2025Q3", "sekcja", "K", "2007", "2007"),
    ],
)
def test_the_classification_is_told_or_shown_before_it_is_assumed(wakat, period, header, cell, flag, version):
    (row,) = read_table(f"period,{header},estimate\n{period},{cell},5\n", pkd=flag).domains
    assert (row.value, row.nace_version) == ("K", version)


@pytest.mark.parametrize(
    ("text", "letters"),
    [("c", "C"), ("R i S", "RS"), ("Sekcje B, D", "BD"), ("I Hotels and catering", "I"), ("Budownictwo (F)", "F"),
     ("Administrowanie i działalność wspierająca", "N"), ("Administracja publiczna i obrona narodowa", "O"),
     ("Administrative and support service activities", "N"), ("Transport i gospodarka magazynowa", "H"),
     ("Wytwarzanie i zaopatrywanie w energię elektryczną, gaz, parę wodną i gorącą wodę", "D"),
     ("Działalność związana z kulturą, rozrywką i rekreacją", "R"), ("Pozostała działalność usługowa", "S")],
)  # fmt: skip
def test_sections_are_known_by_letter_or_by_name(text, letters):
    assert read_sections(text).old == letters


def test_a_domain_that_stands_twice_is_refused_with_its_row(wakat):
    write(
        "table.csv", [{"period": "2018Q1", "province": name, "estimate": len(name)} for name in ("14", "mazowieckie")]
    )
    assert "table.csv, row 3: 14 stands twice" in wakat.fails("import", "survey", "table.csv")
