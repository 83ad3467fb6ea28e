"""From the pages that a scrape of Pracuj.pl kept, to ads and employers' profiles."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

from estimation.scope.history import BRIEF, ENDED
from linkage.text.dates import WARSAW, day_number
from scrapers.errors import LayoutError
from scrapers.pages import page_text
from scrapers.pracuj import lists
from scrapers.pracuj.ads import PARSER_VERSION, parse_ad
from scrapers.records import Record
from wakat.files.read_report import ImportResult, ReadReport
from wakat.importing.ads.cleaning import store_ads
from wakat.importing.ads.history import History
from wakat.importing.ads.scraped_rows import batches_of, row_of
from wakat.workspace.ad_versions import drop_sightings, versions_of
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import set_rows
from wakat.workspace.pages import Page, note_fault, offers_of, pages_to_parse, store_profile, unparsed_scrapes

AD, PROFILE, LISTED = "ad", "profile", "listed"  # The last holds all the ads of a day's listing.


def day_fetched(moment: str) -> date:
    return datetime.fromisoformat(moment).astimezone(WARSAW).date()


def read_ad(db: Connection, page: Page) -> Record:
    try:
        ad = parse_ad(page_text(page.body), page.context)
    except LayoutError as error:
        note_fault(db, page, str(error))
        raise
    if page.fault:
        note_fault(db, page, "")
    return ad


def listing_scope(search: str = "") -> str:
    return f"listing({search})"


def parse_kept_pages(db: Connection) -> ImportResult:
    """Store what the pages say that today's parser has not read."""
    history, result = History(db, "pracuj"), ImportResult()
    with transaction(db):
        for number in unparsed_scrapes(db, PARSER_VERSION, AD, PROFILE, LISTED):
            history.touch_imports([number])
            drop_sightings(db, number)
            read_report = ReadReport(Path(f"scrape {number}"))
            store_ads(history, number, batches_of(_kept_rows(db, number, read_report)), None)
            result.add(read_report)
            listed = sum(_store_listed(history, page) for page in pages_to_parse(db, number, LISTED, PARSER_VERSION))
            set_rows(db, number, max(read_report.rows, listed))
            for page in pages_to_parse(db, number, PROFILE, PARSER_VERSION):
                if page.body:
                    store_profile(db, number, lists.parse_profile(page_text(page.body))._replace(company_id=page.key))
        result.warnings += [snapshot.warning() for snapshot in history.settle()]
    return result


def _kept_rows(db: Connection, number: int, read_report: ReadReport) -> Iterator[dict[str, Any]]:
    for page in pages_to_parse(db, number, AD, PARSER_VERSION):
        try:
            ad = read_ad(db, page) if page.body else page.context
        except LayoutError:
            continue
        if "published" in ad:  # A list's own line is enough for an ad whose page is gone.
            read_report.rows += 1
            row = row_of(ad, seen := day_number(day_fetched(page.fetched_at)), read_report)
            if row["expires"] is None and row["published"] is not None:
                row["expires"] = row["published"] + int(ad.get("valid_days", 30))
            if ad.get("withdrawn") and row["expires"] is not None and seen <= row["expires"]:
                row["archived"] = seen - 1
            yield row


def _store_listed(history: History, page: Page) -> int:
    """A day's listing shows which ads were still open, and until when."""
    ads, read_report = offers_of(history.db, page), ReadReport(Path())
    day, scope = day_number(date.fromisoformat(page.key)), listing_scope()
    known, rows = versions_of(history.db, "pracuj", [ad["id"] for ad in ads]), []
    for ad in ads:
        row = row_of(ad, day, read_report, ENDED if ad.get("withdrawn") else BRIEF, scope)
        for name in ("published", "expires"):  # Older listings lack them, and the ad's own page has them.
            if row[name] is None and ad["id"] in known:
                row[name] = getattr(max(known[ad["id"]]), name)
        if row["published"] is not None:
            rows.append(row)
    store_ads(history, page.import_number, batches_of(rows), None)
    if page.context["is_whole"]:
        history.mark_whole(page.import_number, day, scope)
    return len(rows)
