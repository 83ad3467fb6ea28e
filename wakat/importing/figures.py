"""Small tables of figures: counts, and the survey's estimates. Owns `survey`."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from linkage.language.messages import _
from wakat.errors import UserError
from wakat.files import layouts
from wakat.files.account import Account
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.files.unpacking import digest
from wakat.importing.summary import Imported
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import IN_FORCE, is_repeat, record_import


def _read(path: Path, layout: layouts.Layout, options: ReadOptions) -> tuple[pd.DataFrame, Account]:
    table = Table(path, layout, options)
    rows = table.read()
    if rows.empty:
        raise UserError(_("{path} has a header but no rows. Check that it was saved whole.", path=path))
    # Merged cells in a sheet give a period once, beside its first stratum.
    rows["period"] = (
        rows["period"].mask(rows["period"] == "").ffill().fillna("all") if (rows["period"] != "").any() else "all"
    )
    rows["stratum"] = rows["stratum"].replace("", "total")
    if len(twice := rows[rows.duplicated(["period", "stratum"])]):
        first = twice.iloc[0]
        raise UserError(
            _(
                "{path}, row {index}: {stratum} stands twice in {period}. Keep one row.",
                path=path,
                index=twice.index[0],
                stratum=first["stratum"],
                period=first["period"],
            )
        )
    return rows, table.account


def read_counts(path: Path, options: ReadOptions) -> pd.DataFrame:
    rows, _ = _read(path, layouts.COUNTS, options)
    return rows[(rows["stratum"] != "total") | ~rows["period"].duplicated(keep=False)]


def read_survey(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, Account]:
    return _read(path, layouts.SURVEY, options)


def import_survey(db: Connection, path: Path, options: ReadOptions) -> Imported:
    rows, account = read_survey(path, options)
    result = Imported()
    result.add(account)
    with transaction(db):
        before = len(stored_survey(db))
        if not is_repeat(db, "survey", sha256 := digest(path), str(options)):
            number = record_import(db, "survey", path, sha256, str(options), account)
            db.executemany("INSERT INTO survey VALUES (?, ?, ?, ?, ?)", rows.assign(n=number).itertuples(index=False))
        result.new = len(stored_survey(db)) - before
    return result


class SurveyFigure(NamedTuple):
    period: str
    stratum: str
    estimate: float
    se: float | None


def stored_survey(db: Connection) -> list[SurveyFigure]:
    rows = db.execute(f"SELECT period, stratum, estimate, se FROM survey WHERE {IN_FORCE} ORDER BY import")
    return list({row[:2]: SurveyFigure(*row) for row in rows}.values())
