"""Cleaning what a register says of its entities beside their names: addresses, domains, KRS numbers, local units."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, as_list, hash_strings, in_threads, map_distinct, matching, rewrite, scramble, strings
from linkage.text.addresses.reading import address_from, read_postcode
from linkage.text.addresses.records import Address, LocalUnit, pack_units
from linkage.text.domains import HOST, PUBLIC
from linkage.text.placeholders import is_missing
from linkage.text.places import parse_place, province_code

ADDRESS = ("street", "house_number", "postcode")
PARTICULARS = (*ADDRESS, "website", "email", "krs", "local_units")
Columns = Callable[[str], pa.Array]

# Nearly every address of a register has this shape, which Arrow reads a hundred times as fast as Python reads any.
_USUAL = (
    r"^(?P<street>[^\d,;|()]*[^\d,;|() .])? ?(?P<house_number>\d{1,4}[A-Za-z]?(?:/\d{1,4}[A-Za-z]?)?)"
    r"(?:,? (?P<postcode>\d\d-\d{3}) (?P<town>[^\d,;|()]+))?$"
)


def address_columns(column: Columns, present: set[str]) -> dict[str, pa.Array]:
    """`province` and `town`, and the parts of an address if the register has any."""
    province = map_distinct(column("province"), province_code)
    if not present & {"address", *ADDRESS}:
        return {"province": province, "town": map_distinct(column("town"), _town)}
    parts = {name: column(name) for name in (*ADDRESS, "town")}
    whole, is_odd = pc.utf8_trim_whitespace(column("address")), np.zeros(len(province), bool)
    # A street's column may have the number too.
    is_whole = np.array(pc.equal(parts["house_number"], ""), bool)
    is_whole[is_whole] = matching(parts["street"].filter(is_whole), r"\d")
    if is_whole.any():
        whole, parts["street"] = pc.if_else(is_whole, parts["street"], whole), pc.if_else(is_whole, "", parts["street"])
    if pc.any(is_given := pc.not_equal(whole, "")).as_py():
        usual = pc.extract_regex(whole, _USUAL)
        parts = {name: _either(own, usual.field(name).fill_null("")) for name, own in parts.items()}
        is_odd = np.array(pc.and_(is_given, pc.or_(usual.is_null(), pc.equal(parts["town"], ""))))
    cleaning = {"street": _unless_missing, "house_number": _unless_missing, "postcode": read_postcode, "town": _town}
    parts = dict(zip(parts, in_threads(lambda name: map_distinct(parts[name], cleaning[name]), parts), strict=True))
    parts |= {"province": province, "street": _without_villages(parts["street"], parts["town"])}
    if is_odd.any():
        typed = (as_list(column(name).filter(is_odd)) for name in ("address", *ADDRESS, "town"))
        for name, values in zip(Address._fields, zip(*map(address_from, *typed), strict=True), strict=True):
            own = pa.array(values, pa.string())
            own = _either(province.filter(is_odd), own) if name == "province" else own
            parts[name] = pc.replace_with_mask(parts[name], pa.array(is_odd), own)
    return parts


def _town(typed: str) -> str:
    return parse_place(typed).town


def _unless_missing(typed: str) -> str:
    return "" if is_missing(typed.strip()) else typed.strip()


def _without_villages(streets: pa.Array, towns: pa.Array) -> pa.Array:
    """A village with no streets often has its own name in the street's place."""
    is_same = np.array(pc.equal(pc.binary_length(streets), pc.binary_length(towns)), bool)
    is_same[is_same] = pc.equal(*(pc.utf8_lower(each.filter(is_same)) for each in (streets, towns)))
    return pc.if_else(is_same, "", streets)


def _either(first: pa.Array, second: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(first, ""), second, first)


def domains(typed: pa.Array) -> pa.Array:
    """What `domain_of` gives, for a whole column."""
    is_filled = pc.not_equal(typed, "")
    hosts = pc.extract_regex(pc.utf8_lower(typed.filter(is_filled)), HOST).field("host").fill_null("")
    return pc.replace_with_mask(typed, is_filled, pc.if_else(matching(hosts, PUBLIC), "", hosts))


def krs_numbers(column: Columns) -> pa.Array:
    """In a REGON report, the number in "a register" is the court's only where the next column says so."""
    is_court = pc.match_substring_regex(column("registry"), "^rejestr (?:przedsi|stowarzysz)", ignore_case=True)
    typed = _either(column("krs"), pc.if_else(is_court, column("registry_number"), ""))
    digits = rewrite(typed, pc.and_(pc.not_equal(typed, ""), pc.invert(pc.ascii_is_decimal(typed))), _digits)
    return pc.if_else(pc.equal(pc.utf8_ltrim(digits, "0"), ""), "", pc.utf8_lpad(digits, 10, "0"))


def _digits(text: str) -> str:
    return re.sub(r"[.,]0+$|[^0-9]", "", text)


def local_units(units: pa.Table, rows: Array, entities: int) -> pa.Array:
    """The column that holds each entity's units. `rows` says whose each unit is."""
    found, packed = defaultdict(list), [""] * entities
    for row, unit in zip(rows.tolist(), units.to_pylist(), strict=True):
        found[row].append(LocalUnit(unit["name"], Address(*(unit.get(name, "") for name in Address._fields))))
    for row, own in found.items():
        packed[row] = pack_units(own)
    return pa.array(packed, pa.string())


def fingerprints_of_particulars(entities: pd.DataFrame) -> Array:
    """A hash of each row's, to which a blank or missing column adds nothing."""
    found = np.zeros(len(entities), np.uint64)
    for number, name in enumerate(PARTICULARS):
        if name in entities:
            found += scramble(hash_strings(strings(entities[name])) * np.uint64(2 * number + 3))
    return found
