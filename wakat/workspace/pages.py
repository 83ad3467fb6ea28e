"""Owns `pages` and `profiles`: whole pages as they were fetched, kept so that a mended parser needs no new fetch."""

import json
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from review.log import now
from wakat.workspace.database import Connection


class Page(NamedTuple):
    kind: str
    key: str
    url: str
    fetched_at: str
    context: dict[str, Any]  # What was known before the fetch, as a listing's words on an ad.
    body: bytes
    fault: str


def _page(row: Any) -> Page:
    kind, key, url, fetched_at, context, body, fault = row
    return Page(kind, key, url, fetched_at, json.loads(context), zlib.decompress(body), fault)


def keep_page(db: Connection, kind: str, key: str, url: str, body: bytes, context: Any = None, fault: str = "") -> None:
    row = (kind, key, url, now(), json.dumps(context or {}), fault, zlib.compress(body))
    db.execute("INSERT OR REPLACE INTO pages VALUES (?, ?, ?, ?, ?, ?, 0, ?)", row)


def kept_page(db: Connection, kind: str, key: str) -> Page | None:
    row = db.execute(f"SELECT {', '.join(Page._fields)} FROM pages WHERE kind = ? AND key = ?", (kind, key)).fetchone()
    return _page(row) if row else None


def note_fault(db: Connection, page: Page, fault: str) -> None:
    db.execute("UPDATE pages SET fault = ? WHERE kind = ? AND key = ?", (fault, page.kind, page.key))


def unparsed_pages(db: Connection, kind: str, version: int) -> Iterator[Page]:
    """Each is marked as parsed when the next is asked for, so call this within a transaction."""
    for (key,) in db.execute("SELECT key FROM pages WHERE kind = ? AND parsed < ?", (kind, version)).fetchall():
        if page := kept_page(db, kind, key):
            yield page
            db.execute("UPDATE pages SET parsed = ? WHERE kind = ? AND key = ?", (version, kind, key))


def forget_parsing(db: Connection, *kinds: str) -> None:
    db.executemany("UPDATE pages SET parsed = 0 WHERE kind = ?", ((kind,) for kind in kinds))


class Visit(NamedTuple):
    fault: str
    fetched_at: str


class PageTotal(NamedTuple):
    kind: str
    pages: int
    first: str
    last: str


def last_visit(db: Connection, kind: str, key: str) -> Visit | None:
    row = db.execute("SELECT fault, fetched_at FROM pages WHERE kind = ? AND key = ?", (kind, key)).fetchone()
    return Visit(*row) if row else None


def page_totals(db: Connection) -> list[PageTotal]:
    rows = db.execute("SELECT kind, count(*), min(fetched_at), max(fetched_at) FROM pages GROUP BY kind")
    return [PageTotal(*row) for row in rows]


def store_profile(db: Connection, company_id: str, nips: list[str]) -> None:
    db.execute("INSERT OR REPLACE INTO profiles VALUES (?, ?)", (company_id, " ".join(nips)))


def profile_nips(db: Connection) -> dict[str, list[str]]:
    """By company id."""
    return {company: nips.split() for company, nips in db.execute("SELECT company_id, nips FROM profiles")}
