"""Pages of Pracuj.pl that someone saved from a browser: ads, listings, the archive and employers' profiles."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

from estimation.scope.history import BRIEF, FULL, UNDATED
from linkage.errors import UserError
from linkage.messages import _, joined
from linkage.text.dates import day_in_name, day_number, day_of
from scrapers.errors import LayoutError
from scrapers.fetcher import LARGEST_PAGE
from scrapers.pages import page_text
from scrapers.pracuj import lists
from scrapers.pracuj.ads import ad_id, parse_ad
from scrapers.pracuj.lists import Listing
from scrapers.records import Record
from wakat.files.formats.unpacking import opened
from wakat.files.read_report import ReadReport
from wakat.importing.ads.cleaning import store_ads
from wakat.importing.ads.history import History
from wakat.importing.ads.pracuj_pages import listing_scope
from wakat.importing.ads.scraped_rows import batches_of, row_of
from wakat.workspace.pages import store_profile

_SUFFIXES = (".html", ".htm", ".html.gz", ".htm.gz")
_OF_REPLIES = (".json", ".json.gz")
_NAMED = 12  # Runs of missing pages.


def is_saved_page(path: Path) -> bool:
    if path.is_dir() or path.name.lower().endswith(_SUFFIXES):
        return True
    with opened(path) as (content, _size):
        start = content.read(200).lstrip(b"\xef\xbb\xbf \t\r\n")
        is_reply = start.startswith(b"{") and b'"groupedOffers"' in start + content.read(LARGEST_PAGE)
    return is_reply or start.lower().startswith((b"<!doctype html", b"<html"))


def files_in(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    for folder, inner, names in os.walk(path):
        # A browser puts a page's pictures and frames in a folder beside it.
        inner[:] = sorted(name for name in inner if not name.endswith(("_files", "_pliki")))
        files = (Path(folder, name) for name in sorted(names) if name.lower().endswith((*_SUFFIXES, *_OF_REPLIES)))
        yield from (file for file in files if file.name[0] != "." and is_saved_page(file))


def day_of_file(file: Path) -> date | None:
    return day_in_name(file.name) or day_in_name(file.parent.name)


@dataclass
class SavedPages:
    history: History
    number: int
    read_report: ReadReport
    valid_days: int | None
    day: date | None
    _listings: dict[tuple[int, str], list[Listing]] = field(default_factory=lambda: defaultdict(list))  # Day, scope.

    def store(self, files: Iterator[Path]) -> None:
        store_ads(self.history, self.number, batches_of(self._rows(files)), self.valid_days)
        for (day, scope), pages in self._listings.items():
            ads, total = len({ad["id"] for page in pages for ad in page.ads}), max(page.total or 0 for page in pages)
            if ads < total:
                self.read_report.notes.append(_what_is_missing(pages, day, ads, total))
            elif day and total:
                self.history.mark_whole(self.number, day, scope)

    def _rows(self, files: Iterator[Path]) -> Iterator[dict[str, Any]]:
        """An ad's or a page's number in the order of reading stands for its row."""
        for file in files:
            try:
                rows = self._page(file)
            except LayoutError as error:
                self.read_report.rows += 1
                self.read_report.lose(self.read_report.rows, joined((file.name, error), ": "))
                continue
            if (
                self.valid_days is None
                and any(row["expires"] is None for row in rows)
                and "expires" not in self.read_report.blanked
            ):
                raise UserError("{file} gives no expiry, so say how long an ad stays open.", file=file).mended_by(
                    "--valid-days", "30"
                )
            yield from rows

    def _row(self, ad: Record, file: Path, seen: int = UNDATED, kind: str = FULL, scope: str = "") -> dict[str, Any]:
        self.read_report.rows += 1
        return row_of(ad | {"page": file.name}, seen, self.read_report, kind, scope)

    def _page(self, file: Path) -> list[dict[str, Any]]:
        with opened(file) as (content, _size):
            body = content.read(LARGEST_PAGE + 1)
        if len(body) > LARGEST_PAGE:
            raise LayoutError("it is over the limit of {limit} MiB", limit=LARGEST_PAGE >> 20)
        html = page_text(body)
        if html.lstrip().startswith("{"):
            return self._listing(file, html)
        try:
            ad = parse_ad(html)
        except LayoutError:
            if "offers_item_link" in html:
                return [self._row(each, file, kind=BRIEF) for each in lists.parse_archive(html, "").ads]
            if "companyData" in html:
                return self._profile(file, html)
            if "groupedOffers" in html or "mainCounterJobOffers" in html:
                return self._listing(file, html)
            raise
        return [self._row(ad | {"id": ad["id"] or ad_id(file.name) or ad["url"] or file.name.partition(".")[0]}, file)]

    def _profile(self, file: Path, html: str) -> list[dict[str, Any]]:
        profile = lists.parse_profile(html)
        in_name = re.fullmatch(r"\D*(\d+)\.html?(?:\.gz)?", file.name)
        if not (company := profile.company_id or (in_name[1] if in_name else "")):
            raise LayoutError("it is a profile that does not give its company's id; put that in the file's name")
        store_profile(self.history.db, self.number, profile._replace(company_id=company))
        return []

    def _listing(self, file: Path, html: str) -> list[dict[str, Any]]:
        listing = lists.parse_listing(html, "")
        dated = [ad for ad in listing.ads if "published" in ad]
        if listing.ads and not dated:
            raise LayoutError(
                "it is a listing of the older kind, without dates of publication; save the ads' own pages"
            )
        for ad in (ad for ad in listing.ads if "published" not in ad):
            self.read_report.rows += 1
            self.read_report.lose(
                self.read_report.rows, _("{name}: ad {id} has no date of publication", name=file.name, id=ad["id"])
            )
        day, scope = self.day or day_of_file(file), listing_scope(listing.search)
        seen = day_number(day) if day else UNDATED
        in_name = re.search(r"(?:^|pn|page|strona|\bp|_p)\W?_?(\d{1,4})(?![\d-])", file.name, re.IGNORECASE)
        number = listing.number or (int(in_name[1]) if in_name else None)
        self._listings[seen, scope].append(
            listing._replace(number=number, ads=[{"id": ad["id"]} for ad in listing.ads])
        )
        return [self._row(ad, file, seen, BRIEF, scope) for ad in dated]


def _what_is_missing(pages: list[Listing], day: int, ads: int, total: int) -> str:
    said = {"day": day_of(day).isoformat() if day else "?", "ads": ads, "total": total}
    fact = _("The listing of {day} has {ads:,} of its {total:,} ads, so it ends none that were withdrawn.", **said)
    numbers, size = {page.number for page in pages}, max(page.groups for page in pages)
    if None in numbers or not size:
        return fact
    last = math.ceil(max(page.total_groups or total for page in pages) / size)
    missing = [number for number in range(1, last + 1) if number not in numbers]
    runs = [
        [number for _at, number in run] for _gap, run in groupby(enumerate(missing), lambda pair: pair[1] - pair[0])
    ]
    names = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    shown = ", ".join([*names[:_NAMED], *(["…"] if len(names) > _NAMED else [])])
    return joined([fact, _("Pages that are missing: {pages}.", pages=shown)], " ") if missing else fact
