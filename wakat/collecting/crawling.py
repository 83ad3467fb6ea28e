"""Walking Pracuj.pl's listings or archive, and keeping every page."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import count

from linkage.messages import _
from linkage.text.dates import WARSAW
from scrapers.errors import LayoutError, NoPageError, NotFoundError, ScrapeError, UnavailableError
from scrapers.fetcher import Fetcher
from scrapers.pages import decode
from scrapers.pracuj import lists
from scrapers.pracuj.archive import Archive, ListPage
from scrapers.pracuj.lists import Listing
from scrapers.records import Record
from scrapers.sites import shown
from wakat.importing.ads.pracuj_pages import AD, LISTED, PROFILE, day_fetched, read_ad
from wakat.terminal import Tell
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import begin_import
from wakat.workspace.pages import drop_pages, keep_offers, keep_page, kept_page, last_page, last_visit, offers_of

LISTING = "listing"
_FAILURES_IN_A_ROW = 5


@dataclass
class CrawlResult:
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
    harvest: CrawlResult = field(default_factory=CrawlResult)
    today: date = field(default_factory=lambda: datetime.now(WARSAW).date())
    _streak: int = 0

    @cached_property
    def number(self) -> int:
        """A scrape is listed among the imports once it has a page to keep."""
        return begin_import(self.db, "scrape pracuj", shown(self.site))

    def listings(self, again: bool) -> None:
        listed: dict[str, Record] = {}
        try:
            self._walk(listed.setdefault(ad["id"], ad) for ad in self._live(again))
            is_whole = self.harvest.is_whole and len(listed) >= (self.harvest.total or 0)
        except BaseException:
            self._keep_listed(listed, False)
            raise
        earlier = last_page(self.db, LISTED, f"{self.today}")
        if earlier and self.harvest.is_whole and not is_whole:
            listed |= {ad["id"]: ad for ad in self._withdrawn(offers_of(self.db, earlier), listed)}
        self._keep_listed(listed, is_whole)
        if earlier:  # Its ads are kept; its pages served only to go on with that day's run.
            drop_pages(self.db, LISTING, f"{earlier.key}, page")

    def _keep_listed(self, listed: dict[str, Record], is_whole: bool) -> None:
        if listed and "number" in vars(self):  # A run that fetched nothing has nothing to add.
            with transaction(self.db):
                body = json.dumps(keep_offers(self.db, list(listed.values()))).encode()
                keep_page(self.db, self.number, LISTED, f"{self.today}", shown(self.site), body, {"is_whole": is_whole})

    def _withdrawn(self, earlier: list[Record], listed: dict[str, Record]) -> Iterator[Record]:
        """A listing that shifted has lost some ads that are open, so only a missing ad's own page can tell."""
        for ad in earlier:
            visit = last_visit(self.db, AD, ad["id"])
            is_fresh = visit is not None and day_fetched(visit.fetched_at) == self.today
            if ad["id"] in listed or ad.get("withdrawn") or ad.get("expires", "9") < f"{self.today}" or is_fresh:
                continue
            try:
                self._fetch(AD, ad["id"], ad["url"], ad)
            except NotFoundError:
                yield ad | {"withdrawn": "yes"}
            except (NoPageError, UnavailableError):
                continue

    def archive(self, months: list[tuple[int, int]], valid_days: int) -> None:
        reader = Archive(self._page, self._keep, self.site, self.fetcher.policy.retries, self.today)
        try:
            self._walk(ad | {"valid_days": str(valid_days)} for month in months for ad in reader.ads_of(*month))
        finally:
            self.harvest.notes += reader.notes
            self.harvest.must_act += reader.empty_pages

    def _live(self, again: bool) -> Iterator[Record]:
        before, page_size = list[Record](), 0
        for number in count(1):
            url = lists.listing_address(self.site, number)
            try:
                key = f"{self.today}, page {number}"
                listing, body = self._page(key, url, lists.parse_listing, again)[:2]
            except NotFoundError:
                # Older listings do not tell their last page; past it the site may answer 404.
                if self.harvest.total is None:
                    raise
                return
            if body:
                self._keep(key, url, body, {})
            if number == 1 and listing.total and not listing.ads:
                raise ScrapeError(
                    "{url} counts {total:,} ads but shows none. Its layout may have changed.",
                    url=shown(url),
                    total=listing.total,
                )
            self.harvest.total = listing.total
            if listing.ads == before or not listing.ads:
                return
            yield from (before := listing.ads)
            page_size = max(page_size, listing.groups)
            if listing.total_groups is not None and number * page_size >= listing.total_groups:
                return

    def _keep(self, key: str, url: str, body: bytes, context: dict[str, bool]) -> None:
        keep_page(self.db, self.number, LISTING, key, shown(url), body, context)

    def _page(self, key: str, url: str, parse: Callable[[str, str], Listing], again: bool) -> ListPage:
        if not again and (page := kept_page(self.db, LISTING, key)) and page.url == shown(url):
            with suppress(LayoutError):  # It may have been a page of the moment, as one for maintenance.
                return ListPage(parse(decode(page.body), url), b"", bool(page.context.get("is_last")))
        body = self.fetcher.get(url).body
        try:
            return ListPage(parse(decode(body), url), body, False)
        except LayoutError as error:
            self._keep(key, url, body, {})
            raise ScrapeError(
                "Cannot read {url}: {error}. The page is kept; the parser needs mending.", url=shown(url), error=error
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
        if is_due:
            self._streak = 0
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
