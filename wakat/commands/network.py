"""What the commands that go online share: their fetch policy, and how they end."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkage.errors import UserError
from linkage.messages import _
from scrapers.errors import LayoutError, ScrapeError
from wakat import __version__
from wakat.commands.options import Decorator, as_one_argument, flag

if TYPE_CHECKING:
    from scrapers.fetcher import Fetcher, FetchPolicy

Limit = Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after this many; the next run goes on.")]


def address(variable: str, help: str) -> Any:
    return typer.Option(envvar=variable, metavar="URL", help=help)


def _policy(delay: float, timeout: float, retries: int, contact: str) -> "FetchPolicy":
    from scrapers.fetcher import FetchPolicy

    reach = "".join(each for each in contact if " " <= each <= "~")
    return FetchPolicy(f"wakat/{__version__} (labour statistics{reach and '; ' + reach})", delay, timeout, retries)


def goes_online(timeout: float = 30) -> Decorator:
    return as_one_argument(
        "policy",
        _policy,
        flag("delay", float, 1, min=0, envvar="WAKAT_DELAY", metavar="SECONDS", help="Between requests."),
        flag("timeout", float, timeout, min=0.01, metavar="SECONDS", help="How long to wait for a reply."),
        flag("retries", int, 4, min=0, max=20, metavar="N", help="Further tries of a failed request."),
        flag("contact", str, "", envvar="WAKAT_CONTACT", metavar="TEXT", help="Your e-mail, for the User-Agent."),
    )


@contextmanager
def fetching(
    addresses: list[str], policy: "FetchPolicy", browser: bool = False, domain: str = ""
) -> Iterator["Fetcher"]:
    from scrapers.fetcher import Fetcher
    from scrapers.sites import Site

    fetcher = Fetcher(site := Site.of(addresses, domain), policy)
    try:
        if browser:
            from scrapers.browser import Browser

            fetcher.browser = Browser(site, policy)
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
