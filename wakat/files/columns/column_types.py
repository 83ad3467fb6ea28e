"""The kinds of column in registers and ads: the words of their headers, and the test of their values."""

import re
from collections import Counter
from contextlib import suppress

from estimation.settings import SIZES
from linkage.errors import AmbiguousError
from linkage.evidence.columns import INPUT_COLUMNS, OF_ENTITIES
from linkage.evidence.kinds.address_columns import HOUSE_NUMBER, POSTCODE, STREET
from linkage.messages import _
from linkage.text.cleaning import fold
from linkage.text.columns import of_entities
from linkage.text.columns.column_type import (
    OF_ANOTHER,
    ColumnDoubt,
    ColumnType,
    KnownColumns,
    Values,
    doubt_if_usual,
    is_filled,
)
from linkage.text.columns.of_entities import COMPANY, NOT_A_NAME, is_text
from linkage.text.dates import parse_date
from wakat.files.cells import values
from wakat.files.columns.existence import UNMISTAKABLE
from wakat.files.options import ReadOptions

_JOB = r"job|offer|ofert|ogloszen|posting|listing|vacancy|\bad\b|advert"
_SEEN = r"pobran|scrap|download|crawl|fetch|collect|retriev|extract|zebran|snapshot|\bseen\b"
_ENDS = r"expir|wygas|wazn|valid|deadline|koniec|zakoncz|\b(?:end|to|do|until|closing|termin)\b"
_STARTS = r"\b(?:od|from|since)\b|start|pocz"
_OF_THE_WORK = r"umow|contract|zatrudni|employment|badan|urodz|birth|zaloz|founded"  # Dates that are not the ad's.
_SOME_PLACES = r"\b(?:dla|for|w tym)\b|niepeln|disab|staz|intern|prakty|cudzoz|zajet|obsadz|filled|parking|nocleg"
_OF_COMPANY = r"compan|firm|employer|pracodaw|organi"
_MAP = re.compile(r"(?i)openstreetmap|\bosm\.org|/maps?\b|//maps?[.y]|[?&]m?lat=")
_CONTRACT = re.compile(
    r"\b(?:umowa|kontrakt|contract|b2b|uop|permanent|internship|zlecenie|dzielo|samozatrudnienie|staz|praktyk[ai])\b"
)
_PKD_SUBCLASS = re.compile(r"\d\d\.?\d\d[. ]?[A-Z](?:$|[ ,;:-])")
_SHORTEST_RUN = 3  # Days.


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


def _names_a_size(value: str) -> bool:
    """In a word or a range. A bare number or letter could be anything."""
    is_word = values.stratum(value, ReadOptions()) in SIZES
    return bool(is_word or re.fullmatch(r"(?i)(?:0|1|10|50|250) ?[-\u2013] ?(?:9|49|249)|(?:50|250) ?\+|do 9", value))


def _names_a_contract(value: str) -> bool:
    return len(value) < 120 and not _is_address(value) and bool(_CONTRACT.search(fold(value.replace("_", " "))))


def _is_industry(value: str) -> bool:
    """A year is none, unless it is also one of the classes 20.11 to 20.17, 20.20 and 20.30."""
    is_year = re.fullmatch(r"19[89]\d|20(?:0\d|1[089]|2[1-9])", value)
    return not is_year and bool(values.nace(value, ReadOptions()))


def _is_mark(value: str) -> bool:
    return values.is_marked(value) or fold(value) in ("nie", "n", "no", "false", "falsz", "0", "0 0")


def _ends_at_once(expiries: Values, known: KnownColumns) -> ColumnDoubt | None:
    days = []
    for pair in zip(known.get("published", ()), expiries, strict=False):
        with suppress(ValueError, AmbiguousError):
            days.append((parse_date(pair[1].strip()) - parse_date(pair[0].strip())).days)
    evidence = _("it lies before the publication, or within {days} days of it", days=_SHORTEST_RUN)
    return doubt_if_usual((day <= _SHORTEST_RUN for day in days), evidence)


def _all_zero(counts: Values, _known: KnownColumns) -> ColumnDoubt | None:
    return doubt_if_usual((not re.search("[1-9]", each) for each in counts if re.search(r"\d", each)), _("it is zero"))


def _not_the_ads_own(urls: Values, known: KnownColumns) -> ColumnDoubt | None:
    rows = zip(urls, known.get("employer", ()), known.get("title", ()), strict=False)
    by_ad = {(employer, title): url for url, employer, title in rows if is_filled(url)}
    uses, shared = Counter(by_ad.values()), _("ads of other employers or titles have the same one")
    maps = (bool(_MAP.search(url)) for url in urls if is_filled(url))
    doubt = doubt_if_usual(maps, _("it is a link to a map"))
    doubt = doubt or doubt_if_usual((uses[url] > 1 for url in by_ad.values()), shared)
    return doubt and doubt._replace(is_proof=True)  # Ads do well enough without a link.


def _only_flags(counts: Values, _known: KnownColumns) -> ColumnDoubt | None:
    return doubt_if_usual((each.strip() in ("0", "1") for each in counts), _("it is 0 or 1"))


def _is_count(value: str) -> bool:
    return value.replace(" ", "").isdecimal()


def _has_digit(value: str) -> bool:
    """Or is a sign that stands for a figure."""
    return len(value) == 1 or any(map(str.isdecimal, value))


OF_HISTORIES = (ColumnType("count", [], "", lambda value: value[:1].isdecimal(), _is_count, _only_flags),)
OF_SURVEY_TABLES = (
    ColumnType("cv", [r"wzgledn|relative|\bcv\b"], "", _has_digit),
    ColumnType("se", [r"blad|error|^se\b"], "", _has_digit),
    ColumnType("nace", [r"sekcj|section|\bpkd|\bnace"], "wersja|version|nazwa", bool),
    ColumnType("province", [r"wojew|voivod|province"], "", bool),
)
_NACE = ColumnType(
    "nace",
    [
        r"(?:glown|przewaz|main|primary).*\b(?:pkd|nace)|\b(?:pkd|nace).*(?:glown|przewaz|main|primary)",
        r"\b(?:pkd|nace)",
    ],
    r"nazwa|opis|wersja|przewazajace$|pozostal|dodatk|other|secondary|\b(?:rok|year|data|date|liczba)\b",
    _is_industry,
)
OF_REGISTERS = (
    *(ColumnType(column, [UNMISTAKABLE[column]], "", is_date) for column in ("struck_off", "ended", "founded")),
    ColumnType("status", [UNMISTAKABLE["status"]], "", lambda value: values.status(value, ReadOptions())),
    ColumnType(
        "is_main_activity",
        [r"przewazaj|glown|\bmain\b|primary|principal"],
        r"adres|address|siedzib|office|konto|rachun|account|mail|telef|phone",
        _is_mark,
    ),
    ColumnType("registry", [r"^rodzaj rejestru(?: ewidencji)? nazwa$"], "", is_text),
    ColumnType("registry_number", [r"^numer w ?rejestrze ewidencji$"], "", bool),
    *OF_ENTITIES,
    ColumnType(
        "size",
        [r"wielkosc|pracujac|pracownik|zatrudni|employees|\bsize\b"],
        "",
        _is_size,
        _names_a_size,
        hints=r"warstw|\bklas|\bstrat|\bclass|kategor|\bgrup",
    ),
    ColumnType("sector", [r"sektor|forma wlasnosci nazwa|ownership"], "symbol", is_text),
    ColumnType(
        "nace_version",
        [
            r"(?:wersja|version|rev|klasyfikacja).*(?:pkd|nace)|(?:pkd|nace).*(?:wersja|version|\brev$)",
            r"\b(?:rok|year) (?:pkd|nace)|(?:pkd|nace) (?:rok|year)\b",
        ],
        "",
        lambda value: values.nace_version(value, ReadOptions()),
    ),
    _NACE,
)
# These are noticed by their values under any header, if no header announced them.
BY_VALUES_ALONE = (
    _NACE._replace(marks=_PKD_SUBCLASS.match),
    *(column.type._replace(marks=column.is_unmistakable) for column in INPUT_COLUMNS if column.is_unmistakable),
)
OF_ADS = (
    ColumnType("downloaded", [_SEEN], "", is_date),
    ColumnType("archived", [r"archiw|archiv"], "", is_date),
    ColumnType("expires", [_ENDS], rf"{_STARTS}|{_OF_THE_WORK}", is_date, doubt=_ends_at_once),
    ColumnType(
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
    ColumnType("downloaded", [r"time|czas|\bdat[ae]\b|publi|updat"], f"rozpocz|start|{_OF_THE_WORK}", is_date),
    ColumnType(
        "url",
        [rf"(?:{_JOB}).*(?:url|link|uri)|(?:url|link).*(?:{_JOB})", r"url|link|href|\buri\b"],
        _OF_COMPANY + "|logo|apply|image|map|osm|photo|zdjec",
        _is_address,
        doubt=_not_the_ads_own,
    ),
    *(column.in_ads for column in INPUT_COLUMNS if column.in_ads),
    ColumnType(
        "company_id",
        [rf"^id (?:{_OF_COMPANY})|(?:{_OF_COMPANY})\w* ?(?:id|key)$"],
        "tax",
        lambda value: len(value) < 80,
    ),
    ColumnType(
        "id",
        [
            rf"(?:{_JOB})\w* ?(?:id|key|nr|number)$|^(?:id|nr|numer|identyfikator) ?(?:{_JOB})",
            r"^(?:key|hash|uuid|guid)$",
        ],
        "",
        lambda value: len(value) < 200,
    ),
    of_entities.NIP,
    of_entities.REGON,
    of_entities.PROVINCE,
    of_entities.TOWN,
    ColumnType("country", [r"country|\bkraj\b|panstwo"], "", is_text),
    ColumnType(
        "employer_address",
        [rf"(?:{_OF_COMPANY})\w* (?:adres|address)$|^adres (?:{_OF_COMPANY}|siedziby)|^siedziba"],
        "mail|www|url",
        is_text,
    ),
    ColumnType(
        "place",
        [r"lokali|location|miejsce|workplace|\bplace\b", r"adres|address|\bloc\b|region"],
        "type|typ\\b|mail|url|liczba",
        is_text,
    ),
    *(part._replace(unlike=f"{part.unlike}|{_OF_COMPANY}|siedzib") for part in (POSTCODE, HOUSE_NUMBER, STREET)),
    ColumnType(
        "contract",
        [r"umow|contract|agreement", r"employment ?type|type of employment|(?:rodzaj|forma|typ) ?zatrudn"],
        "salary|wynagr",
        lambda value: is_text(value) or _names_a_contract(value),
        _names_a_contract,
    ),
    ColumnType("level", [r"poziom|level|seniority"], "jezyk|language|wyksz|educat|skill", is_text),
    ColumnType(
        "vacancies",
        [r"wakat|vacancies|(?:liczba|ilosc|wolnych).*miejsc|openings"],
        _SOME_PLACES,
        lambda value: re.search(r"\d|wielu", value),
        doubt=_all_zero,
    ),
    ColumnType(
        "description",
        [r"^(?:job ?)?descr|^opis|tresc", r"descr|\bopis|content|\btext\b|obowiazk|responsib"],
        _OF_COMPANY,
        bool,
    ),
    ColumnType(
        "employer",
        [rf"(?:nazwa|name).*(?:{COMPANY})|(?:{COMPANY}).*(?:nazwa|name)", COMPANY],
        f"{NOT_A_NAME}|{OF_ANOTHER}|industry|branz|rating|about|wielkosc|adres|address|telefon|phone",
        is_text,
    ),
    ColumnType(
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
