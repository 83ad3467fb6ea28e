"""An ad's page on Pracuj.pl, in each layout that the site has had."""

import re
from collections.abc import Callable
from html import unescape
from typing import Any

from linkage.text.places import is_abroad
from scrapers.errors import LayoutError
from scrapers.pages import assigned_json, embedded_json, tree, words
from scrapers.records import Record, dig, holder_of, items, text

PARSER_VERSION = 3  # Raise it when a parser is mended: the kept pages are then read again.
_AD_ID = re.compile(r",oferta,(\d+)")
_CANONICAL = re.compile(r"<(?:link|meta)\b[^<>]{0,200}(?:canonical|og:url)[^<>]{0,2000}>")
_ADDRESS = re.compile(r"https?://[^\"'\s<>]+")
# A JobPosting's FULL_TIME says nothing of the contract, so its description is searched instead.
_POSTING_CONTRACTS = {"CONTRACTOR": "Kontrakt B2B", "INTERN": "Staż", "VOLUNTEER": "Wolontariat"}


def ad_id(url: str) -> str:
    match = _AD_ID.search(url)
    return match[1] if match else ""


def query_data(page: Any, key: str) -> Any:
    for query in items(dig(page, "props", "pageProps", "dehydratedState", "queries")):
        if items(dig(query, "queryKey"))[:1] == [key]:
            return dig(query, "state", "data")
    return None


def parse_ad(html: str, listed: Record | None = None) -> Record:
    """`listed` is what a listing said of the ad; it fills the gaps."""
    listed = listed or {}
    page = next(embedded_json(html, "__NEXT_DATA__"), None)
    layouts: tuple[Callable[[], Record | None], ...] = (
        lambda: _current(query_data(page, "jobOffer")),
        lambda: _of_2023(page, html),
        lambda: _posting(html),
        lambda: _old(html),
    )
    for layout in layouts:
        if (fields := layout()) is None:
            continue
        ad = listed | {name: value for name, value in fields.items() if value}
        ad |= {name: listed[name] for name in ("id", "url", "company_id") if listed.get(name)}
        ad["url"] = ad.get("url") or own_address(html)
        ad["id"] = ad.get("id") or ad_id(ad["url"])
        if all(ad.get(name) for name in ("title", "published")) and ("employer" in ad or "employer" in fields):
            return ad
    raise LayoutError("it is not an ad in any layout that wakat knows")


def own_address(html: str) -> str:
    tag = _CANONICAL.search(html)
    address = _ADDRESS.search(tag[0]) if tag else None
    return unescape(address[0]).partition("?")[0] if address else ""


def _polish(value: Any) -> str:
    return text(dig(value, "pracujPlName")) or text(dig(value, "name")) or text(value)


def _names(values: Any) -> str:
    return ", ".join(filter(None, map(_polish, items(values))))


def _place(workplaces: Any) -> Record:
    """Of several places, the first in Poland."""
    for workplace in sorted(items(workplaces), key=lambda each: bool(dig(each, "isAbroad"))):
        country = _polish(dig(workplace, "country"))
        return {
            "town": text(dig(workplace, "inlandLocation", "location", "name")),
            "place": text(dig(workplace, "displayAddress")),
            "province": _polish(dig(workplace, "region")),
            "country": "zagranica" if dig(workplace, "isAbroad") and not is_abroad(country) else country,
        }
    return {}


def _current(offer: Any) -> Record | None:
    attributes, dates = dig(offer, "attributes"), dig(offer, "publicationDetails")
    if dig(dates, "dateOfInitialPublicationUtc") is None or "displayEmployerName" not in (attributes or ()):
        return None
    texts = [dig(each, "plainText") for each in items(offer.get("textSections"))]
    ad = _place(dig(attributes, "workplaces")) | {
        "id": text(offer.get("jobOfferWebId")),
        "url": text(dig(attributes, "offerAbsoluteUrl")).partition("?")[0],
        "company_id": text(offer.get("employerId")),
        "employer": text(dig(attributes, "displayEmployerName")),
        "title": text(dig(attributes, "jobTitle")),
        "published": text(dates.get("dateOfInitialPublicationUtc")),
        "expires": text(dates.get("expirationDateUtc")),
        "withdrawn": "yes" if dates.get("isActive") is False else "",
        "contract": _names(dig(attributes, "employment", "typesOfContracts")),
        "level": _names(dig(attributes, "employment", "positionLevels") or dig(attributes, "positionLevels")),
        "description": "\n".join(filter(None, map(text, [*texts, dig(attributes, "informationClause", "longText")]))),
    }
    return ad | _unread(ad, {"expires": dates.get("expirationDateUtc"), "place": dig(attributes, "workplaces")})


def _of_2023(page: Any, html: str) -> Record | None:
    try:
        offer = dig(holder_of(assigned_json(html, "kansas-offerview") or page, "offerReducer"), "offerReducer", "offer")
    except (ValueError, RecursionError):
        return (posting := _posting(html)) and posting | {"unread": f"kansas-offerview {posting['unread']}"}
    if not dig(offer, "dateOfInitialPublication"):
        return None
    # Not all of this layout's fields are known for sure, so the JobPosting beside it supplies the rest.
    fields = _place(offer.get("workplaces")) | {
        "id": text(offer.get("offerId")),
        "company_id": text(offer.get("companyId")),
        "employer": text(offer.get("employerName")),
        "title": text(offer.get("jobTitle")),
        "published": text(offer.get("dateOfInitialPublication")),
        "expires": text(offer.get("expirationDate")),
        "contract": _names(offer.get("typesOfContracts")),
        "level": _names(offer.get("positionLevels")) or _names(offer.get("positionLevelsName")),
        "withdrawn": "yes" if offer.get("isActive") is False or offer.get("terminated") is True else "",
    }
    ad = (_posting(html) or {}) | {name: value for name, value in fields.items() if value}
    given = {"expires": offer.get("expirationDate"), "place": offer.get("workplaces")}
    return ad | _unread(ad, given | dict.fromkeys(ad.get("unread", "").split(), True))


def _unread(ad: Record, given: dict[str, Any]) -> Record:
    """The fields that the page has, and of which nothing could be read."""
    read = ad | {"place": "".join(ad.get(name, "") for name in ("place", "town", "province", "country"))}
    return {"unread": " ".join(name for name, value in given.items() if value and not read.get(name))}


def _posting(html: str) -> Record | None:
    blocks = (each for data in embedded_json(html, "ld+json") for each in items(dig(data, "@graph") or data))
    posting = next((block for block in blocks if "JobPosting" in items(dig(block, "@type"))), None)
    if posting is None:
        return None
    places = [dig(each, "address") or each for each in items(posting.get("jobLocation"))]
    address = min(places, key=lambda each: is_abroad(_polish(dig(each, "addressCountry"))), default=None)
    kinds = [text(each) for each in items(posting.get("employmentType"))]
    is_unsaid = any(kind.isupper() and "_" in kind for kind in kinds)
    prose = " ".join(text(posting.get(name)) for name in ("description", "responsibilities", "jobBenefits"))
    ad = {
        "place": text(address),
        "url": text(posting.get("url")).partition("?")[0],
        "employer": _polish(posting.get("hiringOrganization")),
        "title": text(posting.get("title")),
        "published": text(posting.get("datePosted")),
        "expires": text(posting.get("validThrough")),
        "town": text(dig(address, "addressLocality")),
        "province": _polish(dig(address, "addressRegion")),
        "country": _polish(dig(address, "addressCountry")),
        "contract": "" if is_unsaid else ", ".join(_POSTING_CONTRACTS.get(kind, kind) for kind in kinds),
        "description": words(tree(prose).body) or (_old(html) or {}).get("description", ""),
    }
    return ad | _unread(ad, {"expires": posting.get("validThrough"), "place": posting.get("jobLocation")})


def _old(html: str) -> Record | None:
    node = tree(html).css_first("div#description") if "description" in html else None
    return {"description": words(node)} if node else None
