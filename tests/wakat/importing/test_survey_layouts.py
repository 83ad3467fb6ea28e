"""A figure needs its unit."""
# ruff: noqa: E501

from pathlib import Path

import pytest

from linkage.errors import UserError
from wakat.files.options import ReadOptions
from wakat.importing.survey import read_survey


def figures(tmp_path, text, **options):
    (path := Path(tmp_path, "table.csv")).write_text(text.replace("|", "\n") + "\n", "utf-8")
    survey = read_survey(path, ReadOptions(**options))
    assert not survey.read_report.lost
    return {row[-4 if len(row) > 4 else 1]: row.estimate for row in (*survey.figures, *survey.domains)}


@pytest.mark.parametrize(
    "text",
    [
        "okres;sekcja;liczba podmiotów|2018Q4;Budownictwo;1500*|2018Q4;Edukacja ∆;300 a|a Dane wstępne.|Źródło: GUS",
        "Okres;Sekcja;Podmioty z wolnymi miejscami pracy w tys.|2018Q4;F;1,5|2018Q4;P;0,300",
        "Tabl. 3. Podmioty dysponujące wolnymi miejscami pracy (w tys.)||Okres;Sekcja;Wartość|2018Q4;F;1,5|;P;0,3",
        "period;section;Entities with vacancies;Vacancies;Share of entities with vacancies|2018Q4;F;1500;9000;8|2018Q4;P;300;700;2",
        "Okres;Sekcja;Jednostki;;|;;ogółem;z wolnymi miejscami pracy;bez wolnych miejsc|2018Q4;F;9000;1500;7500|2018Q4;P;800;300;500",
        "okres;sekcja;liczba podmiotów;w tym z wolnymi miejscami pracy|2018Q4;F;9000;1500|2018Q4;P;800;300",
        "rok;kwartał;sekcja;estimate|2018;IV;F;1500|;4;P;300",
        "Nazwa;Okresy;Podmioty;Rok;Wartosc;Jednostka miary|Budownictwo;4 kwartał;ogółem;2018;9000;jed.|"
        "Budownictwo;4 kwartał;z wolnymi miejscami pracy;2018;1500;jed.|Edukacja;4 kwartał;z wolnymi miejscami pracy;2018;0,3;tys.",
    ],
)  # fmt: skip
def test_a_table_that_says_what_it_counts_is_read(tmp_path, text):
    assert figures(tmp_path, text) == {"F": 1500, "P": 300}


@pytest.mark.parametrize(
    "header",
    ["Wartość", "Wolne miejsca pracy", "Podmioty ogółem", "Jednostki", "Odsetek podmiotów z wolnymi miejscami pracy"],
)
def test_another_measure_is_refused_with_no_flag_to_force_it(tmp_path, header):
    with pytest.raises(UserError, match="counts entities with a vacancy") as refusal:
        figures(tmp_path, f"okres;sekcja;{header}|2018Q4;F;1500|2018Q4;P;300")
    assert not refusal.value.flags and "--column" not in str(refusal.value)


def test_a_person_may_vouch_for_a_column_unless_it_says_otherwise(tmp_path):
    assert figures(tmp_path, "okres;sekcja;N|2018Q4;F;15", columns=("estimate=N",)) == {"F": 15}
    for text, column in (("okres;sekcja;Wakaty|2018Q4;F;15", "Wakaty"), ("okres;sekcja;N|2018Q4;F;1,5%", "N")):
        with pytest.raises(UserError, match="counts entities with a vacancy"):
            figures(tmp_path, text, columns=(f"estimate={column}",))


@pytest.mark.parametrize(
    "whole", ["", "|2018Q4;Makroregion województwo mazowieckie;1790|2018Q4;Makroregion wschodni;9"]
)
def test_mazowieckie_counts_once(tmp_path, whole):
    halves = "|2018Q4;Region warszawski stołeczny;1400|2018Q4;mazowiecki regionalny;390|2018Q4;Region łódzki;520"
    assert figures(tmp_path, f"okres;wyszczególnienie;liczba podmiotów{whole}{halves}") == {"14": 1790, "10": 520}


def test_from_2025_a_bare_letter_needs_its_classification(tmp_path):
    with pytest.raises(UserError, match="--pkd"):
        figures(tmp_path, text := "okres;sekcja;estimate|2025Q2;C;15|2025Q2;K;7")
    assert figures(tmp_path, text, pkd="2025") == figures(tmp_path, text.replace("2025", "2024")) == {"C": 15, "K": 7}
