"""Small tables of figures: counts, and the survey's estimates."""

from pathlib import Path

import pandas as pd

from estimation.model.cautions import PUBLIC_IN_ONE_ROW
from estimation.quarters import is_quarter
from estimation.settings import PUBLIC_APART
from linkage.errors import RowError, UserError
from linkage.messages import _
from wakat.files.columns import layouts
from wakat.files.figures.histories import periods_of, read_histories
from wakat.files.figures.totals import TotalRow, find_totals, listed, says_total
from wakat.files.options import ReadOptions
from wakat.files.read_report import ReadReport
from wakat.files.reader import Table


def read_figures(path: Path, layout: layouts.Layout, options: ReadOptions) -> tuple[pd.DataFrame, ReadReport]:
    """Of the rows that are sums, only a survey's totals for a period stay."""
    table, is_survey = Table(path, layout, options), layout is layouts.SURVEY
    rows = table.read()
    table.read_report.check_not_empty()
    rows["period"] = periods_of(rows)
    unnamed = rows.index[rows["stratum"] == ""]
    rows["stratum"] = rows["stratum"].replace("", "total" if is_survey else "no stratum")
    sums = find_totals(table, rows, rounding=0.5 * is_survey)
    for row in [] if is_survey else unnamed.difference(list(sums)):
        if not says_total(rows["period"][row]):
            raise RowError(path, row, "{reason}.", reason=_("it has no {column}", column="stratum"))
    for row, total_row in sorted(sums.items()):
        if is_survey and is_quarter(rows["period"][row]) and (total_row.is_of_period or _has_total(rows, row)):
            rows.loc[row, "stratum"] = "total" if total_row.is_of_period else rows["stratum"][row]
        else:
            table.read_report.note(row, _left_out(total_row))
            rows = rows.drop(row)
    for row in rows.index[~rows["period"].map(is_quarter)] if is_survey else ():
        table.read_report.lose(row, _('"{text}" is not a quarter such as 2018Q1', text=rows["period"][row][:40]))
        rows = rows.drop(row)
    table.read_report.check()
    for row, twice in rows[rows.duplicated(["period", "stratum"])].iterrows():
        raise RowError(path, row, "{stratum} stands twice in {period}. Keep one row.", **twice[["stratum", "period"]])
    return rows, table.read_report


def _has_total(rows: pd.DataFrame, row: int) -> bool:
    """A survey's subtotal may stand beside the period's total, since nothing is then added up."""
    return bool(((rows["period"] == rows["period"][row]) & (rows["stratum"] == "total")).drop(row).any())


def _left_out(total: TotalRow) -> str:
    if total.parts:
        return _("left out, as the sum of rows {parts}.", parts=listed(total.parts))
    return _("left out as a total, though the other rows do not add up to it.")


def read_counts(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, ReadReport]:
    """The paper's three cells, or else a table of histories: a 0/1 column for each list, and `count`."""
    rows, read_report = _read_either(path, options)
    for row in rows.index[rows["stratum"] == PUBLIC_APART]:
        raise RowError(path, row, "{reason}", reason=PUBLIC_IN_ONE_ROW)
    return rows, read_report


def _read_either(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, ReadReport]:
    try:
        return read_figures(path, layouts.COUNTS, options)
    except UserError as error:
        try:
            table = Table(path, layouts.HISTORIES, options)
        except UserError:
            raise error from None
    return read_histories(table), table.read_report
