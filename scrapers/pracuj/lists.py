"""Pracuj.pl's listings, archive and employer profiles."""

import json
import re
from typing import Any, NamedTuple
from urllib.parse import urljoin

from linkage.text.identifiers import find_nips
from scrapers.errors import LayoutError
from scrapers.pages import embedded_json, tree, words
from scrapers.pracuj.ads import ad_id, own_address, query_data
from scrapers.records import Profile, Record, dig, holder_of, items, text

DOMAIN = "pracuj.pl"
PROFILES = "https://pracodawcy.pracuj.pl"
PAGE_SIZE = 100  # The most that the site gives.
_PAGING = ("pn", "rop")


class Listing(NamedTuple):
    ads: list[Record]  # Each has `id` and `url`, and whatever else can be trusted.
    total: int | None
    has_next: bool
    search: str = ""  # What the listing was narrowed by.
    groups: int = 0  # On this page. An ad with several places is one group.
    total_groups: int | None = None  # What the pages follow. `total` counts places.
    number: int | None = None  # Of this page, if it says.


class NoOffersError(LayoutError):
    """The page came with its counter alone. Asking again a few seconds later cures that."""


def listing_address(site: str, page: int) -> str:
    return f"{site.rstrip('/')}/praca?pn={page}&rop={PAGE_SIZE}"


def archive_address(site: str, year: int, month: int, page: int) -> str:
    return f"{site.rstrip('/')}/archive/offers?Year={year}&Month={month}&PageNumber={page}"


def _address(base: str, link: str) -> str:
    try:
        return urljoin(base, link).partition("?")[0].partition("#")[0] if link else ""
    except ValueError:
        return ""


def parse_listing(content: str, url: str) -> Listing:
    """A page, or one of the site's own JSON replies."""
    if content.lstrip().startswith("{"):
        reply = _json(content)
        page = {"props": reply} if dig(reply, "pageProps") else reply
    else:
        reply, page = None, next(embedded_json(content, "__NEXT_DATA__"), None)
    data = query_data(page, "jobOffers") or holder_of(reply or page, "groupedOffers")
    groups, total = dig(data, "groupedOffers"), dig(data, "offersTotalCount")
    if not isinstance(groups, list) and _query_key(page, "mainCounterJobOffers") is not None:
        raise NoOffersError("it came without its offers")
    if not isinstance(groups, list) or not isinstance(total, int if reply is None else int | None):
        raise LayoutError("it is not a listing in any layout that wakat knows")
    criteria = _query_key(page, "jobOffers") or {}
    number = text(criteria.get("pn")) or text(dig(page, "query", "pn")) or ("1" if criteria else "")
    # `lastPublicated` is only the last refresh, and older pages have no other date.
    ads = [
        {
            "id": ad_id(address) or text(dig(offer, "partitionId")) or address,
            "url": address,
            "company_id": text(group.get("companyId")),
            "profile": _address(url, text(group.get("companyProfileAbsoluteUri"))),
            "employer": text(group.get("companyName")),
            "title": text(group.get("jobTitle")),
            "published": text(group.get("initialPublicated")),
            "expires": text(group.get("expirationDate")),
            "place": text(dig(offer, "displayWorkplace")),
            "contract": ", ".join(map(text, items(group.get("typesOfContract")))),
            "level": ", ".join(map(text, items(group.get("positionLevels")))),
        }
        for group in groups
        for offer in items(dig(group, "offers"))
        if (address := _address(url, text(dig(offer, "offerAbsoluteUri"))))
    ]
    if groups and not ads:
        raise LayoutError("its ads have no addresses where wakat looks for them")
    return Listing(
        [{name: value for name, value in ad.items() if value} for ad in ads],
        total,
        bool(ads),
        ",".join(f"{key}={value}" for key, value in sorted(criteria.items()) if value and key not in _PAGING),
        len(groups),
        in_all if isinstance(in_all := dig(data, "groupedOffersTotalCount"), int) else None,
        int(number) if number.isdecimal() else None,
    )


def _json(content: str) -> Any:
    try:
        return json.loads(content, strict=False)
    except (ValueError, RecursionError) as error:
        raise LayoutError("it is not valid JSON, or is cut off ({error})", error=error) from None


def _query_key(page: Any, wanted: str) -> dict[str, Any] | None:
    """The criteria of the page's query of this name; None if it has none such."""
    for query in items(dig(page, "props", "pageProps", "dehydratedState", "queries")):
        name, *criteria = items(dig(query, "queryKey")) or [""]
        if name == wanted:
            return criteria[0] if criteria and isinstance(criteria[0], dict) else {}
    return None


def parse_archive(html: str, url: str) -> Listing:
    page, ads = tree(html), []
    for item in page.css("div.offers_item"):
        link, parts = item.css_first("a.offers_item_link"), item.css(".offers_item_link_cnt_part")
        address = _address(url, link.attributes.get("href") or "") if link else ""
        published = words(item.css_first(".offers_item_desc_date"))
        if not address or len(parts) < 2 or not published:
            raise LayoutError("its ads lack the link, title, employer or date where wakat looks for them")
        ads.append(
            {"id": ad_id(address) or address, "url": address, "title": words(parts[0]), "employer": words(parts[1])}
            | {"place": words(item.css_first(".offers_item_desc_loc")), "published": published}
        )
    return Listing(ads, None, page.css_first("a.offers_nav_next") is not None)


def parse_profile(html: str) -> Profile:
    data = dig(next(embedded_json(html, "__NEXT_DATA__"), None), "props", "pageProps", "data", "companyData")
    # The code before ",pl" is no id, even when it has only digits.
    address = re.search(r"/company/(\d+)\b|/profile/[^/]*,(\d+)/?$", own_address(html))
    company = text(dig(data, "id")) or text(dig(data, "companyId")) or ((address[1] or address[2]) if address else "")
    if not (nips := find_nips(text(dig(data, "nip")), labelled=False)):
        page = tree(html)
        page.strip_tags(["footer", "nav"])  # The site's own NIP stands there.
        nips = find_nips(words(page.body))
    return Profile(company, nips[:3], text(dig(data, "fullName"))[:400], _postal_address(dig(data, "addressContract")))


def _postal_address(given: Any) -> str:
    """Its layout is not published, so a text will do, and so will an object's parts under any usual names."""
    if not isinstance(given, dict):
        return text(given)[:300]
    parts = (
        next((text(value) for key, value in given.items() if re.fullmatch(pattern, key.lower()) and text(value)), "")
        for pattern in (
            r"street(?:name|address)?|address",
            r"(?:house|building|street)(?:no|number)",
            r".*(?:zip|post).*",
            "city|town",
        )
    )
    return "{} {}, {} {}".format(*parts).strip(" ,")[:300]
