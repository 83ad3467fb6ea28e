"""Recognising a table's columns by the words of their headers, and checking each guess against the values."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from linkage.text.addresses import house_key, read_postcode
from linkage.text.cleaning import fold, tidy
from linkage.text.domains import HOST
from linkage.text.identifiers import compact, is_krs, valid_nip, valid_regon
from linkage.text.placeholders import is_missing
from linkage.text.places import province_code

_REPORT_PREFIX = re.compile(r"^(?:lok)?(?:praw|fiz[cp]?)[_ ]", re.IGNORECASE)  # As in the REGON service's reports.
_WORD_START = re.compile(r"(?<=[a-ząćęłńóśźż])(?=[A-ZĆŁÓŚŹŻ])|(?<=[A-Z])(?=[A-Z][a-z])")
NOT_A_NAME = r"\b(?:id|url|uri|link|kod|code|nr|typ|type|data|date|size|opis|www)\b|id$|symbol|logo|descr|profil|mail"
# Qualifiers that make a column another party's, or another time's.
OF_ANOTHER = (
    r"kontakt|contact|\bosoba\b|person\b|rekruter|recruiter|urzed|placowk|agenc|parent|matk|nadrzed|poprzed|previous"
    r"|former"
)


def header_words(header: str) -> str:
    """
    >>> header_words("praw_adSiedzMiejscowosc_Nazwa"), header_words("datePosted")
    ('ad siedz miejscowosc nazwa', 'date posted')
    """
    return _words(header[:200])


@lru_cache(maxsize=5_000)  # Looking for the header tries each of the first cells against every guess.
def _words(header: str) -> str:
    return fold(_WORD_START.sub(" ", _REPORT_PREFIX.sub("", tidy(header))))


class Guess(NamedTuple):
    column: str
    like: Sequence[str]  # Patterns over a header's words, the likeliest first.
    unlike: str
    fits: Callable[[str], object]  # Of one value.

    def fit(self, values: Sequence[str]) -> float | None:
        """The share of the values that could be this column's; None if all are blank."""
        filled, fitting = [each for each in map(str.strip, values) if each and not is_missing(each)], 0
        for value in filled:
            try:
                fitting += bool(self.fits(value))
            except ValueError:
                continue
        return fitting / len(filled) if filled else None

    def suits(self, values: Sequence[str]) -> bool:
        return (share := self.fit(values)) is None or share >= 0.6


def guess_columns(
    guesses: Sequence[Guess], header: Sequence[str], columns: Sequence[Sequence[str]], taken: Collection[int]
) -> dict[str, int]:
    """Earlier guesses choose first. `columns` holds a sample of each column's values."""
    found = dict[str, int]()
    for guess in guesses:
        if guess.column not in found and (fitting := _fitting(guess, header, columns, {*taken, *found.values()})):
            found[guess.column] = min(fitting, key=lambda at: (fitting[at], len(header_words(header[at])), at))
    return found


def _fitting(
    guess: Guess, header: Sequence[str], columns: Sequence[Sequence[str]], taken: Collection[int]
) -> dict[int, tuple[bool, int]]:
    """The free columns that fit, each with its rank: a blank one comes last, and else the earliest pattern first."""
    words = {at: header_words(each) for at, each in enumerate(header) if each and at not in taken}
    return {
        at: (guess.fit(columns[at]) is None, rank)
        for rank, pattern in reversed(list(enumerate(guess.like)))
        for at, own in words.items()
        if re.search(pattern, own) and not re.search(guess.unlike or "$^", own) and guess.suits(columns[at])
    }


def rivals(
    guess: Guess, header: Sequence[str], columns: Sequence[Sequence[str]], chosen: int, taken: Collection[int]
) -> list[int]:
    """Columns of other values that fit as well as the chosen one. One that only adds words to its header does not."""
    fitting, words = _fitting(guess, header, columns, set(taken) - {chosen}), set(header_words(header[chosen]).split())
    return [
        at
        for at, rank in fitting.items()
        if rank == fitting.get(chosen) and not words <= set(header_words(header[at]).split())
        if any(ours and theirs and ours != theirs for ours, theirs in zip(columns[chosen], columns[at], strict=False))
    ]


def is_text(value: str) -> bool:
    return len(value) < 400 and bool(re.search(r"[^\W\d_]{2}", value)) and not value.startswith(("http", "www.", "{"))


def _is_number(value: str) -> bool:
    return compact(value).isdigit()


def hold_krs(header: str, values: Sequence[str]) -> bool:
    """Whether a column that was taken for REGONs has KRS numbers. One in eleven of those passes a REGON's checksum."""
    numbers = [each for each in values if each.isdigit()]
    if re.search(r"\bkrs\b", words := header_words(header)) and "regon" not in words:
        return True
    is_short = len(numbers) >= 10 and all(int(each) < 2_000_000 for each in numbers)
    return bool(numbers) and (
        all(map(is_krs, numbers)) or (is_short and 2 * sum(map(bool, map(valid_regon, numbers))) < len(numbers))
    )


NIP = Guess(
    "nip",
    [r"\bnip\b", r"\b(?:vat|tax)\b|^taxid"],
    f"status|{OF_ANOTHER}",
    lambda value: valid_nip(value) or _is_number(value),
)
REGON = Guess("regon", [r"^regon ?9?$", r"\bregon"], f"data|date|{OF_ANOTHER}", _is_number)
PROVINCE = Guess("province", [r"wojew|voivod|provinc|\bwoj\b", r"\b(?:state|region)\b"], "kor", province_code)
TOWN = Guess("town", [r"miejscowosc|miasto|\b(?:city|town)\b|locality"], r"poczt|symbol|\bkor\b", is_text)
_OF_ANOTHER_ADDRESS = rf"\bkor\b|koresp|mailing|{OF_ANOTHER}"
EMAIL = Guess("email", [r"mail"], OF_ANOTHER, lambda value: "@" in value or re.match(HOST, value.lower()))
WEBSITE = Guess(
    "website",
    [r"\bwww\b|web ?site|stron[ay] ?(?:www|internet)|home ?page|^(?:strona|domain|domena|web)$"],
    OF_ANOTHER,
    lambda value: re.match(HOST, value.lower()),
)
COMPANY = r"firm|compan|organi[sz]a|podmiot|pracodaw|employer|przedsieb|kontrahent|wykonawc|business|entity|spolk"
OF_ENTITIES = (
    NIP,
    REGON,
    Guess("krs", [r"\bkrs\b|^(?:nr|numer)krs"], "data|date", _is_number),
    PROVINCE,
    TOWN,
    Guess("postcode", [r"kod ?poczt|post(?:al)? ?code|\bzip\b|\bpna\b", r"^kod$"], _OF_ANOTHER_ADDRESS, read_postcode),
    Guess(
        "house_number",
        [r"(?:nr|numer) ?(?:domu|nieruchomosci|budynku|posesji)|(?:house|building|street) ?(?:no|nr|num)"],
        _OF_ANOTHER_ADDRESS,
        lambda value: len(value) < 30 and house_key(value),
    ),
    Guess("street", [r"\bulica\b|\bstreet\b"], f"symbol|\\bid\\b|{_OF_ANOTHER_ADDRESS}", is_text),
    EMAIL,
    WEBSITE,
    Guess(
        "address",
        [r"^(?:(?:pelny |full |registered )?(?:adres|address)(?: siedziby| firmy)?|siedziba|location|lokalizacja)$"],
        "",
        lambda value: is_text(value) or house_key(value),
    ),
    Guess(
        "legal_form",
        [r"szczegolna forma prawna nazwa", r"forma ?prawn|legal ?form|^forma?$|(?:company|organi\w+|entity) type"],
        "symbol|podstawowa",
        is_text,
    ),
    Guess("short_name", [r"skrocon|short ?name|^skrot|trade ?name"], "", is_text),
    Guess(
        "name",
        [
            r"^(?:nazwa|name)$",
            rf"(?:nazwa|name).*(?:{COMPANY})|(?:{COMPANY}).*(?:nazwa|name)",
            r"(?:full|legal|peln\w) ?(?:name|nazwa)|nazwa peln",
            COMPANY,
        ],
        f"{NOT_A_NAME}|{OF_ANOTHER}|forma|rejestr|status|adres|address",
        is_text,
    ),
    Guess(
        "id", [r"^(?:id|key|klucz|identyfikator)$", rf"^(?:id (?:{COMPANY})\w*|(?:{COMPANY})\w* (?:id|key))$"], "", bool
    ),
)
