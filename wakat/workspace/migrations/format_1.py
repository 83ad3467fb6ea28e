"""Format 1: every table of a first quarter."""

from sqlite_utils import Database

from review import tables


def run_script(db: Database, script: str) -> None:
    # One statement at a time, because executescript would commit the migration half done.
    for statement in script.split(";"):
        db.execute(statement)


def first_format(db: Database) -> None:
    run_script(
        db,
        """
        CREATE TABLE imports (
            id INTEGER PRIMARY KEY, kind TEXT NOT NULL, file TEXT NOT NULL, sha256 TEXT NOT NULL,
            options TEXT NOT NULL, rows INTEGER NOT NULL DEFAULT 0, set_aside INTEGER NOT NULL DEFAULT 0,
            imported_at TEXT NOT NULL
        );
        CREATE INDEX imports_by_content ON imports (sha256);
        CREATE TABLE set_aside (import INTEGER NOT NULL, row INTEGER NOT NULL, reason TEXT NOT NULL);
        CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL);

        CREATE TABLE editions (
            id INTEGER PRIMARY KEY,
            start INTEGER NOT NULL,  -- its first quarter, or 0 for always
            digest TEXT NOT NULL, entities INTEGER NOT NULL, is_current INTEGER NOT NULL
        );
        CREATE TABLE entities (
            id INTEGER PRIMARY KEY,  -- edition * 2^24 + the row in that edition's index
            regon TEXT NOT NULL, nip TEXT NOT NULL, name TEXT NOT NULL, province TEXT NOT NULL, town TEXT NOT NULL,
            size TEXT NOT NULL, sector TEXT NOT NULL, nace TEXT NOT NULL
        );
        CREATE INDEX entities_by_regon ON entities (regon) WHERE regon != '';
        CREATE INDEX entities_by_nip ON entities (nip) WHERE nip != '';
        CREATE TABLE other_names (entity INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (entity, name));
        CREATE TABLE index_parts (
            edition INTEGER NOT NULL, stamp TEXT NOT NULL, name TEXT NOT NULL, dtype TEXT NOT NULL,
            part INTEGER NOT NULL, checksum INTEGER NOT NULL, data BLOB NOT NULL
        );

        CREATE TABLE mentions (
            id INTEGER PRIMARY KEY,  -- a hash of how an ad names and places its employer
            source TEXT NOT NULL, employer TEXT NOT NULL,  -- the employer's key, or '' if it is hidden
            name TEXT NOT NULL, company_id TEXT NOT NULL, nip TEXT NOT NULL, regon TEXT NOT NULL,
            text_nips TEXT NOT NULL, province TEXT NOT NULL, town TEXT NOT NULL, is_foreign INTEGER NOT NULL,
            ads INTEGER NOT NULL DEFAULT 0, first_quarter INTEGER, last_quarter INTEGER
        );
        CREATE INDEX mentions_by_employer ON mentions (employer);
        CREATE TABLE ads (
            source TEXT NOT NULL, id TEXT NOT NULL, mention INTEGER NOT NULL,
            quarter INTEGER NOT NULL,  -- year * 4 + quarter - 1, of the first quarter end since publication
            open_quarters INTEGER NOT NULL, flaw TEXT NOT NULL,
            published INTEGER, expires INTEGER, archived INTEGER,  -- days since 1970-01-01
            vacancies INTEGER,
            seen INTEGER NOT NULL, import INTEGER NOT NULL, version TEXT NOT NULL,  -- which copy of an ad stands
            url TEXT NOT NULL, title TEXT NOT NULL, country TEXT NOT NULL, contract TEXT NOT NULL,
            level TEXT NOT NULL, description TEXT NOT NULL
        );
        CREATE UNIQUE INDEX ads_by_id ON ads (source, id);
        CREATE INDEX ads_by_mention ON ads (mention, quarter, open_quarters);
        CREATE INDEX open_ads ON ads (flaw, quarter, open_quarters, published, mention, vacancies)
            WHERE open_quarters > 0;
        CREATE TABLE survey (
            period TEXT NOT NULL, stratum TEXT NOT NULL, estimate REAL NOT NULL, se REAL, PRIMARY KEY (period, stratum)
        );

        CREATE TABLE links (
            id INTEGER PRIMARY KEY,  -- a hash of the next four
            edition INTEGER NOT NULL, source TEXT NOT NULL, employer TEXT NOT NULL,
            province TEXT NOT NULL,  -- '*' unless namesakes make each province a case of its own
            name TEXT NOT NULL, ads INTEGER NOT NULL, status TEXT NOT NULL, probability REAL NOT NULL, entity INTEGER,
            evidence TEXT NOT NULL, conflict TEXT NOT NULL, fit REAL NOT NULL, model TEXT NOT NULL,
            presence REAL,  -- what it says of the share of employers that the register lacks
            fingerprint INTEGER NOT NULL  -- of all the evidence, to tell when linking again is of use
        );
        CREATE INDEX links_by_employer ON links (employer, source);
        CREATE INDEX links_by_entity ON links (entity);
        CREATE TABLE candidates (
            link INTEGER NOT NULL, rank INTEGER NOT NULL, entity INTEGER NOT NULL, probability REAL NOT NULL,
            reasons TEXT NOT NULL, PRIMARY KEY (link, rank)
        ) WITHOUT ROWID;
        CREATE TABLE mention_links (
            link INTEGER NOT NULL, mention INTEGER NOT NULL, PRIMARY KEY (link, mention)
        ) WITHOUT ROWID;

        CREATE TABLE aliases (key TEXT PRIMARY KEY, name TEXT NOT NULL, nip TEXT NOT NULL, regon TEXT NOT NULL);

        CREATE TABLE pages (
            kind TEXT NOT NULL, key TEXT NOT NULL, url TEXT NOT NULL, fetched_at TEXT NOT NULL, context TEXT NOT NULL,
            fault TEXT NOT NULL,
            parsed INTEGER NOT NULL,  -- the version of the parser that last read it
            body BLOB NOT NULL,  -- zlib
            PRIMARY KEY (kind, key)
        );
        CREATE INDEX pages_by_parser ON pages (kind, parsed);
        CREATE TABLE profiles (company_id TEXT PRIMARY KEY, nips TEXT NOT NULL);
        CREATE TABLE snapshots (scope TEXT NOT NULL, day INTEGER NOT NULL, PRIMARY KEY (scope, day));
        CREATE TABLE sightings (
            offer TEXT NOT NULL, scope TEXT NOT NULL,
            ended INTEGER NOT NULL,  -- the last day on which a snapshot showed it as archived, or 0
            PRIMARY KEY (offer, scope)
        ) WITHOUT ROWID;
        CREATE TABLE calls (
            service TEXT NOT NULL, day TEXT NOT NULL, count INTEGER NOT NULL, PRIMARY KEY (service, day)
        );
        CREATE TABLE answers (
            service TEXT NOT NULL, question TEXT NOT NULL, answer TEXT NOT NULL, asked_at TEXT NOT NULL,
            PRIMARY KEY (service, question)
        );
        CREATE TABLE lookups (
            employer TEXT NOT NULL, province TEXT NOT NULL, looked_at TEXT NOT NULL, PRIMARY KEY (employer, province)
        );
        CREATE TABLE leads (
            employer TEXT NOT NULL, province TEXT NOT NULL, nip TEXT NOT NULL, regon TEXT NOT NULL, name TEXT NOT NULL,
            names_employer INTEGER NOT NULL, pages TEXT NOT NULL, PRIMARY KEY (employer, province, nip, regon, name)
        )
        """,
    )
    for statement in (*tables.DECISIONS, *tables.DESK):
        db.execute(statement)
