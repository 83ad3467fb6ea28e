"""Cleaning a register's addresses and local units, in bulk."""

import re
from collections import defaultdict
from collections.abc import Set

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, as_list, in_threads, map_distinct, matching
from linkage.evidence.kind import Columns, InputColumn
from linkage.text.addresses.keys import house_key
from linkage.text.addresses.reading import address_from, read_address, read_postcode
from linkage.text.addresses.records import Address, LocalUnit, pack_units
from linkage.text.columns.column_type import OF_ANOTHER, ColumnType
from linkage.text.columns.of_entities import is_text
from linkage.text.placeholders import is_missing
from linkage.text.places import parse_place, province_code

ADDRESS = ("street", "house_number", "postcode")

_OF_ANOTHER_ADDRESS = rf"\bkor\b|koresp|mailing|{OF_ANOTHER}"
POSTCODE = ColumnType(
    "postcode",
    [r"kod ?poczt|post(?:al)? ?code|\bzip\b|\bpna\b", r"^(?:adres.* )?kod$"],
    _OF_ANOTHER_ADDRESS,
    read_postcode,
)
HOUSE_NUMBER = ColumnType(
    "house_number",
    [
        r"(?:nr|numer) ?(?:domu|nieruchomosci|budynku|posesji)|(?:house|building|street) ?(?:no|nr|num)",
        r"\b(?:budynek|dom|building|house)$",
    ],
    _OF_ANOTHER_ADDRESS,
    lambda value: len(value) < 30 and house_key(value),
)
STREET = ColumnType(
    "street",
    [r"\bulica\b|\bstreet\b", r"nazwa ulicy"],
    f"symbol|\\b(?:id|typ|type|cecha)\\b|{_OF_ANOTHER_ADDRESS}",
    is_text,
)
_WHOLE = ColumnType(
    "address",
    [r"^(?:(?:pelny |full |registered )?(?:adres|address)(?: siedziby| firmy)?|siedziba|location|lokalizacja)$"],
    _OF_ANOTHER_ADDRESS,
    lambda value: is_text(value) or house_key(value),
)


def _is_whole_address(value: str) -> bool:
    """A sentence that only mentions one is longer."""
    has_sign = re.search(r"\b\d\d-\d{3}\b|(?i:^(?:ul|al|os|pl)\. ?\w)", value)
    return bool(has_sign and len(value) < 120 and read_address(value).house_number)


INPUTS = (
    InputColumn(POSTCODE, "kod pocztowy", is_unmistakable=re.compile(r"\d\d-\d{3}").fullmatch),
    InputColumn(HOUSE_NUMBER, "nr domu, numer domu"),
    InputColumn(STREET, "ulica"),
    InputColumn(_WHOLE, "adres", is_unmistakable=_is_whole_address),
)
# Nearly every address of a register has this shape, which Arrow reads a hundred times as fast as Python reads any.
_USUAL = (
    r"^(?P<street>[^\d,;|()]*[^\d,;|() .])? ?(?P<house_number>\d{1,4}[A-Za-z]?(?:/\d{1,4}[A-Za-z]?)?)"
    r"(?:,? (?P<postcode>\d\d-\d{3}) (?P<town>[^\d,;|()]+))?$"
)


def address_columns(column: Columns, present: Set[str]) -> dict[str, pa.Array]:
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
            parsed = pa.array(values, pa.string())
            parsed = _either(province.filter(is_odd), parsed) if name == "province" else parsed
            parts[name] = pc.replace_with_mask(parts[name], pa.array(is_odd), parsed)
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


def local_units(units: pa.Table, rows: Array, entities: int) -> pa.Array:
    """The column that holds each entity's units. `rows` says whose each unit is."""
    units_by_row, packed = defaultdict(list), [""] * entities
    for row, unit in zip(rows.tolist(), units.to_pylist(), strict=True):
        units_by_row[row].append(LocalUnit(unit["name"], Address(*(unit.get(name, "") for name in Address._fields))))
    for row, local_units in units_by_row.items():
        packed[row] = pack_units(local_units)
    return pa.array(packed, pa.string())
