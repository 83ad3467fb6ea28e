"""The one reader of tables: any format in, batches of clean columns out, and an account of the rows left behind."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, as_list, holds, rewrite
from linkage.errors import AmbiguousError, RowError, UnknownValueError, UserError
from linkage.messages import _, joined
from linkage.text.cleaning import fold
from linkage.text.columns.kinds import Sample, header_words
from linkage.text.placeholders import is_missing
from wakat.files import values
from wakat.files.account import Account
from wakat.files.formats.quick_csv import QuickCsv
from wakat.files.formats.sheet import LONGEST_FIELD, Sheet
from wakat.files.formats.sources import sheets
from wakat.files.headers import HEADER_WITHIN, SAMPLE, Headers, sample_of
from wakat.files.layouts import Column, Layout
from wakat.files.options import ReadOptions
from wakat.files.row_filter import RowFilter

BATCH = 20_000
LONGEST_VALUE = 10_000  # Of any column but a description.
_GUARDED = re.compile(r"'[=+\-@]")
_LIST_HEADER = re.compile(r"(?:data )?source|zrodlo(?: danych)?|lista?|portal|serwis|board")
_PADDING = " \t\r\n\xa0\u202f\u200b\ufeff\x1a\0"


_ACCENTS = "\u0300-\u036f"
_NEEDS_CARE = f"[\n\xa0{_ACCENTS}]|'[=+\\-@]"  # A line break, hard space, loose accent or guard.


class Batch(NamedTuple):
    numbers: Array  # Of the rows, as the user would count.
    cells: pa.Table


def _rows_of(cells: pa.Table) -> list[list[str]]:
    return list(map(list, zip(*(as_list(each.combine_chunks()) for each in cells.columns), strict=True)))


def _is_blank(column: pa.Array) -> Array:
    return np.array(pc.equal(column, "") if column.type == pa.string() else column.is_null(), bool)


def _lacking(names: list[str]) -> str:
    listed = reduce(lambda first, second: _("{first} and no {second}", first=first, second=second), names)
    return _("it has no {column}", column=listed)


def _series(column: pa.Array) -> Any:
    """Numbers with gaps come as floats."""
    if column.type == pa.string():
        return pd.arrays.ArrowStringArray(column)
    return (column.cast(pa.float64()) if column.null_count == len(column) else column).to_numpy(zero_copy_only=False)


class Table:
    """An input file, read once. Each batch is indexed by row number and has all the layout's columns."""

    def __init__(
        self, path: Path, layout: Layout, options: ReadOptions, tell: Callable[[float], None] = lambda share: None
    ) -> None:
        self.path, self.layout, self.options, self.account = path, layout, options, Account(path)
        headers, self._tell = Headers(layout, options), tell
        self._sheets = sheets(path, options, headers.score, tell)
        self._sheet, self._number, header, sample, self.positions = self._find_header(headers)
        self.account.doubts += headers.confirm(path, sample, self.positions)
        self.header = [cell.strip(_PADDING) for cell in header]
        words = [re.sub(r"^regon ?(?:9|14)$", "regon", header_words(cell)) for cell in self.header]
        # A REGON report has legal persons', sole traders' and local units' columns side by side. A row fills one set.
        self._spares = {
            name: [other for other, own in enumerate(words) if own and own == words[at] and other != at]
            for name, at in self.positions.items()
        }
        self._list_column = next((at for at, own in enumerate(words) if _LIST_HEADER.fullmatch(own)), None)
        self._lists: set[str] = set()
        self._filter = RowFilter(path, self.header, options.where)
        self.sizes_met: set[str] = set()  # As typed, while they are few.
        is_by_position = any(pair.partition("=")[2].strip().isdecimal() for pair in options.columns)
        if not (layout.is_secret and is_by_position):  # What was taken for the header may be someone's answers.
            used = {*self._filter.conditions, *chain.from_iterable(self._spares.values())}
            self.account.mapping = self._mapping()
            self.account.mapping += (
                headers.on_the_rest(path, sample, self.positions, used) if layout.tells_unused else ()
            )
        if hidden := self._sheet.hidden_rows():
            self.account.notes.append(
                _(
                    "{path} has hidden or filtered rows ({rows:,}). They were read like the others.",
                    path=path,
                    rows=hidden,
                )
            )

    def _mapping(self) -> list[str]:
        """A line on how the columns were read, unless they all have our own names."""
        theirs = {name: self.header[at][:40] or _("column {at}", at=at + 1) for name, at in self.positions.items()}
        if all(name == header.lower() for name, header in theirs.items()):
            return []
        shown = joined(
            joined((each.name, theirs[each.name]), " = ") for each in self.layout.columns if each.name in theirs
        )
        return [_("Columns of {path}: {shown}", path=self.path, shown=shown)]

    def _find_header(self, headers: Headers) -> tuple[Sheet, int, list[str], Sample, dict[str, int]]:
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
                found = headers.positions(header, sample := sample_of(header, below))
                tables.append(
                    ((not headers.missing(found), score), rest, sheet.first_number + at, header, sample, found)
                )
            if not sheet.name:
                break  # Going on would close the file.
        if not tables:
            raise UserError("{path} is empty. It needs a header and at least one row.", path=self.path)
        tables = self._visible(tables)
        best, sheet, number, header, sample, found = max(tables, key=lambda table: table[0])
        if best[0] and len(names := [table[1].name for table in tables if table[0] == best]) > 1:
            raise UserError(
                "{path} has such a table on several sheets ({list}). Choose one with --sheet.",
                path=self.path,
                list=", ".join(names),
            )
        headers.check(self.path, number, header, sample, found)
        return sheet, number, header, sample, found

    def _visible(self, tables: list[Any]) -> list[Any]:
        """A hidden sheet is never chosen unasked."""
        visible = [each for each in tables if not each[1].is_hidden]
        passed = ", ".join(each[1].name for each in tables if each[1].is_hidden and (each[0][0] or not visible))
        if passed and not any(each[0][0] for each in visible):
            raise UserError(
                "{path} has such a table only on a hidden sheet ({list}). To read it, name it with --sheet.",
                path=self.path,
                list=passed,
            )
        if passed:
            self.account.notes.append(_("{path}: hidden sheets were not read ({list}).", path=self.path, list=passed))
        return visible

    def batches(self, keep_cells: bool = False) -> Iterator[pd.DataFrame]:
        """Text is in Arrow columns. With `keep_cells`, the column `cells` holds each row as the file has it."""
        held = None  # Each batch waits for the next, since only the very last row can be one of totals.
        for batch in self._raw_batches():
            if len(batch.numbers):
                if held:
                    yield self._parse(held, keep_cells)
                held = batch
        if held and not self.layout.figures and self._is_totals(_rows_of(held.cells.slice(len(held.numbers) - 1))[0]):
            self.account.note(held.numbers[-1], _("left out as a row of totals."))
            held = Batch(held.numbers[:-1], held.cells.slice(0, len(held.numbers) - 1))
        if held and len(held.numbers):
            yield self._parse(held, keep_cells)
        self.account.check()

    def read(self, keep_cells: bool = False) -> pd.DataFrame:
        batches = list(self.batches(keep_cells)) or [self._parse(self._usable([], []), keep_cells)]
        return pd.concat([batch.astype(object) for batch in batches])

    def rows(self) -> Iterator[list[str]]:
        """The cells as the file has them, for a caller that knows the format."""
        return (row for batch in self._raw_batches() for row in _rows_of(batch.cells))

    def lists_named(self) -> tuple[str, list[str]]:
        """Once the file is read: the header of a column that says which list a row is from, and its values."""
        return ("", []) if self._list_column is None else (self.header[self._list_column], sorted(self._lists))

    def _raw_batches(self) -> Iterator[Batch]:
        for numbers, cells in self._all_batches():
            if self._list_column is not None and len(self._lists) < SAMPLE:
                self._lists.update(filter(None, map(str.strip, cells.column(self._list_column).unique().to_pylist())))
            if self._filter.conditions:
                is_chosen = self._filter.chosen(cells)
                numbers, cells = numbers[is_chosen], cells.filter(is_chosen)
            yield Batch(numbers, cells)
        self.account.notes += self._filter.finish(self.layout.is_secret)

    def _all_batches(self) -> Iterator[Batch]:
        start, source, sheet = self._number + 1, self._sheet.rows, self._sheet
        if sheet.encoding and self._number == 1:
            quick = QuickCsv(self.path, sheet.encoding, sheet.delimiter, len(self.header))
            for cells in quick.batches(BATCH):
                numbers = np.arange(start, start := start + len(cells))
                yield (
                    Batch(numbers, cells) if self._is_plain(cells) else self._usable(numbers.tolist(), _rows_of(cells))
                )
                self._tell(quick.share)
            if quick.is_finished:
                return
            source = islice(source, start - self._number - 1, None)
        while rows := list(islice(source, BATCH)):
            yield self._usable(list(range(start, start := start + len(rows))), rows)

    def _is_plain(self, cells: pa.Table) -> bool:
        """Whether no row is blank, or the header again."""
        if pc.any(pc.equal(cells.column(0), self.header[0])).as_py() and (
            self.header[0] or not any(self.header[1:]) or pc.any(pc.equal(cells.column(1), self.header[1])).as_py()
        ):
            return False
        return any(pc.min(pc.binary_length(pc.utf8_trim(each, _PADDING))).as_py() for each in cells.columns)

    def _usable(self, numbers: list[int], rows: list[list[str]]) -> Batch:
        width, kept = len(self.header), {}
        for number, row in zip(numbers, rows, strict=True):
            if not ((row and row[0].strip(_PADDING)) or "".join(row).strip(_PADDING)) or row == self.header:
                continue
            if len(row) > width and "".join(row[width:]).strip(_PADDING):
                self.account.rows += 1
                self._lose(
                    number,
                    _(
                        "it has {count} fields and the header {width}; put quotes around text with a separator",
                        count=len(row),
                        width=width,
                    ),
                )
            else:
                kept[number] = row if len(row) == width else (row + [""] * width)[:width]
        columns = [pa.array([row[at] for row in kept.values()], pa.string()) for at in range(width)]
        return Batch(np.array(list(kept), int), pa.table(columns, names=list(map(str, range(width)))))

    def _is_totals(self, row: list[str]) -> bool:
        filled = [(at, cell) for at, cell in enumerate(row) if cell.strip(_PADDING)]
        (at, label), others = filled[0], filled[1:]
        if not values.TOTAL.fullmatch(fold(label[:40])) or any(
            re.search(r"^[^=]*[^\W\d_]{3}", cell) for _, cell in others
        ):
            return False
        # Total is a firm too: in the name's column it needs the company of nothing but sums.
        own = {self.positions.get(name) for name in ("nip", "regon", "province", "id")}
        is_name = at in (self.positions.get("name"), self.positions.get("employer"))
        return not is_name or ":" in label or (len(row) > 1 and not any(at in own for at, _ in others))

    def _lose(self, number: int, reason: str) -> None:
        if self.layout.all_rows:
            raise RowError(self.path, number, "{reason}.", reason=reason)
        self.account.lose(number, reason)

    def _parse(self, batch: Batch, keep_cells: bool) -> pd.DataFrame:
        numbers, faults, columns = batch.numbers, dict[int, str](), {}
        for column in self.layout.columns:
            if column.name in self.positions:
                columns[column.name] = self._column(column, self._cells(column.name, batch.cells), numbers, faults)
            else:
                columns[column.name] = pa.repeat("", len(numbers)) if column.blank == "" else pa.nulls(len(numbers))
        for need in self.layout.filled:
            is_blank = np.logical_and.reduce([_is_blank(columns[name]) for name in need.split("|")])
            for number in numbers[is_blank].tolist():
                faults.setdefault(number, _lacking(need.split("|")))
        table = pd.DataFrame({name: _series(each) for name, each in columns.items()}, numbers)
        if keep_cells:
            table["cells"] = np.fromiter(_rows_of(batch.cells), object)
        self.account.rows += len(numbers)
        for number in sorted(faults):
            self._lose(number, faults[number])
        return table.drop(list(faults)) if faults else table

    def _cells(self, name: str, table: pa.Table) -> pa.Array:
        cells = table.column(self.positions[name]).combine_chunks()
        for spare in self._spares[name]:
            cells = pc.if_else(pc.equal(pc.utf8_trim(cells, _PADDING), ""), table.column(spare).combine_chunks(), cells)
        return cells

    def _column(self, column: Column, cells: pa.Array, numbers: Array, faults: dict[int, str]) -> pa.Array:
        longest = LONGEST_FIELD if column.is_prose else LONGEST_VALUE
        if (pc.max(pc.binary_length(cells)).as_py() or 0) > longest:
            for number in numbers[pc.utf8_length(cells).to_numpy() > longest][:1]:
                raise RowError(
                    self.path,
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
        easy = pc.utf8_trim(cells, _PADDING)
        return pc.replace_with_mask(easy, is_hard, hard) if len(hard) else easy

    def _by_value(self, column: Column, cells: pa.Array, numbers: Array, faults: dict[int, str]) -> pa.Array:
        encoded, parsed, failed = cells.dictionary_encode(), [], {}
        codes = encoded.indices.to_numpy()
        if column.name == "size" and len(self.sizes_met) < SAMPLE:
            self.sizes_met.update(each.strip(_PADDING) for each in as_list(encoded.dictionary))
        for code, cell in enumerate(as_list(encoded.dictionary)):
            try:
                parsed.append(self._value(column, cell))
            except AmbiguousError as error:
                cause = self._discreet(
                    error, _("{column} can be read in two ways. Check its quotes, or add --decimal", column=column.name)
                )
                raise RowError(self.path, numbers[codes == code][0], "{error}.", error=cause) from None
            except ValueError as error:
                parsed.append(column.blank)
                failed[code] = self._discreet(error, _("{column} has a value that it cannot take", column=column.name))
        at = np.isin(codes, list(failed))
        for number, fault in zip(numbers[at].tolist(), map(failed.__getitem__, codes[at].tolist()), strict=True):
            if isinstance(fault, UnknownValueError):
                self.account.blank(column.name, number, str(fault))
            else:
                named = str(fault).lower().startswith(column.name)
                faults.setdefault(number, str(fault) if named else joined((column.name, fault), " "))
        return pa.array(parsed, pa.string() if column.blank == "" else None).take(encoded.indices)

    def _discreet(self, error: Exception, without_value: str) -> Exception:
        return type(error)(without_value) if self.layout.is_secret else error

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
        is_blank = not text or (is_missing(text) and not column.reads_missing)
        return column.blank if is_blank else column.parse(text, self.options)

    def _holds_rows(self, text: str, at: int) -> bool:
        """Whether a cell's lines have just the separators that the end of one row and the start of another would."""
        if not self._sheet.delimiter or len(self.header) < 2:
            return False
        first, *middle, last = (line.count(self._sheet.delimiter) for line in text.split("\n"))
        return first == len(self.header) - 1 - at and (last == at or middle[:1] == [len(self.header) - 1])
