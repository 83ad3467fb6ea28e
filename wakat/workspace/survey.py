"""Owns `survey` and `survey_domains`: the survey's published estimates, by stratum and by domain."""

from collections.abc import Iterable
from typing import NamedTuple

from wakat.workspace import bulk
from wakat.workspace.database import Connection
from wakat.workspace.imports import IN_FORCE, ORDER


class SurveyFigure(NamedTuple):
    period: str
    stratum: str
    estimate: float
    se: float | None


class SurveyDomain(NamedTuple):
    period: str
    variable: str
    value: str  # Several with + between them, where the table pools them.
    estimate: float
    se: float | None
    nace_version: str  # "" for other variables than nace.


def _figures(db: Connection, where: str, *parameters: object) -> list[SurveyFigure]:
    """A later import corrects a figure."""
    sql = f"SELECT period, stratum, estimate, se FROM survey WHERE {where} ORDER BY {ORDER}"
    return list({row[:2]: SurveyFigure(*row) for row in db.execute(sql, parameters)}.values())


def stored_survey(db: Connection) -> list[SurveyFigure]:
    return _figures(db, IN_FORCE)


def survey_in(db: Connection, periods: Iterable[str]) -> list[SurveyFigure]:
    return _figures(db, f"period IN {bulk.GIVEN} AND {IN_FORCE}", bulk.given(periods))


def stored_domains(db: Connection) -> list[SurveyDomain]:
    """A later import's table of one period and variable takes the place of the earlier one, whole."""
    columns = ", ".join(SurveyDomain._fields)
    rows = db.execute(f"SELECT import, {columns} FROM survey_domains WHERE {IN_FORCE} ORDER BY {ORDER}").fetchall()
    latest = {(period, variable): number for number, period, variable, *_rest in rows}
    return sorted(SurveyDomain(*row) for number, *row in rows if latest[row[0], row[1]] == number)


def add_figures(db: Connection, number: int, figures: Iterable[SurveyFigure], domains: Iterable[SurveyDomain]) -> None:
    db.executemany("INSERT INTO survey VALUES (?, ?, ?, ?, ?)", ((*figure, number) for figure in figures))
    db.executemany("INSERT INTO survey_domains VALUES (?, ?, ?, ?, ?, ?, ?)", ((*row, number) for row in domains))
