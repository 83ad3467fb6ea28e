"""The kinds of column that describe an entity."""

import re
from collections.abc import Sequence

from linkage.messages import _
from linkage.text.cities import province_of_city
from linkage.text.columns.column_type import (
    OF_ANOTHER,
    ColumnDoubt,
    ColumnType,
    KnownColumns,
    Values,
    doubt_if_usual,
    header_words,
    is_filled,
)
from linkage.text.identifiers import compact, is_krs, valid_nip, valid_regon
from linkage.text.places import province_code

NOT_A_NAME = r"\b(?:id|url|uri|link|kod|code|nr|typ|type|data|date|size|opis|www)\b|id$|symbol|logo|descr|profil|mail"


def is_text(value: str) -> bool:
    return len(value) < 400 and bool(re.search(r"[^\W\d_]{2}", value)) and not value.startswith(("http", "www.", "{"))


def is_number(value: str) -> bool:
    return compact(value).isdigit()


def hold_krs(header: str, values: Sequence[str]) -> bool:
    """Whether a column that was taken for REGONs has KRS numbers. One in eleven of those passes a REGON's checksum."""
    numbers = [each for each in values if each.isdigit()]
    if re.search(r"\bkrs\b", words := header_words(header)) and "regon" not in words:
        return True
    is_short = len(numbers) >= 10 and all(int(number) < 2_000_000 for number in numbers)
    return bool(numbers) and (
        all(map(is_krs, numbers)) or (is_short and 2 * sum(map(bool, map(valid_regon, numbers))) < len(numbers))
    )


def _is_nip(value: str) -> bool:
    return len(compact(value)) == 10 and bool(valid_nip(value)) and not is_krs(value)


def _is_regon(value: str) -> bool:
    return len(compact(value)) in (9, 14) and bool(valid_regon(value))


def _one_for_all(values: Values, known: KnownColumns) -> ColumnDoubt | None:
    """Such as the number of the office or the site that gave the file."""
    names = known.get("employer", known.get("name", ()))
    pairs = {(value, name) for value, name in zip(values, names, strict=False) if is_filled(value)}
    if len(pairs) >= 10 and len({value for value, _name in pairs}) == 1:
        return ColumnDoubt(len(pairs), len(pairs), _("different names have one and the same number"))
    return None


def _not_of_the_towns(values: Values, known: KnownColumns) -> ColumnDoubt | None:
    """A site's own ids for its regions look like the official codes."""
    numbers = [each.strip() for each in values if each.strip().isdecimal()]
    if (others := sum(not province_code(number) and 0 < int(number) < 33 for number in numbers)) > len(numbers) / 5:
        return ColumnDoubt(others, len(numbers), _("its number is no province's code"), is_proof=True)
    pairs = zip(values, known.get("town", known.get("place", ())), strict=False)
    wrong = [
        province_code(value) != own for value, town in pairs if is_filled(value) and (own := province_of_city(town))
    ]
    if numbers and 2 * sum(wrong) > len(wrong):
        return ColumnDoubt(sum(wrong), len(wrong), _("the town lies in another province"), is_proof=True)
    return doubt_if_usual(wrong, _("the town lies in another province"))


NIP = ColumnType(
    "nip",
    [r"\bnip\b", r"\b(?:vat|tax)\b|^taxid"],
    f"status|{OF_ANOTHER}",
    lambda value: valid_nip(value) or is_number(value),
    _is_nip,
    _one_for_all,
)
REGON = ColumnType("regon", [r"^regon ?9?$", r"\bregon"], f"data|date|{OF_ANOTHER}", is_number, _is_regon, _one_for_all)
PROVINCE = ColumnType(
    "province",
    [r"wojew|voivod|provinc|\bwoj\b", r"\b(?:state|region)\b"],
    "kor",
    province_code,
    lambda value: is_text(value) and province_code(value),
    _not_of_the_towns,
)
TOWN = ColumnType("town", [r"miejscowosc|miasto|\b(?:city|town)\b|locality"], r"poczt|symbol|\bkor\b", is_text)
COMPANY = r"firm|compan|organi[sz]a|podmiot|pracodaw|employer|przedsieb|kontrahent|wykonawc|business|entity|spolk"
# Columns are chosen in this order, with those of the kinds of evidence in between.
NUMBERS_AND_PLACES = (NIP, REGON, PROVINCE, TOWN)
NAMES_AND_KEYS = (
    ColumnType(
        "legal_form",
        [r"szczegolna forma prawna nazwa", r"forma ?prawn|legal ?form|^forma?$|(?:company|organi\w+|entity) type"],
        "symbol|podstawowa",
        is_text,
    ),
    ColumnType("short_name", [r"skrocon|short ?name|^skrot|trade ?name"], "", is_text),
    ColumnType(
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
    ColumnType(
        "id", [r"^(?:id|key|klucz|identyfikator)$", rf"^(?:id (?:{COMPANY})\w*|(?:{COMPANY})\w* (?:id|key))$"], "", bool
    ),
)
