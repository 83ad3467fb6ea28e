"""The tables that review owns, as scripts for the workspace's migrations. A released script never changes."""

DECISIONS = (
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY, uid TEXT NOT NULL UNIQUE, source TEXT NOT NULL, employer TEXT NOT NULL,
        province TEXT NOT NULL, name TEXT NOT NULL, verdict TEXT NOT NULL, regon TEXT NOT NULL, nip TEXT NOT NULL,
        clerk TEXT NOT NULL, decided_at TEXT NOT NULL, note TEXT NOT NULL, replaces TEXT NOT NULL,
        since INTEGER NOT NULL
    )""",
    "CREATE INDEX decisions_by_employer ON decisions (employer, source)",
    """CREATE TRIGGER decisions_never_change BEFORE UPDATE ON decisions
    BEGIN SELECT raise(ABORT, 'decisions are only ever appended'); END""",
    """CREATE TRIGGER decisions_never_go BEFORE DELETE ON decisions
    BEGIN SELECT raise(ABORT, 'decisions are only ever appended'); END""",
)

DESK = (
    "CREATE TABLE leases (clerk TEXT PRIMARY KEY, link INTEGER NOT NULL, until REAL NOT NULL)",
    # The tokeniser drops accents, but to Unicode ł is a letter of its own.
    """CREATE VIEW entity_words AS
    SELECT id, replace(replace(name || ' ' || town, 'ł', 'l'), 'Ł', 'l') AS words FROM entities""",
    """CREATE VIRTUAL TABLE entity_search USING fts5 (
        words, content='entity_words', content_rowid='id', columnsize=0, detail=none, prefix='2 3',
        tokenize='unicode61 remove_diacritics 2'
    )""",
    """CREATE TABLE audits (
        id INTEGER PRIMARY KEY, quarter INTEGER NOT NULL, seed INTEGER NOT NULL, both_size INTEGER NOT NULL,
        pracuj_size INTEGER NOT NULL, unlinked_size INTEGER NOT NULL, counts TEXT NOT NULL, pools TEXT NOT NULL,
        drawn_at TEXT NOT NULL
    )""",
    """CREATE TABLE audit_items (
        audit INTEGER NOT NULL, link INTEGER NOT NULL, position INTEGER NOT NULL, kind TEXT NOT NULL, entity INTEGER,
        PRIMARY KEY (audit, link)
    )""",
    """CREATE TABLE audit_findings (
        id INTEGER PRIMARY KEY, audit INTEGER NOT NULL, link INTEGER NOT NULL, verdict TEXT NOT NULL, entity INTEGER,
        clerk TEXT NOT NULL, decision TEXT NOT NULL, found_at TEXT NOT NULL
    )""",
)

PAGES = (
    "ALTER TABLE decisions ADD COLUMN via TEXT NOT NULL DEFAULT ''",
    "DROP TABLE leases",
    "CREATE TABLE leases (clerk TEXT NOT NULL, link INTEGER NOT NULL, until REAL NOT NULL, PRIMARY KEY (clerk, link))",
)

AUDIT_SETTINGS = (
    "ALTER TABLE audits ADD COLUMN strata TEXT NOT NULL DEFAULT 'large'",
    "ALTER TABLE audits ADD COLUMN max_age INTEGER NOT NULL DEFAULT 30",
)
