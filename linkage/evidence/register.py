"""The register as linking needs it: one row an entity, in an order that the file's own does not affect."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.active_period import ACTIVE_PERIOD, FOREVER
from linkage.arrays import Array, strings
from linkage.blocking.attributes import Attribute
from linkage.blocking.columns import clean_identifiers, frame_of, text_column
from linkage.blocking.index import IN_MEMORY, Filing, Index
from linkage.evidence.kinds import KINDS
from linkage.evidence.kinds.address_columns import local_units
from linkage.names.parsing import parse_names

KEYS = ("krs", "id")
_TIE_BREAKING = [name for kind in reversed(KINDS) for name in kind.stored if name != "town"]


@dataclass(frozen=True)
class Register:
    entities: pd.DataFrame  # Sorted by province, then by `entity`: the REGON, or else the NIP.
    other_names: pd.DataFrame  # row (in `entities`), name: what an entity's local units and repeated rows call it.
    without_identifier: Array  # Positions of the rows that have no identifier at all.
    unchecked: int  # Entities whose only identifier fails its checksum.


def prepare_register(table: pd.DataFrame, any_key: bool = False) -> Register:
    """Clean the identifiers and places, and merge the rows that stand for one entity.

    With `any_key`, a row without a NIP or REGON is known by its `krs`, its `id`, or else its label in the index.
    """
    column = partial(text_column, table)
    columns = {name: column(name) for name in ("name", "size", "sector", "nace")}
    columns |= {
        name: column(name) for name in ("legal_form", "short_name", *(["id"] if any_key else [])) if name in table
    }
    columns |= {name: pa.array(table[name].to_numpy(np.int32)) for name in ACTIVE_PERIOD if name in table}
    for kind in KINDS:
        columns |= kind.clean(column, {*table})
    nip, regon, checked, is_unit = clean_identifiers(text_column(table, "nip"), text_column(table, "regon"))
    entity = pc.if_else(pc.equal(regon, ""), nip, regon)
    if any_key:
        entity = _with_other_keys(entity, columns, table.index)
    rows = pa.table(columns | {"entity": entity, "regon": regon, "nip": nip, "checked": checked, "unit": is_unit})
    rows = rows.append_column("is_local_unit", pa.array(is_unit))
    identified = np.array(pc.not_equal(entity, ""))
    rows = _adopt_twins(_adopt_regons(rows if identified.all() else rows.filter(identified)))
    rows = rows.combine_chunks()
    order, first = _by_entity(rows)
    leading, provinces = order[first], rows["province"].combine_chunks().dictionary_encode()
    ranks = np.argsort(np.argsort(provinces.dictionary.to_pylist())).astype(np.uint8)
    by_province = np.argsort(ranks[provinces.indices.to_numpy()[leading]], kind="stable")
    entities = rows.take(leading[by_province])
    is_branch = rows["is_local_unit"].to_numpy()[order] & ~first
    for name, widest in zip(ACTIVE_PERIOD, (np.minimum, np.maximum), strict=True) if len(rows) else ():
        if name in columns:  # A sole trader lives while any of their activities does.
            life = widest.reduceat(rows[name].to_numpy()[order[~is_branch]], np.flatnonzero(first[~is_branch]))
            entities = entities.set_column(entities.column_names.index(name), name, pa.array(life[by_province]))
    if len(units := _open_units(rows.take(order[is_branch]))):
        parents = pc.index_in(units["entity"], entities["entity"].combine_chunks()).to_numpy()
        entities = entities.append_column("local_units", local_units(units, parents, len(entities)))
    return Register(
        frame_of(entities.drop_columns(["checked", "unit", "is_local_unit"])),
        _other_names(rows, order, first, entities),
        np.flatnonzero(~identified),
        int((~np.array(entities["checked"], bool)).sum()),
    )


def indexed(entities: pd.DataFrame, filing: Filing = IN_MEMORY) -> Index:
    """Their names, and the values that each kind of evidence compares."""
    with ThreadPoolExecutor(1) as beside:
        attributes = beside.submit(_attributes, entities)
        return replace(Index.of(entities, filing), attributes=attributes.result())


def _attributes(entities: pd.DataFrame) -> dict[str, Array]:
    return {
        attribute: Attribute.of(keys, rows, len(entities)).postings
        for kind in KINDS
        if any(column in entities for column in kind.stored)
        for attribute, (keys, rows) in kind.attributes(partial(text_column, entities))
        if keys.any()
    }


def _open_units(units: pa.Table) -> pa.Table:
    """Those that have a place, and have not closed."""
    units = units.filter(pc.not_equal(units["town"], ""))
    return units.filter(pc.equal(units["last_quarter"], FOREVER)) if "last_quarter" in units.column_names else units


def _by_entity(rows: pa.Table) -> tuple[Array, Array]:
    """The rows in order, each entity's fullest first, and which of them open an entity."""
    order = np.array(pc.sort_indices(rows["entity"]), np.int64)
    keys, first = rows["entity"].take(order), np.ones(len(order), bool)
    first[1:] = pc.not_equal(keys[1:], keys[:-1])
    is_repeated = ~(first & np.roll(first, -1))
    rule = [("entity", "ascending"), ("checked", "descending"), ("unit", "ascending")]
    rule += [
        (name, "descending")
        for name in ("last_quarter", "nip", "size", "province", "name", "town", *_TIE_BREAKING)
        if name in rows.column_names
    ]
    repeated = order[is_repeated]
    order[is_repeated] = repeated[pc.sort_indices(rows.take(repeated), sort_keys=rule).to_numpy()]
    return order, first


def _with_other_keys(entity: pa.Array, columns: dict[str, pa.Array], labels: pd.Index) -> pa.Array:
    for name in KEYS:
        if name in columns:
            is_used = pc.and_(pc.equal(entity, ""), pc.not_equal(columns[name], ""))
            entity = pc.if_else(is_used, pc.binary_join_element_wise(name, columns[name], " "), entity)
    if pc.any(is_keyless := pc.equal(entity, "")).as_py():
        columns["row"] = strings(labels.astype(str))
        positions = pa.array(np.arange(len(labels))).cast(pa.string())
        entity = pc.if_else(is_keyless, pc.binary_join_element_wise("row", positions, " "), entity)
    return entity


def _other_names(rows: pa.Table, order: Array, first: Array, entities: pa.Table) -> pd.DataFrame:
    others = rows.select(["entity", "name"]).take(order[~first])
    if "short_name" in rows.column_names:
        short = rows.select(["entity", "short_name"]).take(order).rename_columns(["entity", "name"])
        others = pa.concat_tables([others, short.filter(pc.match_substring_regex(short["name"], r"\pL"))])
    at = pc.index_in(others["entity"], entities["entity"].combine_chunks()) if len(others) else pa.array([], pa.int32())
    return frame_of(pa.table({"row": at.cast(pa.int64()), "name": others["name"]})).drop_duplicates()


def _adopt_regons(rows: pa.Table) -> pa.Table:
    """A row with only a NIP belongs to the entity that has that NIP and a REGON."""
    lacking = pc.and_(pc.equal(rows["regon"], ""), pc.not_equal(rows["nip"], ""))
    if not pc.any(lacking).as_py():
        return rows
    full = rows.select(["nip", "entity"]).filter(pc.not_equal(rows["regon"], "")).sort_by("entity")
    known = full["entity"].take(pc.index_in(rows["nip"], full["nip"].combine_chunks()))
    entity = pc.if_else(lacking, pc.coalesce(known, rows["entity"]), rows["entity"])
    rows = rows.set_column(rows.column_names.index("entity"), "entity", entity)
    return rows.set_column(rows.column_names.index("unit"), "unit", pc.or_(rows["unit"], lacking))


def _adopt_twins(rows: pa.Table) -> pa.Table:
    """A row with a bad identifier, and the name and town of one sound row, is that entity entered twice."""
    suspect = pc.and_(pc.invert(rows["checked"]), pc.not_equal(rows["town"], ""))
    if not pc.any(suspect).as_py():
        return rows
    towns = pc.utf8_lower(rows["town"])
    near = np.flatnonzero(pc.is_in(towns, pc.unique(towns.filter(suspect))))
    names = parse_names(rows["name"].take(near))
    table = rows.select(["entity", "checked"]).take(near).to_pandas()
    table = table.assign(at=near, town=towns.take(near).to_pandas(), core=names.signatures, forms=names.forms)
    twin = ["town", "core", "forms"]
    sound = table[table["checked"]].drop_duplicates([*twin, "entity"]).drop_duplicates(twin, keep=False)
    merged = table[~table["checked"]].merge(sound, on=twin, suffixes=("", "_sound"))
    source = np.arange(len(rows))
    source[merged["at"]] = merged["at_sound"]
    return rows.set_column(rows.column_names.index("entity"), "entity", rows["entity"].take(source))
