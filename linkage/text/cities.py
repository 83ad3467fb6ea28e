"""The provinces of the cities with a county's rights, which no other large place shares a name with."""

import re

from linkage.text.places import town_key

_CITIES = {
    "02": "jelenia gora, legnica, walbrzych, wroclaw",
    "04": "bydgoszcz, grudziadz, torun, wloclawek",
    "06": "biala podlaska, chelm, lublin, zamosc",
    "08": "gorzow wielkopolski, zielona gora",
    "10": "lodz, piotrkow trybunalski, skierniewice",
    "12": "krakow, nowy sacz, tarnow",
    "14": "ostroleka, plock, radom, siedlce, warszawa",
    "16": "opole",
    "18": "krosno, przemysl, rzeszow, tarnobrzeg",
    "20": "bialystok, lomza, suwalki",
    "22": "gdansk, gdynia, slupsk, sopot",
    "24": """bielsko biala, bytom, chorzow, czestochowa, dabrowa gornicza, gliwice, jastrzebie zdroj, jaworzno,
        katowice, myslowice, piekary slaskie, ruda slaska, rybnik, siemianowice slaskie, sosnowiec, swietochlowice,
        tychy, zabrze, zory""",
    "26": "kielce",
    "28": "elblag, olsztyn",
    "30": "kalisz, konin, leszno, poznan",
    "32": "koszalin, swinoujscie, szczecin",
}
_PROVINCES = {city: code for code, cities in _CITIES.items() for city in re.split(r",\s+", cities)}


def province_of_city(place: str) -> str:
    """
    >>> province_of_city("Łódź"), province_of_city("Warszawa, Wola"), province_of_city("Batorz")
    ('10', '14', '')
    """
    return _PROVINCES.get(town_key(place[:200]), "")
