"""Provinces, countries, and the place strings of job ads."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from linkage.text.cleaning import fold, tidy
from linkage.text.dictionary import Sense, look_up
from linkage.text.placeholders import is_missing
from linkage.text.towns import country_of_town, is_polish_town

PROVINCES = {
    "02": "dolnośląskie", "04": "kujawsko-pomorskie", "06": "lubelskie", "08": "lubuskie",
    "10": "łódzkie", "12": "małopolskie", "14": "mazowieckie", "16": "opolskie",
    "18": "podkarpackie", "20": "podlaskie", "22": "pomorskie", "24": "śląskie",
    "26": "świętokrzyskie", "28": "warmińsko-mazurskie", "30": "wielkopolskie", "32": "zachodniopomorskie",
}  # fmt: skip
_ENGLISH = {
    "02": "lower silesia", "04": "kuyavia pomerania", "08": "lubusz", "12": "lesser poland", "14": "masovia",
    "18": "subcarpathia", "22": "pomerania", "24": "silesia", "26": "holy cross", "28": "warmia masuria",
    "30": "greater poland", "32": "west pomerania",
}  # fmt: skip
_CODES = {fold(name).replace(" ", ""): code for code, name in PROVINCES.items()} | {
    name.replace(" ", "") + ending: code for code, name in _ENGLISH.items() for ending in ("", "n")
}
_PROVINCE_LABEL = re.compile(r"\b(?:woj|wojewodztwo|voivodeship|province)\b|^pl ?(?=\d)")
_POLAND = frozenset({"", "polska", "poland", "pl", "pol", "rp", "rzeczpospolita polska", "cala polska", "616"})
# Beside the names that Babel has.
_OTHER_COUNTRIES = """zagranica, abroad, anglia, szkocja, walia, irlandia polnocna, niderlandy, republika czeska,
    usa, uk, czech republic, turkey, hongkong, makau, rpa, korea, macedonia, birma, mjanma, palestyna,
    wybrzeze kosci sloniowej"""
_EXONYMS = {"warsaw": "Warszawa", "cracow": "Kraków"}
_ASIDE = re.compile(r"\([^()]*\)|\bi okolice\b|\bokolice\b|\b\d\d-\d{3}\b|\bk/.*", re.IGNORECASE)
_STREET = re.compile(r"(?:ul|al|os|pl)\.|(?:ul|ulica|alej[ae]|plac|osiedle) |.*\d", re.IGNORECASE)
_NUMBERED = re.compile(
    r"(?!(?:ul|ulica|al|alej[ae]|os|pl|plac)\b)([^\W\d][^\d.]+?) +(?:nr\.? ?)?\d[\w /.-]{0,10}", re.IGNORECASE
)
_ITALIAN_STREET = re.compile(r"\b(?:via|viale|corso|piazza\w*|strada|largo)\b|\d{5}", re.IGNORECASE)
_DISTRICTS = {
    city: frozenset(re.split(r",\s+", districts))
    for city, districts in {
        "Warszawa": """bemowo, bialoleka, bielany, mokotow, ochota, praga, praga polnoc, praga poludnie, rembertow,
            srodmiescie, targowek, ursus, ursynow, wawer, wesola, wilanow, wlochy, wola, zoliborz""",
        "Kraków": """stare miasto, grzegorzki, pradnik czerwony, pradnik bialy, krowodrza, bronowice, zwierzyniec,
            debniki, podgorze, czyzyny, mistrzejowice, bienczyce, nowa huta, srodmiescie""",
        "Łódź": "baluty, gorna, polesie, srodmiescie, widzew",
        "Wrocław": "fabryczna, krzyki, psie pole, stare miasto, srodmiescie",
        "Poznań": "grunwald, jezyce, nowe miasto, stare miasto, wilda",
        "Gdańsk": "oliwa, przymorze, wrzeszcz, srodmiescie, zaspa, osowa",
    }.items()
}
_DISTRICT_NAMES = frozenset().union(*_DISTRICTS.values())
_STREET_ENDING = re.compile(r"(?:[sc]ka|[^o]na|owa|ego|ej)$")


class Place(NamedTuple):
    town: str = ""
    province: str = ""
    country: str = ""  # Set only for a place outside Poland.


@lru_cache(maxsize=10_000)
def province_code(text: str) -> str:
    """Return the two-digit TERYT code, or "" if the text names no province.

    >>> province_code("woj. Śląskie"), province_code("2"), province_code("Radom")
    ('24', '02', '')
    """
    text = re.sub(r"^(\d)[.,](\d)0*[eE]\+?0*1$", r"\1\2", text.strip())
    plain = _PROVINCE_LABEL.sub("", fold(tidy(re.sub(r"[.,]0+$", "", text)))).replace(" ", "")
    if plain.isdigit():
        return plain.zfill(2) if plain.zfill(2) in PROVINCES else ""
    return _CODES.get(plain.lstrip("0123456789"), "")


@cache
def _countries() -> frozenset[str]:
    from babel import Locale

    names = (
        name
        for language in ("pl", "en")
        for code, name in Locale(language).territories.items()
        if code.isalpha() and code != "PL"  # The numbered ones are continents.
    )
    return frozenset(fold(_ASIDE.sub("", each)) for each in (*names, *_OTHER_COUNTRIES.split(",")))


def is_abroad(country: str) -> bool:
    return fold(country) not in _POLAND


@lru_cache(maxsize=100_000)
def town_key(town: str) -> str:
    """The form in which towns are compared."""
    return fold(parse_place(town).town)


@lru_cache(maxsize=100_000)
def parse_place(text: str) -> Place:
    """Split a place as Pracuj.pl writes it. Of several towns the first stands.

    >>> parse_place("Kraków (okolice), małopolskie")
    Place(town='Kraków', province='12', country='')
    >>> [parse_place(text).town for text in ("Łopuszańska 5, Włochy", "Włochy, Warszawa", "Janki 12a")]
    ['Warszawa', 'Warszawa', 'Janki']
    """
    parts = [
        part.strip() for part in re.split("[,;]", _ASIDE.sub("", _unbracketed(tidy(text)))) if fold(part) not in _POLAND
    ]
    provinces = [code for part in parts if not part.isdigit() and (code := province_code(part))]
    parts = [_EXONYMS.get(fold(part), part) for part in parts if not province_code(part)]
    streets, towns = ([part for part in parts if bool(_STREET.match(part)) == side] for side in (True, False))
    province = provinces[0] if provinces else ""
    if city := _city(towns, streets, province):
        return Place(city, province)
    if towns and not provinces and fold(towns[-1]) in _countries():
        return Place(towns[0] if len(towns) > 1 else "", "", towns[-1])
    # A village has no streets, so its houses' numbers follow its own name.
    villages = [match[1] for match in map(_NUMBERED.fullmatch, streets[-1:]) if match]
    return Place(next(iter(towns or villages), ""), province)


def _unbracketed(text: str) -> str:
    """Any aside but a province is dropped later."""
    return re.sub(r"\(([^()\d]*)\)", lambda aside: f", {aside[1]}" if province_code(aside[1]) else aside[0], text)


def _without_street(text: str) -> str:
    """One with no number and no "ul." is told by what follows it. Of several towns, a Polish one stands.

    >>> [_without_street(text) for text in ("Sosnowa, Warszawa", "Limanowa, Kraków", "Janki, Warszawa")]
    [' Warszawa', 'Limanowa, Kraków', 'Janki, Warszawa']
    """
    first, _comma, rest = text.partition(",")
    if not rest or not (second := parse_place(rest).town) or (own := parse_place(text).town) != tidy(first):
        return text
    if own in _DISTRICTS or is_polish_town(own) or (fold(second) in _DISTRICT_NAMES and not is_polish_town(second)):
        return text
    is_street = _STREET_ENDING.search(own) or not look_up(own.split()[-1].lower()).senses & Sense.PLACE
    if is_polish_town(second):
        return _without_street(rest) if is_street or country_of_town(own) else text
    return rest if is_street and not country_of_town(own) and parse_place(text).province == "" else text


def says_poland(*typed: str) -> bool:
    """By its name, or by a Polish postcode."""
    parts = (part for text in typed for part in re.split("[,;]", text))
    return any(re.search(r"\b\d\d-\d{3}\b", part) or fold(part) in _POLAND - {""} for part in parts)


def _city(towns: list[str], streets: list[str], province: str) -> str:
    """The city, if the place starts with one of its districts. Włochy is one of Warsaw's, and is also Italy."""
    plain = [fold(town) for town in towns]
    for city, districts in _DISTRICTS.items():
        if plain and (district := plain[0].removeprefix(f"{fold(city)} ")) in districts:
            is_polish = province or any(not _ITALIAN_STREET.search(street) for street in streets)
            if (
                district != plain[0]
                or fold(city) in plain
                or (city == "Warszawa" and district == "wlochy" and is_polish)
            ):
                return city
    return "Warszawa" if plain[:1] == ["warszawa"] and len(plain) > 1 else ""


def parse_address(text: str) -> Place:
    """A postal address, in which the town follows the postcode.

    >>> parse_address("ul. Polna 5, 26-600 Radom, powiat: Radom, woj: mazowieckie")[:2]
    ('Radom', '14')
    >>> parse_address("Polna 5 26-600 Radom")[:2], parse_address("Radom, mazowieckie")[:2]
    (('Radom', ''), ('Radom', '14'))
    """
    plain = re.sub(r"(?i)\b(?:powiat|pow|gmina|gm)[:.][^,]*|\bwoj(?:ewództwo)?[:. ]", "", text)
    return parse_place(re.sub(r"^.*\b\d\d-\d{3},? *(?=[^\W\d])", "", plain))


def place_of_work(*typed: str) -> tuple[str, str, str]:
    """The province, town and country, from an ad's province, town, place and country as typed."""
    province, town, place, country = ("" if is_missing(text) else text for text in typed)
    places = [parse_place(_without_street(text)) for text in (town, place, "" if province_code(province) else province)]
    code = province_code(province) or next((each.province for each in places if each.province), "")
    abroad = next((each.country for each in places if each.country), "") if not code else ""
    country = country if is_abroad(country) else abroad
    town = places[0].town or places[1].town
    # "Cała Polska" is a place, though it has no town or province.
    return code, town, country or ("Polska" if place and not town and not code else "")
