"""Owns `responses`: the survey's unit answers. They are statistical secrets, and only the estimator may read them."""

from typing import TYPE_CHECKING

from wakat.workspace import bulk
from wakat.workspace.database import Connection
from wakat.workspace.imports import IN_FORCE, POSITION

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["quarter", "unit", "import", "regon", "nip", "vacancies", "weight", "told_office"]


def add_responses(db: Connection, rows: "pd.DataFrame") -> None:
    bulk.insert(db, "INSERT INTO responses", rows[COLUMNS].astype(object).itertuples(index=False))


def responses_in(db: Connection, quarter: int) -> "pd.DataFrame":
    """A later import corrects a unit's answer."""
    sql = f"""SELECT unit, regon, nip, vacancies, weight, told_office, max({POSITION}) FROM responses
        WHERE quarter = ? AND {IN_FORCE} GROUP BY unit"""
    return bulk.frame(db, sql, quarter).astype({"told_office": float})


def imports_for(db: Connection, quarter: int) -> list[int]:
    sql = f"SELECT DISTINCT import FROM responses WHERE quarter = ? AND {IN_FORCE} ORDER BY 1"
    return [number for (number,) in db.execute(sql, (quarter,))]


def answered_quarters(db: Connection) -> list[int]:
    return [quarter for (quarter,) in db.execute(f"SELECT DISTINCT quarter FROM responses WHERE {IN_FORCE}")]
