"""A table of the report as a CSV file inside a link, so that saving it needs no script and no server."""

import base64
import csv
import io
from dataclasses import replace

from linkage.messages import MISSING, Number, NumberRange, _
from linkage.text.cleaning import fold
from linkage.translator import POLISH, Translator
from wakat.files.writer import as_text
from wakat.reporting.estimate_tables import ReportTable


def data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def csv_name(grid: ReportTable, words: Translator) -> str:
    return "-".join(fold(words.show(grid.title)).split()) + ".csv"


def split_columns(grid: ReportTable) -> list[list[object]]:
    """Each with its heading first. An interval takes two."""
    columns: list[list[object]] = []
    for name, *cells in zip(grid.header, *grid.rows, strict=True):
        if any(isinstance(cell, NumberRange) for cell in cells):
            ends = ((cell.low, cell.high) if isinstance(cell, NumberRange) else (cell, MISSING) for cell in cells)
            lows, highs = zip(*ends, strict=True)
            columns += [[_("{column}: from", column=name), *lows], [_("{column}: to", column=name), *highs]]
        else:
            columns.append([name, *cells])
    return columns


def csv_address(grid: ReportTable, words: Translator) -> str:
    """Numbers are written as a spreadsheet in that language reads them."""
    words, columns = replace(words, grouping=False), split_columns(grid)
    writer = csv.writer(text := io.StringIO(), delimiter=";" if words.language == POLISH else ",")
    writer.writerows([_cell(cell, words) for cell in row] for row in zip(*columns, strict=True))
    return data_address("text/csv;charset=utf-8", text.getvalue().encode("utf-8-sig", errors="replace"))


def _cell(cell: object, words: Translator) -> str:
    if cell is MISSING:
        return ""
    return words.show(cell) if isinstance(cell, int | Number) else as_text(words.show(cell).replace("\xa0", " "))
