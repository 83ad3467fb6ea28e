"""A register's columns as Arrow text, and its identifiers, cleaned in bulk."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, string_bytes, strings
from linkage.text.identifiers import compact, is_krs, read_identifiers

TEXT = "string[pyarrow]"
_WEIGHTS = {"nip": (6, 5, 7, 2, 3, 4, 5, 6, 7), "regon": (8, 9, 2, 3, 4, 5, 6, 7)}


def text_column(table: pd.DataFrame, name: str) -> pa.Array:
    if name not in table:
        return pa.repeat("", len(table))
    column = table[name]
    if pd.api.types.is_float_dtype(column) and (column.dropna() % 1 == 0).all():
        column = column.astype("Int64")  # One missing value has made floats of whole numbers.
    return strings(column if pd.api.types.is_string_dtype(column) else column.astype(TEXT))


def is_sound(column: pa.Array, kind: str) -> Array:
    """Which values are valid just as they stand. python-stdnum, one by one, would take longer than the matching."""
    weights = np.array(_WEIGHTS[kind], np.int16)
    sound: Array = np.array(pc.and_(pc.ascii_is_decimal(column), pc.equal(pc.binary_length(column), len(weights) + 1)))
    digits = string_bytes(column.filter(sound))[0].reshape(-1, len(weights) + 1) - np.uint8(48)
    check = digits[:, :-1] @ weights % 11
    varied = (digits != digits[:, :1]).any(axis=1)
    is_right = (check == digits[:, -1]) & (digits[:, 0] > 0) if kind == "nip" else check % 10 == digits[:, -1]
    sound[sound] = varied & is_right
    return sound


def frame_of(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(types_mapper={pa.string(): pd.ArrowDtype(pa.string())}.get)


def clean_identifiers(nip: pa.Array, regon: pa.Array) -> tuple[pa.Array, pa.Array, Array, Array]:
    """The NIPs and REGONs, which rows pass their checksums, and which are of local units."""
    no_nip, no_regon = np.array(pc.equal(nip, "")), np.array(pc.equal(regon, ""))
    checked = (is_sound(nip, "nip") | no_nip) & (is_sound(regon, "regon") | no_regon)
    messy, is_unit = ~checked, np.zeros(len(nip), bool)
    if not messy.any():
        return nip, regon, checked, is_unit
    typed = zip(nip.filter(messy).to_pylist(), regon.filter(messy).to_pylist(), strict=True)
    nips, regons, checked[messy], is_unit[messy] = zip(*(_read_row(*pair) for pair in typed), strict=True)
    return (
        pc.replace_with_mask(nip, pa.array(messy), pa.array(nips)),
        pc.replace_with_mask(regon, pa.array(messy), pa.array(regons)),
        checked,
        is_unit,
    )


def _read_row(nip: str, regon: str) -> tuple[str, str, bool, bool]:
    identifiers, digits = read_identifiers(nip, regon), compact(regon)
    if any(identifiers):
        return *identifiers, True, len(digits) > 10 and not digits.endswith("00000")
    # The register defines the population, so a failed checksum alone does not take an entity out of it.
    digits = "" if is_krs(digits) else digits
    nip, digits = (text if text.isdigit() and len(set(text)) > 1 else "" for text in (compact(nip), digits))
    return nip and nip.zfill(10), digits and digits.zfill(9)[:9], False, False
