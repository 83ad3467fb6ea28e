"""From Pracuj.pl's pages, kept or saved, to ads and employers' NIPs."""

import os
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

from estimation.scope.history import BRIEF, UNDATED
from scrapers import pracuj_lists
from scrapers.errors import LayoutError
from scrapers.fetcher import LARGEST_PAGE
from scrapers.pages import decode
from scrapers.pracuj_ads import PARSER_VERSION, ad_id, parse_ad
from scrapers.records import Record
from wakat.errors import UserError
from wakat.files.dates import WARSAW, day_number
from wakat.files.reader import Account
from wakat.files.unpacking import opened
from wakat.importing.ad_cleaning import store_ads
from wakat.importing.ad_history import History
from wakat.importing.scraped_rows import batches_of, row_of
from wakat.workspace.ad_versions import drop_sightings
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import set_rows
from wakat.workspace.pages import Page, Profile, note_fault, pages_to_parse, store_profile, unparsed_scrapes
from wakat.workspace.settings import note_new_facts

AD, PROFILE = "ad", "profile"
_SUFFIXES = (".html", ".htm", ".html.gz", ".htm.gz")


def day_fetched(moment: str) -> date:
    return datetime.fromisoformat(moment).astimezone(WARSAW).date()


def read_ad(db: Connection, page: Page) -> Record:
    try:
        ad = parse_ad(decode(page.body), page.context)
    except LayoutError as error:
        note_fault(db, page, str(error))
        raise
    if page.fault:
        note_fault(db, page, "")
    return ad


def parse_kept_pages(db: Connection) -> int:
    """Store what the pages say that today's parser has not read. Return how many ads that gave."""
    history, total = History(db, "pracuj"), 0
    with transaction(db):
        for number in unparsed_scrapes(db, PARSER_VERSION, AD, PROFILE):
            history.touch_import(number)
            drop_sightings(db, number)
            account = Account(Path())
            store_ads(history, number, batches_of(_kept_rows(db, number, account)), None)
            set_rows(db, number, account.rows)
            total += account.rows
            for page in pages_to_parse(db, number, PROFILE, PARSER_VERSION):
                if page.body:
                    store_profile(db, number, page.key, Profile(pracuj_lists.profile_nips(decode(page.body))[:3], ""))
                    note_new_facts(db)
        history.settle()
    return total


def _kept_rows(db: Connection, number: int, account: Account) -> Iterator[dict[str, Any]]:
    for page in pages_to_parse(db, number, AD, PARSER_VERSION):
        try:
            ad = read_ad(db, page) if page.body else page.context
        except LayoutError:
            continue
        if "published" in ad:  # The archive's own line is enough for an ad whose page is gone.
            account.rows += 1
            yield _kept_row(ad, day_number(day_fetched(page.fetched_at)))


def _kept_row(ad: Record, seen: int) -> dict[str, Any]:
    row = row_of(ad, seen)
    if row["expires"] is None and row["published"] is not None:
        row["expires"] = row["published"] + int(ad.get("valid_days", 30))
    if ad.get("withdrawn") and row["expires"] is not None and seen <= row["expires"]:
        row["archived"] = seen - 1
    return row


def is_saved_page(path: Path) -> bool:
    if path.is_dir() or path.name.lower().endswith(_SUFFIXES):
        return True
    with opened(path) as (content, _):
        return content.peek(200)[:200].lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype html", b"<html"))


def saved_pages(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    for folder, inner, names in os.walk(path):
        # A browser puts a page's pictures and frames in a folder beside it.
        inner[:] = sorted(name for name in inner if not name.endswith(("_files", "_pliki")))
        yield from (Path(folder, name) for name in sorted(names) if name.lower().endswith(_SUFFIXES) and name[0] != ".")


def saved_rows(files: Iterator[Path], account: Account, valid_days: int | None) -> Iterator[dict[str, Any]]:
    """A page's number in the order of reading stands for its row."""
    for number, file in enumerate(files, 1):
        try:
            rows = _saved_page(file)
        except LayoutError as error:
            account.rows += 1
            account.lose(number, f"{file.name}: {error}")
            continue
        if valid_days is None and any(row["expires"] is None for row in rows):
            raise UserError(f"{file} gives no expiry; add --valid-days 30 to say how long an ad stays open.")
        account.rows += len(rows)
        yield from rows


def _saved_page(file: Path) -> list[dict[str, Any]]:
    with opened(file) as (content, _):
        body = content.read(LARGEST_PAGE + 1)
    if len(body) > LARGEST_PAGE:
        raise LayoutError(f"it is over the limit of {LARGEST_PAGE >> 20} MiB")
    html = decode(body)
    try:
        ad = parse_ad(html)
    except LayoutError:
        if "offers_item_link" in html:
            return [row_of(each, UNDATED, BRIEF) for each in pracuj_lists.parse_archive(html, "").ads]
        if "groupedOffers" in html:
            raise LayoutError(
                "it is a listing, which lacks the dates of publication; save the ads' own pages"
            ) from None
        raise
    return [row_of(ad | {"id": ad["id"] or ad_id(file.name) or ad["url"] or file.name.partition(".")[0]}, UNDATED)]
