"""Owns `survey`: the survey's published estimates."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from wakat.workspace.database import Connection
from wakat.workspace.imports import IN_FORCE


class SurveyFigure(NamedTuple):
    period: str
    stratum: str
    estimate: float
    se: float | None


def stored_survey(db: Connection) -> list[SurveyFigure]:
    rows = db.execute(f"SELECT period, stratum, estimate, se FROM survey WHERE {IN_FORCE} ORDER BY import")
    return list({row[:2]: SurveyFigure(*row) for row in rows}.values())


def add_figures(db: Connection, number: int, figures: Iterable[Sequence[Any]]) -> None:
    db.executemany("INSERT INTO survey VALUES (?, ?, ?, ?, ?)", ((*each, number) for each in figures))
