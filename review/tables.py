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
