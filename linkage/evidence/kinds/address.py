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

from linkage.arrays import Array, hash_strings, strings
from linkage.blocking.attributes import SMALL_REGISTER
from linkage.evidence.kind import Columns, EmployerStatements, EvidenceKind, Fields, Keys, Origin
from linkage.evidence.kinds.address_columns import INPUTS, address_columns
from linkage.evidence.kinds.address_keys import (
    STREET_WORDS,
    TypedAddress,
    best_readings,
    is_other_street,
    keys_of,
    keys_of_columns,
    street_words,
)
from linkage.evidence.levels import Agreement, ByKey, Level, ValueFrequencies
from linkage.evidence.records import EVERYWHERE, Finding, Reach, Statement
from linkage.messages import N_
from linkage.names.other_readings import are_firms
from linkage.names.parsing import parse_names
from linkage.text.addresses.in_text import StatedAddress, find_addresses
from linkage.text.addresses.keys import nominatives
from linkage.text.addresses.reading import address_from, read_address
from linkage.text.addresses.records import Address, unpack_units
from linkage.text.cleaning import fold
from linkage.text.dictionary import look_up
from linkage.text.places import PROVINCES, parse_place, province_code, town_key

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME = "address"
SEAT, IN_TEXT, WORKPLACE = "seat", "text", "workplace"
SAME_ADDRESS = Finding("same_address", True, N_("same address"), Reach.LINKS)
SAME_NUMBER = Finding("same_postcode_and_number", True, N_("same postcode and house number"), Reach.LINKS)
UNIT_AT_ADDRESS = Finding("unit_at_address", True, N_("a local unit at this address"), Reach.LINKS)
SAME_STREET = Finding("same_street", True, N_("same street"))
SAME_POSTCODE = Finding("same_postcode", True, N_("same postcode"))
SAME_TOWN = Finding("same_town", True, N_("same town"))
UNIT_IN_TOWN = Finding("unit_in_town", True, N_("a local unit in this town"))
ELSEWHERE = Finding("other_town", False, N_("other town"))
# Each level's attribute.
_LEVELS = {
    SAME_ADDRESS: "house", SAME_NUMBER: "number", UNIT_AT_ADDRESS: "unit house", SAME_STREET: "street",
    SAME_POSTCODE: "postcode", SAME_TOWN: "town", UNIT_IN_TOWN: "unit town",
}  # fmt: skip
_OF_A_QUERY = ("address", "street", "house_number", "postcode", "town")
_OURS = re.compile(r"(?i)\b(?:nasz\w*|our)\W+(?:\w+\W+)?$")
_CLIENT = re.compile(r"\b(?:klient(?:a|em|ow)?|clients?|partner(?:a|em)|zleceniodawc\w+)\b")
_PARENT = re.compile(
    r"\b(?:nalez\w+ do|czesc(?:ia)?|czlonk\w+|w sklad|spolk\w+ (?:cork|zalezn|matk)\w*|oddzialem|filia|part of"
    r"|member of|subsidiary|parent|owned by|belongs? to|(?:trip|visit|wyjazd\w*) (?:to|do))\b"
)
_SUBJECT_WORDS = 12  # Before a seat, among which the employer's name must stand.


def stated(origin: str, address: Address, text: str = "") -> list[Statement]:
    """`text` is as it was typed. Nothing is stated if the address says no more than the province."""
    is_placed = address.town or address.postcode
    return [Statement(NAME, origin, TypedAddress(address, text), str(address))] if is_placed else []


def of_query(fields: Fields) -> Address:
    address = address_from(*(fields.get(name, "") for name in _OF_A_QUERY))
    return address._replace(province=province_code(fields.get("province", "")) or address.province)


def _stated(fields: Fields) -> list[Statement]:
    if "workplace" in fields:  # An ad's.
        place, town, seat = fields["workplace"], fields["town"], fields["employer_address"]
        workplace = read_address(place, town)._replace(province=fields["province"])
        return stated(WORKPLACE, workplace, place and f"{place}, {town}") + stated(SEAT, read_address(seat), seat)
    address = of_query(fields)
    # A town alone is often a place of work. Whoever lists a firm's street means its own.
    origin = SEAT if address.house_number or address.street or address.postcode else WORKPLACE
    return stated(origin, address, fields.get("address", "") or fields.get("street", ""))


def _in_text(text: str) -> Iterator[Statement]:
    return (Statement(NAME, IN_TEXT, address, address.quote) for address in find_addresses(text))


def _attributes(column: Columns) -> Iterator[tuple[str, Keys]]:
    for name, keys in keys_of_columns(column).items():
        yield name, (keys, np.arange(len(keys)))
    rows = np.flatnonzero(pc.not_equal(column("local_units"), ""))
    units = [unpack_units(packed) for packed in column("local_units").take(rows).to_pylist()]
    addresses, parents = (
        [unit.address for local_units in units for unit in local_units],
        np.repeat(rows, list(map(len, units))),
    )
    for name, keys in keys_of(addresses).items():
        if name in ("house", "town"):
            yield f"unit {name}", (keys, parents)
    streets = pa.concat_arrays([column("street"), strings([address.street for address in addresses])])
    yield STREET_WORDS, street_words(streets, np.r_[np.arange(len(column("street"))), parents].astype(np.int64))


@dataclass(frozen=True)
class _AtPlace:
    """A level's keys, and what they cannot see: the street's other words, and the province."""

    by_key: ByKey
    index: "Index"
    streets: pa.Array | None  # By statement, as are the rest; None if the level has no street.
    provinces: Array  # 0 if unknown, or if the level is of local units, which may lie anywhere.
    is_seat: Array

    @property
    def finding(self) -> Finding:
        return self.by_key.finding

    def found(self) -> tuple[Array, Array]:
        statement, row = self.by_key.found()
        is_kept = ~self._is_other_street(statement, row)
        return statement[is_kept], row[is_kept]

    def spread(self) -> ValueFrequencies:
        return self.by_key.spread()

    def _is_other_street(self, statement: Array, row: Array) -> Array:
        if self.streets is None:
            return np.zeros(len(row), bool)
        return is_other_street(self.streets.take(statement), row, self.index.attribute(STREET_WORDS))

    def compare(self, statement: Array, row: Array) -> Agreement:
        """The name's weight has counted the province, so what is left to weigh is the place within it."""
        agreement, bounds = self.by_key.compare(statement, row), self.index.bounds
        ours, theirs = self.provinces[statement], self.index.records.provinces[row]
        is_within, is_apart = (ours > 0) & (ours == theirs), (ours > 0) & (theirs > 0) & (ours != theirs)
        first, last = bounds[self.provinces], bounds[self.provinces + 1]
        holders = self.by_key.attribute.holders(self.by_key.keys, first, last)
        u = (holders + 1) / (last - first + SMALL_REGISTER / len(PROVINCES))
        # Towns in two provinces share names, but hardly whole addresses.
        agrees = agreement.agrees & (bool(self.finding.reach) | ~is_apart)
        agrees[agrees] = ~self._is_other_street(statement[agrees], row[agrees])
        is_comparable = agreement.is_comparable & (agrees | ~is_apart | self.is_seat[statement])
        return agreement._replace(
            is_comparable=is_comparable, agrees=agrees, u=np.where(is_within, u[statement], agreement.u)
        )


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    addresses = [cast(Address, statement.value) for statement in statements]
    keys, streets, levels = keys_of(addresses), strings([address.street for address in addresses]), list[Level]()
    provinces = np.array([int(address.province or 0) for address in addresses], np.int64)
    is_seat = np.array([statement.origin == SEAT for statement in statements])
    for finding, name in _LEVELS.items():
        if name in index.attributes and (part := name.removeprefix("unit ")) in keys:
            by_key, of_street = ByKey(finding, index.attribute(name), keys[part]), part in ("house", "street")
            levels.append(_AtPlace(by_key, index, streets if of_street else None, provinces * (part == name), is_seat))
    return levels


def _resolve(said: Sequence[EmployerStatements], scorer: "Scorer") -> list[list[Statement]]:
    """Settle whose each address in a text is, and which of the register's towns each means."""
    in_texts = sorted(
        {
            name
            for employer_statements in said
            if any(statement.origin == IN_TEXT for statement in employer_statements.statements)
            for name in employer_statements.names
        }
    )
    parsed = parse_names(in_texts)
    cores = parsed.text(parsed.in_core & ~parsed.vocabulary.is_filler[parsed.words]).to_pylist()
    first_words = {name: core.partition(" ")[0] for name, core in zip(in_texts, cores, strict=True)}
    with_seats = sorted(
        {
            name
            for employer_statements in said
            if any(statement.origin != WORKPLACE for statement in employer_statements.statements)
            for name in employer_statements.names
        }
    )
    firms = {name for name, is_firm in zip(with_seats, are_firms(with_seats), strict=True) if is_firm}
    town_in_register = cache(partial(_town_in_register, scorer.index))
    typed = (statement.value for employer in said for statement in employer.statements)
    best = best_readings(dict.fromkeys(value for value in typed if isinstance(value, TypedAddress)), scorer.index)
    resolved = []
    for names, statements in said:
        own_statements, is_firm = [], bool(names & firms)
        for statement in statements:
            if isinstance(stated := statement.value, StatedAddress):
                is_own = stated.is_seat and _is_about(stated.before, {first_words[name] for name in names})
                town = town_in_register(stated.address.town)
                # A seat that the register has never heard of is more often a parent's, abroad.
                is_polish = stated.address.postcode or (is_own and is_firm and _may_be_polish(stated))
                if town or is_polish:
                    address = stated.address._replace(town=town or stated.address.town)
                    origin, shown = SEAT if is_own else IN_TEXT, _undeclined(stated.address)
                    own_statements.append(statement._replace(origin=origin, value=address, as_read=line_of(shown)))
            else:
                address, shown = best[cast(TypedAddress, stated)]
                own_statements.append(statement._replace(value=address, words=str(shown), as_read=line_of(shown)))
        resolved.append(_most_specific(own_statements, is_firm))
    return _with_provinces(resolved, scorer.index)


def _undeclined(address: Address) -> Address:
    return address._replace(town=look_up(address.town.lower()).place.title() or address.town)


def line_of(address: Address) -> str:
    return ", ".join(filter(None, (str(address), PROVINCES.get(address.province))))


def shown(entity: Fields) -> list[str]:
    return [line_of(Address(*(entity.get(name, "") for name in Address._fields)))]


def _is_about(before: str, first_words: set[str]) -> bool:
    """Whether a seat is the employer's. What is said after a client or a parent comes up is said of that firm."""
    words = " ".join(fold(before).split()[-_SUBJECT_WORDS:])
    if _PARENT.search(words):
        return False
    if client := _CLIENT.search(words):
        return _has_name(words[client.end() :].split(), first_words)
    return bool(_OURS.search(before)) or _has_name(words.split(), first_words)


def _has_name(words: list[str], first_words: set[str]) -> bool:
    """Whether the words have the first one of any of the employer's names."""
    glued = "".join(words)
    return any(first in words or (len(first) > 4 and first in glued) for first in first_words)


def _may_be_polish(stated: StatedAddress) -> bool:
    town = stated.address.town
    is_place = look_up(town.lower().split()[0]).place or re.search(r"(?:[wn]ie|ach|iu|ku)$", town)
    is_abroad = any(parse_place(each).country for each in nominatives(town))
    return bool(
        is_place
        and not is_abroad
        and re.search(r"(?i)(?:o\.? ?o|s\.? ?[ajk]|akcyjna|\bsp\.? ?\w)\W*(?:z )?$", stated.before)
    )


def _town_in_register(index: "Index", town: str) -> str:
    """Folded, and in the nominative; "" if the register has no such town."""
    spellings = [town_key(town), *nominatives(town)]
    holders = index.attribute("town").holders(hash_strings(strings(spellings)))
    return spellings[holders.argmax()] if holders.any() else ""


def _most_specific(statements: list[Statement], is_firm: bool) -> list[Statement]:
    """Where the seat is known, the places of work add nothing. A company has one seat, whichever ads state it."""
    seats = [statement for statement in statements if statement.origin == SEAT]
    if is_firm and len({town_key(cast(Address, statement.value).town) for statement in seats}) == 1:
        seats = [statement._replace(province=EVERYWHERE) for statement in seats]
    seated = {statement.province for statement in seats}
    kept = seats + [
        statement
        for statement in statements
        if statement.origin != SEAT and not seated & {statement.province, EVERYWHERE}
    ]
    # "W Radomiu" adds nothing to "w Radomiu przy ul. Polnej 5".
    places = [
        (statement.origin, statement.province, town_key(cast(Address, statement.value).town)) for statement in kept
    ]
    numbered = {
        place for place, statement in zip(places, kept, strict=True) if cast(Address, statement.value).house_number
    }
    return [
        statement
        for place, statement in zip(places, kept, strict=True)
        if cast(Address, statement.value).house_number or place not in numbered
    ]


def _with_provinces(resolved: list[list[Statement]], index: "Index") -> list[list[Statement]]:
    lacking = sorted(
        {
            address.town
            for statements in resolved
            for statement in statements
            if not (address := cast(Address, statement.value)).province
        }
    )
    provinces = dict(zip(lacking, index.fill_provinces([""] * len(lacking), lacking), strict=True))

    def filled(statement: Statement) -> Statement:
        address = cast(Address, statement.value)
        return (
            statement
            if address.province
            else statement._replace(value=address._replace(province=provinces[address.town]))
        )

    return [list(map(filled, statements)) for statements in resolved]


def seat_among(statements: Sequence[Statement], province: str) -> Address | None:
    """The one seat that is stated for the ads of this province."""
    seats = [
        cast(Address, statement.value)
        for statement in statements
        if statement.origin == SEAT and statement.province in (province, EVERYWHERE)
    ]
    return seats[0] if len(Counter(town_key(address.town) for address in seats)) == 1 else None


KIND = EvidenceKind(
    NAME,
    N_("address"),
    {
        SEAT: Origin(m=0.95, u_of_relatives=0.4, m_if_local=0.97, is_own=True, label=N_("seat")),
        IN_TEXT: Origin(m=0.5, u_of_relatives=0.3),
        WORKPLACE: Origin(m=0.65, u_of_relatives=0.3, m_if_local=0.97),
    },
    list(_LEVELS),
    ELSEWHERE,
    _levels,
    # About as in the ministry's lists of schools, which have no local units.
    level_shares=dict(zip(_LEVELS, (0.8, 0.05, 0.05, 0.02, 0.03, 0.04, 0.02), strict=True)),
    inputs=INPUTS,
    stored=("town", "street", "house_number", "postcode", "local_units"),
    clean=address_columns,
    attributes=_attributes,
    stated=_stated,
    in_text=_in_text,
    resolve=_resolve,
    shown=shown,
)
