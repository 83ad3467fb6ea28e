"""From a column's cells to its values, and the faults of those that cannot be read."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, as_list, holds, rewrite
from linkage.errors import AmbiguousError, RowError, UnknownValueError
from linkage.messages import _, joined
from linkage.text.placeholders import is_missing
from wakat.files.cells import values
from wakat.files.columns.headers import SAMPLE
from wakat.files.columns.layouts import Column
from wakat.files.formats.sheet import LONGEST_FIELD
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport

LONGEST_VALUE = 10_000  # Of any column but a description.
_GUARDED = re.compile(r"'[=+\-@]")
PADDING = " \t\r\n\xa0\u202f\u200b\ufeff\x1a\0"
_ACCENTS = "\u0300-\u036f"
_NEEDS_CARE = f"[\n\xa0{_ACCENTS}]|'[=+\\-@]"  # A line break, hard space, loose accent or guard.


@dataclass
class CellParser:
    read_report: ReadReport
    options: ReadOptions
    positions: dict[str, int]
    width: int
    delimiter: str
    is_secret: bool
    sizes_met: set[str] = field(default_factory=set)  # As typed, while they are few.

    def column(self, column: Column, cells: pa.Array, numbers: Array, faults: dict[int, str]) -> pa.Array:
        longest = LONGEST_FIELD if column.is_prose else LONGEST_VALUE
        if (pc.max(pc.binary_length(cells)).as_py() or 0) > longest:
            for number in numbers[pc.utf8_length(cells).to_numpy() > longest][:1]:
                raise RowError(
                    self.read_report.path,
                    number,
                    "{name} is over the limit of {longest:,} characters. Shorten it.",
                    name=column.name,
                    longest=longest,
                )
        if column.is_prose:
            cells = pc.utf8_trim_whitespace(cells)
            is_loose = holds(cells, b"\xcc", b"\xcd") and pc.match_substring_regex(cells, f"[{_ACCENTS}]")
            return cells if is_loose is False else rewrite(cells, is_loose, partial(unicodedata.normalize, "NFC"))
        # Most cells of a large file need nothing done to them, which Arrow can tell without a Python loop.
        if column.parse is None:
            is_easy = pc.invert(pc.match_substring_regex(cells, _NEEDS_CARE))
        elif column.parse in (values.nip, values.regon, values.code):
            is_easy = pc.or_(pc.ascii_is_decimal(cells), pc.equal(cells, ""))
        else:
            return self._by_value(column, cells, numbers, faults)
        is_hard = pc.invert(is_easy)
        hard = self._by_value(column, cells.filter(is_hard), numbers[np.array(is_hard, bool)], faults)
        easy = pc.utf8_trim(cells, PADDING)
        return pc.replace_with_mask(easy, is_hard, hard) if len(hard) else easy

    def _by_value(self, column: Column, cells: pa.Array, numbers: Array, faults: dict[int, str]) -> pa.Array:
        encoded, parsed, failed = cells.dictionary_encode(), [], {}
        codes = encoded.indices.to_numpy()
        if column.name == "size" and len(self.sizes_met) < SAMPLE:
            self.sizes_met.update(each.strip(PADDING) for each in as_list(encoded.dictionary))
        for code, cell in enumerate(as_list(encoded.dictionary)):
            try:
                parsed.append(self._value(column, cell))
            except AmbiguousError as error:
                cause = self._discreet(
                    error, _("{column} can be read in two ways. Check its quotes, or add --decimal", column=column.name)
                )
                raise RowError(self.read_report.path, numbers[codes == code][0], "{error}.", error=cause) from None
            except ValueError as error:
                parsed.append(column.blank)
                failed[code] = self._discreet(error, _("{column} has a value that it cannot take", column=column.name))
        at = np.isin(codes, list(failed))
        for number, fault in zip(numbers[at].tolist(), map(failed.__getitem__, codes[at].tolist()), strict=True):
            if isinstance(fault, UnknownValueError):
                self.read_report.blank(column.name, number, str(fault))
            else:
                named = str(fault).lower().startswith(column.name)
                faults.setdefault(number, str(fault) if named else joined((column.name, fault), " "))
        return pa.array(parsed, pa.string() if column.blank == "" else None).take(encoded.indices)

    def _discreet(self, error: Exception, without_value: str) -> Exception:
        return type(error)(without_value) if self.is_secret else error

    def _value(self, column: Column, cell: str) -> Any:
        text = cell.strip(PADDING)
        if "\n" in text and self._holds_rows(text, self.positions[column.name]):
            raise AmbiguousError("a quote opens here and takes in the rows after it. Close it, or double it")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        if text[:1] == "'" and _GUARDED.match(text):
            text = text[1:]  # Our own exports guard against formulas in this way.
        if column.parse is None:
            return text
        is_blank = not text or (is_missing(text) and not column.reads_missing)
        return column.blank if is_blank else column.parse(text, self.options)

    def _holds_rows(self, text: str, at: int) -> bool:
        """Whether a cell's lines have just the separators that the end of one row and the start of another would."""
        if not self.delimiter or self.width < 2:
            return False
        first, *middle, last = (line.count(self.delimiter) for line in text.split("\n"))
        return first == self.width - 1 - at and (last == at or middle[:1] == [self.width - 1])
