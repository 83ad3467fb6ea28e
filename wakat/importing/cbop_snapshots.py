"""CBOP's daily snapshots, from the service or from files."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from estimation.scope.history import ENDED, FULL, UNDATED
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
from wakat.importing.ad_history import History
from wakat.importing.scraped_rows import batches_of, row_of
from wakat.workspace.ad_versions import drop_sightings
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import set_rows
from wakat.workspace.pages import offers_of, pages_to_parse, unparsed_scrapes

SNAPSHOT = "cbop"
_DATES = (
    r"(?P<y>20\d\d)[-_.]?(?P<m>[01]\d)[-_.]?(?P<d>[0-3]\d)",
    r"(?P<d>[0-3]\d)[-_.](?P<m>[01]\d)[-_.](?P<y>20\d\d)",
)


class Snapshot(NamedTuple):
    day: date | None
    scope: str | None  # A province or an office, "" for all, or None if it is only a part of some day's offers.


def parse_kept_snapshots(db: Connection) -> int:
    history, total = History(db, "cbop"), 0
    with transaction(db):
        for number in unparsed_scrapes(db, PARSER_VERSION, SNAPSHOT):
            history.touch_import(number)
            drop_sightings(db, number)
            account = Account(Path())
            for page in pages_to_parse(db, number, SNAPSHOT, PARSER_VERSION):
                snapshot = Snapshot(date.fromisoformat(page.context["day"]), page.context["scope"])
                store_offers(history, number, offers_of(db, page), snapshot, account, None)
            set_rows(db, number, account.rows - account.lost)
            total += account.rows - account.lost
        history.settle()
    return total


def store_offers(
    history: History, number: int, offers: Iterable[Any], snapshot: Snapshot, account: Account, valid_days: int | None
) -> None:
    seen = day_number(snapshot.day) if snapshot.day else UNDATED

    def rows() -> Iterator[dict[str, Any]]:
        for position, offer in enumerate(offers, 1):
            account.rows += 1
            ad = ad_of(without_contacts(offer))
            if ad["id"]:
                yield row_of(ad, seen, ENDED if ad["withdrawn"] else FULL, snapshot.scope or "")
            else:
                account.lose(position, "the offer has no hash")

    store_ads(history, number, batches_of(rows()), valid_days)
    if seen and snapshot.scope is not None:
        history.mark_whole(number, seen, snapshot.scope)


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
    history: History, number: int, path: Path, day: date | None, valid_days: int | None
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
            store_offers(history, number, offers, snapshot, account, valid_days)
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
