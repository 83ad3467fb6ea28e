"""The one reader of tables: any format in, batches of clean columns out, and a report of the rows left behind."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array
from linkage.errors import RowError, UserError
from linkage.messages import _, joined
from linkage.text.cleaning import fold
from linkage.text.columns.column_type import TableSample, header_words
from wakat.files.cells import values
from wakat.files.cells.parser import PADDING, CellParser
from wakat.files.cells.row_filter import RowFilter
from wakat.files.columns.headers import HEADER_WITHIN, SAMPLE, Headers, sample_of
from wakat.files.columns.layouts import Layout
from wakat.files.columns.suggestions import holds_records, printed
from wakat.files.formats.sheet import Block, Sheet, rows_of
from wakat.files.formats.sources import sheets
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport

BATCH = 20_000
_MOST_NESTED_TRIED = 5
_FOOTER = re.compile(r"(?:zrodlo|source|uwag[ai]|notes?|razem|suma|ogolem|total)\b")
_LIST_HEADER = re.compile(r"(?:data )?source|zrodlo(?: danych)?|lista?|portal|serwis|board")


class Batch(NamedTuple):
    numbers: Array  # Of the rows, as the user would count.
    cells: pa.Table


class _Start(NamedTuple):
    """A sheet, read as far as its header and a sample of rows."""

    sheet: Sheet
    number: int  # Of the header's row.
    header: list[str]
    below: list[list[str]]
    sample: TableSample
    positions: dict[str, int]
    has_needed_columns: bool
    score: int

    @property
    def fit(self) -> tuple[bool, int]:
        return self.has_needed_columns, self.score


def _of_even_size(batches: Iterator[Batch]) -> Iterator[Batch]:
    held = next(batches)
    for batch in batches:
        held = Batch(np.concatenate([held.numbers, batch.numbers]), pa.concat_tables([held.cells, batch.cells]))
        while len(held.numbers) >= BATCH:
            yield Batch(held.numbers[:BATCH], held.cells.slice(0, BATCH).combine_chunks())
            held = Batch(held.numbers[BATCH:], held.cells.slice(BATCH))
    yield Batch(held.numbers, held.cells.combine_chunks())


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
        self.path, self.layout, self.options, self.read_report = path, layout, options, ReadReport(path)
        headers, self._tell = Headers(layout, options), tell
        self._sheets = sheets(path, options, headers.score)
        self._start = start = self._find_header(headers)
        self._sheet, self.positions, header, sample = start.sheet, start.positions, start.header, start.sample
        self.read_report.doubts += headers.confirm(path, sample, self.positions)
        self.header = [cell.strip(PADDING) for cell in header]
        words = [re.sub(r"^regon ?(?:9|14)$", "regon", header_words(cell)) for cell in self.header]
        # A REGON report has legal persons', sole traders' and local units' columns side by side. A row fills one set.
        self._spares = {
            name: [other for other, own in enumerate(words) if own and own == words[at] and other != at]
            for name, at in self.positions.items()
        }
        self._spares |= {name: places[1:] for name, places in headers.of_known_format(sample).items() if places}
        self._list_column = next((at for at, own in enumerate(words) if _LIST_HEADER.fullmatch(own)), None)
        self._lists: set[str] = set()
        self._filter = RowFilter(path, self.header, options.where)
        self.parser = CellParser(
            self.read_report, options, self.positions, len(header), self._sheet.delimiter, layout.is_secret
        )
        is_by_position = any(pair.partition("=")[2].strip().isdecimal() for pair in options.columns)
        if not (layout.is_secret and is_by_position):  # What was taken for the header may be someone's answers.
            used = {*self._filter.conditions, *chain.from_iterable(self._spares.values())}
            self.read_report.mapping = self._mapping()
            self.read_report.mapping += (
                headers.on_the_rest(path, sample, self.positions, used) if layout.tells_unused else ()
            )
        if hidden := self._sheet.hidden_rows():
            self.read_report.notes.append(
                _(
                    "{path} has hidden or filtered rows ({rows:,}). They were read like the others.",
                    path=path,
                    rows=hidden,
                )
            )

    def _mapping(self) -> list[str]:
        """A line on how the columns were read, unless they all have our own names."""
        theirs = {name: printed(self.header[at]) or _("column {at}", at=at + 1) for name, at in self.positions.items()}
        if all(name == header.lower() for name, header in theirs.items()):
            return []
        shown = joined(
            joined((column.name, theirs[column.name]), " = ") for column in self.layout.columns if column.name in theirs
        )
        return [_("Columns of {path}: {shown}", path=self.path, shown=shown)]

    def _find_header(self, headers: Headers) -> _Start:
        tables = []
        for sheet in self._sheets:
            if self.layout.simplified:
                sheet = sheet._replace(rows=iter(self.layout.simplified(list(sheet.rows), self.options)), blocks=None)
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
                sample = sample_of(header, top[at + 1 :])
                positions = headers.positions(header, sample)
                is_whole, number = not headers.missing(positions), sheet.first_number + at
                tables.append(_Start(sheet, number, header, top[at + 1 :], sample, positions, is_whole, score))
            if not sheet.name:
                break  # Going on would close the file.
        if not tables:
            raise UserError("{path} is empty. It needs a header and at least one row.", path=self.path)
        tables = self._visible(tables)
        best = max(tables, key=lambda table: table.fit)
        if best.has_needed_columns and len(names := [each.sheet.name for each in tables if each.fit == best.fit]) > 1:
            raise UserError(
                "{path} has such a table on several sheets ({list}). Choose one with --sheet.",
                path=self.path,
                list=", ".join(names),
            )
        if not best.has_needed_columns and (flags := self._flags_for_nested_table(best.sample)):
            raise UserError(
                '{path} seems to have its records within "{header}".', path=self.path, header=flags[-1]
            ).mended_by(*flags)
        headers.check(self.path, best.number, best.header, best.sample, best.positions)
        return best

    def _flags_for_nested_table(self, sample: TableSample) -> list[str]:
        """Each list within the records is tried, so that the flags that are offered do work."""
        nested = [header for header, cells in zip(*sample, strict=True) if holds_records(cells)]
        for header in nested[:_MOST_NESTED_TRIED]:
            if header == self.options.sheet:
                continue
            try:
                Table(self.path, self.layout, replace(self.options, sheet=header))
            except UserError as error:
                if "--sheet" in error.flags:  # They lie deeper still.
                    return list(error.flags)
            else:
                return ["--sheet", header]
        return []

    def _visible(self, tables: list[_Start]) -> list[_Start]:
        """A hidden sheet is never chosen unasked."""
        visible = [table for table in tables if not table.sheet.is_hidden]
        passed = ", ".join(
            table.sheet.name for table in tables if table.sheet.is_hidden and (table.has_needed_columns or not visible)
        )
        if passed and not any(each.has_needed_columns for each in visible):
            raise UserError(
                "{path} has such a table only on a hidden sheet ({list}). To read it, name it with --sheet.",
                path=self.path,
                list=passed,
            )
        if passed:
            self.read_report.notes.append(
                _("{path}: hidden sheets were not read ({list}).", path=self.path, list=passed)
            )
        return visible

    def batches(self, keep_cells: bool = False) -> Iterator[pd.DataFrame]:
        """Text is in Arrow columns. With `keep_cells`, the column `cells` holds each row as the file has it."""
        held = None  # Each batch waits for the next, since only the very last row can be one of totals.
        for batch in self._raw_batches():
            if len(batch.numbers):
                if held:
                    yield self._parse(held, keep_cells)
                held = batch
        if held and not self.layout.figures and self._is_totals(rows_of(held.cells.slice(len(held.numbers) - 1))[0]):
            self.read_report.note(held.numbers[-1], _("left out as a row of totals."))
            held = Batch(held.numbers[:-1], held.cells.slice(0, len(held.numbers) - 1))
        if held and len(held.numbers):
            yield self._parse(held, keep_cells)
        self.read_report.check()

    def read(self, keep_cells: bool = False) -> pd.DataFrame:
        batches = list(self.batches(keep_cells)) or [self._parse(self._usable([], []), keep_cells)]
        return pd.concat([batch.astype(object) for batch in batches])

    def rows(self) -> Iterator[list[str]]:
        """The cells as the file has them, for a caller that knows the format."""
        return (row for batch in self._raw_batches() for row in rows_of(batch.cells))

    def lists_named(self) -> tuple[str, list[str]]:
        """Once the file is read: the header of a column that says which list a row is from, and its values."""
        return ("", []) if self._list_column is None else (self.header[self._list_column], sorted(self._lists))

    def _raw_batches(self) -> Iterator[Batch]:
        for numbers, cells in _of_even_size(self._all_batches()):
            if self._list_column is not None and len(self._lists) < SAMPLE:
                self._lists.update(filter(None, map(str.strip, cells.column(self._list_column).unique().to_pylist())))
            if self._filter.conditions:
                is_chosen = self._filter.chosen(cells)
                numbers, cells = numbers[is_chosen], cells.filter(is_chosen)
            yield Batch(numbers, cells)
        self.read_report.notes += self._filter.finish(self.layout.is_secret)

    def _all_batches(self) -> Iterator[Batch]:
        start, sheet, last = self._start.number + 1, self._sheet, list[str]()
        rest: Iterator[Block] = sheet.blocks() if sheet.blocks else iter(lambda: list(islice(sheet.rows, BATCH)), [])
        for block in chain([self._start.below], rest):
            numbers = np.arange(start, start := start + len(block))
            is_plain = not isinstance(block, list) and self._is_plain(block)
            yield Batch(numbers, block) if is_plain else self._usable(numbers.tolist(), rows_of(block))
            last = rows_of(block[-1:])[0] if len(block) else last
            if sheet.share_read:
                self._tell(sheet.share_read())
        is_short = any(cell.strip(PADDING) for cell in last) and any(self.header[len(last) :])
        if is_short and sheet.ends_abruptly() and not _FOOTER.match(fold(last[0][:40])):
            raise RowError(
                self.path,
                start - 1,
                "it is short and has no line end, so the file is cut off. Copy it again, or end the line.",
            )

    def _is_plain(self, cells: pa.Table) -> bool:
        """Whether it is as wide as the header, and no row is blank or the header again."""
        if cells.num_columns != len(self.header):
            return False
        if pc.any(pc.equal(cells.column(0), self.header[0])).as_py() and (
            self.header[0] or not any(self.header[1:]) or pc.any(pc.equal(cells.column(1), self.header[1])).as_py()
        ):
            return False
        return any(pc.min(pc.binary_length(pc.utf8_trim(each, PADDING))).as_py() for each in cells.columns)

    def _usable(self, numbers: list[int], rows: list[list[str]]) -> Batch:
        width, kept = len(self.header), {}
        for number, row in zip(numbers, rows, strict=True):
            if not ((row and row[0].strip(PADDING)) or "".join(row).strip(PADDING)) or row == self.header:
                continue
            if len(row) > width and "".join(row[width:]).strip(PADDING):
                self.read_report.rows += 1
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
        filled = [(at, cell) for at, cell in enumerate(row) if cell.strip(PADDING)]
        (at, label), others = filled[0], filled[1:]
        if not values.TOTAL.fullmatch(fold(label[:40])) or any(
            re.search(r"^[^=]*[^\W\d_]{3}", cell) for _, cell in others
        ):
            return False
        # Total is a firm too: in the name's column it needs the company of nothing but sums.
        key_columns = {self.positions.get(name) for name in ("nip", "regon", "province", "id")}
        is_name = at in (self.positions.get("name"), self.positions.get("employer"))
        return not is_name or ":" in label or (len(row) > 1 and not any(at in key_columns for at, _ in others))

    def _lose(self, number: int, reason: str) -> None:
        if self.layout.all_rows:
            raise RowError(self.path, number, "{reason}.", reason=reason)
        self.read_report.lose(number, reason)

    def _parse(self, batch: Batch, keep_cells: bool) -> pd.DataFrame:
        numbers, faults, columns = batch.numbers, dict[int, str](), {}
        for column in self.layout.columns:
            if column.name in self.positions:
                columns[column.name] = self.parser.column(
                    column, self._cells(column.name, batch.cells), numbers, faults
                )
            else:
                columns[column.name] = pa.repeat("", len(numbers)) if column.blank == "" else pa.nulls(len(numbers))
        for need in self.layout.filled:
            is_blank = np.logical_and.reduce([_is_blank(columns[name]) for name in need.split("|")])
            for number in numbers[is_blank].tolist():
                faults.setdefault(number, _lacking(need.split("|")))
        table = pd.DataFrame({name: _series(each) for name, each in columns.items()}, numbers)
        if keep_cells:
            table["cells"] = np.fromiter(rows_of(batch.cells), object)
        self.read_report.rows += len(numbers)
        for number in sorted(faults):
            self._lose(number, faults[number])
        return table.drop(list(faults)) if faults else table

    def _cells(self, name: str, table: pa.Table) -> pa.Array:
        cells = table.column(self.positions[name]).combine_chunks()
        for spare in self._spares[name]:
            cells = pc.if_else(pc.equal(pc.utf8_trim(cells, PADDING), ""), table.column(spare).combine_chunks(), cells)
        return cells
