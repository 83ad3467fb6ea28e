"""A document's tables as one workbook, with a sheet of contents. Numbers are numbers, and text stays text."""

import re
import textwrap
from pathlib import Path
from typing import Any

import xlsxwriter

from linkage.messages import MISSING, Number, _, fact_of, figure
from linkage.translator import Translator
from wakat.files.writer import save_workbook
from wakat.reporting.documents.document import Document, Paragraph
from wakat.reporting.documents.downloads import split_columns
from wakat.reporting.estimate_tables import ReportTable
from wakat.terminal import plain

_SPEC = re.compile(r"(?P<sign>\+?),?(?:\.(?P<decimals>\d+))?(?P<kind>[dfg%]?)")
_LONGEST_NAME = 31  # Of a sheet.
_BLUE, _TEXT_WIDTH, _LINE = "#14548c", 110, 15


def write_workbook(report: Document, path: Path) -> None:
    book = _Book(xlsxwriter.Workbook(str(path)), report.words)
    book.write(report)
    save_workbook(book.book)


class _Book:
    def __init__(self, book: Any, words: Translator) -> None:
        self.book, self.words = book, words
        self._formats: dict[str, Any] = {}

    def _format(self, **properties: object) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def _text(self, value: object) -> str:
        return plain(self.words.show(fact_of(value) if isinstance(value, str) else value))

    def write(self, report: Document) -> None:
        name, headline = self._text(_("Contents")), report.headline
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, _TEXT_WIDTH)
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, self._text(headline.title), self._format(bold=True, font_size=15, font_color=_BLUE))
        row, tables = 1, 0
        for line in headline.lines():
            self._paragraph(sheet, row := row + 1, self._text(line))
        for title, parts in report.sections.items():
            if paragraphs := [paragraph for paragraph in parts if isinstance(paragraph, ReportTable | Paragraph)]:
                sheet.write_string(row := row + 2, 0, self._text(title), self._format(bold=True, font_color=_BLUE))
            for part in paragraphs:
                if isinstance(part, Paragraph):
                    text = ". ".join(filter(None, (self._text(part.heading), self._text(part.text))))
                    self._paragraph(sheet, row := row + 1, plain(text))
                else:
                    label = f"{(tables := tables + 1)}. {self._text(part.title)}"
                    sheet.write_url(
                        row := row + 1, 0, f"internal:'{self._table(part, tables, label, name)}'!A1", string=label
                    )

    def _paragraph(self, sheet: Any, row: int, text: str) -> None:
        sheet.set_row(row, _LINE * len(textwrap.wrap(text, _TEXT_WIDTH - 10)) + 3)  # Not every program fits it itself.
        sheet.write_string(row, 0, text, self._format(text_wrap=True))

    def _table(self, grid: ReportTable, number: int, label: str, contents: str) -> str:
        """Return the sheet's name, which has whole words, and none of the characters that Excel forbids."""
        title = (
            re.sub(r"[][*?/\\]", " ", self._text(grid.short_title or grid.title)).replace("'", "’").replace(":", ",")
        )
        sheet = self.book.add_worksheet(name := textwrap.shorten(f"{number}. {title}", _LONGEST_NAME, placeholder="…"))
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, label, self._format(bold=True, font_size=13, font_color=_BLUE))
        sheet.write_url(1, 0, f"internal:'{contents}'!A1", string=contents)
        columns = split_columns(grid)
        for at, (heading, *cells) in enumerate(columns):
            is_numeric = any([self._cell(sheet, row, at, cell) for row, cell in enumerate(cells, 4)])  # noqa: C419
            align = "right" if is_numeric else "left"
            heading = self._text(heading)
            sheet.write_string(
                3,
                at,
                heading,
                self._format(
                    bold=True,
                    bottom=1,
                    text_wrap=True,
                    align=align,
                    valign="bottom",
                    indent=int(at > 0 and not is_numeric),
                    bg_color="#e8f0f8",
                ),
            )
            widest = max(map(len, [*heading.split(), heading[:14], *map(self._text, cells)]))
            sheet.set_column(at, at, min(70, widest + 3))
        if grid.note:
            row, last = len(grid.rows) + 5, max(3, len(columns) - 1)
            sheet.merge_range(
                row, 0, row + 5, last, "", note := self._format(text_wrap=True, italic=True, font_color="#555555")
            )
            sheet.write_string(row, 0, self._text(grid.note), note)
        sheet.set_row(3, 3 * _LINE)
        sheet.freeze_panes(4, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return name

    def _cell(self, sheet: Any, row: int, column: int, cell: object) -> bool:
        """Whether it is a number. A plain string may be the user's text, such as a period called 2018."""
        if isinstance(cell, int):
            cell = figure(cell)
        if not isinstance(cell, Number):
            style = self._format(align="right" if cell is MISSING else "left", indent=int(column > 0))
            sheet.write_string(row, column, self._text(cell), style)
            return False
        value, pattern = _as_shown(cell)
        sheet.write_number(row, column, value, self._format(num_format=pattern))
        return True


def _as_shown(number: Number) -> tuple[float, str]:
    """Its value to the digits that the page has, and the spreadsheet's format for them.

    >>> _as_shown(figure(-0.1234, "+.1%")), _as_shown(figure(1234.6, mark="*"))
    ((-0.123, '+#,##0.0%;-#,##0.0%;#,##0.0%'), (1235.0, '#,##0" *"'))
    """
    spec = _SPEC.fullmatch(number.spec)
    if spec is None or spec["kind"] == "g":
        return number.value, "General"
    decimals, is_percent = int(spec["decimals"] or 0), spec["kind"] == "%"
    pattern = "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if is_percent else "")
    pattern += f'" {number.mark}"' if number.mark else ""
    signed = f"+{pattern};-{pattern};{pattern}" if spec["sign"] else pattern
    return round(float(number.value), decimals + (2 if is_percent else 0)), signed
