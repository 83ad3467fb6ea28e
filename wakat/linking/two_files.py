"""The `match` command's step: two files in, one table out."""

import dataclasses
from contextlib import suppress
from pathlib import Path

import pandas as pd

from linkage.deciding.outcome import Thresholds
from linkage.deciding.two_tables import match_prepared
from linkage.errors import AmbiguousError
from wakat.files.cells import values
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.importing.register import read_register
from wakat.terminal import progress


def _if_readable(column: layouts.Column) -> layouts.Column:
    """Sizes and sections only help a match, so nothing in them can stop one."""

    def parse(text: str, options: ReadOptions) -> object:
        with suppress(ValueError, AmbiguousError):
            return column.parse(text, options) if column.parse else text
        return ""

    return dataclasses.replace(column, parse=parse)


_REGISTER = dataclasses.replace(
    layouts.REGISTER,
    columns=(
        *(
            _if_readable(column) if column.name in ("size", "nace", "nace_version") else column
            for column in layouts.REGISTER.columns
        ),
        layouts.Column("id", "", values.code),
    ),
    needed=("name",),
    filled=("name|regon|nip",),
    sought=("province",),
    tells_unused=False,
)


def match_files(
    queries: Path,
    register: Path,
    top: int,
    thresholds: Thresholds,
    explain: bool,
    options: ReadOptions,
    register_columns: tuple[str, ...],
) -> tuple[pd.DataFrame, list[str]]:
    """The result, and warnings."""
    table = Table(queries, layouts.QUERIES, options)
    rows = table.read(keep_cells=True)
    options = dataclasses.replace(options, columns=register_columns, column_flag="--register-column")
    entities, read_report, _version = read_register(register, options, _REGISTER)
    with progress("Matching") as tell:
        matched = match_prepared(rows[list(table.positions)], entities, top, thresholds, explain, progress=tell)
    query_columns = _as_given(table, rows["cells"].tolist(), set(matched)).iloc[matched.index]
    warnings = [line for report in (table.read_report, read_report) for line in report.mapping + report.warnings()]
    return query_columns.assign(**{name: matched[name].to_numpy() for name in matched}), warnings


def _as_given(table: Table, cells: list[list[str]], taken: set[str]) -> pd.DataFrame:
    """The queries' own columns, under names that the result's do not use."""
    columns = {}
    identifiers = {at: name for name, at in table.positions.items() if name in ("nip", "regon")}
    for at, header in enumerate(table.header):
        column = [row[at] for row in cells]
        if not header and not any(column):
            continue
        name = identifiers.get(at, header or f"column_{at + 1}")
        while name.lower() in taken or name in columns:
            name = f"query_{name}"
        columns[name] = column
    return pd.DataFrame(columns, dtype=object)
