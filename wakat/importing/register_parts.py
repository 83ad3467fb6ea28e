"""Joining the files of a register that comes in parts, such as one for each province."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from estimation.industries import OLD_PKD, section
from linkage.active_period import FOREVER
from linkage.arrays import map_distinct, strings
from linkage.blocking.columns import TEXT, clean_identifiers, text_column
from linkage.blocking.postings import MOST_ROWS
from linkage.errors import UserError
from linkage.messages import _, counted
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport
from wakat.files.reader import Table
from wakat.importing.entity_rows import Classification, read_entity_rows, with_sections
from wakat.terminal import progress

_IF_LACKING = {"first_quarter": 0, "last_quarter": FOREVER}


class RegisterPart(NamedTuple):
    rows: pd.DataFrame  # Those that have an identifier.
    entities: pa.Array  # For each row, its REGON or else its NIP; "" for a local unit.
    read_report: ReadReport
    classification: Classification


def read_parts(files: Iterable[tuple[Path, ReadOptions]], usual_version: str) -> list[RegisterPart]:
    parts = []
    for path, options in files:
        with progress(_("Reading {name}", name=path.name)) as tell:
            table = Table(path, layouts.REGISTER, options, tell)
            rows, classification = with_sections(read_entity_rows(table), table, usual_version)
        nips, regons, _checked, is_unit = clean_identifiers(text_column(rows, "nip"), text_column(rows, "regon"))
        entities = pc.if_else(pc.equal(regons, ""), nips, regons)
        is_identified = np.array(pc.not_equal(entities, ""))
        table.read_report.lose_without_identifier(rows.index[~is_identified])
        table.read_report.check()
        entities = pc.if_else(pa.array(is_unit), "", entities).filter(is_identified)
        parts.append(RegisterPart(rows[is_identified], entities, table.read_report, classification))
    return parts


def joined_rows(parts: list[RegisterPart], warnings: list[str]) -> pd.DataFrame:
    """An entity that several parts have is taken from the last of them. If any has PKD 2025, all are given that."""
    columns, version = (
        {name for part in parts for name in part.rows},
        max(part.classification.version for part in parts),
    )
    tables = []
    for at, part in enumerate(parts):
        rows = _with_columns(part.rows, columns)
        if part.classification.version == OLD_PKD and version != OLD_PKD:
            letters = map_distinct(strings(rows["nace"]), lambda letter: section(letter, version, OLD_PKD))
            rows["nace"] = pd.arrays.ArrowExtensionArray(letters)
        is_replaced = np.zeros(len(rows), bool)
        for later in parts[at + 1 :]:
            is_shared = np.array(pc.and_(pc.is_in(part.entities, later.entities), pc.not_equal(part.entities, "")))
            if is_shared.any():
                warnings.append(_overlap(part, later, int(is_shared.sum())))
            is_replaced |= is_shared
        tables.append(rows[~is_replaced])
    if sum(map(len, tables)) > MOST_ROWS:
        raise UserError(
            "The register's parts are over the limit of {most_rows:,} rows. Leave out the entities that have ended.",
            most_rows=MOST_ROWS,
        )
    return pd.concat(tables, ignore_index=True)


def _with_columns(rows: pd.DataFrame, columns: set[str]) -> pd.DataFrame:
    lacking = {
        name: pd.Series(_IF_LACKING.get(name, ""), rows.index, "int32" if name in _IF_LACKING else TEXT)
        for name in sorted(columns - set(rows))
    }
    return rows.assign(**lacking)


def _overlap(earlier: RegisterPart, later: RegisterPart, rows: int) -> str:
    return _(
        "{later} repeats {rows} of {earlier}, and takes their place. The files are parts of one edition. If they "
        "are two editions, import them apart.",
        later=later.read_report.path,
        earlier=earlier.read_report.path,
        rows=counted(rows, "row", "rows"),
    )
