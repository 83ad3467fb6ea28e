"""Addresses. Town, postcode, street and number imply each other, so they are one piece of evidence with levels."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, hash_distinct, hash_strings, scramble, strings
from linkage.blocking.attributes import SMALL_REGISTER
from linkage.evidence.kind import Agreement, ByKey, Columns, Keys, Kind, Level, Origin, Said
from linkage.evidence.records import EVERYWHERE, Finding, Statement
from linkage.messages import N_
from linkage.names.other_readings import are_firms
from linkage.names.parsing import parse_names
from linkage.text.addresses.in_text import StatedAddress, find_addresses
from linkage.text.addresses.keys import house_key, nominatives, street_key
from linkage.text.addresses.records import Address, unpack_units
from linkage.text.cleaning import fold
from linkage.text.dictionary import look_up
from linkage.text.places import PROVINCES, parse_place, town_key

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME = "address"
SEAT, IN_TEXT, WORKPLACE = "seat", "text", "workplace"
SAME_ADDRESS = Finding("same_address", True, N_("same address"))
SAME_NUMBER = Finding("same_postcode_and_number", True, N_("same postcode and house number"))
UNIT_AT_ADDRESS = Finding("unit_at_address", True, N_("a local unit at this address"))
SAME_STREET = Finding("same_street", True, N_("same street"))
SAME_POSTCODE = Finding("same_postcode", True, N_("same postcode"))
SAME_TOWN = Finding("same_town", True, N_("same town"))
UNIT_IN_TOWN = Finding("unit_in_town", True, N_("a local unit in this town"))
ELSEWHERE = Finding("other_town", False, N_("other town"))
# Each level's attribute, and whether it identifies.
_LEVELS = {
    SAME_ADDRESS: ("house", True), SAME_NUMBER: ("number", True), UNIT_AT_ADDRESS: ("unit house", True),
    SAME_STREET: ("street", False), SAME_POSTCODE: ("postcode", False), SAME_TOWN: ("town", False),
    UNIT_IN_TOWN: ("unit town", False),
}  # fmt: skip
_OURS = re.compile(r"(?i)\b(?:nasz\w*|our)\W+(?:\w+\W+)?$")
_SUBJECT_WORDS = 12  # Before a seat, among which the employer's name must stand.


def stated(origin: str, address: Address, province: str = EVERYWHERE) -> list[Statement]:
    """Nothing, if the address says no more than the province."""
    return [Statement(NAME, origin, address, str(address), province)] if address.town or address.postcode else []


def _in_text(text: str) -> Iterator[Statement]:
    return (Statement(NAME, IN_TEXT, each, each.quote) for each in find_addresses(text))


def _keys(column: Columns) -> dict[str, Array]:
    """Each level's hash of each address; 0 where a part that it needs is missing."""
    town, postcode = hash_distinct(column("town"), town_key), hash_distinct(column("postcode"), str)
    if not (
        pc.any(pc.not_equal(column("street"), "")).as_py() or pc.any(pc.not_equal(column("house_number"), "")).as_py()
    ):
        return {"town": town, "postcode": postcode}
    street, house = hash_distinct(column("street"), street_key), hash_distinct(column("house_number"), house_key)
    number = hash_distinct(column("house_number"), lambda text: re.sub(r"\D", "", house_key(text)))
    in_town = scramble(town) + street
    return {
        "house": (scramble(in_town) + house) * ((town != 0) & (house != 0)),
        "number": (scramble(postcode) + number) * ((postcode != 0) & (number != 0)),
        "street": in_town * ((town != 0) & (street != 0)),
        "postcode": postcode,
        "town": town,
    }


def _keys_of(addresses: Sequence[Address]) -> dict[str, Array]:
    return _keys(lambda name: pa.array([getattr(each, name) for each in addresses], pa.string()))


def _attributes(column: Columns) -> Iterator[tuple[str, Keys]]:
    for name, keys in _keys(column).items():
        yield name, (keys, np.arange(len(keys)))
    rows = np.flatnonzero(pc.not_equal(column("local_units"), ""))
    units = [unpack_units(each) for each in column("local_units").take(rows).to_pylist()]
    for name, keys in _keys_of([unit.address for own in units for unit in own]).items():
        if name in ("house", "town"):
            yield f"unit {name}", (keys, np.repeat(rows, list(map(len, units))))


@dataclass(frozen=True)
class _AtSeat:
    """The name's weight has counted the province, so what is left to weigh is the place within it."""

    by_key: ByKey
    index: "Index"
    provinces: Array  # By statement, as are the rest; 0 if unknown.
    is_seat: Array

    @property
    def finding(self) -> Finding:
        return self.by_key.finding

    @property
    def identifies(self) -> bool:
        return self.by_key.identifies

    def found(self) -> tuple[Array, Array]:
        return self.by_key.found()

    def reach(self) -> Array:
        return self.by_key.reach()

    def compare(self, statement: Array, row: Array) -> Agreement:
        found, bounds = self.by_key.compare(statement, row), self.index.bounds
        ours, theirs = self.provinces[statement], self.index.records.provinces[row]
        is_within, is_apart = (ours > 0) & (ours == theirs), (ours > 0) & (theirs > 0) & (ours != theirs)
        first, last = bounds[self.provinces], bounds[self.provinces + 1]
        holders = self.by_key.attribute.holders(self.by_key.keys, first, last)
        u = (holders + 1) / (last - first + SMALL_REGISTER / len(PROVINCES))
        # Towns in two provinces share names, but hardly whole addresses.
        agrees = found.agrees & (self.identifies | ~is_apart)
        is_comparable = found.is_comparable & (agrees | ~is_apart | self.is_seat[statement])
        return found._replace(is_comparable=is_comparable, agrees=agrees, u=np.where(is_within, u[statement], found.u))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    addresses = [cast(Address, each.value) for each in statements]
    keys, levels = _keys_of(addresses), list[Level]()
    provinces = np.array([int(each.province or 0) for each in addresses], np.int64)
    is_seat = np.array([each.origin == SEAT for each in statements])
    for finding, (name, identifies) in _LEVELS.items():
        if name in index.attributes and (own := keys.get(name.removeprefix("unit "))) is not None:
            level = ByKey(finding, index.attribute(name), own, identifies)
            levels.append(level if name.startswith("unit") else _AtSeat(level, index, provinces, is_seat))
    return levels


def _resolve(said: Sequence[Said], scorer: "Scorer") -> list[list[Statement]]:
    """Settle whose each address in a text is, and which of the register's towns each means."""
    in_texts = sorted({name for own in said if any(e.origin == IN_TEXT for e in own.statements) for name in own.names})
    parsed = parse_names(in_texts)
    cores = parsed.text(parsed.in_core & ~parsed.vocabulary.is_filler[parsed.words]).to_pylist()
    first_words = {name: core.partition(" ")[0] for name, core in zip(in_texts, cores, strict=True)}
    with_seats = sorted(
        {name for own in said if any(e.origin != WORKPLACE for e in own.statements) for name in own.names}
    )
    firms = {name for name, is_firm in zip(with_seats, are_firms(with_seats), strict=True) if is_firm}
    town_in_register = cache(partial(_town_in_register, scorer.index))
    resolved = []
    for names, statements in said:
        own, is_firm = [], bool(names & firms)
        for statement in statements:
            if isinstance(found := statement.value, StatedAddress):
                is_own = found.is_seat and _is_about(found.before, {first_words[name] for name in names})
                town = town_in_register(found.address.town)
                # A seat that the register has never heard of is more often a parent's, abroad.
                is_polish = found.address.postcode or (is_own and is_firm and _may_be_polish(found))
                if town or is_polish:
                    address = found.address._replace(town=town or found.address.town)
                    own.append(statement._replace(origin=SEAT if is_own else IN_TEXT, value=address))
            else:
                own.append(statement)
        resolved.append(_most_specific(own, is_firm))
    return _with_provinces(resolved, scorer.index)


def _is_about(before: str, first_words: set[str]) -> bool:
    words = fold(before).split()[-_SUBJECT_WORDS:]
    glued = "".join(words)
    return bool(_OURS.search(before)) or any(each in words or (len(each) > 4 and each in glued) for each in first_words)


def _may_be_polish(found: StatedAddress) -> bool:
    town = found.address.town
    is_place = look_up(town.lower().split()[0]).place or re.search(r"(?:[wn]ie|ach|iu|ku)$", town)
    is_abroad = any(parse_place(each).country for each in nominatives(town))
    return bool(
        is_place
        and not is_abroad
        and re.search(r"(?i)(?:o\.? ?o|s\.? ?[ajk]|akcyjna|\bsp\.? ?\w)\W*(?:z )?$", found.before)
    )


def _town_in_register(index: "Index", town: str) -> str:
    """Folded, and in the nominative; "" if the register has no such town."""
    spellings = [town_key(town), *nominatives(town)]
    holders = index.attribute("town").holders(hash_strings(strings(spellings)))
    return spellings[holders.argmax()] if holders.any() else ""


def _most_specific(statements: list[Statement], is_firm: bool) -> list[Statement]:
    """Where the seat is known, the places of work add nothing. A company has one seat, whichever ads state it."""
    seats = [each for each in statements if each.origin == SEAT]
    if is_firm and len({town_key(cast(Address, each.value).town) for each in seats}) == 1:
        seats = [each._replace(province=EVERYWHERE) for each in seats]
    seated = {each.province for each in seats}
    kept = seats + [each for each in statements if each.origin != SEAT and not seated & {each.province, EVERYWHERE}]
    # "W Radomiu" adds nothing to "w Radomiu przy ul. Polnej 5".
    places = [(each.origin, each.province, town_key(cast(Address, each.value).town)) for each in kept]
    numbered = {place for place, each in zip(places, kept, strict=True) if cast(Address, each.value).house_number}
    return [
        e for place, e in zip(places, kept, strict=True) if cast(Address, e.value).house_number or place not in numbered
    ]


def _with_provinces(resolved: list[list[Statement]], index: "Index") -> list[list[Statement]]:
    lacking = sorted(
        {address.town for own in resolved for e in own if not (address := cast(Address, e.value)).province}
    )
    provinces = dict(zip(lacking, index.fill_provinces([""] * len(lacking), lacking), strict=True))

    def filled(statement: Statement) -> Statement:
        address = cast(Address, statement.value)
        return (
            statement
            if address.province
            else statement._replace(value=address._replace(province=provinces[address.town]))
        )

    return [list(map(filled, own)) for own in resolved]


def seat_among(statements: Sequence[Statement], province: str) -> Address | None:
    """The one seat that is stated for the ads of this province."""
    seats = [cast(Address, e.value) for e in statements if e.origin == SEAT and e.province in (province, EVERYWHERE)]
    return seats[0] if len(Counter(town_key(each.town) for each in seats)) == 1 else None


KIND = Kind(
    NAME,
    N_("address"),
    {
        SEAT: Origin(m=0.95, u_of_relatives=0.4, m_if_local=0.97, is_own=True),
        IN_TEXT: Origin(m=0.5, u_of_relatives=0.3),
        WORKPLACE: Origin(m=0.65, u_of_relatives=0.3, m_if_local=0.97),
    },
    list(_LEVELS),
    ELSEWHERE,
    _levels,
    _resolve,
    _in_text,
    ("town", "street", "house_number", "postcode", "local_units"),
    _attributes,
)
