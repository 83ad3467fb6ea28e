"""Walking Pracuj.pl's listings or archive, and keeping every page."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import count

from scrapers import pracuj_lists
from scrapers.errors import LayoutError, NoPageError, NotFoundError, ScrapeError, UnavailableError
from scrapers.fetcher import Fetcher
from scrapers.pages import decode
from scrapers.pracuj_lists import Listing
from scrapers.records import Record
from scrapers.sites import shown
from wakat.files.dates import WARSAW
from wakat.importing.pracuj_pages import AD, PROFILE, day_fetched, read_ad
from wakat.terminal import Tell
from wakat.workspace.database import Connection
from wakat.workspace.imports import begin_import
from wakat.workspace.pages import keep_page, kept_page, last_visit

_FAILURES_IN_A_ROW = 5


@dataclass
class Harvest:
    new: int = 0
    known: int = 0
    failed: int = 0
    total: int | None = None  # The site's own.
    profiles: int = 0
    is_whole: bool = False
    notes: list[str] = field(default_factory=list)  # On the first failures.
    must_act: int = 0  # Failures that another run or a mended parser can put right.

    @property
    def listed(self) -> int:
        return self.new + self.known + self.failed


@dataclass
class Crawl:
    db: Connection
    fetcher: Fetcher
    site: str
    profiles: str  # The profiles' site, for ads that give a company's id and no address; or "".
    limit: int | None
    tell: Tell
    harvest: Harvest = field(default_factory=Harvest)
    today: date = field(default_factory=lambda: datetime.now(WARSAW).date())
    _streak: int = 0

    @cached_property
    def number(self) -> int:
        """A scrape is listed among the imports once it has a page to keep."""
        return begin_import(self.db, "scrape pracuj", shown(self.site))

    def listings(self, again: bool) -> None:
        def address(page: int) -> str:
            return pracuj_lists.listing_address(self.site, page)

        self._walk(self._listed(f"{self.today}", address, pracuj_lists.parse_listing, again))

    def archive(self, months: list[tuple[int, int]], valid_days: int) -> None:
        def month_of(year: int, month: int) -> Iterator[Record]:
            # Ads join the archive as they expire, so a recent month is read again on another day.
            is_recent = (self.today.year - year) * 12 + self.today.month - month < 4
            yield from self._listed(
                f"{year}-{month:02}" + f" on {self.today}" * is_recent,
                lambda page: pracuj_lists.archive_address(self.site, year, month, page),
                pracuj_lists.parse_archive,
            )

        self._walk(ad | {"valid_days": str(valid_days)} for month in months for ad in month_of(*month))

    def _listed(
        self, name: str, address: Callable[[int], str], parse: Callable[[str, str], Listing], again: bool = False
    ) -> Iterator[Record]:
        before: list[Record] = []
        for number in count(1):
            key, url = f"{name}, page {number}", address(number)
            try:
                listing = self._listing(key, url, parse, again)
            except NotFoundError:
                # The live listing has no last page of its own; past it the site may answer 404.
                if self.harvest.total is None:
                    raise
                return
            if number == 1 and listing.total and not listing.ads:
                raise ScrapeError(
                    f"{shown(url)} counts {listing.total:,} ads but shows none. Its layout may have changed."
                )
            self.harvest.total = listing.total
            if listing.ads == before:
                return
            yield from (before := listing.ads)
            if not listing.has_next:
                return

    def _listing(self, key: str, url: str, parse: Callable[[str, str], Listing], again: bool) -> Listing:
        if not again and (page := kept_page(self.db, "listing", key)) and page.url == shown(url):
            try:
                return parse(decode(page.body), url)
            except LayoutError:
                pass  # It may have been a page of the moment, as one for maintenance.
        body = self.fetcher.get(url).body
        keep_page(self.db, self.number, "listing", key, shown(url), body)
        try:
            return parse(decode(body), url)
        except LayoutError as error:
            raise ScrapeError(
                f"Cannot read {shown(url)}: {error}. The page is kept; the parser needs mending."
            ) from None

    def _walk(self, listed: Iterator[Record]) -> None:
        seen, companies, fetched = set(), set(), 0
        for ad in listed:
            if ad["id"] in seen:
                continue
            seen.add(ad["id"])
            is_due = self._is_due(AD, ad["id"])
            if is_due and fetched == self.limit:
                return
            fetched += is_due
            company = self._ad(ad, is_due) or ad.get("company_id")
            if company and company not in companies:
                companies.add(company)
                self._profile(company, ad.get("profile", ""))
            if goal := self.limit or self.harvest.total:
                self.tell(fetched if self.limit else len(seen), goal)
        self.harvest.is_whole = True

    def _is_due(self, kind: str, key: str) -> bool:
        """A page that was of no use gets one more try on each later day."""
        visit = last_visit(self.db, kind, key)
        return visit is None or (bool(visit.fault) and day_fetched(visit.fetched_at) < self.today)

    def _fetch(self, kind: str, key: str, url: str, context: Record) -> None:
        try:
            keep_page(self.db, self.number, kind, key, url, self.fetcher.get(url).body, context)
        except NoPageError as error:
            if kept_page(self.db, kind, key) is None:
                keep_page(self.db, self.number, kind, key, url, b"", context, str(error))
            raise

    def _ad(self, listed: Record, is_due: bool) -> str:
        """Return the company's id, if the ad gives one."""
        try:
            if is_due:
                self._fetch(AD, listed["id"], listed["url"], listed)
            page = kept_page(self.db, AD, listed["id"])
            assert page is not None
            if not page.body:
                raise NoPageError(page.fault)
            company = read_ad(self.db, page).get("company_id", "")
        except (NoPageError, UnavailableError, LayoutError) as error:
            self.harvest.failed += 1
            self._note(error, listed["url"], is_due)
            return ""
        self.harvest.new += is_due
        self.harvest.known += not is_due
        self._streak *= not is_due
        return company

    def _profile(self, company: str, address: str) -> None:
        if not address and self.profiles and company.isdigit():
            address = f"{self.profiles.rstrip('/')}/company/{company}"
        if address and self._is_due(PROFILE, company):
            try:
                self._fetch(PROFILE, company, address, {})
                self.harvest.profiles += 1
            except (NoPageError, UnavailableError) as error:
                self._note(error, address, True)

    def _note(self, error: ScrapeError, url: str, is_fresh: bool) -> None:
        is_layout = isinstance(error, LayoutError)
        message = f"Cannot read {shown(url)}: {error}. The page is kept." if is_layout else str(error)
        if len(self.harvest.notes) < _FAILURES_IN_A_ROW:
            self.harvest.notes.append(message)
        if not isinstance(error, NoPageError):
            self.harvest.must_act += 1
            self._streak += is_fresh
        if self._streak >= _FAILURES_IN_A_ROW:
            cause = "The site's layout has changed" if is_layout else "The site seems to be down"
            raise ScrapeError(f"{cause}: {self._streak} pages in a row failed. {message}")
