"""The tables that wakat reads: their columns, and the headers by which each is known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from linkage.evidence.columns import AD_COLUMNS, INPUT_COLUMNS, OF_ENTITIES
from linkage.evidence.kinds.address_columns import ADDRESS
from linkage.messages import _
from linkage.text.columns.column_type import ColumnType
from linkage.text.columns.of_entities import is_text
from wakat.files.cells import values
from wakat.files.columns.column_types import BY_VALUES_ALONE, OF_ADS, OF_HISTORIES, OF_REGISTERS, OF_SURVEY_TABLES
from wakat.files.columns.known_formats import REGISTER_FORMATS, KnownFormat
from wakat.files.figures.survey_tables import simplified_survey_table
from wakat.files.options import ReadOptions


@dataclass(frozen=True)
class Column:
    name: str
    headers: str = ""  # Other headers, folded and comma-separated, the likeliest first.
    parse: Callable[[str, ReadOptions], Any] | None = None
    blank: Any = ""
    is_prose: bool = False  # May be long and hold line breaks.
    reads_missing: bool = False  # To this column a word such as "brak" is a value.

    @property
    def all_headers(self) -> list[str]:
        return [each.strip() for each in (self.name, *self.headers.split(",")) if each]


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    needed: tuple[str, ...]  # Columns that must be there; "a|b" takes either.
    filled: tuple[str, ...] = ()  # Likewise, values that a row must have.
    all_rows: bool = False  # A bad row fails the file, where leaving it out would change the meaning.
    kinds: tuple[ColumnType, ...] = ()  # For the columns that other headers may name, or whose values may belie theirs.
    sought: tuple[str, ...] = ()  # Those that are looked for among the unused columns.
    by_values_alone: tuple[ColumnType, ...] = ()  # Likewise, but only if the table seems to have no such column at all.
    formats: tuple[KnownFormat, ...] = ()
    if_lacking: tuple[tuple[str, str], ...] = ()  # What follows if a column that matters is not there.
    tells_unused: bool = True
    figures: tuple[str, ...] = ()  # The columns that a row of totals would sum. Such rows are then left to the caller.
    is_secret: bool = False  # No message may quote a cell.
    simplified: Callable[[list[list[str]], ReadOptions], list[list[str]]] | None = None  # Row for row, before all else.

    def kind_of(self, column: Column) -> ColumnType:
        """With no kind of its own, a column takes the values that it can read."""

        def fits(value: str) -> bool:
            if column.parse is None or column.parse is values.stratum:
                return is_text(value)
            return column.parse(value, ReadOptions(decimal=".")) is not None

        return next(
            (column_type for column_type in self.kinds if column_type.column == column.name),
            ColumnType(column.name, [], "", fits),
        )


_COMPANY = (
    "nazwa firmy, nazwa podmiotu, pelna nazwa, nazwa pelna, nazwa jednostki, nazwa pracodawcy, pracodawca, firma, "
    "company name, employer name, company"
)
NAME = Column("name", f"nazwa, {_COMPANY}, employer, podmiot")
EMPLOYER = Column("employer", f"{_COMPANY}, name, nazwa")
NIP = Column("nip", "nr nip, numer nip, nip pracodawcy, tax id", values.nip)
REGON = Column("regon", "nr regon, numer regon, regon pracodawcy, regon9, regon14", values.regon)
_PROVINCE = "wojewodztwo, woj, voivodeship, kod wojewodztwa, region"
PROVINCE = Column("province", _PROVINCE, values.province)
TOWN = Column("town", "miejscowosc, miasto, city")
LEGAL_FORM = Column("legal_form")
_OF_EVIDENCE = [
    Column(column.type.column, column.headers, values.code if column.is_code else None) for column in INPUT_COLUMNS
]
_PERIOD = "okres, kwartal, quarter"
STRATUM = Column("stratum", "warstwa, grupa, wielkosc, size", values.stratum)

REGISTER = Layout(
    (
        REGON,
        NIP,
        NAME,
        PROVINCE,
        TOWN,
        Column(
            "size",
            "wielkosc, klasa wielkosci, rozmiar, size class, liczba pracujacych, liczba pracownikow, zatrudnienie, "
            "pracujacy, employees, head count",
            values.size,
        ),
        Column("sector", "sektor, sektor wlasnosci", values.sector),
        Column("nace", "sekcja, sekcja pkd, pkd, kod pkd, nace section, section", values.nace),
        Column("nace_version", "wersja pkd, pkd wersja", values.nace_version),
        Column("is_main_activity"),
        Column("short_name"),
        LEGAL_FORM,
        *(Column(name, parse=values.quarter_ending, blank=None) for name in ("founded", "ended", "struck_off")),
        Column("status", "", values.status),
        Column("registry"),
        Column("registry_number"),
        *_OF_EVIDENCE,
    ),
    needed=("regon|nip", "name"),
    filled=("regon|nip",),
    kinds=OF_REGISTERS,
    sought=("regon", "nip", "size", "province"),
    by_values_alone=BY_VALUES_ALONE,
    formats=REGISTER_FORMATS,
    if_lacking=(
        ("size", _("an estimate needs a frame that has the sizes.")),
        ("province", _("namesakes are harder to tell apart, and there are no figures by province.")),
    ),
)
_OF_FRAMES = ("regon", "nip", "size", "sector", "nace", "nace_version", "is_main_activity")
FRAME = Layout(
    tuple(column for column in REGISTER.columns if column.name in _OF_FRAMES),
    needed=("regon|nip",),
    filled=("regon|nip",),
    kinds=OF_REGISTERS,
    sought=("regon", "nip", "size"),
    by_values_alone=BY_VALUES_ALONE,
    if_lacking=(("size", _("the register's sizes make the strata.")),),
)
QUERIES = Layout(
    (NAME, PROVINCE, TOWN, NIP, REGON, LEGAL_FORM, *_OF_EVIDENCE),
    needed=("name",),
    all_rows=True,
    kinds=OF_ENTITIES,
    by_values_alone=BY_VALUES_ALONE,
    tells_unused=False,
)
ADS = Layout(
    (
        Column(
            "id",
            "identyfikator, id oferty, identyfikator oferty, nr oferty, numer oferty, offer id, ad id",
            values.code,
        ),
        Column("url", "offer url, link, adres url, adres oferty"),
        EMPLOYER,
        Column("title", "stanowisko, tytul, nazwa stanowiska, job title, position name, position"),
        Column(
            "published",
            "data publikacji, opublikowano, data dodania, data zgloszenia, publication date, published at, "
            "date posted, added at, data dodania cbop, data",
            values.day,
            None,
        ),
        Column(
            "expires",
            "wazna do, wazne do, oferta wazna do, data waznosci, data wygasniecia, wygasa, expiry, expiry date, "
            "data wazn do, expiration date, expires at, valid through, valid until",
            values.day,
            None,
        ),
        Column("archived", "data archiwizacji, zarchiwizowano, archived at, archive date", values.day, None),
        Column("company_id", "id firmy, id pracodawcy, employer id", values.code),
        NIP,
        REGON,
        Column("province", _PROVINCE),
        TOWN,
        Column("place", "miejsce pracy, miejsce, lokalizacja, location, company location, workplace"),
        *(column for column in _OF_EVIDENCE if column.name in ADDRESS),  # Of the place of work.
        Column("country", "kraj, panstwo"),
        Column("contract", "umowa, rodzaj umowy, typ umowy, rodzaj zatrudnienia, type of contract, contract type"),
        Column("level", "poziom, poziom stanowiska, employment level, position level"),
        Column(
            "vacancies",
            "wakaty, liczba wakatow, liczba miejsc, liczba miejsc pracy, wolne miejsca",
            values.vacancies,
            None,
        ),
        Column("description", "opis, tresc, opis stanowiska, zakres obowiazkow", is_prose=True),
        Column("downloaded", "", values.day, None),
        Column("employer_address", "adres pracodawcy, pracodawca adres, adres firmy, company address"),
        *(column for column in _OF_EVIDENCE if column.name in AD_COLUMNS),
    ),
    needed=("employer", "title"),
    filled=("id|url|employer|title",),
    kinds=OF_ADS,
    sought=("contract", "province", "nip", "regon"),
    if_lacking=(
        ("province|town|place|country|employer_address", _("none of its ads will count. Name one with --column.")),
        ("contract", _("only an ad's title or description can show that it offers no employment.")),
        (
            "published",
            _("the day of download stands in. The ads look younger than they are, and the age rule keeps too many."),
        ),
    ),
)
COUNTS = Layout(
    (
        Column("period", _PERIOD, values.period),
        STRATUM,
        Column("both", "oba, obie, w obu, oba zrodla, obie listy, x11", values.count, None),
        Column("cbop_only", "tylko cbop, x10", values.count, None),
        Column("pracuj_only", "tylko pracuj, tylko pracuj pl, x01", values.count, None),
    ),
    needed=("stratum", "both", "cbop_only", "pracuj_only"),
    filled=("both", "cbop_only", "pracuj_only"),
    all_rows=True,
    figures=("both", "cbop_only", "pracuj_only"),
)
SURVEY = Layout(
    (
        Column("period", _PERIOD, values.period),
        STRATUM,
        Column("estimate", "liczba podmiotow", values.number, None),
        Column("se", "blad standardowy, blad, standard error", values.number, None),
    ),
    needed=("period", "estimate"),
    filled=("estimate",),
    figures=("estimate",),
    simplified=simplified_survey_table,
)
SURVEY_BY_DOMAIN = Layout(
    (
        Column("period", _PERIOD, values.period),
        Column("domain", "przekroj, zmienna, variable"),
        Column("value", "wyszczegolnienie, specification, kategoria, category"),
        Column("nace", "sekcja, sekcje, sekcja pkd, pkd, nace section, section, branza, industry"),
        Column("province", _PROVINCE),
        Column("sector", "sektor, sektor wlasnosci"),
        STRATUM,
        Column("estimate", "liczba podmiotow", values.published_number, None),
        Column("se", "blad standardowy, blad, standard error", values.published_number, None),
        Column("cv", "wzgledny blad standardowy, relative standard error, rse", values.published_number, None),
        Column("nace_version", "wersja pkd, pkd wersja", values.nace_version),
        Column("label", "nazwa, nazwa sekcji"),
    ),
    needed=("period", "estimate", "value|nace|province|sector"),
    figures=("estimate",),
    simplified=simplified_survey_table,
    kinds=OF_SURVEY_TABLES,
)
HISTORIES = Layout(  # Every other column is a list's.
    (
        Column("period", _PERIOD, values.period),
        STRATUM,
        Column("count", "liczba, liczebnosc, freq, frequency, n", values.count, None),
    ),
    needed=("count",),
    all_rows=True,
    figures=("count",),
    kinds=OF_HISTORIES,
    sought=("count",),
    tells_unused=False,
)
RESPONSES = Layout(
    (
        Column("period", _PERIOD, values.quarter),
        REGON,
        NIP,
        Column(
            "vacancies",
            "wakaty, liczba wakatow, wolne miejsca pracy, liczba wolnych miejsc pracy, wolne miejsca",
            values.count,
            None,
        ),
        Column("weight", "waga, wagi, mnoznik, waga uogolniajaca, sampling weight", values.weight, None),
        Column(
            "told_office",
            "reported, reported to office, zgloszone, zgloszone do urzedu pracy, zgloszone do pup",
            values.yes_or_no,
            None,
        ),
    ),
    needed=("period", "regon|nip", "vacancies", "weight"),
    filled=("period", "regon|nip", "vacancies", "weight"),
    is_secret=True,
)
ALIASES = Layout(
    (Column("name", f"alias, brand, marka, nazwa handlowa, nazwa, employer, {_COMPANY}"), NIP, REGON),
    needed=("name", "nip|regon"),
    filled=("name", "nip|regon"),
    sought=("nip", "regon"),
    kinds=OF_ENTITIES,
)
DECISIONS = Layout(
    (
        Column("source", "zrodlo", values.source),
        EMPLOYER,
        Column("province", _PROVINCE, values.decided_province),
        Column("verdict", "decyzja, werdykt, decision", values.verdict, reads_missing=True),
        REGON,
        NIP,
        Column("clerk", "urzednik, osoba, kto"),
        Column("decided_at", "data decyzji"),
        Column("note", "uwagi, uwaga, notatka, komentarz", is_prose=True),
        Column("employer_key"),
        Column("decision_id"),
        Column("replaces"),
        Column("since"),
        Column("edition", "wydanie, operat, register from, quarter, kwartal, period"),
        Column("via"),
        Column("offered"),
    ),
    needed=("employer", "verdict"),
)
