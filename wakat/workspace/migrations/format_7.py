"""Format 7: the survey's published tables by domain."""

from sqlite_utils import Database


def seventh_format(db: Database) -> None:
    db.execute(
        """CREATE TABLE survey_domains (
            period TEXT NOT NULL, variable TEXT NOT NULL,
            value TEXT NOT NULL,  -- several with + between them, where the table pools them
            estimate REAL NOT NULL, se REAL, nace_version TEXT NOT NULL, import INTEGER NOT NULL,
            PRIMARY KEY (period, variable, value, import)
        )"""
    )
