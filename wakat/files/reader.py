"""The one reader of tables: any format in, batches of clean columns out, and an account of the rows left behind."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linkage.text.cleaning import fold
from linkage.text.headers import header_words
from wakat.errors import UserError
from wakat.files import values
from wakat.files.account import Account
from wakat.files.faults import AmbiguousError, UnknownValueError
from wakat.files.headers import HEADER_WITHIN, SAMPLE, Headers
from wakat.files.layouts import Column, Layout
from wakat.files.options import ReadOptions
from wakat.files.sources import LONGEST_FIELD, Rows, Sheet, sheets

BATCH = 10_000
LONGEST_VALUE = 10_000  # Of any column but a description.
_TOTALS = re.compile(r"(?:razem|suma|ogolem|lacznie|(?:grand )?totals?|sum)(?: (?:koncowa|calkowita|\d+))?")
_GUARDED = re.compile(r"'[=+\-@]")
_NEEDS_CARE = re.compile(
    r"[\n\xa0\u0300-\u036f'](?:(?<!')|[=+\-@])"
)  # A line break, hard space, loose accent or guard.
_PADDING = " \t\r\n\xa0\u202f\u200b\ufeff\x1a\0"


Batch = tuple[list[int], list[list[str]]]  # Row numbers, and rows.


class Table:
    """An input file, read once. Each batch is indexed by row number and has all the layout's columns."""

    def __init__(
        self, path: Path, layout: Layout, options: ReadOptions, tell: Callable[[float], None] = lambda share: None
    ) -> None:
        self.path, self.layout, self.options, self.account = path, layout, options, Account(path)
        headers = Headers(layout, options)
        self._sheets = sheets(path, options, headers.score, tell)
        self._sheet, self._number, header, self.positions = self._find_header(headers)
        self.header = [cell.strip(_PADDING) for cell in header]
        words = [header_words(cell) for cell in self.header]
        # A REGON report has legal persons' and sole traders' columns side by side, and each row fills one of the two.
        self._spares = {
            name: [other for other, own in enumerate(words) if own and own == words[at] and other != at]
            for name, at in self.positions.items()
        }
        self.account.mapping = self._mapping()

    def _mapping(self) -> list[str]:
        """A line on how the columns were read, unless they all have our own names."""
        theirs = {name: self.header[at] or f"column {at + 1}" for name, at in self.positions.items()}
        if all(name == header.lower() for name, header in theirs.items()):
            return []
        shown = ", ".join(
            f"{each.name} = {theirs[each.name][:40]}" for each in self.layout.columns if each.name in theirs
        )
        return [f"Columns of {self.path}: {shown}"]

    def _find_header(self, headers: Headers) -> tuple[Sheet, int, list[str], dict[str, int]]:
        tables = []
        for sheet in self._sheets:
            top = list(islice(sheet.rows, HEADER_WITHIN + SAMPLE))
            filled = [at for at, row in enumerate(top[:HEADER_WITHIN]) if any(row)]
            if filled:
                at = max(filled, key=lambda at: headers.score(top[at]))
                first = next(each for each in filled if 2 * len(top[each]) >= len(top[filled[-1]]))
                header, score = top[at], headers.score(top[at])
                if score < 3 and headers.is_data(top[first], top[first + 1 :]):
                    at, header = first - 1, [""] * max(map(len, top))
                elif score < 2:
                    at, header = first, top[first]
                rest, below = sheet._replace(rows=chain(top[at + 1 :], sheet.rows)), top[at + 1 :]
                found = headers.positions(header, below)
                tables.append(
                    ((not headers.missing(found), score), rest, sheet.first_number + at, header, below, found)
                )
            if not sheet.name:
                break  # Going on would close the file.
        if not tables:
            raise UserError(f"{self.path} is empty. It needs a header and at least one row.")
        best, sheet, number, header, below, found = max(tables, key=lambda table: table[0])
        if best[0] and len(names := [table[1].name for table in tables if table[0] == best]) > 1:
            raise UserError(
                f"{self.path} has such a table on several sheets ({', '.join(names)}). Choose one with --sheet."
            )
        headers.check(self.path, number, header, below)
        return sheet, number, header, found

    def batches(self, keep_cells: bool = False) -> Iterator[pd.DataFrame]:
        """With `keep_cells`, the column `cells` holds each row as the file has it."""
        for numbers, rows in self._data_rows(self._sheet.rows):
            yield self._parse(numbers, rows, keep_cells)
        self.account.check()

    def read(self, keep_cells: bool = False) -> pd.DataFrame:
        return pd.concat(list(self.batches(keep_cells)) or [self._parse([], [], keep_cells)])

    def _data_rows(self, source: Rows) -> Iterator[Batch]:
        """Each batch waits for the next, since only the very last row can be one of totals."""
        start, held = self._number + 1, None
        while rows := list(islice(source, BATCH)):
            batch = self._usable(list(range(start, start + len(rows))), rows)
            start += len(rows)
            if batch[0]:
                if held:
                    yield held
                held = batch
        if held and self._is_totals(held[1][-1]):
            held = held[0][:-1], held[1][:-1]
        if held and held[0]:
            yield held

    def _usable(self, numbers: list[int], rows: list[list[str]]) -> Batch:
        width = len(self.header)
        if set(map(len, rows)) == {width} and self.header not in rows and all(row[0].strip(_PADDING) for row in rows):
            return numbers, rows
        kept: Batch = [], []
        for number, row in zip(numbers, rows, strict=True):
            if not "".join(row).strip(_PADDING) or row == self.header:
                continue
            if "".join(row[width:]).strip(_PADDING):
                self.account.rows += 1
                self._lose(
                    number, f"it has {len(row)} fields and the header {width}; put quotes around text with a separator"
                )
            else:
                kept[0].append(number)
                kept[1].append((row + [""] * width)[:width])
        return kept

    def _is_totals(self, row: list[str]) -> bool:
        filled = [(at, cell) for at, cell in enumerate(row) if cell.strip(_PADDING)]
        (at, label), others = filled[0], filled[1:]
        if not _TOTALS.fullmatch(fold(label[:40])) or any(re.search(r"^[^=]*[^\W\d_]{3}", cell) for _, cell in others):
            return False
        # Total is a firm too: in the name's column it needs the company of nothing but sums.
        own = {self.positions.get(name) for name in ("nip", "regon", "province", "id")}
        is_name = at in (self.positions.get("name"), self.positions.get("employer"))
        return not is_name or ":" in label or (len(row) > 1 and not any(at in own for at, _ in others))

    def _lose(self, number: int, reason: str) -> None:
        if self.layout.all_rows:
            raise UserError(f"{self.path}, row {number}: {reason}.")
        self.account.lose(number, reason)

    def _parse(self, numbers: list[int], rows: list[list[str]], keep_cells: bool) -> pd.DataFrame:
        faults: dict[int, str] = {}
        columns = {
            column.name: self._column(column, self._cells(column.name, rows), numbers, faults)
            if column.name in self.positions
            else [column.blank] * len(rows)
            for column in self.layout.columns
        }
        cells = columns | ({"cells": rows} if keep_cells else {})
        table = pd.DataFrame({name: np.fromiter(each, object) for name, each in cells.items()}, np.array(numbers, int))
        for need in self.layout.filled:
            choices = [columns[name] for name in need.split("|")]
            if not any(map(all, choices)):
                for number, *given in zip(numbers, *choices, strict=True):
                    if all(value in ("", None) for value in given):
                        faults.setdefault(number, f"it has no {need.replace('|', ' and no ')}")
        self.account.rows += len(rows)
        for number in sorted(faults):
            self._lose(number, faults[number])
        return table.drop(list(faults)) if faults else table

    def _cells(self, name: str, rows: list[list[str]]) -> list[str]:
        at = self.positions[name]
        cells = [row[at] for row in rows]
        for spare in self._spares[name]:
            cells = [cell if cell.strip(_PADDING) else row[spare] for cell, row in zip(cells, rows, strict=True)]
        return cells

    def _column(self, column: Column, cells: list[str], numbers: list[int], faults: dict[int, str]) -> list[Any]:
        longest = LONGEST_FIELD if column.is_prose else LONGEST_VALUE
        if max(map(len, cells), default=0) > longest:
            number = next(number for number, cell in zip(numbers, cells, strict=True) if len(cell) > longest)
            raise UserError(
                f"{self.path}, row {number}: {column.name} is over the limit of {longest:,} characters. Shorten it."
            )
        if column.is_prose:
            return [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
        # Most columns of a large file need nothing done to them, which one look at the whole can tell.
        if column.parse is None and not _NEEDS_CARE.search("\t".join(cells)):
            return [cell.strip(_PADDING) for cell in cells]
        if column.parse in (values.nip, values.regon, values.code) and "".join(cells).encode().isdigit():
            return cells
        parsed, failed = {}, {}
        for cell in dict.fromkeys(cells):
            try:
                parsed[cell] = self._value(column, cell)
            except AmbiguousError as error:
                raise UserError(f"{self.path}, row {numbers[cells.index(cell)]}: {error}.") from None
            except ValueError as error:
                parsed[cell], failed[cell] = column.blank, error
        for number, cell in zip(numbers, cells, strict=True) if failed else ():
            if isinstance(fault := failed.get(cell), UnknownValueError):
                self.account.blank(column.name, number, str(fault))
            elif fault:
                named = str(fault).lower().startswith(column.name)
                faults.setdefault(number, str(fault) if named else f"{column.name} {fault}")
        return [parsed[cell] for cell in cells]

    def _value(self, column: Column, cell: str) -> Any:
        text = cell.strip(_PADDING)
        if "\n" in text and self._holds_rows(text, self.positions[column.name]):
            raise AmbiguousError("a quote opens here and takes in the rows after it. Close it, or double it")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        if text[:1] == "'" and _GUARDED.match(text):
            text = text[1:]  # Our own exports guard against formulas in this way.
        if column.parse is None:
            return text
        is_blank = not text or (values.is_missing(text) and not column.reads_missing)
        return column.blank if is_blank else column.parse(text, self.options)

    def _holds_rows(self, text: str, at: int) -> bool:
        """Whether a cell's lines have just the separators that the end of one row and the start of another would."""
        if not self._sheet.delimiter or len(self.header) < 2:
            return False
        first, *middle, last = (line.count(self._sheet.delimiter) for line in text.split("\n"))
        return first == len(self.header) - 1 - at and (last == at or middle[:1] == [len(self.header) - 1])
