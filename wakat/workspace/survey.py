"""Owns `survey`: the survey's published estimates."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from estimation.quarters import quarter_label
from wakat.workspace import bulk
from wakat.workspace.database import Connection
from wakat.workspace.imports import IN_FORCE, POSITION


class SurveyFigure(NamedTuple):
    period: str
    stratum: str
    estimate: float
    se: float | None


def _figures(db: Connection, where: str, *parameters: object) -> list[SurveyFigure]:
    """A later import corrects a figure."""
    sql = f"SELECT period, stratum, estimate, se FROM survey WHERE {where} ORDER BY {POSITION}"
    return list({row[:2]: SurveyFigure(*row) for row in db.execute(sql, parameters)}.values())


def stored_survey(db: Connection) -> list[SurveyFigure]:
    return _figures(db, IN_FORCE)


def survey_in(db: Connection, quarter: int) -> list[SurveyFigure]:
    return _figures(db, f"period = ? AND {IN_FORCE}", quarter_label(quarter))


def survey_of_imports(db: Connection, quarter: int, imports: list[int]) -> list[SurveyFigure]:
    """Whether or not they have been withdrawn since."""
    return _figures(db, f"period = ? AND import IN {bulk.GIVEN}", quarter_label(quarter), bulk.given(imports))


def add_figures(db: Connection, number: int, figures: Iterable[Sequence[Any]]) -> None:
    db.executemany("INSERT INTO survey VALUES (?, ?, ?, ?, ?)", ((*each, number) for each in figures))
