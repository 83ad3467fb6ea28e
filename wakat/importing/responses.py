"""Reading the survey's unit answers. Whatever is said of a row names it by its number alone."""

from pathlib import Path

import pandas as pd

from estimation.quarters import parse_quarter
from linkage.blocking.columns import clean_identifiers, text_column
from linkage.messages import _
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport
from wakat.files.reader import Table
from wakat.terminal import warn


def read_responses(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, ReadReport]:
    table = Table(path, layouts.RESPONSES, options)
    typed = table.read()
    table.read_report.check_not_empty()
    rows = _units(typed, table.read_report)
    table.read_report.check()
    return rows.astype(dict.fromkeys(("vacancies", "weight", "told_office"), float)), table.read_report


def given_responses(path: Path | None, options: ReadOptions) -> pd.DataFrame | None:
    """For one command, which stores nothing of them."""
    if path is None:
        return None
    rows, read_report = read_responses(Path(path), options)
    warn(*read_report.mapping, *read_report.warnings())
    return rows


def _units(typed: pd.DataFrame, read_report: ReadReport) -> pd.DataFrame:
    """With the parent's identifiers, and the `unit` that answered."""
    nip, regon, _checked, is_unit = clean_identifiers(text_column(typed, "nip"), text_column(typed, "regon"))
    rows = typed.assign(nip=nip.to_pylist(), regon=regon.to_pylist(), quarter=typed["period"].map(parse_quarter))
    rows["unit"] = typed["regon"].str.zfill(14).where(is_unit, rows["regon"].mask(rows["regon"] == "", rows["nip"]))
    read_report.lose_without_identifier(rows.index[rows["unit"] == ""])
    rows = rows[rows["unit"] != ""]
    first = rows.index.to_series().groupby([rows["quarter"], rows["unit"]]).transform("min")
    for row, earlier in first[first != rows.index].items():
        read_report.lose(row, _("it repeats the unit of row {row}", row=earlier))
    return rows[first == rows.index]
