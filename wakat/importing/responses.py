"""Reading and importing the survey's unit answers. Whatever is said of a row names it by its number alone."""

from pathlib import Path

import pandas as pd

from estimation.quarters import parse_quarter
from linkage.blocking.columns import clean_identifiers, text_column
from linkage.messages import _
from wakat.files import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.terminal import warn
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import last_of, record_if_new
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import frame_serving, members_among
from wakat.workspace.responses import add_responses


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


def import_responses(db: Connection, path: Path, options: ReadOptions) -> ImportResult:
    (rows, read_report), result = read_responses(path, options), ImportResult()
    with transaction(db):
        # They are listed with the rows set aside, but are kept, since a later frame may have them.
        for row in _outside_the_frame(db, rows):
            read_report.lose(row, _("the unit is outside the frame"))
        result.add(read_report)
        if number := record_if_new(db, "responses", read_report, options):
            add_responses(db, rows.assign(**{"import": number}))
            result.new = result.rows
        result.imports[path] = last_of(db, "responses")
    return result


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


def _outside_the_frame(db: Connection, rows: pd.DataFrame) -> list[int]:
    outside = []
    for quarter, of_quarter in rows.groupby("quarter"):
        if edition := serving(db, quarter):
            entities = entities_identified(db, edition, of_quarter)["entity"]
            if frame := frame_serving(db, quarter):
                entities = entities[entities.isin(members_among(db, frame, entities.tolist()).index)]
            outside += of_quarter.index.difference(entities.index).tolist()
    return sorted(outside)
