"""Format 10: revisions in one layout and with their weights, no answers of the survey, and the files' names."""

from sqlite_utils import Database

from wakat.workspace.migrations.format_1 import run_script
from wakat.workspace.migrations.format_10.answers import move_answers_out
from wakat.workspace.migrations.format_10.flags import forget_flags


def tenth_format(db: Database) -> None:
    run_script(
        db,
        """
        DROP TRIGGER revisions_never_update;
        DROP TRIGGER revisions_never_delete;
        ALTER TABLE revisions RENAME TO old_revisions;
        CREATE TABLE revisions (
            quarter INTEGER NOT NULL, number INTEGER NOT NULL, closed_at TEXT NOT NULL, note TEXT NOT NULL,
            figures TEXT NOT NULL,  -- JSON: settings, versions, estimates, and the report's counts
            PRIMARY KEY (quarter, number)
        );
        CREATE TABLE revision_tables (  -- the entities, their weights, and the ads behind them
            quarter INTEGER NOT NULL, number INTEGER NOT NULL, name TEXT NOT NULL,
            content BLOB NOT NULL,  -- Parquet
            PRIMARY KEY (quarter, number, name)
        );
        ALTER TABLE imports ADD is_pkd_assumed INTEGER NOT NULL DEFAULT 0;  -- of a register's or a frame's letters
        ALTER TABLE frames ADD is_reply INTEGER NOT NULL DEFAULT 0;  -- to a list of identifiers
        ALTER TABLE readings ADD name TEXT NOT NULL DEFAULT '';  -- under which `run` last found the content
        UPDATE readings SET name = coalesce(
            (SELECT path FROM source_files WHERE content = readings.content ORDER BY is_present DESC), ''
        );
        UPDATE imports SET basis = id WHERE kind = 'frame'
        """,
    )
    if db.execute("SELECT 1 FROM old_revisions").fetchone():
        from wakat.workspace.migrations.format_10.records import convert_revisions

        convert_revisions(db.conn)
    move_answers_out(db.conn)
    forget_flags(db.conn)
    run_script(db, "DROP TABLE old_revisions; DROP TABLE responses")
    for table in ("revisions", "revision_tables"):
        for event in ("UPDATE", "DELETE"):
            db.execute(
                f"""CREATE TRIGGER {table}_never_{event.lower()} BEFORE {event} ON {table}
                BEGIN SELECT raise(ABORT, 'a revision never changes'); END"""
            )
