"""Workbooks, Parquet and SQLite, and the names of the formats that wakat does not read."""

import io
import posixpath
import re
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from defusedxml import ElementTree

from linkage.errors import UserError
from wakat.files.formats.sheet import Rows, Sheet, cell_text, chosen
from wakat.files.formats.unpacking import check_size
from wakat.system import sqlite_uri

_UNREAD = {
    rb"%PDF": "PDF", rb"RD[AX][23]\n|X\n\0\0\0": "R", rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "Stata",
    rb"\$FL[23]": "SPSS", rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "SAS", rb"ARROW1|FEA1": "Feather",
    rb"\x80[\x02-\x05]": "pickle", rb"\x89HDF": "HDF5", rb".{8}DUCK": "DuckDB", rb"\0\x01\0\0Standard ": "Access",
    rb"7z\xbc\xaf": "7-Zip", rb"Rar!\x1a": "RAR", rb"BZh\d1AY": "bzip2", rb"\xfd7zXZ": "xz",
    rb"\x28\xb5\x2f\xfd": "Zstandard", rb".{257}ustar": "tar", rb"\x89PNG": "PNG", rb"\xff\xd8\xff": "JPEG",
    rb"\{\\rtf": "RTF", rb"(?:\xef\xbb\xbf)?\s*<\?xml": "XML", rb"(?i:(?:\xef\xbb\xbf)?\s*<(?:!doctype )?html)": "HTML",
}  # fmt: skip
_WORKBOOK_PARTS = "workbook.xml", "_rels/workbook.xml.rels"
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row [^>]*hidden=["'](?:1|true)|<table:table-row [^>]*visibility="(?:coll|filt)"""
)


def refuse_unread_format(path: Path, start: bytes) -> None:
    for signature, name in _UNREAD.items():
        if re.match(signature, start, re.DOTALL):
            raise UserError(
                "{path} is in the {name} format, which wakat does not read. Unpack it, or save the table as CSV, "
                "XLSX, Parquet or JSON.",
                path=path,
                name=name,
            )


def parquet_rows(path: Path, content: Any) -> Rows:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(content)
        yield file.schema_arrow.names
        for batch in file.iter_batches(10_000):
            yield from map(list, zip(*([cell_text(v) for v in column.to_pylist()] for column in batch), strict=True))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise UserError("{path} is a damaged Parquet file ({error}). Write it again.", path=path, error=error) from None


def workbook_sheets(path: Path, data: bytes, asked: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if zipfile.is_zipfile(io.BytesIO(data)):
        check_size(path, sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = {each.name for each in book.sheets_metadata if each.visible != SheetVisibleEnum.Visible} - {asked}
        for name in chosen(path, book.sheet_names, asked):
            if (sheet := book.get_sheet_by_name(name)).height:
                rows = ([cell_text(value) for value in row] for row in sheet.iter_rows())
                yield Sheet(name, rows, is_hidden=name in hidden, hidden_rows=partial(_hidden_rows, data, name))
    except CalamineError as error:
        raise UserError(
            "{path} cannot be read as a workbook ({error}). Save it again, without a password.", path=path, error=error
        ) from None


def _hidden_rows(data: bytes, sheet: str) -> int:
    """Calamine reads them like any other, and does not tell. An OpenDocument's are counted over all its sheets."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return 0
    archive, part = zipfile.ZipFile(io.BytesIO(data)), "content.xml"
    if "xl/workbook.xml" in archive.namelist():
        book, relations = (
            ElementTree.fromstring(archive.read(f"xl/{workbook_part}")) for workbook_part in _WORKBOOK_PARTS
        )
        sheet_element = next(
            element for element in book.iter() if element.tag.endswith("}sheet") and element.get("name") == sheet
        )
        relation = next(value for name, value in sheet_element.items() if name.endswith("}id"))
        target = next(each.get("Target") for each in relations if each.get("Id") == relation)
        part = posixpath.join("xl", target).lstrip("/")
    return len(_HIDDEN_ROW.findall(archive.read(part))) if part in archive.namelist() else 0


def database_sheets(path: Path, unpacked: bytes | None, asked: str | None) -> Iterator[Sheet]:
    """Each table is a sheet. A view is read only if it is asked for."""

    def rows(sql: str) -> Rows:
        address = ":memory:" if unpacked else sqlite_uri(path.absolute(), "mode=ro")
        try:
            with closing(sqlite3.connect(address, uri=True, check_same_thread=False)) as db:
                if unpacked:  # These two bytes would ask for a write-ahead log, which memory cannot have.
                    db.deserialize(unpacked[:18] + b"\1\1" + unpacked[20:])
                db.text_factory = bytes
                cursor = db.execute(sql)
                yield [column[0] for column in cursor.description]
                yield from ([cell_text(value) for value in row] for row in cursor)
        except sqlite3.Error as error:
            raise UserError("{path} cannot be read as a SQLite file ({error}).", path=path, error=error) from None

    kinds = "'table', 'view'" if asked else "'table'"
    condition = f"type IN ({kinds}) AND name NOT GLOB 'sqlite_*' AND sql NOT LIKE 'CREATE VIRTUAL%'"
    for name in chosen(path, [row[0] for row in rows(f"SELECT name FROM sqlite_master WHERE {condition}")][1:], asked):
        yield Sheet(name, rows('SELECT * FROM "{}"'.format(name.replace('"', '""'))), 0)
