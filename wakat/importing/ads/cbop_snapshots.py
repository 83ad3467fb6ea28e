"""CBOP's daily snapshots, from the service or from files."""

import zipfile
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from estimation.scope.history import ENDED, FULL, UNDATED
from linkage.errors import UserError
from linkage.messages import _
from linkage.text.dates import day_number
from scrapers.cbop.file_names import checked_scope, day_of
from scrapers.cbop.offers import MOST_UNPACKED, ad_of, kept_fields, offers_in_json, offers_in_zip
from scrapers.cbop.portal import as_offer, keys_in
from scrapers.errors import LayoutError
from scrapers.pages import page_text
from scrapers.pracuj.ads import PARSER_VERSION
from scrapers.records import dig, text
from wakat.files.formats.unpacking import check_readable, members, opened
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.ads.cleaning import store_ads
from wakat.importing.ads.history import History
from wakat.importing.ads.scraped_rows import batches_of, row_of
from wakat.workspace.ad_versions import drop_sightings
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import set_rows
from wakat.workspace.pages import offers_of, pages_to_parse, unparsed_scrapes

SNAPSHOT = "cbop"


class Snapshot(NamedTuple):
    day: date | None
    scope: str | None  # A province or an office, "" for all, or None if it is only a part of some day's offers.


class AdImportOptions(NamedTuple):
    """What the user says of the files."""

    day: date | None = None
    scope: str | None = None  # "all", "part", or a province's or an office's digits.
    valid_days: int | None = None
    force: bool = False
    by_name: bool = False


def parse_kept_snapshots(db: Connection) -> ImportResult:
    history, result = History(db, "cbop"), ImportResult()
    with transaction(db):
        for number in unparsed_scrapes(db, PARSER_VERSION, SNAPSHOT):
            history.touch_imports([number])
            drop_sightings(db, number)
            read_report = ReadReport(Path(f"scrape {number}"))
            for page in pages_to_parse(db, number, SNAPSHOT, PARSER_VERSION):
                snapshot = Snapshot(date.fromisoformat(page.context["day"]), page.context["scope"])
                store_offers(history, number, offers_of(db, page), snapshot, read_report, None)
            set_rows(db, number, read_report.rows - read_report.lost)
            result.add(read_report)
        result.warnings += [doubtful_snapshot.warning() for doubtful_snapshot in history.settle()]
    return result


def store_offers(
    history: History,
    number: int,
    offers: Iterable[Any],
    snapshot: Snapshot,
    read_report: ReadReport,
    valid_days: int | None,
) -> None:
    seen = day_number(snapshot.day) if snapshot.day else UNDATED

    def rows() -> Iterator[dict[str, Any]]:
        for position, offer in enumerate(offers, 1):
            read_report.rows += 1
            ad = ad_of(kept_fields(offer)) | {name: text(dig(offer, name)) for name in ("place", "employer_address")}
            if ad["unknown_status"]:
                read_report.blank(
                    "statusOferty",
                    position,
                    _(
                        'the status "{unknown_status}" is unknown, so the offer is not open',
                        unknown_status=ad["unknown_status"],
                    ),
                )
            if ad["id"]:
                yield row_of(ad, seen, read_report, ENDED if ad["withdrawn"] else FULL, snapshot.scope or "")
            else:
                read_report.lose(position, _("the offer has no hash"))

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
    with opened(path) as (content, _size):
        start = content.read(100_000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start[:1] in (b"[", b"{") and (b'"danePracodawcy"' in start or not start.strip(b"[], \r\n"))


def import_offers(history: History, number: int, path: Path, given: AdImportOptions) -> tuple[ReadReport, list[str]]:
    """Also return what the user should know of how the file was taken."""
    read_report, is_zip = ReadReport(path), zipfile.is_zipfile(path)
    try:
        with path.open("rb") as file:
            if is_zip:
                offers, is_whole = [kept_fields(offer) for part in offers_in_zip(file) for offer in part], True
            else:
                offers, is_whole = offers_in_json(_content(path))
    except LayoutError as error:
        raise UserError("Cannot read {path}: {error}. Get the file again.", path=path, error=error) from None
    day, notes = given.day or day_of(path, is_zip), list[str]()
    if given.scope:
        scope = {"all": "", "part": None}.get(given.scope, given.scope)
    else:
        scope, notes = checked_scope(path, offers) if is_whole else (None, [])
    if day is None and scope is not None:
        notes.append(
            _(
                "{path} has no date in its name, so it cannot show which offers ended early. Give one with --day.",
                path=path,
            )
        )
    store_offers(history, number, offers, Snapshot(day, scope), read_report, given.valid_days)
    read_report.check()
    return read_report, notes


def import_listings(history: History, number: int, table: Table, given: AdImportOptions) -> ReadReport:
    """A saved listing is a page or a search of the portal, so it ends no offer unless the user gives its scope."""
    read_report, keys = table.read_report, keys_in(table.header) or []
    offers = (as_offer(dict(zip(keys, cells, strict=True))) for cells in table.rows())
    scope = {"all": "", "part": None}.get(given.scope or "part", given.scope)
    read_report.mapping = [_("{path} holds listings of CBOP's portal, and was read as such.", path=table.path)]
    store_offers(
        history, number, offers, Snapshot(given.day or day_of(table.path, False), scope), read_report, given.valid_days
    )
    read_report.check()
    return read_report


def _content(path: Path) -> str:
    if path.stat().st_size <= MOST_UNPACKED:
        with opened(path) as (content, _size):
            if len(data := content.read(MOST_UNPACKED + 1)) <= MOST_UNPACKED:
                return page_text(data)
    raise UserError("{path} is over the limit of {limit} GiB. Split it by day.", path=path, limit=MOST_UNPACKED >> 30)
