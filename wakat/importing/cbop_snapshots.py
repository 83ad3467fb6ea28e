"""Owns `snapshots` and `sightings`: CBOP's daily snapshots, from the service or from files, merged into one history."""

import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from estimation.scope.rules import open_quarters
from scrapers import cbop_offers
from scrapers.cbop_offers import ad_of, offers_in_json, offers_in_zip, without_contacts
from scrapers.errors import LayoutError
from scrapers.pracuj_ads import PARSER_VERSION
from wakat.errors import UserError
from wakat.files.dates import day_number
from wakat.files.decoding import detect_encoding
from wakat.files.reader import Account
from wakat.files.unpacking import check_readable, members, opened
from wakat.importing.ad_cleaning import store_ads
from wakat.importing.scraped_rows import UNDATED, WEAKEST, batches_of, row_of
from wakat.workspace.ads import archive_ads
from wakat.workspace.bulk import frame
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import recount_wordings
from wakat.workspace.imports import next_import
from wakat.workspace.pages import unparsed_pages

SNAPSHOT = "cbop"
_DATES = (
    r"(?P<y>20\d\d)[-_.]?(?P<m>[01]\d)[-_.]?(?P<d>[0-3]\d)",
    r"(?P<d>[0-3]\d)[-_.](?P<m>[01]\d)[-_.](?P<y>20\d\d)",
)


class Snapshot(NamedTuple):
    day: date | None
    scope: str | None  # A province or an office, "" for all, or None if it is only a part of some day's offers.


def parse_kept_snapshots(db: Connection) -> int:
    offers = 0
    with transaction(db):
        for page in unparsed_pages(db, SNAPSHOT, PARSER_VERSION):
            snapshot, account = (
                Snapshot(date.fromisoformat(page.context["day"]), page.context["scope"]),
                Account(Path()),
            )
            store_offers(db, json.loads(page.body), snapshot, account, next_import(db), None)
            offers += account.rows - account.lost
        if offers:
            archive_vanished(db)
            recount_wordings(db)
    return offers


def store_offers(
    db: Connection, offers: Iterable[Any], snapshot: Snapshot, account: Account, run: int, valid_days: int | None
) -> None:
    seen = day_number(snapshot.day) if snapshot.day else UNDATED
    sightings = []

    def rows() -> Iterator[dict[str, Any]]:
        for number, offer in enumerate(offers, 1):
            account.rows += 1
            row = row_of(ad := ad_of(without_contacts(offer)), seen)
            if not row["id"]:
                account.lose(number, "the offer has no hash")
                continue
            if ad["withdrawn"]:
                # Not a sighting: it ends an offer that was seen before, and one never seen open does not count.
                row |= {"seen": WEAKEST if seen else UNDATED, "archived": (row["published"] or 1) - 1}
            if seen and (ad["withdrawn"] or snapshot.scope):
                sightings.append((row["id"], snapshot.scope or "", seen if ad["withdrawn"] else 0))
            yield row

    store_ads(db, "cbop", batches_of(rows()), run, valid_days)
    db.executemany(
        "INSERT INTO sightings VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET ended = max(ended, excluded.ended)", sightings
    )
    if seen and snapshot.scope is not None and account.rows:
        db.execute("INSERT OR IGNORE INTO snapshots VALUES (?, ?)", (snapshot.scope, seen))


def archive_vanished(db: Connection) -> None:
    """An offer that a later snapshot of its scope lacks was last open on the day when it was last seen."""
    ads = frame(
        db,
        """SELECT id, published, expires, seen AS archived FROM ads
        WHERE source = 'cbop' AND seen > 0 AND seen < expires AND archived IS NULL AND (
            seen < (SELECT max(day) FROM snapshots WHERE scope = '') OR EXISTS (
                SELECT 1 FROM sightings WHERE offer = ads.id
                AND (seen < ended OR seen < (SELECT max(day) FROM snapshots WHERE scope = sightings.scope))
            )
        )""",
    )
    archive_ads(db, "cbop", ads.assign(open_quarters=open_quarters(ads)[1]))


def is_offer_file(path: Path) -> bool:
    check_readable(path)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = [member.filename.lower() for member in members(archive)]
        if sum(name.endswith(".json") for name in names) != 1:
            return any(name.endswith(".json") for name in names)
    with opened(path) as (content, _):
        start = content.read(100_000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start[:1] in (b"[", b"{") and (b'"danePracodawcy"' in start or not start.strip(b"[], \r\n"))


def import_offers(
    db: Connection, path: Path, day: date | None, run: int, valid_days: int | None
) -> tuple[Account, Snapshot]:
    """A zip, or a list of lists, is taken for a whole day. Its date is the one given, or the one in its name."""
    account = Account(path)
    try:
        with path.open("rb") as file:
            offers: Iterable[Any]
            if zipfile.is_zipfile(path):
                offers, is_whole = (offer for part in offers_in_zip(file) for offer in part), True
            else:
                offers, is_whole = offers_in_json(_content(path))
            snapshot = Snapshot(day or _day_in(path.name), "" if is_whole else None)
            store_offers(db, offers, snapshot, account, run, valid_days)
    except LayoutError as error:
        raise UserError(f"Cannot read {path}: {error}. Get the file again.") from None
    account.check()
    return account, snapshot


def _content(path: Path) -> str:
    if path.stat().st_size <= cbop_offers.MOST_UNPACKED:
        with opened(path) as (content, _):
            if len(data := content.read(cbop_offers.MOST_UNPACKED + 1)) <= cbop_offers.MOST_UNPACKED:
                return data.decode(detect_encoding(path), "replace")
    raise UserError(f"{path} is over the limit of {cbop_offers.MOST_UNPACKED >> 30} GiB. Split it by day.")


def _day_in(name: str) -> date | None:
    for found in filter(None, (re.search(rf"(?<!\d){pattern}", name) for pattern in _DATES)):
        try:
            return date(int(found["y"]), int(found["m"]), int(found["d"]))
        except ValueError:
            continue
    return None
