"""Reading a month of Pracuj.pl's archive, which now and then serves an empty page or drops its link to the next."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from typing import NamedTuple

from linkage.errors import AmbiguousError
from linkage.messages import _
from linkage.text.dates import parse_date
from scrapers.errors import NotFoundError, ScrapeError
from scrapers.pracuj.lists import Listing, archive_address, parse_archive
from scrapers.records import Record
from scrapers.sites import shown

_EMPTY_IN_A_ROW = 3
_FEWEST_DAYS = 20  # Over which a whole month's ads are spread.


class ListPage(NamedTuple):
    listing: Listing
    body: bytes  # Empty if the page was kept before.
    is_last: bool  # As an earlier run made sure.


@dataclass
class Archive:
    page: Callable[[str, str, Callable[[str, str], Listing], bool], ListPage]
    keep: Callable[[str, str, bytes, dict[str, bool]], None]
    site: str
    retries: int
    today: date
    notes: list[str] = field(default_factory=list)
    empty_pages: int = 0

    def ads_of(self, year: int, month: int) -> Iterator[Record]:
        # Ads join the archive as they expire, so a recent month is read again on another day.
        is_recent = (self.today.year - year) * 12 + self.today.month - month < 4
        name, before, days, fullest, empty = f"{year}-{month:02}", list[Record](), set(), 0, 0

        def place(number: int) -> tuple[str, str]:
            key = f"{name}{f' on {self.today}' if is_recent else ''}, page {number}"
            return key, archive_address(self.site, year, month, number)

        for number in count(1):
            (ads, _total, has_next, *_more), body, is_last = self._read(*place(number))
            if not ads and number == 1:
                raise ScrapeError("{url} lists no ads in any layout that wakat knows.", url=shown(place(1)[1]))
            empty = 0 if ads else empty + 1
            if empty == 1:
                self.empty_pages += 1
                self.notes.append(
                    _("{name} looks short: page {number} stayed empty. Run this again later.", name=name, number=number)
                )
            if (ads and ads == before) or empty == _EMPTY_IN_A_ROW:
                return
            if not ads:
                continue
            fullest = max(fullest, len(ads))
            is_last = is_last or not (
                has_next or (len(ads) == fullest and self._has_other_ads(*place(number + 1), ads))
            )
            if body:
                self.keep(*place(number), body, {"is_last": is_last})
            days |= _days(ads)
            yield from (before := ads)
            if is_last:
                break
        if number > 1 and days and not is_recent and (max(days) - min(days)).days < _FEWEST_DAYS:
            self.notes.append(
                _(
                    "{name} looks short: its ads run only from {first} to {last}.",
                    name=name,
                    first=min(days),
                    last=max(days),
                )
            )

    def _read(self, key: str, url: str) -> ListPage:
        """Neither an empty page nor a missing link is believed at once."""
        page = self.page(key, url, parse_archive, False)
        for attempt in range(self.retries):
            if page.listing.has_next or page.is_last or (page.listing.ads and attempt >= 2):
                break
            again = self.page(key, url, parse_archive, True)
            page = again if again.listing.ads else page
        return page

    def _has_other_ads(self, key: str, url: str, ads: list[Record]) -> bool:
        try:
            following = self.page(key, url, parse_archive, True).listing.ads
        except NotFoundError:
            return False
        return bool(following) and following != ads


def _days(ads: list[Record]) -> set[date]:
    days = set()
    for ad in ads:
        with suppress(ValueError, AmbiguousError):
            days.add(parse_date(ad["published"]))
    return days
