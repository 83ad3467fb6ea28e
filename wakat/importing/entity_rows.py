"""Reading the rows of a register or a frame."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from estimation.industries import differs_between_versions, section, version_shown_by
from linkage.active_period import ACTIVE_PERIOD, FOREVER
from linkage.arrays import Array, map_distinct, strings
from linkage.blocking.columns import frame_of, text_column
from linkage.blocking.postings import MOST_ROWS
from linkage.errors import AmbiguousError, UserError
from linkage.messages import _
from wakat.files.cells import values
from wakat.files.columns.existence import EXISTENCE_COLUMNS
from wakat.files.reader import Table


def _active_period(batch: pd.DataFrame, table: Table) -> dict[str, Array]:
    """The quarters at whose end each row existed. One that has ended at no stated date existed in none."""
    if not table.positions.keys() & EXISTENCE_COLUMNS:
        return {}
    ended = np.fmin(batch["ended"].astype(float), batch["struck_off"].astype(float)) - 1
    ending = {column: batch[column].notna() for column in ("ended", "struck_off")} | {
        "status": batch["status"] == "ended"
    }
    for column in (column for column, ends in ending.items() if ends.any()):
        table.read_report.ending_headers[table.header[table.positions[column]] or str(table.positions[column] + 1)] = (
            None
        )
    last = ended.fillna((batch["status"] != "ended").astype(int) * FOREVER)
    return dict(zip(ACTIVE_PERIOD, (batch["founded"].astype(float).fillna(0).to_numpy(), last.to_numpy()), strict=True))


def read_entity_rows(table: Table, needs_sizes: bool = True) -> pd.DataFrame:
    """The columns that the file has, indexed by row. Unless it `needs_sizes`, their letters stay as they are."""
    path, texts = table.path, [name for name in table.positions if name not in EXISTENCE_COLUMNS]
    parts: dict[str, list[pa.Array]] = defaultdict(list)
    for batch in table.batches():
        columns = {"row": batch.index} | {name: strings(batch[name]) for name in texts} | _active_period(batch, table)
        for name, column in columns.items():
            parts[name].append(column if name in texts else pa.array(column, pa.int32()))
    table.read_report.check_not_empty()
    # One column at a time, so that the register is never in memory twice.
    rows = frame_of(pa.table({name: pa.concat_arrays(parts.pop(name)) for name in list(parts)}))
    rows.index = pd.Index(rows.pop("row").to_numpy())
    if len(rows) > MOST_ROWS:
        raise UserError(
            "{path} is over the limit of {most_rows:,} rows. Leave out the entities that have ended.",
            path=path,
            most_rows=MOST_ROWS,
        )
    if "is_main_activity" in rows:
        _keep_main_activities(rows, rows.pop("is_main_activity"))
    if "size" in rows and needs_sizes:
        try:
            values.check_head_counts(table.parser.sizes_met, table.options)
            letters = values.size_letters(
                {size for size in rows["size"].unique() if len(size) == 1}, table.options.sizes
            )
        except AmbiguousError as error:
            raise UserError("{path}: {error}.", path=path, error=error) from None
        rows["size"] = rows["size"].replace(letters)
    if "sector" in rows and needs_sizes:
        try:
            values.check_sectors(set(rows["sector"].unique()))
        except AmbiguousError as error:
            raise UserError("{path}: {error}.", path=path, error=error) from None
    return rows


def _keep_main_activities(rows: pd.DataFrame, marks: pd.Series) -> None:
    """Where an entity has a row for each activity, all its rows get the code of the one that is marked as main."""
    is_main = marks.isin(list(filter(values.is_marked, marks.unique()))).to_numpy(bool)
    entities = pc.binary_join_element_wise(text_column(rows, "regon"), text_column(rows, "nip"), " ")
    among_main = np.array(pc.index_in(entities, entities.filter(is_main)).fill_null(-1))
    source = np.arange(len(rows))
    source[among_main >= 0] = np.flatnonzero(is_main)[among_main[among_main >= 0]]
    for name in {"nace", "nace_version"}.intersection(rows):
        rows[name] = rows[name].array.take(source)


class Classification(NamedTuple):
    version: str = ""  # Of PKD; blank if there are no sections.
    is_assumed: bool = False  # Nothing shows it, and some letters mean another industry in the other.

    @classmethod
    def of_parts(cls, parts: Sequence["Classification"]) -> "Classification":
        """If any has PKD 2025, all are given that."""
        return cls(max(part.version for part in parts), any(part.is_assumed for part in parts))


def with_sections(
    rows: pd.DataFrame, table: Table, usual: str, is_told: bool = True
) -> tuple[pd.DataFrame, Classification]:
    """With letters in place of codes. `usual` holds if nothing else shows their classification."""
    if "nace" not in rows or not (rows["nace"] != "").any():
        return rows, Classification()
    stated = set(rows["nace_version"].unique()) - {""} if "nace_version" in rows else set()
    words = re.search("2007|2025", table.header[table.positions["nace"]])
    codes = rows["nace"].unique()
    choices = (
        (table.options.pkd, _("as --pkd says")),
        (max(stated, default=words and words[0]), _("as the file says")),
        (version_shown_by(codes), _("as its codes show")),
    )
    shown, source = next((choice for choice in choices if choice[0]), (None, ""))
    version, is_assumed = str(shown or usual), not shown and any(map(differs_between_versions, codes))
    if is_told and is_assumed:
        table.read_report.notes.append(
            _(
                "Nothing shows whether the sections of {path} are those of PKD 2007 or 2025. They give no industries "
                "from 2025 on, unless you import it with --pkd.",
                path=table.path,
            )
        )
    elif is_told and shown:
        said = {"path": table.path, "version": version, "source": source}
        table.read_report.notes.append(_("The sections of {path} are those of PKD {version}, {source}.", **said))
    letters = map_distinct(strings(rows["nace"]), lambda code: section(code, version, version))
    for other in stated - {version}:
        converted = map_distinct(strings(rows["nace"]), partial(section, version=version, written_in=other))
        letters = pc.if_else(pc.equal(strings(rows["nace_version"]), other), converted, letters)
    rows["nace"] = pd.arrays.ArrowExtensionArray(letters)
    return rows, Classification(version, is_assumed)
