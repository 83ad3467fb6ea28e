"""How a collection goes wrong. Each message is a sentence for the user."""

from linkage.errors import Fault


class ScrapeError(Fault):
    """Going on is useless or impolite."""


class UnavailableError(ScrapeError):
    """One address kept failing; later it may not."""


class NoPageError(ScrapeError):
    """One address has no page for us: it is gone, forbidden by robots.txt, too large, or off the site."""


class NotFoundError(NoPageError):
    """The site says that there is no such page."""


class LayoutError(ScrapeError):
    """A reply came, but not in a form that we know."""


class RefusedError(ScrapeError):
    """The site turns us away, or shows a challenge."""


class TooOftenError(ScrapeError):
    """The site says that we ask too often."""


class InconclusiveError(ScrapeError):
    """An empty result that does not show that there is nothing to find."""
