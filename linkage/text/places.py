"""Provinces, countries, and the place strings of job ads."""

import re
from functools import lru_cache
from typing import NamedTuple

from linkage.text.cleaning import fold, tidy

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
_COUNTRIES = frozenset(
    re.split(
        r",\s+",
        """zagranica, abroad, albania, anglia, arabia saudyjska, australia, austria, belgia, bialorus, brazylia,
        bulgaria, chiny, chorwacja, cypr, czarnogora, czechy, dania, egipt, estonia, finlandia, francja, gibraltar,
        grecja, gruzja, hiszpania, holandia, indie, irlandia, irlandia polnocna, islandia, izrael, japonia, kanada,
        katar, kazachstan, korea poludniowa, liechtenstein, litwa, lotwa, luksemburg, malta, meksyk, moldawia, monako,
        niderlandy, niemcy, norwegia, nowa zelandia, portugalia, republika czeska, rosja, rumunia, serbia, singapur,
        slowacja, slowenia, stany zjednoczone, szkocja, szwajcaria, szwecja, turcja, ukraina, usa, walia, wegry,
        wielka brytania, wlochy, zjednoczone emiraty arabskie, belgium, czech republic, czechia, denmark, finland,
        france, germany, hungary, ireland, italy, lithuania, netherlands, norway, romania, slovakia, spain, sweden,
        switzerland, ukraine, united kingdom, united states, uk""",
    )
)
_EXONYMS = {"warsaw": "Warszawa", "cracow": "Kraków"}
_ASIDE = re.compile(r"\([^()]*\)|\bi okolice\b|\bokolice\b|\b\d\d-\d{3}\b|\bk/.*", re.IGNORECASE)
_STREET = re.compile(r"(?:ul|al|os|pl)\.|.*\d", re.IGNORECASE)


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


def is_abroad(country: str) -> bool:
    return fold(country) not in _POLAND


@lru_cache(maxsize=100_000)
def town_key(town: str) -> str:
    """The form in which towns are compared."""
    return fold(parse_place(town).town)


@lru_cache(maxsize=100_000)
def parse_place(text: str) -> Place:
    """Split a place as Pracuj.pl writes it. Of several towns, or a town and its district, the first stands.

    >>> parse_place("Kraków (okolice), małopolskie")
    Place(town='Kraków', province='12', country='')
    """
    parts = [part.strip() for part in re.split("[,;]", _ASIDE.sub("", tidy(text))) if fold(part) not in _POLAND]
    provinces = [code for part in parts if not part.isdigit() and (code := province_code(part))]
    towns = [_EXONYMS.get(fold(part), part) for part in parts if not province_code(part) and not _STREET.match(part)]
    # Włochy is Italy, and also a district of Warsaw.
    if towns and not provinces and fold(towns[-1]) in _COUNTRIES and fold(towns[0]) != "warszawa":
        return Place(towns[0] if len(towns) > 1 else "", "", towns[-1])
    return Place(towns[0] if towns else "", provinces[0] if provinces else "")
