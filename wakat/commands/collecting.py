"""wakat scrape"""

import os
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linkage.errors import UserError
from linkage.messages import _, counted
from scrapers.errors import RefusedError, ScrapeError
from wakat.commands.network import Limit, address, ending_plainly, fetching, goes_online
from wakat.commands.options import province_option
from wakat.commands.settings.resolution import settings_of, setup_of, workspace_of
from wakat.terminal import progress, say, warn
from wakat.workspace.ads import has_ads
from wakat.workspace.database import open_workspace
from wakat.workspace.register.editions import editions

if TYPE_CHECKING:
    from scrapers.fetcher import FetchPolicy
    from wakat.collecting.crawling import Crawl, CrawlResult

app = typer.Typer(no_args_is_help=True, help="Collect ads.\n\nExample: wakat scrape pracuj --limit 100")

UseBrowser = Annotated[bool, typer.Option("--browser", help="Load the pages in headless Chromium.")]
Reparse = Annotated[bool, typer.Option("--reparse", help="Fetch nothing; read the kept pages again.")]
Profiles = Annotated[str, address("WAKAT_PROFILES_URL", help="The employer profiles' site, if not Pracuj's own.")]


def _month(text: str) -> int:
    if match := re.fullmatch(r"(20\d\d)-(0?[1-9]|1[0-2])", text.strip()):
        return int(match[1]) * 12 + int(match[2]) - 1
    raise typer.BadParameter(_('"{text}" is not a month. Write it as 2018-01.', text=text))


def _office(text: str) -> str:
    if re.fullmatch(r"[0-9]{5}", text):
        return text
    raise typer.BadParameter(_("an office's code has five digits."))


def _show(harvest: "CrawlResult") -> None:
    warn(*harvest.notes)
    total = _("The site gives no total.")
    if harvest.total is not None:
        total = _("The site's own total is {total:,}.", total=harvest.total)
    say(_("Ads: {new:,} new, {known:,} known, {failed:,} failed. {total}", **vars(harvest) | {"total": total}))
    if harvest.profiles:
        say(_("Fetched {profiles}.", profiles=counted(harvest.profiles, "employer profile", "employer profiles")))
    if harvest.ad_pages or harvest.left:
        say(_("Ads' pages, to help linking: {ad_pages:,} fetched, {left:,} left for later nights.", **vars(harvest)))


def _crawl(
    workspace: Path,
    sites: list[str],
    policy: "FetchPolicy",
    browser: bool,
    limit: int | None,
    walk: Callable[["Crawl"], None],
) -> None:
    from scrapers.pracuj.lists import DOMAIN, PROFILES
    from wakat.collecting.crawling import Crawl
    from wakat.importing.ads.pracuj_pages import parse_kept_pages

    with (
        open_workspace(workspace, create=True) as db,
        ending_plainly(),
        fetching([site for site in sites if site], policy, browser, DOMAIN) as fetcher,
    ):
        profiles = sites[1] or (PROFILES if fetcher.site.domain else "")
        crawl = Crawl(db, fetcher, sites[0], profiles, limit, lambda *_: None)
        try:
            with progress(_("Collecting")) as crawl.tell:
                walk(crawl)
        except RefusedError as error:
            raise ScrapeError(
                "{error} You can instead save the listing's pages from your own browser, and "
                "run: wakat import pracuj FOLDER. See docs/collecting.md.",
                error=error,
            ) from None
        finally:
            with progress(_("Storing the ads")):
                warn(*parse_kept_pages(db).warnings)
            _show(crawl.harvest)
    if crawl.harvest.must_act:
        raise UserError(
            "{pages} could not be fetched or read. The rest is kept.",
            pages=counted(crawl.harvest.must_act, "page", "pages"),
        )


def _night(context: typer.Context, again: bool, crawl: "Crawl") -> None:
    from wakat.collecting.nightly import Night
    from wakat.importing.ads.pracuj_pages import parse_kept_pages
    from wakat.linking.relinking import link
    from wakat.reviewing.worklists import unlinked_by_influence

    def unlinked() -> list[str] | None:
        if not editions(db := crawl.db):
            return None
        warn(*parse_kept_pages(db).warnings)
        if not has_ads(db):
            return None
        link(db, setup_of(context).thresholds)
        return [each.employer for each in unlinked_by_influence(db, None, settings_of(context))]

    (night := Night(crawl)).read_listing(again)
    night.fetch_profiles(first := unlinked())
    night.fetch_ads(unlinked() if crawl.harvest.profiles else first)


def _reparse(workspace: Path, source: str) -> None:
    from wakat.importing.ads import cbop_snapshots, pracuj_pages
    from wakat.workspace.pages import forget_parsing

    with open_workspace(workspace) as db, progress(_("Reading the kept pages")):
        forget_parsing(
            db, *([cbop_snapshots.SNAPSHOT] if source == "cbop" else [pracuj_pages.AD, pracuj_pages.PROFILE])
        )
        read = cbop_snapshots.parse_kept_snapshots(db) if source == "cbop" else pracuj_pages.parse_kept_pages(db)
    warn(*read.warnings)
    say(_("Read {ads} from the kept pages.", ads=counted(read.rows, "ad", "ads")))


@app.command()
@goes_online()
def pracuj(
    context: typer.Context,
    policy: "FetchPolicy",
    limit: Limit = None,
    again: Annotated[bool, typer.Option("--again", help="Read today's listing anew.")] = False,
    browser: UseBrowser = False,
    reparse: Reparse = False,
    url: Annotated[str, address("WAKAT_PRACUJ_URL", help="The site.")] = "https://www.pracuj.pl",
    profiles_url: Profiles = "",
) -> None:
    """Read Pracuj.pl's whole listing, and then the profiles and ads' pages that help to link.

    Example: wakat scrape pracuj --limit 100 --contact you@office.example
    """
    if reparse:
        _reparse(workspace_of(context), "pracuj")
    else:
        _crawl(workspace_of(context), [url, profiles_url], policy, browser, limit, partial(_night, context, again))


@app.command()
@goes_online()
def archive(
    context: typer.Context,
    policy: "FetchPolicy",
    first: Annotated[int, typer.Option("--from", parser=_month, metavar="2018-01", help="The first month.")],
    last: Annotated[int | None, typer.Option("--to", parser=_month, metavar="2018-12", help="The last month.")] = None,
    limit: Limit = None,
    valid_days: Annotated[
        int, typer.Option(min=0, max=3650, metavar="N", help="Days open, if an ad does not say.")
    ] = 30,
    browser: UseBrowser = False,
    url: Annotated[str, address("WAKAT_ARCHIVE_URL", help="The archive.")] = "https://archiwum.pracuj.pl",
    ads_url: Annotated[str, address("WAKAT_PRACUJ_URL", help="The ads' site, if not Pracuj's own.")] = "",
    profiles_url: Profiles = "",
) -> None:
    """Collect past ads from Pracuj.pl's archive.

    Example: wakat scrape archive --from 2018-01 --to 2018-12
    """
    months = [(month // 12, month % 12 + 1) for month in range(first, (last or first) + 1)]
    if not months:
        raise typer.BadParameter(_("it lies before --from."), param_hint="--to")
    sites = [url, profiles_url, ads_url]
    _crawl(workspace_of(context), sites, policy, browser, limit, lambda crawl: crawl.archive(months, valid_days))


@app.command()
@goes_online(timeout=300)
def cbop(
    context: typer.Context,
    policy: "FetchPolicy",
    province: Annotated[str | None, province_option()] = None,
    office: Annotated[str | None, typer.Option(parser=_office, metavar="CODE", help="Only this labour office.")] = None,
    any_hour: Annotated[bool, typer.Option("--any-hour", help="Call even outside 17:00-07:00.")] = False,
    reparse: Reparse = False,
    url: Annotated[
        str, address("WAKAT_CBOP_URL", help="The service.")
    ] = "https://oferty.praca.gov.pl/integration/services/oferta",
) -> None:
    """Collect today's offers of the public employment offices.

    The partner name that the ministry gave you goes in WAKAT_CBOP_PARTNER.

    Example: wakat scrape cbop
    """
    from linkage.text.dates import WARSAW
    from scrapers.cbop import service
    from wakat.collecting.cbop import fetch_snapshot
    from wakat.importing.ads import cbop_snapshots
    from wakat.workspace.ads import count_ads

    if reparse:
        _reparse(workspace_of(context), "cbop")
        return
    if province and office:
        raise typer.BadParameter(_("the service takes one or the other."), param_hint=_("--province and --office"))
    if not (partner := os.environ.get("WAKAT_CBOP_PARTNER", "").strip()):
        raise UserError("CBOP needs the partner name that the ministry issues. Put it in WAKAT_CBOP_PARTNER.")
    moment = datetime.now(WARSAW)
    if not any_hour and not service.is_open(moment):
        raise UserError(
            "CBOP is open from 17:00 to 07:00, and in Poland it is {moment}. Run this then.",
            moment=format(moment, "%H:%M"),
        )
    day = service.snapshot_day(moment)
    with (
        open_workspace(workspace_of(context), create=True) as db,
        ending_plainly(),
        fetching([url], policy) as fetcher,
    ):
        fetcher.largest, before = service.LARGEST_REPLY, count_ads(db, "cbop")
        with progress(_("Collecting")):
            offers = fetch_snapshot(db, fetcher, url, partner, province or office or "", day)
            read = cbop_snapshots.parse_kept_snapshots(db)
        warn(*read.warnings)
        stored = min(read.rows, offers or 0)
        new = count_ads(db, "cbop") - before
    if offers is None:
        say(_("The offers of {day} were fetched before; {new:,} new.", day=day, new=new))
    elif offers:
        say(
            _(
                "Offers of {day}: {new:,} new, {known:,} known, {failed:,} failed.",
                day=day,
                new=new,
                known=max(0, stored - new),
                failed=max(0, offers - stored),
            )
        )
    else:
        say(_('CBOP answers "Brak danych": it has no such offers for {day}. Nothing was changed.', day=day))
