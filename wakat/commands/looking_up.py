"""wakat lookup"""

import os
from collections import Counter
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from linkage.deciding.outcome import LINKED, OUTSIDE, REVIEW
from linkage.errors import UserError
from linkage.messages import _, counted
from wakat.commands.network import Limit, address, ending_plainly, fetching, goes_online
from wakat.commands.options import Quarter
from wakat.commands.settings.resolution import settings_of, setup_of
from wakat.linking.thresholds import last_thresholds
from wakat.terminal import progress, say, warn
from wakat.workspace.database import Connection
from wakat.workspace.links import has_links
from wakat.workspace.register.past import editions_in_work

if TYPE_CHECKING:
    from review.records import Link
    from scrapers.fetcher import FetchPolicy

_VAT = "https://wykazpodatnikowvat.mf.gov.pl"
_REGON = "https://wyszukiwarkaregon.stat.gov.pl/wsBIR/UslugaBIRzewnPubl.svc"
_ONE_WAY = _("Name one way to search: --searxng URL, or --search-url with {{query}} in the address.")


@goes_online()
def lookup(
    context: typer.Context,
    policy: "FetchPolicy",
    searxng: Annotated[str, address("WAKAT_SEARXNG_URL", help="A SearXNG instance that serves JSON.")] = "",
    search_url: Annotated[
        str, address("WAKAT_SEARCH_URL", help="Or a search address with {query}, for Chromium.")
    ] = "",
    quarter: Quarter = None,
    limit: Limit = None,
    regon_url: Annotated[str, address("WAKAT_REGON_URL", help="Used if WAKAT_REGON_KEY is set.")] = _REGON,
    vat_url: Annotated[str, address("WAKAT_VAT_URL", help="The VAT list, used otherwise.")] = _VAT,
) -> None:
    """Search the web for the NIPs of unlinked employers.

    The most influential go first. It also confirms the NIPs that clerks gave. A REGON key, if you have one,
    goes in WAKAT_REGON_KEY.

    Example: wakat lookup --searxng http://localhost:8888 --limit 200
    """
    from linkage.text.dates import WARSAW
    from scrapers import search
    from scrapers.registries import Regon, VatList
    from wakat.collecting.looking_up import Lookup
    from wakat.collecting.quotas import spend
    from wakat.linking.relinking import link
    from wakat.reviewing.worklists import to_confirm, to_look_up

    if searxng and search_url:
        raise UserError(_ONE_WAY)
    if search_url and search.PLACEHOLDER not in search_url:
        raise typer.BadParameter(_("it needs {{query}} where the words go."), param_hint="--search-url")
    key, today = os.environ.get("WAKAT_REGON_KEY", "").strip(), datetime.now(WARSAW).date()
    engine = searxng or search_url
    with (
        setup_of(context).opened(quarter, quarter is not None) as db,
        ending_plainly(),
        fetching([engine] if engine else [], policy, browser=bool(search_url)) as searcher,
        fetching([regon_url if key else vat_url], policy) as confirmer,
    ):
        if not key:
            confirmer.spend = partial(spend, db, _("the VAT list"), today, VatList.CALLS_A_DAY)
        registry = Regon(confirmer, regon_url, key) if key else VatList(confirmer, vat_url, today)
        find = partial(search.searxng if searxng else search.result_page, searcher, engine)
        if not has_links(db):
            link(db, last_thresholds(db), quarter)
        links = to_look_up(db, quarter, settings_of(context)) if engine else []
        job, given, done = Lookup(db, find, registry), to_confirm(db), list["Link"]()
        if not (engine or given):
            raise UserError(_ONE_WAY)
        try:
            with progress(_("Looking up")) as tell:
                job.confirm(given)
                job.run(links[:limit], done, tell)
            if given:
                say(_("Asked whose they are: {nips}.", nips=counted(len(given), "NIP", "NIPs")))
            if job.put_off:
                warn(
                    _(
                        "Left for the next run, because some of SearXNG's engines did not answer: {put_off:,}.",
                        put_off=job.put_off,
                    )
                )
        finally:
            _apply(db, done, len(links) - len(done), quarter)


def _apply(db: Connection, done: list["Link"], left: int, quarter: int | None) -> None:
    from review.resolution import resolve
    from wakat.linking.relinking import link_editions
    from wakat.reviewing.review_store import SqliteReviewStore

    link_editions(db, editions_in_work(db, quarter), last_thresholds(db))
    store = SqliteReviewStore(db)
    # A gathered register has grown, so its links have other ids, and may be split otherwise.
    todays = {
        (link.employer, link.served.start, province): link
        for link in store.links_of({(link.source, link.employer) for link in done})
        for province in (link.province, None)
    }
    keys = ((link.employer, link.served.start, link.province) for link in done)
    after = [resolve(store, link) for key in keys if (link := todays.get(key) or todays.get((*key[:2], None)))]
    counts = Counter(OUTSIDE if link.evidence == OUTSIDE else link.status for link in after)
    tally = _(
        "{linked:,} linked, {review:,} to review, {outside:,} outside the register",
        linked=counts[LINKED],
        review=counts[REVIEW],
        outside=counts[OUTSIDE],
    )
    rest = len(done) - counts[LINKED] - counts[REVIEW] - counts[OUTSIDE]
    say(
        _(
            "Looked up {employers}: {found}, {rest:,} not found. {left:,} left.",
            employers=counted(len(done), "employer", "employers"),
            found=tally,
            rest=rest,
            left=left,
        )
    )
