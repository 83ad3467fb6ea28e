"""Format 2: facts remember their import, ads have versions, decisions their edition, and quarters can be closed."""

import hashlib
import zlib
from array import array
from collections import defaultdict
from itertools import pairwise

from sqlite_utils import Database

from wakat.workspace.migrations.format_1 import run_script


def second_format(db: Database) -> None:
    for step in (_imports, _editions, _figures, _pages, _ads, _decisions, _revisions):
        step(db)


def _imports(db: Database) -> None:
    run_script(
        db,
        """
        ALTER TABLE imports ADD COLUMN withdrawn_at TEXT NOT NULL DEFAULT '';
        ALTER TABLE imports ADD COLUMN is_exact INTEGER NOT NULL DEFAULT 1;
        ALTER TABLE imports ADD COLUMN edition INTEGER;
        UPDATE imports SET is_exact = 0
        """,
    )
    # Format 1 overwrote ads. An import can be taken back if it has replaced none, and came as a single file.
    for source in ("cbop", "pracuj"):
        if db.execute("SELECT 1 FROM ads WHERE source = ? AND seen != 0", (source,)).fetchone():
            continue
        owned = dict(db.execute("SELECT import, count(*) FROM ads WHERE source = ? GROUP BY 1", (source,)).fetchall())
        files = db.execute("SELECT id, rows FROM imports WHERE kind = ? ORDER BY id", (source,)).fetchall()
        for (number, rows), (following, _) in pairwise([*files, (None, 0)]):
            if owned.get(number) and (following is None or owned.get(following)):
                db.execute("UPDATE imports SET is_exact = 1 WHERE id = ?", (number,))
            if owned.get(number) != rows:
                break


def _editions(db: Database) -> None:
    run_script(
        db,
        """
        ALTER TABLE entities ADD COLUMN legal_form TEXT NOT NULL DEFAULT '';
        ALTER TABLE entities ADD COLUMN first_quarter INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE entities ADD COLUMN last_quarter INTEGER NOT NULL DEFAULT 40000
        """,
    )
    for start, current in db.execute("SELECT start, id FROM editions WHERE is_current").fetchall():
        sql = "SELECT id FROM imports WHERE kind = 'register' AND options LIKE ? ORDER BY id"
        files = [number for (number,) in db.execute(sql, (f"{start} %",))]
        editions = [each for (each,) in db.execute("SELECT id FROM editions WHERE start = ? ORDER BY id", (start,))]
        is_exact = len(files) == len(editions) and editions[-1] == current
        for number, edition in zip(files, editions, strict=True) if is_exact else [(files[-1], current)]:
            db.execute("UPDATE imports SET edition = ?, is_exact = ? WHERE id = ?", (edition, is_exact, number))


def _figures(db: Database) -> None:
    run_script(
        db,
        """
        ALTER TABLE aliases RENAME TO old_aliases;
        CREATE TABLE aliases (
            key TEXT NOT NULL, name TEXT NOT NULL, nip TEXT NOT NULL, regon TEXT NOT NULL, import INTEGER NOT NULL,
            PRIMARY KEY (key, import)
        );
        INSERT INTO aliases SELECT *, (SELECT max(id) FROM imports WHERE kind = 'aliases') FROM old_aliases;
        DROP TABLE old_aliases;
        ALTER TABLE survey RENAME TO old_survey;
        CREATE TABLE survey (
            period TEXT NOT NULL, stratum TEXT NOT NULL, estimate REAL NOT NULL, se REAL, import INTEGER NOT NULL,
            PRIMARY KEY (period, stratum, import)
        );
        INSERT INTO survey SELECT *, (SELECT max(id) FROM imports WHERE kind = 'survey') FROM old_survey;
        DROP TABLE old_survey;
        UPDATE imports SET is_exact = 1 WHERE kind IN (
            SELECT kind FROM imports WHERE kind IN ('aliases', 'survey') GROUP BY kind HAVING count(*) = 1
        )
        """,
    )


def _pages(db: Database) -> None:
    """Format 1 did not tell scrapes apart, so each source's pages become one."""
    run_script(
        db,
        """
        INSERT INTO imports (kind, file, sha256, options, rows, imported_at, is_exact)
        SELECT iif(kind = 'cbop', 'scrape cbop', 'scrape pracuj'), 'all scrapes under format 1', '', '', count(*),
            max(fetched_at), 0
        FROM pages GROUP BY 1;
        ALTER TABLE pages RENAME TO old_pages;
        CREATE TABLE pages (
            kind TEXT NOT NULL, key TEXT NOT NULL, import INTEGER NOT NULL, url TEXT NOT NULL, fetched_at TEXT NOT NULL,
            context TEXT NOT NULL, fault TEXT NOT NULL,
            parsed INTEGER NOT NULL,  -- the version of the parser that last read it
            body BLOB NOT NULL,  -- zlib
            PRIMARY KEY (kind, key, import)
        );
        INSERT INTO pages SELECT kind, key,
            (SELECT id FROM imports WHERE imports.kind = iif(old_pages.kind = 'cbop', 'scrape cbop', 'scrape pracuj')),
            url, fetched_at, context, fault, parsed, body
        FROM old_pages;
        DROP TABLE old_pages;
        CREATE INDEX pages_by_parser ON pages (kind, parsed, import);
        CREATE INDEX pages_by_import ON pages (import, kind);
        CREATE TABLE kept_offers (id INTEGER PRIMARY KEY, digest INTEGER NOT NULL UNIQUE, offer TEXT NOT NULL);
        ALTER TABLE profiles RENAME TO old_profiles;
        CREATE TABLE profiles (
            company_id TEXT NOT NULL, nips TEXT NOT NULL, legal_name TEXT NOT NULL, import INTEGER NOT NULL,
            PRIMARY KEY (company_id, import)
        );
        INSERT INTO profiles SELECT *, '', (SELECT id FROM imports WHERE kind = 'scrape pracuj') FROM old_profiles;
        DROP TABLE old_profiles
        """,
    )


def _ads(db: Database) -> None:
    db.conn.create_function(
        "digest_of", 1, lambda text: int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1, deterministic=True
    )
    run_script(
        db,
        """
        ALTER TABLE ads RENAME TO old_ads;
        ALTER TABLE sightings RENAME TO old_sightings;
        UPDATE old_ads SET import = (SELECT id FROM imports WHERE kind = 'scrape pracuj')
        WHERE source = 'pracuj' AND seen > 0 AND EXISTS (SELECT 1 FROM imports WHERE kind = 'scrape pracuj');
        UPDATE old_ads SET import = (SELECT id FROM imports WHERE kind = 'scrape cbop')
        WHERE source = 'cbop' AND import NOT IN (SELECT id FROM imports WHERE kind = 'cbop')
            AND EXISTS (SELECT 1 FROM imports WHERE kind = 'scrape cbop');
        CREATE TABLE ad_versions (
            version INTEGER PRIMARY KEY, source TEXT NOT NULL, id TEXT NOT NULL, wording INTEGER NOT NULL,
            flaw TEXT NOT NULL,
            published INTEGER, expires INTEGER, archived INTEGER,  -- days since 1970-01-01
            vacancies INTEGER, url TEXT NOT NULL, title TEXT NOT NULL, country TEXT NOT NULL, contract TEXT NOT NULL,
            level TEXT NOT NULL, description INTEGER NOT NULL
        );
        CREATE TABLE descriptions (id INTEGER PRIMARY KEY, digest INTEGER NOT NULL UNIQUE, text BLOB NOT NULL);
        INSERT OR IGNORE INTO descriptions SELECT NULL, digest_of(description), CAST(description AS BLOB) FROM old_ads;
        INSERT INTO ad_versions SELECT rowid, source, id, mention, flaw, published, expires, archived, vacancies, url,
            title, country, contract, level, (SELECT id FROM descriptions WHERE digest = digest_of(description))
        FROM old_ads;
        CREATE INDEX versions_by_id ON ad_versions (id, source);
        CREATE TABLE sightings (
            id INTEGER PRIMARY KEY, import INTEGER NOT NULL, source TEXT NOT NULL,
            day INTEGER NOT NULL,  -- 0 for a table's rows
            kind TEXT NOT NULL, scope TEXT NOT NULL, is_whole INTEGER NOT NULL, repeats INTEGER NOT NULL,
            highest INTEGER NOT NULL,
            versions BLOB NOT NULL  -- zlib of the gaps between the sorted numbers, as 64-bit integers
        );
        CREATE TABLE ads (
            version INTEGER NOT NULL,
            quarter INTEGER NOT NULL,  -- year * 4 + quarter - 1, of the first quarter end that this row describes
            open_quarters INTEGER NOT NULL, is_first INTEGER NOT NULL, in_cbop INTEGER NOT NULL,
            wording INTEGER NOT NULL, flaw TEXT NOT NULL, published INTEGER, expires INTEGER, archived INTEGER,
            vacancies INTEGER, import INTEGER NOT NULL,
            PRIMARY KEY (version, quarter)
        ) WITHOUT ROWID;
        INSERT INTO ads SELECT rowid, quarter, open_quarters, 1, source = 'cbop', mention, flaw, published, expires,
            archived, vacancies, import
        FROM old_ads;
        CREATE INDEX ads_by_wording ON ads (wording, quarter, open_quarters, is_first);
        CREATE INDEX sound_ads ON ads (quarter, published, wording) WHERE open_quarters > 0 AND flaw = ''
        """,
    )
    # Only each ad's last sighting is known, so no day counts as a whole snapshot. Ended offers are archived already.
    groups = defaultdict(list)
    for version, *group in db.execute(
        """SELECT old_ads.rowid, import, source, max(seen, 0), iif(seen < 0, 'brief', 'full'), coalesce(scope, '')
        FROM old_ads LEFT JOIN old_sightings ON offer = id AND source = 'cbop' ORDER BY 1"""
    ):
        groups[tuple(group)].append(version)
    for key, versions in sorted(groups.items()):
        gaps = array("q", (later - earlier for earlier, later in pairwise([0, *versions])))
        db.execute(
            "INSERT INTO sightings VALUES (NULL, ?, ?, ?, ?, ?, 0, 1, ?, ?)", (*key, versions[-1], zlib.compress(gaps))
        )
    run_script(db, "DROP TABLE old_ads; DROP TABLE old_sightings; DROP TABLE snapshots")


def _decisions(db: Database) -> None:
    """Under format 1 "not in the register" held in every edition, so it is taken to speak of all there were."""
    editions = db.execute("SELECT start, digest FROM editions WHERE is_current ORDER BY start")
    labels = " ".join(
        f"{f'{start // 4}Q{start % 4 + 1}' if start else 'first'}-{digest[:8]}" for start, digest in editions
    )
    (trigger,) = db.execute("SELECT sql FROM sqlite_master WHERE name = 'decisions_never_change'").fetchone()
    db.execute("ALTER TABLE decisions ADD COLUMN edition TEXT NOT NULL DEFAULT ''")
    db.execute("DROP TRIGGER decisions_never_change")
    db.execute("UPDATE decisions SET edition = ?", (labels,))
    db.execute(trigger)
    run_script(
        db,
        """
        CREATE TABLE former_keys (
            link INTEGER NOT NULL, source TEXT NOT NULL, key TEXT NOT NULL, PRIMARY KEY (link, key)
        ) WITHOUT ROWID;
        CREATE INDEX former_keys_by_key ON former_keys (key, source);
        ALTER TABLE audit_items ADD COLUMN employer TEXT NOT NULL DEFAULT '';
        ALTER TABLE audit_items ADD COLUMN province TEXT NOT NULL DEFAULT '';
        UPDATE audit_items SET employer = links.employer, province = links.province FROM links WHERE links.id = link
        """,
    )


def _revisions(db: Database) -> None:
    db.execute(
        """CREATE TABLE revisions (
            quarter INTEGER NOT NULL, number INTEGER NOT NULL, closed_at TEXT NOT NULL, note TEXT NOT NULL,
            figures TEXT NOT NULL,  -- JSON: settings, versions, estimates, and the report's counts
            rows BLOB NOT NULL,  -- zlib of JSON: the entities, and the ads behind them
            PRIMARY KEY (quarter, number)
        )"""
    )
    for event in ("UPDATE", "DELETE"):
        db.execute(
            f"""CREATE TRIGGER revisions_never_{event.lower()} BEFORE {event} ON revisions
            BEGIN SELECT raise(ABORT, 'a revision never changes'); END"""
        )
