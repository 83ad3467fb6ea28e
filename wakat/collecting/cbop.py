"""Fetching a day's offers from CBOP."""

import io
import json
from datetime import date

from scrapers.cbop import service
from scrapers.cbop.offers import kept_fields, offers_in_zip
from scrapers.fetcher import Fetcher
from scrapers.sites import shown
from wakat.collecting.quotas import spend
from wakat.importing.ads.cbop_snapshots import SNAPSHOT
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import begin_import
from wakat.workspace.pages import keep_offers, keep_page, kept_page


def fetch_snapshot(db: Connection, fetcher: Fetcher, url: str, partner: str, scope: str, day: date) -> int | None:
    """Keep the day's offers and return their number; None if they were kept before."""
    key = f"{day} {scope}".strip()
    if kept_page(db, SNAPSHOT, key):
        return None
    fetcher.spend = lambda: spend(db, "CBOP", day, service.CALLS_A_NIGHT)
    data = service.fetch_offers(fetcher, url, partner, scope)
    offers = [kept_fields(offer) for part in offers_in_zip(io.BytesIO(data)) for offer in part] if data else []
    if offers:  # An empty answer is more likely a fault than the end of every offer.
        with transaction(db):
            number = begin_import(db, "scrape cbop", f"{shown(url)} {key}")
            body = json.dumps(keep_offers(db, offers)).encode()
            keep_page(db, number, SNAPSHOT, key, shown(url), body, {"day": f"{day}", "scope": scope})
    return len(offers)
