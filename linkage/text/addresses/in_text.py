"""The seats and other addresses that an ad's text states."""

import re
from typing import NamedTuple

from linkage.text.addresses.reading import HOUSE, STREET_TYPE
from linkage.text.addresses.records import Address
from linkage.text.dictionary import Sense, look_up

_UPPER = "A-ZĆŁÓŚŹŻ"
_WORD = rf"(?!(?i:{STREET_TYPE}|tel\b|nip\b|krs\b|regon\b|fax\b))[{_UPPER}][^\W\d_]+(?:-[^\W\d_]+)?"
_TOWN = rf"(?P<town>{_WORD}(?:(?: nad| n\.)? {_WORD}){{0,2}})"
_CODE = r"(?<![\d-])(?P<code>\d\d ?[-–] ?\d{3})(?![\d-])"
_HOUSE_NAME = r"(?:\d{1,2}(?:-go)? )?(?:[^\W\d_][\w-]*(?:\. ?| )){0,4}?[^\W\d_][^\W\d_-]*(?:-[^\W\d_]+)?"
# Each starts with a fixed text, which is found ten times as fast as a choice of several.
_SEATS = [
    re.compile(pattern)
    for pattern in (
        r"iedzib[aąę](?: (?:główn[aą]|firmy|spółki|mieści się|znajduje się|położon[aą]))*:?",
        *(
            rf"{words}(?: (?:is|are|based|located))*"
            for words in (
                r" seat(?:ed)?\b",
                r"eadquarter(?:s|ed)",
                r" office(?:(?<=registered office)|(?<=head office))",
            )
        ),
    )
]
_STREETS = [
    re.compile(rf"{pattern}(?= ?[{_UPPER}\d])")
    for pattern in (
        r"\.(?:(?<=[uU][lL]\.)|(?<=\W[aAoOpP][ls]\.))",
        r"lic[ay](?<=[Uu]lic.) ",
        "Alej[ae] ",
        "Plac ",
        "Rondo ",
    )
]
_POSTCODES = re.compile(rf"-(?<=\d\d-)\d{{3}} [{_UPPER}]")
_HOUSE_BEFORE = re.compile(rf"(?:(?:{_WORD} )?{_WORD} {HOUSE}[ ,|]+)?\d\d$")
# The parts of an address, which come in any order.
_PARTS = [
    re.compile(rf"[ ,|(:]*(?:{part})\)?")
    for part in (
        rf"(?:(?:przy|na|at|w|adres:?) )?(?P<street>(?i:{STREET_TYPE}) ?{_HOUSE_NAME}) ?(?:nr )?(?!\d\d-\d{{3}})"
        rf"(?P<house>{HOUSE})",
        rf"(?:(?:przy|na|at) )?(?P<street>(?i:{STREET_TYPE}) ?{_WORD}(?: {_WORD})?)",
        rf"(?:kod(?: pocztowy)?:? )?{_CODE}(?:,? (?!{_WORD} {HOUSE}(?![\d-])){_TOWN})?",
        rf"(?:we?|in) (?:miejscowości )?{_TOWN}(?: k[./] ?{_WORD}| koło {_WORD})?(?: (?P<house>\d{{1,3}}\w?)(?=,))?",
        rf"(?:at )?(?P<street>(?:{_WORD} ){{0,2}}{_WORD}) (?!\d\d-\d{{3}})(?P<house>{HOUSE})(?![\d-])",
    )
]
_TOWN_AFTER_STREET = re.compile(rf", ?{_TOWN}")
# A page's lines often come glued together.
_GLUED = re.compile(
    rf"(?<=[a-ząćęłńóśźż]{{2}})(?=[{_UPPER}]|www\.|tel[.:]|z dopisk|(?<=\w{{4}})lub )"
    rf"|(?<=\d)(?=[{_UPPER}a-z][a-ząćęłńóśźż])|(?<=\w)(?=\d\d ?- ?\d{{3}} )"
)
_OPENS_A_NAME = re.compile(r"(?:Now|Star|Wielk|Mał|Doln|Górn)(?:[aey]|i?ej|[iy]m|[iy]ch|ie?)$")
_ADJECTIVE = re.compile(r"(?:[sczl]k|[rl]n|ow|icz)(?:[aeiy]|ie|i?ej|[iy]m|[iy]ch)$")
_LOOK_BACK, _REACH = 90, 200  # Characters.
_MOST = 40


class StatedAddress(NamedTuple):
    address: Address  # Its town and street may be declined.
    is_seat: bool
    before: str  # The words that lead up to it, which say whose it is.
    quote: str


def find_addresses(description: str) -> list[StatedAddress]:
    """
    >>> text = "Alfa S.A. z siedzibą w Nowym Sączu (33-300) przy ul. Długiej 4 szuka spawacza."
    >>> [(each.address[:4], each.is_seat) for each in find_addresses(text)]
    [(('ul. Długiej', '4', '33-300', 'Nowym Sączu'), True)]
    """
    text, addresses, done = " ".join(description.split()).replace(" W-w", " Warszaw"), [], 0
    for lead, start in _starts(text)[:_MOST]:
        if start < done:
            continue
        following, is_seat = _GLUED.sub(" ", text[start : start + _REACH]), lead < start
        address, length = _read(following)
        if address.house_number or (address.town and (address.postcode or is_seat)):
            quote = f"{text[lead:start]}{following[:length]}".strip(" ,")
            addresses.append(StatedAddress(address, is_seat, text[max(0, lead - _LOOK_BACK) : lead], quote))
            done = start + length - 3
    return addresses


def _starts(text: str) -> list[tuple[int, int]]:
    """Where the words that announce a seat start, if there are any, and where an address may."""
    starts = [
        (text.rfind(" ", 0, match.start() + 1) + 1, match.end())
        for pattern in _SEATS
        for match in pattern.finditer(text)
    ]
    for street_match in (match for pattern in _STREETS for match in pattern.finditer(text)):
        start = street_match.start() - {".": 2, "l": 1}.get(street_match[0][0], 0)
        starts.append((start, start))
    for street_match in _POSTCODES.finditer(text):
        if house := _HOUSE_BEFORE.search(text, max(0, street_match.start() - 50), street_match.start()):
            starts.append((house.start(), house.start()))
    return sorted(starts)


def _read(text: str) -> tuple[Address, int]:
    """The address at the start of a text, and its length."""
    parts: dict[str, str] = {}
    at = 0
    while match := next(filter(None, (part.match(text, at) for part in _patterns(parts))), None):
        groups = {name: value for name, value in match.groupdict().items() if value}
        if groups.keys() & parts.keys() - {"town"} or groups.keys() <= parts.keys():
            break
        at = match.end()
        if "town" in groups and (town := _town_in(groups["town"])) != groups["town"]:
            groups["town"], at = town, match.start("town") + len(town)
        # The town that follows a postcode is the post office's, which a village's is not.
        parts = groups | parts
    postcode = re.sub(r" ?[-–] ?", "-", parts.get("code", ""))
    return Address(parts.get("street", ""), parts.get("house", ""), postcode, parts.get("town", "")), at


def _patterns(parts: dict[str, str]) -> list[re.Pattern[str]]:
    return _PARTS + ([_TOWN_AFTER_STREET] if "house" in parts and "town" not in parts else [])


def _town_in(words: str) -> str:
    """Capitalised words may run on past a town's name, into the next sentence."""
    first, *others = words.split()
    kept = [first]
    for word in others:
        is_joined = {kept[-1], word} & {"nad", "n."} or (len(kept) == 1 and _OPENS_A_NAME.match(first))
        if not (is_joined or _ADJECTIVE.search(word.lower()) or look_up(word.lower()).senses & Sense.PLACE):
            break
        kept.append(word)
    return " ".join(kept)
