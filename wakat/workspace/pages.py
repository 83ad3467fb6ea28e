"""Owns `pages`, `kept_offers` and `profiles`: what was fetched, kept so that a mended parser needs no new fetch."""

import json
import zlib
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from review.log import now
from scrapers.records import Profile
from wakat.workspace import bulk
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import stable_id
from wakat.workspace.imports import IN_FORCE
from wakat.workspace.settings import note_new_facts


class Page(NamedTuple):
    kind: str
    key: str
    url: str
    fetched_at: str
    context: dict[str, Any]  # What was known before the fetch, as a listing's words on an ad.
    body: bytes
    fault: str
    import_number: int


_PAGE = "kind, key, url, fetched_at, context, body, fault, import"


def _page(row: Any) -> Page:
    kind, key, url, fetched_at, context, body, fault, number = row
    return Page(kind, key, url, fetched_at, json.loads(context), zlib.decompress(body), fault, number)


def keep_page(
    db: Connection, number: int, kind: str, key: str, url: str, body: bytes, context: Any = None, fault: str = ""
) -> None:
    row = (kind, key, number, url, now(), json.dumps(context or {}), fault, zlib.compress(body))
    with transaction(db):  # Its end keeps the log short through a long scrape.
        db.execute("INSERT OR REPLACE INTO pages VALUES (?, ?, ?, ?, ?, ?, ?, 0, ?)", row)


def kept_page(db: Connection, kind: str, key: str) -> Page | None:
    """The latest copy."""
    sql = f"SELECT {_PAGE} FROM pages WHERE kind = ? AND key = ? AND {IN_FORCE} ORDER BY import DESC"
    row = db.execute(sql, (kind, key)).fetchone()
    return _page(row) if row else None


def last_page(db: Connection, kind: str, before: str) -> Page | None:
    """The one with the highest key below this."""
    sql = f"SELECT {_PAGE} FROM pages WHERE kind = ? AND key < ? AND {IN_FORCE} ORDER BY key DESC, import DESC"
    row = db.execute(sql, (kind, before)).fetchone()
    return _page(row) if row else None


def drop_pages(db: Connection, kind: str, key_start: str) -> None:
    db.execute("DELETE FROM pages WHERE kind = ? AND key >= ?2 AND key < ?2 || '~'", (kind, key_start))


def note_fault(db: Connection, page: Page, fault: str) -> None:
    where = (page.kind, page.key, page.import_number)
    db.execute("UPDATE pages SET fault = ? WHERE kind = ? AND key = ? AND import = ?", (fault, *where))


def unparsed_scrapes(db: Connection, version: int, *kinds: str) -> list[int]:
    """The scrapes with a page that this version of the parser has not read."""
    sql = f"SELECT DISTINCT import FROM pages WHERE kind IN {bulk.GIVEN} AND parsed < ? AND {IN_FORCE} ORDER BY 1"
    return [number for (number,) in db.execute(sql, (bulk.given(kinds), version))]


def pages_to_parse(db: Connection, number: int, kind: str, version: int) -> Iterator[Page]:
    """All of a scrape's pages of one kind. They are marked as parsed, so call this within a transaction."""
    for (row,) in db.execute("SELECT rowid FROM pages WHERE import = ? AND kind = ?", (number, kind)).fetchall():
        yield _page(db.execute(f"SELECT {_PAGE} FROM pages WHERE rowid = ?", (row,)).fetchone())
    db.execute("UPDATE pages SET parsed = ? WHERE import = ? AND kind = ?", (version, number, kind))


def keep_offers(db: Connection, offers: list[Any]) -> dict[str, list[int]]:
    """Store each offer once however many days show it, and return what stands for them in a page."""
    texts = {stable_id(text): text for text in (json.dumps(offer, ensure_ascii=True) for offer in offers)}
    db.executemany("INSERT OR IGNORE INTO kept_offers (digest, offer) VALUES (?, ?)", texts.items())
    ids = sorted(bulk.lists(db, f"kept_offers WHERE digest IN {bulk.GIVEN}", ["id"], bulk.given(texts))[0])
    return {"gaps": [later - earlier for earlier, later in pairwise([0, *ids])]}


def offers_of(db: Connection, page: Page) -> list[Any]:
    content = json.loads(page.body)
    if isinstance(content, list):  # As format 1 kept them.
        return content
    sql = f"SELECT offer FROM kept_offers WHERE id IN {bulk.GIVEN}"
    return [json.loads(text) for (text,) in db.execute(sql, (bulk.given(accumulate(content["gaps"])),))]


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
    sql = f"SELECT fault, fetched_at FROM pages WHERE kind = ? AND key = ? AND {IN_FORCE} ORDER BY import DESC"
    row = db.execute(sql, (kind, key)).fetchone()
    return Visit(*row) if row else None


def page_totals(db: Connection) -> list[PageTotal]:
    rows = db.execute(f"SELECT kind, count(*), min(fetched_at), max(fetched_at) FROM pages WHERE {IN_FORCE} GROUP BY 1")
    return [PageTotal(*row) for row in rows]


def store_profile(db: Connection, number: int, profile: Profile) -> None:
    row = (profile.company_id, " ".join(profile.nips), profile.legal_name, number, profile.address)
    db.execute("INSERT OR REPLACE INTO profiles VALUES (?, ?, ?, ?, ?)", row)
    note_new_facts(db)


def profiles(db: Connection, only: str | None = None) -> list[Profile]:
    """Each company's latest, or that of the one with this id."""
    chosen = f"{IN_FORCE} AND {'?1 IS NULL' if only is None else 'company_id = ?1'}"
    rows = db.execute(
        f"SELECT company_id, nips, legal_name, address FROM profiles WHERE {chosen} ORDER BY import", (only,)
    )
    return list({company: Profile(company, nips.split(), *rest) for company, nips, *rest in rows}.values())
