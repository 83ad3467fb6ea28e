"""Format 3: frames, editions that share rows, classifications, employers' addresses, job boards, survey responses."""

from sqlite_utils import Database

from wakat.workspace.migrations.format_1 import run_script


def third_format(db: Database) -> None:
    run_script(
        db,
        """
        CREATE TABLE frames (
            import INTEGER PRIMARY KEY,
            start INTEGER NOT NULL,  -- its first quarter, or 0 for always
            size INTEGER NOT NULL,
            nace_version TEXT NOT NULL,  -- '' if it gives no sections
            rows BLOB NOT NULL  -- Parquet: row, regon, nip, size, sector, nace
        );
        CREATE TABLE frame_members (
            frame INTEGER NOT NULL, entity INTEGER NOT NULL, size TEXT NOT NULL, sector TEXT NOT NULL,
            nace TEXT NOT NULL, PRIMARY KEY (frame, entity)
        ) WITHOUT ROWID;
        ALTER TABLE editions ADD COLUMN nace_version TEXT NOT NULL DEFAULT '2007';
        ALTER TABLE mentions ADD COLUMN seat_province TEXT NOT NULL DEFAULT '';
        ALTER TABLE mentions ADD COLUMN seat_town TEXT NOT NULL DEFAULT '';
        ALTER TABLE ads RENAME COLUMN in_cbop TO source;
        UPDATE ads SET source = iif(source, 'cbop', 'pracuj');
        DROP TABLE index_parts;
        INSERT INTO entity_search (entity_search, rank) VALUES ('hashsize', 16777216);  -- fewer merges at an import
        CREATE TABLE scores (edition INTEGER PRIMARY KEY, stamp TEXT NOT NULL, data BLOB NOT NULL);
        CREATE TABLE fingerprints (edition INTEGER PRIMARY KEY, data BLOB NOT NULL);
        CREATE TABLE shared_rows (
            id INTEGER PRIMARY KEY,  -- the first of a run of entities that an earlier edition has just so
            edition INTEGER NOT NULL,
            stored INTEGER NOT NULL,  -- the id under which that first one is in `entities`
            length INTEGER NOT NULL
        );
        CREATE INDEX shared_rows_by_stored ON shared_rows (edition, stored);
        CREATE TABLE responses (
            quarter INTEGER NOT NULL, unit TEXT NOT NULL, import INTEGER NOT NULL, regon TEXT NOT NULL,
            nip TEXT NOT NULL, vacancies REAL NOT NULL, weight REAL NOT NULL, told_office INTEGER,
            PRIMARY KEY (quarter, unit, import)
        ) WITHOUT ROWID
        """,
    )
