import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage import clean_title
from linkage.text.cleaning import fold, tidy


@pytest.mark.parametrize(
    ("broken", "right"),
    [
        ("InÅ¼ynier Budowy", "Inżynier Budowy"),
        ("Specjalista ds. kadr i pÅ??ac", "Specjalista ds. kadr i płac"),
        ("Kierownik robÃ³t", "Kierownik robót"),
        ("MÅ??odszy Projektant Elektryczny", "Młodszy Projektant Elektryczny"),
        ("Å??lusarz", "Ślusarz"),
        ("KSIÄ??GOWA", "KSIĘGOWA"),
        ("sprzÄ??taczka", "sprzątaczka"),
        ("Spó³ka Us³ugowa", "Spółka Usługowa"),
        ("KsiÄ™gowa", "Księgowa"),
        ("InĹĽynier", "Inżynier"),
        ("M�odszy", "Młodszy"),
    ],
)
def test_broken_encoding_is_repaired(broken, right):
    assert tidy(broken) == right


@pytest.mark.parametrize("sound", ["Ärzte Müller GmbH", "Åke Nordström AB", "Szukasz pracy?Zadzwoń", "100 m³", "Señor"])
def test_sound_text_is_left_alone(sound):
    assert tidy(sound) == sound


@pytest.mark.parametrize(
    ("title", "lemmas"),
    [
        ("<h1>Kierownik  robót</h1>", "kierownik robota"),
        ("Specjalista ds. sprzedaży (k/m), nr ref. AB/12/2018", "specjalista sprzedaz"),
        ("SPAWACZ 4500 zł brutto - praca od zaraz", "spawacz"),
        ("Sprzedawca/-czyni, miejsce pracy: Łódź", "sprzedawca"),
        ("Operatorzy maszyn", "operator maszyna"),
    ],
)
def test_title_becomes_the_lemmas_of_the_job(title, lemmas):
    assert clean_title(title) == lemmas


@given(st.text())
def test_folding_twice_changes_nothing(text):
    assert fold(fold(text)) == fold(text)


def test_without_the_dictionary_titles_and_matching_still_work():
    script = """
import sys; sys.modules["morfeusz2"] = None
import pandas, linkage
register = pandas.DataFrame({"name": ["KRESKOPOL SPÓŁKA AKCYJNA"], "nip": ["5260250995"]})
found = linkage.match(pandas.DataFrame({"name": ["Kreskopol SA"]}), register).to_frame()
print(linkage.clean_title("Operatorzy maszyn"), found.status[0])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "operatorzy maszyn linked\n"
