"""Format 6: the order in which imports count, what `run` has read under which keys, and the settings of audits."""

import hashlib
import re
from collections import defaultdict
from itertools import pairwise

from sqlite_utils import Database

from review import tables
from wakat.workspace.migrations.format_1 import run_script


def sixth_format(db: Database) -> None:
    for statement in tables.AUDIT_SETTINGS:
        db.execute(statement)
    run_script(
        db,
        """
        ALTER TABLE imports ADD COLUMN position INTEGER;  -- of two imports that disagree, the later in this order wins
        ALTER TABLE imports ADD COLUMN basis INTEGER;  -- of a part of a register: the import that began its edition
        ALTER TABLE imports ADD COLUMN is_superseded INTEGER NOT NULL DEFAULT 0;  -- withdrawn, but not by a person
        UPDATE imports SET position = id, basis = iif(kind = 'register', id, NULL);
        CREATE TABLE readings (  -- which import holds a content that `run` has read under a source's keys
            content TEXT NOT NULL, kind TEXT NOT NULL, source_keys TEXT NOT NULL, import INTEGER,
            UNIQUE (content, kind, source_keys, import)
        );
        ALTER TABLE source_files RENAME TO old_source_files;
        CREATE TABLE source_files (  -- what `run` last found under each name
            path TEXT PRIMARY KEY, stamp TEXT NOT NULL, content TEXT NOT NULL, is_present INTEGER NOT NULL
        );
        INSERT INTO settings SELECT 'flag ' || name, value FROM settings
        WHERE name = 'link_at' AND value != 'auto' OR name = 'review_at' AND value != 0.04
        """,
    )
    _join_local_units(db)
    _readings(db)
    db.execute("DROP TABLE old_source_files")


def _join_local_units(db: Database) -> None:
    """Units kept the label of their register's edition. So did the same rows when imported again with addresses."""
    rows = db.execute(
        """SELECT imports.id, start, substr(digest, 1, 8), edition, rows
        FROM imports JOIN editions ON edition = editions.id ORDER BY start, imports.id"""
    ).fetchall()
    for (earlier, *label, edition, count), (number, *own_label, own_edition, own_count) in pairwise(rows):
        if label == own_label and edition != own_edition and count != own_count:
            db.execute(
                "UPDATE imports SET basis = (SELECT basis FROM imports WHERE id = ?) WHERE id = ?", (earlier, number)
            )


def _readings(db: Database) -> None:
    """Where one content was read under several keys, it is not known which import has which. It is then read again."""
    keys: dict[tuple[str, str], set[str]] = defaultdict(set)
    files = db.execute("SELECT path, flags, stamp, sha256 FROM old_source_files ORDER BY rowid").fetchall()
    for path, flags, stamp, content in files:
        board = re.search(r"--source=(\S+)", flags)
        kind = board[1].lower().removesuffix(".pl") if board else flags.partition(" ")[0]
        keys[content, kind].add(flags)
        # A snapshot's content now includes the digits of its name, so CBOP's files are looked at again.
        db.execute("INSERT OR REPLACE INTO source_files VALUES (?, ?, ?, 1)", (path, stamp * (kind != "cbop"), content))
    imports = db.execute("SELECT id, kind, file, sha256, options FROM imports WHERE sha256 != ''").fetchall()
    contents = {number: hashlib.sha256(repr([sha256]).encode()).hexdigest() for number, _, _, sha256, _ in imports}
    unmatched = keys.keys() - {(contents[number], kind) for number, kind, *_rest in imports}
    folders_of_cbop = {flags for content, kind in unmatched if kind == "cbop" for flags in keys[content, kind]}
    for number, kind, name, _sha256, options in imports:
        content, is_snapshot = contents[number], kind == "cbop" and options.endswith(f" {name}")
        if flags := keys.get((content, kind)) or (is_snapshot and folders_of_cbop):
            content += f" {re.sub(r'[^0-9]', '', name)}" if is_snapshot else ""
            row = content, kind, min(flags) if len(flags) == 1 else "", number
            db.execute("INSERT INTO readings VALUES (?, ?, ?, ?)", row)
    for content, kind in sorted(unmatched):
        db.execute("INSERT INTO readings VALUES (?, ?, ?, NULL)", (content, kind, min(keys[content, kind])))
