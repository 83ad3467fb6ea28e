"""A night on Pracuj.pl: the whole listing, which has all that the count needs, and then what helps to link."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, islice, zip_longest

from linkage.messages import _
from linkage.names.parts import clean_names
from linkage.text.placeholders import is_hidden
from scrapers.errors import NoPageError, NotFoundError, ScrapeError, TooOftenError, UnavailableError
from scrapers.pracuj import lists
from scrapers.records import Record
from scrapers.sites import shown
from wakat.collecting import quotas
from wakat.collecting.crawling import LISTING, Crawl
from wakat.importing.ads.pracuj_pages import AD, LISTED, PROFILE, day_fetched
from wakat.workspace.ads import count_known
from wakat.workspace.database import transaction
from wakat.workspace.pages import drop_pages, keep_offers, keep_page, last_page, last_visit, offers_of, profiles

ADS_A_NIGHT = 1_800  # Four hours at the usual pace.
_ADS_OF_AN_EMPLOYER = 3
_AD_PAGES = "pracuj ad pages"  # As their budget is counted.


@dataclass
class Night:
    crawl: Crawl
    listed: dict[str, Record] = field(default_factory=dict)  # By id.
    _missing: list[Record] = field(default_factory=list)  # Of the last listing's ads, if today's has shifted.

    def read_listing(self, again: bool) -> None:
        crawl, harvest = self.crawl, self.crawl.harvest
        try:
            for ad in self._ads(again):
                self.listed.setdefault(ad["id"], ad)
                crawl.tell(len(self.listed), harvest.total or len(self.listed))
            harvest.is_whole = len(self.listed) >= (harvest.total or 0)
        finally:
            harvest.known = count_known(crawl.db, "pracuj", self.listed)
            harvest.new = len(self.listed) - harvest.known
            self._keep_listed()
        if not harvest.is_whole:
            harvest.notes.append(
                _("The listing shifted while it was read, so some ads were missed. Look for them with --again.")
            )
        if earlier := last_page(crawl.db, LISTED, f"{crawl.today}"):
            self._missing = [] if harvest.is_whole else list(filter(self._may_be_open, offers_of(crawl.db, earlier)))
            drop_pages(crawl.db, LISTING, f"{earlier.key}, page")  # They served only to go on with that day's run.

    def _ads(self, again: bool) -> Iterator[Record]:
        crawl, before, page_size = self.crawl, list[Record](), 0
        for number in count(1):
            url, key = lists.listing_address(crawl.site, number), f"{crawl.today}, page {number}"
            try:
                listing, body, _is_last = crawl.page(key, url, lists.parse_listing, again)
            except NotFoundError:
                # Older listings do not tell their last page; past it the site may answer 404.
                if crawl.harvest.total is None:
                    raise
                return
            if body:
                crawl.keep(key, url, body, {})
            if number == 1 and listing.total and not listing.ads:
                raise ScrapeError(
                    "{url} counts {total:,} ads but shows none. Its layout may have changed.",
                    url=shown(url),
                    total=listing.total,
                )
            crawl.harvest.total = listing.total
            if listing.ads == before or not listing.ads:
                return
            yield from (before := listing.ads)
            page_size = max(page_size, listing.groups)
            if listing.total_groups is not None and number * page_size >= listing.total_groups:
                return

    def _keep_listed(self) -> None:
        crawl = self.crawl
        if self.listed and "number" in vars(crawl):  # A run that fetched nothing has nothing to add.
            with transaction(crawl.db):
                body, context = keep_offers(crawl.db, list(self.listed.values())), {"is_whole": crawl.harvest.is_whole}
                keep_page(
                    crawl.db,
                    crawl.number,
                    LISTED,
                    f"{crawl.today}",
                    shown(crawl.site),
                    json.dumps(body).encode(),
                    context,
                )

    def _may_be_open(self, ad: Record) -> bool:
        if ad["id"] in self.listed or ad.get("withdrawn") or ad.get("expires", "9") < f"{self.crawl.today}":
            return False
        visit = last_visit(self.crawl.db, AD, ad["id"])
        return visit is None or day_fetched(visit.fetched_at) < self.crawl.today

    def _by_employer(self) -> dict[str, list[Record]]:
        """By its key. Those with most ads come first."""
        named = [ad for ad in self.listed.values() if not is_hidden(ad.get("employer", ""))]
        ads = defaultdict(list)
        for ad, name in zip(named, clean_names([ad.get("employer", "") for ad in named]), strict=True):
            ads[f"#{ad['company_id']}" if "company_id" in ad else name].append(ad)
        return dict(sorted(ads.items(), key=lambda item: -len(item[1])))

    def fetch_profiles(self, unlinked: Sequence[str] | None) -> None:
        """Each employer's, once. Those of the `unlinked` come first, in their order."""
        crawl, ads = self.crawl, self._by_employer()
        keys = [key for key in dict.fromkeys([*(unlinked or ()), *ads]) if key in ads and key.startswith("#")]
        due = [ads[key][0] for key in keys if crawl.is_due(PROFILE, key[1:])][: crawl.limit]
        with self._until_stopped(PROFILE):
            for done, ad in enumerate(due):
                crawl.tell(done, len(due))
                crawl.profile(ad["company_id"], ad.get("profile", ""))

    def fetch_ads(self, unlinked: Sequence[str] | None) -> None:
        """`unlinked` are employers' keys, the most influential first. It is None where nothing has been linked."""
        crawl, ads = self.crawl, self._by_employer()
        if unlinked is None:
            identified = {f"#{profile.company_id}" for profile in profiles(crawl.db) if len(profile.nips) == 1}
            unlinked = [key for key in ads if key not in identified]
        # Every employer has its first page before any has a second.
        rounds = zip_longest(*(self._worth_fetching(ads[key]) for key in dict.fromkeys(unlinked) if key in ads))
        undated = [ad for ad in self.listed.values() if "published" not in ad and crawl.is_due(AD, ad["id"])]
        due = list({ad["id"]: ad for ad in (*undated, *(ad for turn in rounds for ad in turn if ad))}.values())
        with self._until_stopped(AD):
            allowed = min(crawl.limit or ADS_A_NIGHT, ADS_A_NIGHT - quotas.spent(crawl.db, _AD_PAGES, crawl.today))
            allowed -= self._find_withdrawn(self._missing[: (allowed + 1) // 2])
            for ad in due[:allowed]:
                crawl.tell(crawl.harvest.ad_pages, min(allowed, len(due)))
                quotas.spend(crawl.db, _AD_PAGES, crawl.today, ADS_A_NIGHT)
                crawl.harvest.ad_pages += crawl.ad(ad) is not None
        crawl.harvest.left = sum(crawl.is_due(AD, ad["id"]) for ad in due)
        # Only an ad that the listing gives no date of has need of its page.
        visits = [last_visit(crawl.db, AD, ad["id"]) for ad in undated]
        crawl.harvest.failed = sum(bool(visit and visit.fault) for visit in visits)
        lacking = crawl.harvest.failed + visits.count(None)
        crawl.harvest.new = max(0, crawl.harvest.new - lacking)
        crawl.harvest.must_act = min(crawl.harvest.must_act, lacking)

    def _worth_fetching(self, ads: list[Record]) -> list[Record]:
        """One ad in several places has a page for each, and they all say the same."""
        distinct = list({(ad.get("title"), ad.get("published")): ad for ad in reversed(ads)}.values())[::-1]
        due = [ad for ad in distinct if self.crawl.is_due(AD, ad["id"])]
        return list(islice(due, max(0, _ADS_OF_AN_EMPLOYER - len(distinct) + len(due))))

    def _find_withdrawn(self, missing: list[Record]) -> int:
        """A listing that shifted has lost some ads that are open, so only a missing ad's own page can tell."""
        try:
            for ad in missing:
                quotas.spend(self.crawl.db, _AD_PAGES, self.crawl.today, ADS_A_NIGHT)
                try:
                    self.crawl.fetch(AD, ad["id"], ad["url"], ad)
                except NotFoundError:
                    self.listed[ad["id"]] = ad | {"withdrawn": "yes"}
                except (NoPageError, UnavailableError):
                    continue
        finally:
            if missing:
                self._keep_listed()
        return len(missing)

    @contextmanager
    def _until_stopped(self, kind: str) -> Iterator[None]:
        """Whatever ends these parts, the night has its listing."""
        crawl = self.crawl
        try:
            yield
        except ScrapeError as error:
            if isinstance(error, TooOftenError) and kind == AD:
                quotas.use_up(crawl.db, _AD_PAGES, crawl.today, ADS_A_NIGHT)
            crawl.harvest.must_act += not isinstance(error, TooOftenError)
            crawl.harvest.notes.append(_("{error} The rest of these pages wait for the next night.", error=error))
