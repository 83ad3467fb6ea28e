"""Writing a table in the format that its file name asks for. Text stays text in all of them."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pandas as pd

from linkage.errors import UserError
from linkage.messages import _
from wakat.system import is_terminal, may_write

FORMATS = (".csv", ".xlsx", ".parquet", ".dta")
Choices = Mapping[str, Sequence[str]]
_MOST_SHEET_ROWS = 1_048_575
_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def check_output(path: Path | None, formats: tuple[str, ...] = FORMATS, inputs: Iterable[Path] = ()) -> None:
    """Fail before the work, not after it."""
    if path is None:
        return
    if path.suffix.lower() not in formats:
        raise UserError(
            "Cannot tell a format from the name {path}. End it with one of: {list}.", path=path, list=", ".join(formats)
        )
    if not path.parent.is_dir():
        raise UserError("The folder {parent} does not exist. Create it, or write somewhere else.", parent=path.parent)
    if any(path.resolve() == other.resolve() for other in inputs):
        raise UserError("{path} is an input of this command. Write to another file.", path=path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write in full, which only then takes the place of `path`."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if target.exists() and not may_write(target):
            raise PermissionError(13, _("it is read-only, or open in another program"))
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise UserError(
            "Cannot write {path}: {strerror}. Any earlier file is as it was; free some space, close the "
            "file in other programs, or write somewhere else.",
            path=path,
            strerror=error.strerror or error,
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def write_table(table: pd.DataFrame, path: Path | None, polish: bool = False, choices: Choices | None = None) -> None:
    """With no path, CSV goes to standard output. `polish` gives a CSV semicolons and decimal commas.

    `choices` gives columns of a workbook a drop-down list.
    """
    if path is None:
        _write_csv(table, sys.stdout, polish, is_terminal=is_terminal(sys.stdout))
        return
    check_output(path)
    with replacing(path) as draft:
        match path.suffix.lower():
            case ".csv":
                # Without the mark, a spreadsheet takes UTF-8 for Windows-1250.
                with draft.open("w", encoding="utf-8-sig", newline="") as file:
                    _write_csv(table, file, polish)
            case ".xlsx":
                _write_workbook(table, draft, choices or {})
            case ".parquet":
                table.to_parquet(draft, index=False)
            case _:
                _write_stata(table, draft)


def _texts(table: pd.DataFrame) -> list[str]:
    return [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]


def as_text(cell: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return _FORMULA.sub("'", cell)


def _write_csv(table: pd.DataFrame, file: IO[str], polish: bool, is_terminal: bool = False) -> None:
    def guard(value: object) -> object:
        if not isinstance(value, str):
            return value
        return as_text(_CONTROL.sub(" ", value) if is_terminal else value)

    guarded = table.assign(**{name: table[name].astype(object).map(guard) for name in _texts(table)})
    guarded.rename(columns=guard).to_csv(
        file,
        index=False,
        sep=";" if polish else ",",
        decimal="," if polish else ".",
        lineterminator="\r\n" if file is not sys.stdout else "\n",
    )


def _write_workbook(table: pd.DataFrame, path: Path, choices: Choices) -> None:
    import xlsxwriter

    if len(table) > _MOST_SHEET_ROWS:
        raise UserError(
            "{count:,} rows do not fit a sheet. Write .csv or .parquet, or choose a --quarter.", count=len(table)
        )
    book = xlsxwriter.Workbook(str(path), {"constant_memory": True})
    sheet, as_text, bold = book.add_worksheet(), book.add_format({"num_format": "@"}), book.add_format({"bold": True})
    texts = _texts(table)
    for at, name in enumerate(table):
        widest = max([len(name), *(len(str(value)) for value in table[name].head(200))])
        # A text format on the whole column also keeps the zeros of what a clerk types in later.
        sheet.set_column(at, at, min(50, widest + 3), as_text if name in texts else None)
        sheet.write_string(0, at, name, bold)
        if name in choices:  # Other words, such as the Polish ones, may still be typed.
            listed = {"validate": "list", "source": list(choices[name]), "show_error": False}
            sheet.data_validation(1, at, max(1, len(table)), at, listed)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    for number, row in enumerate(table.itertuples(index=False, name=None), 1):
        for at, value in enumerate(row):
            if isinstance(value, str):
                if value:
                    sheet.write_string(number, at, value, as_text)
            elif not pd.isna(value):
                sheet.write_number(number, at, value)
    save_workbook(book)


def save_workbook(book: Any) -> None:
    """A failure is the system's own error, which `replacing` explains."""
    from xlsxwriter.exceptions import FileCreateError

    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _write_stata(table: pd.DataFrame, path: Path) -> None:
    texts = _texts(table)
    plain = table.assign(
        **{name: table[name].astype(object).fillna("") for name in texts},
        **{name: table[name].astype(float) for name in table if name not in texts and table[name].hasnans},
    )
    long = [name for name in texts if len(plain) and plain[name].str.len().max() > 100]
    if not len(plain):
        plain = plain.astype(dict.fromkeys(texts, float))  # pandas cannot type an empty text column for Stata.
    plain.to_stata(path, write_index=False, version=118, convert_strl=long)
