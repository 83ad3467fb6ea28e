"""Format 3: frames, classifications of industry, employers' own addresses, any number of lists, survey responses."""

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
        CREATE TABLE responses (
            quarter INTEGER NOT NULL, unit TEXT NOT NULL, import INTEGER NOT NULL, regon TEXT NOT NULL,
            nip TEXT NOT NULL, vacancies REAL NOT NULL, weight REAL NOT NULL, told_office INTEGER,
            PRIMARY KEY (quarter, unit, import)
        ) WITHOUT ROWID
        """,
    )
