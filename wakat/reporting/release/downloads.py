"""A table of the report as a CSV file inside a link, so that saving it needs no script and no server."""

import base64
import csv
import io
import re
from dataclasses import replace

from linkage.messages import _, ends_of
from linkage.text.cleaning import fold
from linkage.translator import POLISH, Translator
from wakat.files.writer import as_text
from wakat.reporting.grids import Grid

_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?%?")


def data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def csv_name(grid: Grid, words: Translator) -> str:
    return "-".join(fold(words.show(grid.title)).split()) + ".csv"


def split_columns(grid: Grid) -> list[list[object]]:
    """Each with its heading first. An interval takes two."""
    columns: list[list[object]] = []
    for name, *cells in zip(grid.header, *grid.rows, strict=True):
        if any(map(ends_of, cells)):
            lows, highs = zip(*(ends_of(cell) or (cell, "-") for cell in cells), strict=True)
            columns += [[_("{column}: from", column=name), *lows], [_("{column}: to", column=name), *highs]]
        else:
            columns.append([name, *cells])
    return columns


def csv_address(grid: Grid, words: Translator) -> str:
    """Numbers are written as a spreadsheet in that language reads them."""
    words, columns = replace(words, grouping=False), split_columns(grid)
    writer = csv.writer(text := io.StringIO(), delimiter=";" if words.language == POLISH else ",")
    writer.writerows([_cell(words.show(cell)) for cell in row] for row in zip(*columns, strict=True))
    return data_address("text/csv;charset=utf-8", text.getvalue().encode("utf-8-sig", errors="replace"))


def _cell(text: str) -> str:
    return "" if text == "-" else text if _NUMBER.fullmatch(text) else as_text(text.replace("\xa0", " "))
