"""Fetching and keeping Pracuj.pl's pages, and walking its archive."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from linkage.messages import _
from linkage.text.dates import WARSAW
from scrapers.errors import LayoutError, NoPageError, ScrapeError, UnavailableError
from scrapers.fetcher import Fetcher
from scrapers.pages import page_text
from scrapers.pracuj.archive import Archive, ListPage
from scrapers.pracuj.lists import Listing, NoOffersError
from scrapers.records import Record
from scrapers.sites import shown
from wakat.importing.ads.pracuj_pages import AD, PROFILE, day_fetched, read_ad
from wakat.terminal import Tell
from wakat.workspace.database import Connection
from wakat.workspace.imports import begin_import
from wakat.workspace.pages import keep_page, kept_page, last_visit

LISTING = "listing"
_FAILURES_IN_A_ROW = 5
_AD_PACE = 8  # Times the delay. One ad page a second ends in a ban of an hour, and one in 8 seconds does not.
_TRIES, _PAUSE = 20, 3  # Half of the deep pages come without their offers, and there are hundreds. In delays.


@dataclass
class CrawlResult:
    new: int = 0
    known: int = 0
    failed: int = 0
    total: int | None = None  # The site's own.
    profiles: int = 0
    ad_pages: int = 0  # That were fetched to help linking.
    left: int = 0  # Such pages, for later nights.
    is_whole: bool = False
    notes: list[str] = field(default_factory=list)  # On the first failures.
    must_act: int = 0  # Failures that another run or a mended parser can put right.


@dataclass
class Crawl:
    db: Connection
    fetcher: Fetcher
    site: str
    profiles: str  # The profiles' site, for ads that give a company's id and no address; or "".
    limit: int | None
    tell: Tell
    harvest: CrawlResult = field(default_factory=CrawlResult)
    today: date = field(default_factory=lambda: datetime.now(WARSAW).date())
    _streak: int = 0

    @cached_property
    def number(self) -> int:
        """A scrape is listed among the imports once it has a page to keep."""
        return begin_import(self.db, "scrape pracuj", shown(self.site))

    def archive(self, months: list[tuple[int, int]], valid_days: int) -> None:
        reader = Archive(self.page, self.keep, self.site, self.fetcher.policy.retries, self.today)
        try:
            self._walk(ad | {"valid_days": str(valid_days)} for month in months for ad in reader.ads_of(*month))
        finally:
            self.harvest.notes += reader.notes
            self.harvest.must_act += reader.empty_pages

    def keep(self, key: str, url: str, body: bytes, context: dict[str, bool]) -> None:
        keep_page(self.db, self.number, LISTING, key, shown(url), body, context)

    def page(self, key: str, url: str, parse: Callable[[str, str], Listing], again: bool) -> ListPage:
        if not again and (page := kept_page(self.db, LISTING, key)) and page.url == shown(url):
            with suppress(LayoutError):  # It may have been a page of the moment, as one for maintenance.
                return ListPage(parse(page_text(page.body), url), b"", bool(page.context.get("is_last")))
        for _try in range(_TRIES):
            body = self.fetcher.get(url).body
            try:
                return ListPage(parse(page_text(body), url), body, False)
            except NoOffersError:
                self.fetcher.hold_off(_PAUSE * self.fetcher.policy.delay)
            except LayoutError as error:
                self.keep(key, url, body, {})
                raise ScrapeError(
                    "Cannot read {url}: {error}. The page is kept; the parser needs mending.",
                    url=shown(url),
                    error=error,
                ) from None
        raise ScrapeError("{url} came without its offers {tries} times. Try again later.", url=shown(url), tries=_TRIES)

    def _walk(self, listed: Iterator[Record]) -> None:
        seen, companies, fetched = set(), set(), 0
        for ad in listed:
            if ad["id"] in seen:
                continue
            seen.add(ad["id"])
            is_due = self.is_due(AD, ad["id"])
            if is_due and fetched == self.limit:
                return
            fetched += is_due
            page = self.ad(ad)
            self.harvest.failed += page is None
            self.harvest.new += page is not None and is_due
            self.harvest.known += page is not None and not is_due
            company = (page or {}).get("company_id") or ad.get("company_id")
            if company and company not in companies:
                companies.add(company)
                self.profile(company, ad.get("profile", ""))
            if goal := self.limit or self.harvest.total:
                self.tell(fetched if self.limit else len(seen), goal)
        self.harvest.is_whole = True

    def is_due(self, kind: str, key: str) -> bool:
        """A page that was of no use gets one more try on each later day."""
        visit = last_visit(self.db, kind, key)
        return visit is None or (bool(visit.fault) and day_fetched(visit.fetched_at) < self.today)

    def fetch(self, kind: str, key: str, url: str, context: Record) -> None:
        if kind == AD:
            self.fetcher.hold_off(_AD_PACE * self.fetcher.policy.delay)
        try:
            keep_page(self.db, self.number, kind, key, url, self.fetcher.get(url, is_limited=True).body, context)
        except NoPageError as error:
            if kept_page(self.db, kind, key) is None:
                keep_page(self.db, self.number, kind, key, url, b"", context, str(error))
            raise

    def ad(self, listed: Record) -> Record | None:
        """What its own page says, which is fetched if it is due. None if that failed."""
        is_due = self.is_due(AD, listed["id"])
        try:
            if is_due:
                self.fetch(AD, listed["id"], listed["url"], listed)
            page = kept_page(self.db, AD, listed["id"])
            assert page is not None
            if not page.body:
                raise NoPageError(page.fault)
            ad = read_ad(self.db, page)
        except (NoPageError, UnavailableError, LayoutError) as error:
            self.note(error, listed["url"], is_due)
            return None
        if is_due:
            self._streak = 0
        return ad

    def profile(self, company: str, address: str) -> None:
        if not address and self.profiles and company.isdigit():
            address = f"{self.profiles.rstrip('/')}/company/{company}"
        if address and self.is_due(PROFILE, company):
            try:
                self.fetch(PROFILE, company, address, {})
                self.harvest.profiles, self._streak = self.harvest.profiles + 1, 0
            except (NoPageError, UnavailableError) as error:
                self.note(error, address, True)

    def note(self, error: ScrapeError, url: str, is_fresh: bool) -> None:
        is_layout = isinstance(error, LayoutError)
        message = (
            _("Cannot read {url}: {error}. The page is kept.", url=shown(url), error=error) if is_layout else str(error)
        )
        if len(self.harvest.notes) < _FAILURES_IN_A_ROW:
            self.harvest.notes.append(message)
        if not isinstance(error, NoPageError):
            self.harvest.must_act += 1
            self._streak += is_fresh
        if self._streak >= _FAILURES_IN_A_ROW:
            cause = _("The site's layout has changed") if is_layout else _("The site seems to be down")
            raise ScrapeError(
                "{cause}: {streak} pages in a row failed. {message}", cause=cause, streak=self._streak, message=message
            )
