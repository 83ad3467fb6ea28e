"""Postal addresses as people type them, and the forms in which their parts are compared."""

import json
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from linkage.text.cleaning import fold, tidy
from linkage.text.dictionary import Sense, look_up
from linkage.text.placeholders import is_missing
from linkage.text.places import parse_place

STREET_TYPE = r"(?:ul|al|os|oś|pl)\b\.?|(?:ulic[ay]|alej[aei]|alejach|alei|placu?|osiedl[eu]|rond(?:o|zie)|skwer)\b"
# A house's number, and whatever follows it of flats and floors.
HOUSE = (
    r"\d{1,4}(?: ?(?![mpi]\.? ?\d|(?<= )[wz] )[A-Za-z]\b)?"
    r"(?: ?[/\\-] ?\w{1,5}\b|,? ?(?:lok|lokal|m|bud|budynek|pok|p|piętro|i)\b\.? ?(?:nr )?\w?\d\w{0,4}\b)*"
)
_LONGEST = 300
_POSTCODE = re.compile(r"(?<![\w/-])(\d\d)(?: ?[-–] ?)?(\d{3})(?![\w/-])")
_REGION = re.compile(r"(?i)\b(?:powiat|pow|gmina|gm|poczta)[:.][^,]*|\bwoj(?:ewództwo)?[:. ]")
_STREET_TYPE = re.compile(rf"(?i)(?<![\w-])(?:{STREET_TYPE})")
_NUMBERED = re.compile(rf"(?i)(.*?)[ .]*(?:\bnr\.? ?)?(?<!\d)({HOUSE})\.?")
_FLAT = re.compile(r"(?i)(?:lok|lokal|m|bud|budynek|pok|piętro)\b\.? ?\S{1,6}|\w{1,4}\.? ?(?:piętro|p\.)")
_NO_NAME = re.compile(
    r"ul|ulic[ay]|al|alej[aei]|alejach|alei|os|osiedl[eu]|pl|placu?|rond(?:o|zie)|skwer|im|go|nr|sw|swiet\w+|ks|ksiedza"
    r"|gen|generala|krol(?:a|owej)|ksiecia|[ivx]+|\w|\d+"
)
_MONTH = re.compile(
    r"\b(\d\d?)(?: ?go)? (stycz|lut|marca|kwiet|maja|czerw|lipca|sierp|wrzes|pazdz|listop|grud)(?:nia|ego|ca|\w*a)?\b"
)
_CASE_ENDING = re.compile(r"(?<=\w{3})(?:i?ego|i?ej|[iy]ch|[iy]m|i[ae]|[aeiy])$")
# The endings of the locative, each with those that its nominative can have.
_NOMINATIVE_ENDINGS = {
    "ach": "e y i a", "iach": "e", "ie": "- a o", "rze": "r ra ro", "dzie": "d da do", "cie": "t ta to",
    "scie": "st sta sto", "le": "l la lo", "ce": "ka", "dze": "ga", "u": "- e o", "iu": "-", "ku": "ek", "cu": "ec iec",
    "y": "- a", "i": "- a ia", "ej": "a", "iej": "a", "ym": "y e o", "em": "e o", "im": "i ie", "ych": "e", "ich": "ie",
    "iescie": "iasto",
}  # fmt: skip


class Address(NamedTuple):
    street: str = ""
    house_number: str = ""
    postcode: str = ""
    town: str = ""
    province: str = ""

    def __str__(self) -> str:
        """
        >>> str(Address("ul. Polna", "5", "26-600", "Radom")), str(Address("", "12", "", "Janki"))
        ('ul. Polna 5, 26-600 Radom', 'Janki 12')
        """
        house = f"{self.street or self.town} {self.house_number}" if self.house_number else self.street
        town = f"{self.postcode} {self.town * bool(self.street or self.postcode or not self.house_number)}"
        return ", ".join(filter(None, (house.strip(), town.strip())))


class LocalUnit(NamedTuple):
    name: str
    address: Address


def pack_units(units: Iterable[LocalUnit]) -> str:
    """An entity's local units as one text, which is a column of its row."""
    listed = sorted({(unit.name, *unit.address) for unit in units})
    return json.dumps(listed, ensure_ascii=False) if listed else ""


def unpack_units(text: str) -> list[LocalUnit]:
    return [LocalUnit(name, Address(*address)) for name, *address in json.loads(text or "[]")]


@lru_cache(maxsize=100_000)
def read_address(text: str, town: str = "") -> Address:
    """`town` is the one that a column of its own gives.

    >>> read_address("Al. J. Piłsudskiego 16B/3, 26600 Radom")[:4]
    ('Al. J. Piłsudskiego', '16B/3', '26-600', 'Radom')
    >>> read_address("Janki 12a")[:4], read_address("3 Maja 7", "Ełk")[:4]
    (('', '12a', '', 'Janki'), ('3 Maja', '7', '', 'Ełk'))
    """
    text = "" if is_missing(text) else _REGION.sub("", tidy(text[:_LONGEST]))
    codes = list(_POSTCODE.finditer(text))[-1:]
    for code in codes:
        text = f"{text[: code.start()]},{text[code.end() :]}"
    if marked := _STREET_TYPE.search(text):
        text = f"{text[: marked.start()]},{text[marked.start() :]}"
    street, house, rest = "", "", []
    for part in filter(None, (each.strip(" ()") for each in re.split("[,;|]", text))):
        if _FLAT.fullmatch(part):
            continue
        if numbered := _NUMBERED.fullmatch(part):
            if not house:
                street, house = numbered[1] or street, numbered[2]
            elif _STREET_TYPE.match(part) and not _STREET_TYPE.match(street):
                street, house = numbered[1], numbered[2]
        elif not street and (_STREET_TYPE.match(part) or part[0].isdigit()):
            street = part
        else:
            rest.append(part)
    # The street helps to tell Warsaw's Włochy from Italy.
    place = parse_place(", ".join([f"{street} {house}"] * bool(house and rest) + rest))
    if not (town or place.town or _STREET_TYPE.match(street)) and house:
        town = street  # A village has no streets.
    elif town and not street and len(rest) == 1 and look_up(rest[0].lower()).place != rest[0].lower():
        street = rest[0] * (not place.province and fold(place.town) != fold(town))
    town = town or place.town
    postcode = "".join(f"{code[1]}-{code[2]}" for code in codes)
    return Address("" if fold(street) == fold(town) else street, house, postcode, town, place.province)


@lru_cache(maxsize=100_000)
def address_from(whole: str, street: str, house_number: str, postcode: str, town: str) -> Address:
    """From a table's columns, any of which may be blank or hold more than its share.

    >>> address_from("", "Polna 5", "", "26600", "Radom, mazowieckie"), address_from("", "Janki", "3", "", "Janki")[:2]
    (Address(street='Polna', house_number='5', postcode='26-600', town='Radom', province='14'), ('', '3'))
    """
    place = read_address(town) if re.search(r"\d", town) else Address("", "", "", *parse_place(town)[:2])
    if house_key(house_number) and (street or not whole):
        is_nameless = is_missing(street) or fold(street) == fold(place.town)
        own = Address("" if is_nameless else street.strip(), house_number.strip(), "", place.town)
    else:
        own = read_address(street, place.town or "?")._replace(town=place.town)
    rest = read_address(whole, place.town) if whole else Address()
    parts = zip(own._replace(postcode=read_postcode(postcode) or own.postcode), rest, place, strict=True)
    return Address(*(first or second or third for first, second, third in parts))


def read_postcode(text: str) -> str:
    """A spreadsheet may have taken its zeros.

    >>> [read_postcode(text) for text in ("26600", "2-566", "950.0", "brak")]
    ['26-600', '02-566', '00-950', '']
    """
    digits = re.sub(r"[.,]0+$|[\s–-]", "", text.strip())
    return f"{digits.zfill(5)[:2]}-{digits.zfill(5)[2:]}" if re.fullmatch(r"(?!0+$)[0-9]{3,5}", digits) else ""


@lru_cache(maxsize=100_000)
def street_key(street: str) -> str:
    """The one word that everybody writes, without its ending: a patron's surname, or else the last word.

    >>> {street_key(each) for each in ("ul. Gen. W. Sikorskiego", "SIKORSKIEGO", "Sikorskiego Władysława")}
    {'sikorsk'}
    >>> street_key("przy ul. Domaniewskiej") == street_key("Domaniewska"), street_key("3-go Maja")
    (True, '3 maja')
    """
    if date := _MONTH.search(fold(street)):
        return f"{int(date[1])} {date[2]}"
    typed = re.findall(r"[^\W_]+(?:-[^\W_]+)*", re.sub(r" ?- ?", "-", street.lower()))
    words = [word for each in typed if not _NO_NAME.fullmatch(fold(word := max(each.split("-"), key=len)))]
    surnames = [word for word in words if not look_up(word).senses & Sense.GIVEN_NAME] if len(words) > 1 else []
    last = fold((surnames or words or typed or [""])[-1])
    return "rynek" if last == "rynku" else _CASE_ENDING.sub("", last)


def house_key(house_number: str) -> str:
    """
    >>> [house_key(each) for each in ("16 B/3", "016b", "70/74", "5 m. 3", "b/n")]
    ['16b', '16b', '70', '5', '']
    """
    found = re.search(r"0*([1-9][0-9]*)(?: ?(?![mpi]\.? ?\d)([a-z])(?![a-z]))?", house_number.lower())
    return found[1] + (found[2] or "") if found else ""


def nominatives(town: str) -> list[str]:
    """What a town that follows "w" may be called, folded. The register shows which of these exist.

    >>> "wiazowna" in nominatives("Wiązownie"), "zielona gora" in nominatives("Zielonej Górze")
    (True, True)
    """
    forms = []
    for word in re.findall(r"[^\W_]+", town.lower())[:3]:
        plain = fold(word)
        by_rule = (
            plain.removesuffix(ending) + own.strip("-")
            for ending, endings in _NOMINATIVE_ENDINGS.items()
            if plain.endswith(ending)
            for own in endings.split()
        )
        forms.append(dict.fromkeys([fold(look_up(word).place) or plain, plain, *by_rule]))
    return [" ".join(words) for words in product(*forms)]
