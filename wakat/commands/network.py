"""What the commands that go online share: their manners, and how they end."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkage.errors import UserError
from linkage.messages import _
from scrapers.errors import LayoutError, ScrapeError
from wakat import __version__

if TYPE_CHECKING:
    from scrapers.fetcher import Fetcher, Manners

Delay = Annotated[float, typer.Option(min=0, envvar="WAKAT_DELAY", metavar="SECONDS", help="Between requests.")]
Timeout = Annotated[float, typer.Option(min=0.01, metavar="SECONDS", help="How long to wait for a reply.")]
Retries = Annotated[int, typer.Option(min=0, max=20, metavar="N", help="Further tries of a failed request.")]
Contact = Annotated[str, typer.Option(envvar="WAKAT_CONTACT", metavar="TEXT", help="Your e-mail, for the User-Agent.")]
Limit = Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after this many; the next run goes on.")]


def address(variable: str, help: str) -> Any:
    return typer.Option(envvar=variable, metavar="URL", help=help)


def manners_of(delay: float, timeout: float, retries: int, contact: str) -> "Manners":
    from scrapers.fetcher import Manners

    reach = "".join(each for each in contact if " " <= each <= "~")
    return Manners(f"wakat/{__version__} (labour statistics{reach and '; ' + reach})", delay, timeout, retries)


@contextmanager
def fetching(addresses: list[str], manners: "Manners", browser: bool = False, domain: str = "") -> Iterator["Fetcher"]:
    from scrapers.fetcher import Fetcher
    from scrapers.sites import Site

    fetcher = Fetcher(site := Site.of(addresses, domain), manners)
    try:
        if browser:
            from scrapers.browser import Browser

            fetcher.browser = Browser(site, manners)
        yield fetcher
    finally:
        fetcher.close()


@contextmanager
def ending_plainly() -> Iterator[None]:
    kept = _("All that was fetched is kept, and the same command goes on from there.")
    try:
        yield
    except LayoutError as error:
        raise UserError("Cannot read the service's reply: {error}. {kept}", error=error, kept=kept) from None
    except ScrapeError as error:
        raise UserError("{error} {kept}", error=error, kept=kept) from None
    except KeyboardInterrupt:
        raise UserError("Interrupted. {kept}", kept=kept) from None
