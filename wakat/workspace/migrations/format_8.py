"""Format 8: room for the fields of any further kind of evidence, and the statements that a link was weighed on."""

from sqlite_utils import Database


def eighth_format(db: Database) -> None:
    for table, column in (("entities", "more_fields"), ("mentions", "more_fields"), ("links", "statements")):
        db.execute(f"ALTER TABLE {table} ADD COLUMN {column} TEXT NOT NULL DEFAULT ''")
