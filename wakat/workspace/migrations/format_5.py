"""Format 5: how each decision was made, the files that `run` has imported, and links found by edition."""

from sqlite_utils import Database

from review import tables
from wakat.workspace.migrations.format_1 import run_script


def fifth_format(db: Database) -> None:
    for statement in tables.PAGES:
        db.execute(statement)
    run_script(
        db,
        """
        CREATE INDEX links_by_edition ON links (edition);
        CREATE TABLE source_files (  -- what `run` has imported
            path TEXT, flags TEXT, stamp TEXT NOT NULL, sha256 TEXT NOT NULL, PRIMARY KEY (path, flags)
        )
        """,
    )
