"""The words by which the columns of registers and ads are recognised, whatever their exporter called them."""

import re

from linkage.errors import AmbiguousError
from linkage.text import headers
from linkage.text.dates import parse_date
from linkage.text.headers import COMPANY, NOT_A_NAME, OF_ANOTHER, OF_ENTITIES, Guess, is_text
from wakat.files import values
from wakat.files.options import ReadOptions

_JOB = r"job|offer|ofert|ogloszen|posting|listing|vacancy|\bad\b|advert"
_SEEN = r"pobran|scrap|download|crawl|fetch|collect|retriev|extract|zebran|snapshot|\bseen\b"
_ENDS = r"expir|wygas|wazn|valid|deadline|koniec|zakoncz|\b(?:end|to|do|until|closing|termin)\b"
_STARTS = r"\b(?:od|from|since)\b|start|pocz"
_OF_THE_WORK = r"umow|contract|zatrudni|employment|badan|urodz|birth|zaloz|founded"  # Dates that are not the ad's.
_SOME_PLACES = r"\b(?:dla|for|w tym)\b|niepeln|disab|staz|intern|prakty|cudzoz|zajet|obsadz|filled|parking|nocleg"
_OF_COMPANY = r"compan|firm|employer|pracodaw|organi"


def is_date(value: str) -> bool:
    try:
        year = parse_date(value).year
        return 1995 <= year <= 2060 if value.isdigit() else year > 1800  # A bare number is more often an id.
    except AmbiguousError:
        return True


def _is_address(value: str) -> bool:
    return value.startswith(("http", "www.", "/"))


def _is_size(value: str) -> bool:
    try:
        return bool(values.size(value, ReadOptions()))
    except AmbiguousError:
        return True


OF_REGISTERS = (
    Guess("struck_off", [r"skresl.*regon", r"skresl|wykresl|struck|strik|delet|deregist|remov"], "", is_date),
    Guess(
        "ended",
        [r"zakoncz.*dzial", r"zakoncz|zaprzest|likwidac|dissol|clos|terminat|ceas|\bend(?:ed)?\b"],
        "upadl|postep|zawiesz",
        is_date,
    ),
    Guess(
        "founded",
        [r"powsta|found|establish|incorporat|utworz|zaloz", r"rozpocz|\bstart", r"rejestracji|registration"],
        "zawiesz|wznow",
        is_date,
    ),
    Guess(
        "status",
        [r"\b(?:status|stan)\b", r"^(?:state|(?:is |czy )?(?:active|aktywn\w))$"],
        "nip|vat",
        lambda value: values.status(value, ReadOptions()),
    ),
    Guess("registry", [r"^rodzaj rejestru(?: ewidencji)? nazwa$"], "", is_text),
    Guess("registry_number", [r"^numer w ?rejestrze ewidencji$"], "", bool),
    *OF_ENTITIES,
    Guess("size", [r"wielkosc|pracujac|pracownik|zatrudni|employees|\bsize\b"], "", _is_size),
    Guess("sector", [r"sektor|forma wlasnosci nazwa|ownership"], "symbol", is_text),
    Guess(
        "nace_version",
        [r"(?:wersja|version|rev|klasyfikacja).*(?:pkd|nace)|(?:pkd|nace).*(?:wersja|version|\brev$)"],
        "",
        bool,
    ),
    Guess(
        "nace", [r"\b(?:pkd|nace)"], "nazwa|opis|wersja|przewazajace$", lambda value: values.nace(value, ReadOptions())
    ),
)
OF_ADS = (
    Guess("downloaded", [_SEEN], "", is_date),
    Guess("archived", [r"archiw|archiv"], "", is_date),
    Guess("expires", [_ENDS], rf"{_STARTS}|{_OF_THE_WORK}", is_date),
    Guess(
        "published",
        [
            r"initial|first|pierwsz",
            r"post|publi|dodan|zglosz",
            r"added|creat|utworz|listed|\b(?:od|from)\b",
            r"^(?:date|data|dzien|day)$",
            r"\bdat[ae]\b",
        ],
        rf"last|ostatni|updat|aktualiz|modif|refresh|odswiez|rozpocz|start|{_OF_THE_WORK}|\bprac[ay]? od",
        is_date,
    ),
    Guess("downloaded", [r"time|czas|\bdat[ae]\b|publi|updat"], f"rozpocz|start|{_OF_THE_WORK}", is_date),
    Guess(
        "url",
        [rf"(?:{_JOB}).*(?:url|link|uri)|(?:url|link).*(?:{_JOB})", r"url|link|href|\buri\b"],
        _OF_COMPANY + "|logo|apply|image|map|osm|photo|zdjec",
        _is_address,
    ),
    headers.WEBSITE._replace(like=[*headers.WEBSITE.like, rf"(?:{_OF_COMPANY})\w* (?:url|site|web)$"]),
    Guess(
        "company_id",
        [rf"^id (?:{_OF_COMPANY})|(?:{_OF_COMPANY})\w* ?(?:id|key)$"],
        "tax",
        lambda value: len(value) < 80,
    ),
    Guess(
        "id",
        [
            rf"(?:{_JOB})\w* ?(?:id|key|nr|number)$|^(?:id|nr|numer|identyfikator) ?(?:{_JOB})",
            r"^(?:key|hash|uuid|guid)$",
        ],
        "",
        lambda value: len(value) < 200,
    ),
    headers.NIP,
    headers.REGON,
    headers.PROVINCE,
    headers.TOWN,
    Guess("country", [r"country|\bkraj\b|panstwo"], "", is_text),
    Guess(
        "employer_address",
        [rf"(?:{_OF_COMPANY})\w* (?:adres|address)$|^adres (?:{_OF_COMPANY}|siedziby)|^siedziba"],
        "mail|www|url",
        is_text,
    ),
    Guess(
        "place",
        [r"lokali|location|miejsce|workplace|\bplace\b", r"adres|address|\bloc\b|region"],
        "type|typ\\b|mail|url|liczba",
        is_text,
    ),
    Guess(
        "contract",
        [r"umow|contract", r"employment ?type|type of employment|(?:rodzaj|forma|typ) ?zatrudn"],
        "salary|wynagr",
        is_text,
    ),
    Guess("level", [r"poziom|level|seniority"], "jezyk|language|wyksz|educat|skill", is_text),
    Guess(
        "vacancies",
        [r"wakat|vacancies|(?:liczba|ilosc|wolnych).*miejsc|openings"],
        _SOME_PLACES,
        lambda value: re.search(r"\d|wielu", value),
    ),
    Guess(
        "description",
        [r"^(?:job ?)?descr|^opis|tresc", r"descr|\bopis|content|\btext\b|obowiazk|responsib"],
        _OF_COMPANY,
        bool,
    ),
    Guess(
        "employer",
        [rf"(?:nazwa|name).*(?:{COMPANY})|(?:{COMPANY}).*(?:nazwa|name)", COMPANY],
        f"{NOT_A_NAME}|{OF_ANOTHER}|industry|branz|rating|about|wielkosc|adres|address|telefon|phone",
        is_text,
    ),
    Guess(
        "title",
        [
            r"title|tytul|stanowisk",
            r"position|pozycj|zawod|occupation|\brole\b",
            rf"^(?:{_JOB}|praca)a?(?: ?name)?$|nazwa ?(?:{_JOB})",
            r"^(?:name|nazwa)$",
        ],
        f"{NOT_A_NAME}|{OF_ANOTHER}|level|poziom|kategor|categor",
        is_text,
    ),
)
