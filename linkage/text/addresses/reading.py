"""Postal addresses as people type them. Many can be read in several ways, and only a register can tell which."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from linkage.text.addresses.keys import DATE, house_key
from linkage.text.addresses.records import Address
from linkage.text.cities import province_of_city
from linkage.text.cleaning import fold, tidy
from linkage.text.dictionary import look_up
from linkage.text.placeholders import is_filler, is_missing
from linkage.text.places import parse_place, province_code

STREET_TYPE = r"(?:ul|al|os|oś|pl)\b\.?|(?:ulic[ay]|alej[aei]|alejach|alei|placu?|osiedl[eu]|rond(?:o|zie)|skwer)\b"
# A house's number, and whatever follows it of flats and floors.
HOUSE = (
    r"\d{1,4}(?: ?(?![lmpi]\.? ?\d|(?<= )(?:[wz] |[iI] [pP]))[A-Za-z]\b)?"
    r"(?: ?[/\\-] ?(?:\w{0,3}\d\w{0,3}|\w{1,2})\b"
    r"|,? ?(?:lok|lokal|l|m|bud|budynek|pok|p|piętro|i)\b\.? ?(?:nr )?\w?\d\w{0,4}\b)*"
)
_LONGEST, _LONGEST_TOWN = 300, 3  # Characters, and words.
_MOST_READINGS = 60
_POSTCODE = re.compile(r"(?i)(?:\b(?:PL[ -]*|kod(?: pocztowy)?:? *)|(?<![\w/-]))(\d\d)(?: ?[-–] ?)?(\d{3})(?![\w/-])")
_REGION = re.compile(r"(?i)\b(?:powiat|pow|gmina|gm|poczta|kraj)[:. ][^,]*|\bwoj(?:ewództwo)?[:. ]")
_LABEL = re.compile(r"(?i)\b(?:miejsc(?:owość)?[:. ]|(?:miasto|adres|siedziba):)")
_STREET_TYPE = re.compile(rf"(?i)(?<![\w-])(?:{STREET_TYPE})")
_HOUSE = re.compile(rf"(?i)(?:\bnr\.? ?(?:domu:? ?)?)?(?<![\d/-])({HOUSE})(?!\d)")
_OF_A_BUILDING = re.compile(r"(?i)(?:lok|lokal|l|m|bud|budynek|pok|piętro|p)\.?")


class _Numbered(NamedTuple):
    """A part of an address that has a house's number."""

    before: str
    house: str
    after: str


class _Parts(NamedTuple):
    postcode: str
    post_town: str  # The words that follow the postcode.
    numbered: list[_Numbered]  # The likeliest to be the street's first.
    others: list[str]  # Those after the street first.


def _split(text: str) -> _Parts:
    text = "" if is_missing(text) else _LABEL.sub(" ", _REGION.sub("", tidy(text[:_LONGEST])))
    codes = [code for code in _POSTCODE.finditer(text) if not _is_range_of_houses(text, code)]
    postcode = post_town = ""
    for code in codes[-1:]:
        postcode, post_town = read_postcode(code[1] + code[2]), re.split("[,;|(]", text[code.end() :].strip(" ,)"))[0]
        text = f"{text[: code.start()]},{text[code.end() :]}"
    if marked := _STREET_TYPE.search(text):
        text = f"{text[: marked.start()]},{text[marked.start() :]}"
    numbered, before, after = list[_Numbered](), list[str](), list[str]()
    for part in filter(None, (part.strip(" -–") for part in re.split(r"[,;|()]|(?<=\d) [-–] (?!\d)", text))):
        if not numbered and before and (number := _HOUSE.match(part)) and not _starts_a_name(part, number):
            part = f"{before.pop()} {part}"  # As in "Polna, nr 7".
        if with_number := _numbered(part):
            numbered += [] if _OF_A_BUILDING.fullmatch(with_number.before) else [with_number]
        elif not _OF_A_BUILDING.fullmatch(part.split()[0]):
            (after if numbered else before).append(part)
    numbered.sort(key=lambda part: not _STREET_TYPE.match(part.before))
    return _Parts(postcode, post_town, numbered, after + before[::-1])


def _is_range_of_houses(text: str, code: re.Match[str]) -> bool:
    """As in "ul. Grunwaldzka 82-100, Gdańsk": it ends a street's name, and the address has no other number."""
    street, rest = re.split("[,;|]", text[: code.start()])[-1], text[code.end() :]
    has_other_number = re.search(r"\d", _POSTCODE.sub("", text))
    is_rising = code[0][:1].isdigit() and 0 < int(code[2]) - int(code[1]) < 100
    return bool(is_rising and street.strip() and not has_other_number and re.match(r" ?(?:[,;|]|$)", rest)) and (
        bool(_STREET_TYPE.search(street)) or bool(rest.strip(" ,"))
    )


def _starts_a_name(part: str, number: re.Match[str]) -> bool:
    """Whether a number that opens a part belongs to the words after it: "3 Maja", "2 piętro"."""
    return bool(re.search(r"[^\W\d]{3}", part[number.end() :]))


def _numbered(part: str) -> _Numbered | None:
    """The house is the first number after the street's name, unless it is the name's: "Dywizjonu 303 5"."""
    for number in _HOUSE.finditer(part):
        before, after = part[: number.start()].strip(" ."), part[number.end() :].strip(" .")
        is_nameless = not re.search(r"[^\W\d]", _STREET_TYPE.sub("", before))
        may_end_name = len(number[1]) > 2 or fold(before).endswith("pawla")
        is_in_name = DATE.match(fold(part[number.start() :])) or (may_end_name and re.fullmatch(HOUSE, after))
        if not (is_in_name or (is_nameless and _starts_a_name(part, number))):
            return _Numbered(before, number[1], after)
    return None


def _likeliest_town(parts: _Parts, street: str) -> str:
    tails = [part.after for part in parts.numbered[:1] if re.fullmatch(r"(?:[A-ZĆŁÓŚŹŻ]\D{2,}) *", part.after)]
    named = [part for part in parts.others if not re.search(r"\d", part) and not province_code(part) and part != street]
    if (place := parse_place(", ".join(named))).country and len(named) > 1:
        return place.town
    preferred = [
        *(part for part in named if part == parts.post_town),
        *(part for part in named + tails if province_of_city(part)),
        *(part for part in named + tails if look_up(part.lower().split()[0]).place),
    ]
    # The street helps to tell Warsaw's Włochy from Italy.
    helper = [f"{street} 1"] if parts.numbered and named else []
    return parse_place(", ".join(dict.fromkeys([*helper, *preferred[:1], *named, *tails]))).town


@lru_cache(maxsize=100_000)
def read_address(text: str, town: str = "") -> Address:
    """The likeliest reading. `town` is the one that a column of its own gives.

    >>> read_address("Al. J. Piłsudskiego 16B/3, 26600 Radom")[:4]
    ('Al. J. Piłsudskiego', '16B/3', '26-600', 'Radom')
    >>> read_address("Janki 12a")[:4], read_address("3 Maja 7", "Ełk")[:4]
    (('', '12a', '', 'Janki'), ('3 Maja', '7', '', 'Ełk'))
    """
    parts = _split(text)
    province = next(filter(None, (province_code(part) for part in parts.others if not part.isdigit())), "")
    unnumbered = [part for part in parts.others if _STREET_TYPE.match(part) or DATE.match(fold(part))]
    street, house, _after = parts.numbered[0] if parts.numbered else (next(iter(unnumbered), ""), "", "")
    stated = _likeliest_town(parts, street)
    if house and not (town or stated or _STREET_TYPE.match(street)):
        stated = street  # A village has no streets.
    elif town and not street and len(parts.others) == 1 and not province and fold(stated) != fold(town):
        street = "" if look_up(stated.lower()).place == stated.lower() else parts.others[0]
    town = town or stated
    return _without_fillers(
        Address("" if fold(street) == fold(town) else street, house, parts.postcode, town, province)
    )


def _without_fillers(address: Address) -> Address:
    """A number beside a street such as "xxx" is no house."""
    return address._replace(street="", house_number="") if is_filler(address.street) else address


class ParsedAddress(NamedTuple):
    address: Address
    has_whole_town: bool  # Its town is all of one part of the text, and not some words taken out of one.


def other_readings(text: str, likeliest: Address) -> list[ParsedAddress]:
    """Any numbered part may be the street's, or a village's. Any run of the other words may be the town.

    >>> [str(each.address) for each in other_readings("RADOM POLNA 5", Address())]
    ['RADOM POLNA 5', 'POLNA 5, RADOM', 'POLNA 5', 'RADOM 5, POLNA', 'RADOM 5']
    """
    parts = _split(text)
    readings = dict.fromkeys(
        ParsedAddress(Address(street, house, likeliest.postcode, town, likeliest.province), is_whole)
        for street, house, town, is_whole in _streets_and_towns(parts, likeliest)
        if not is_filler(street)
    )
    return list(readings)[:_MOST_READINGS]


def _streets_and_towns(parts: _Parts, likeliest: Address) -> Iterator[tuple[str, str, str, bool]]:
    names = [part for part in parts.others if part != likeliest.street and not province_code(part)]
    for street, house, after in parts.numbered or [_Numbered(likeliest.street, "", "")]:
        for name in filter(None, (*names, after)):
            yield street, house, name, True
            yield from ((street, house, run, False) for run in _runs(name.split()))
        if house and not _STREET_TYPE.match(street):
            yield "", house, street, False
            words = street.split()
            for cut in range(1, len(words)):
                first, second = " ".join(words[:cut]), " ".join(words[cut:])
                yield from ((second, house, first, False), ("", house, second, False))
                yield from ((first, house, second, False), ("", house, first, False))


def _runs(words: list[str]) -> Iterator[str]:
    for length in range(min(_LONGEST_TOWN, len(words) - 1), 0, -1):
        yield from (" ".join(words[start : start + length]) for start in range(len(words) - length + 1))


@lru_cache(maxsize=100_000)
def address_from(whole: str, street: str, house_number: str, postcode: str, town: str) -> Address:
    """From a table's columns, any of which may be blank or hold more than its share.

    >>> address_from("", "Polna 5", "", "26600", "Radom, mazowieckie"), address_from("", "Janki", "3", "", "Janki")[:2]
    (Address(street='Polna', house_number='5', postcode='26-600', town='Radom', province='14'), ('', '3'))
    """
    place = read_address(town) if re.search(r"\d", town) else Address("", "", "", *parse_place(town)[:2])
    if house_key(house_number) and (street or not whole):
        is_nameless = is_missing(street) or fold(street) == fold(place.town)
        address = _without_fillers(Address("" if is_nameless else street.strip(), house_number.strip(), "", place.town))
    else:
        address = read_address(street, place.town or "?")._replace(town=place.town)
    rest = read_address(whole, place.town) if whole else Address()
    parts = zip(address._replace(postcode=read_postcode(postcode) or address.postcode), rest, place, strict=True)
    return Address(*(first or second or third for first, second, third in parts))


def read_postcode(text: str) -> str:
    """A spreadsheet may have taken its zeros, or parted its thousands.

    >>> [read_postcode(text) for text in ("26600", "2-566", "950.0", "58,022", "brak")]
    ['26-600', '02-566', '00-950', '58-022', '']
    """
    digits = re.sub(r"^(\d\d?)[.,](\d{3})$", r"\1\2", text.strip())
    digits = re.sub(r"[.,]0+$|[\s–-]", "", digits)
    if not re.fullmatch(r"[0-9]{3,5}", digits) or len(set(digits := digits.zfill(5))) == 1:
        return ""
    return f"{digits[:2]}-{digits[2:]}"
