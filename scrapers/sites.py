"""Which addresses belong to a site."""

from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import ip_address

import httpx

from scrapers.errors import ScrapeError

_PORTS = {"http": 80, "https": 443}


def origin_of(address: str) -> tuple[str, int] | None:
    try:
        url = httpx.URL(address)
    except (httpx.InvalidURL, ValueError):
        return None
    return (url.host, url.port or _PORTS[url.scheme]) if url.scheme in _PORTS and url.host else None


def _reach(host: str) -> str:
    try:
        number = ip_address("127.0.0.1" if f".{host}".endswith(".localhost") else host)
    except ValueError:
        return "web"
    return "web" if number.is_global else "loopback" if number.is_loopback else host


def is_loopback(host: str) -> bool:
    return _reach(host) == "loopback"


def shown(address: str) -> str:
    """An address without the password that it may carry."""
    scheme, _, rest = address[:200].partition("://")
    host, slash, path = rest.partition("/")
    return f"{scheme}://{host.rpartition('@')[2]}{slash}{path}" if rest else scheme


@dataclass(frozen=True)
class Site:
    origins: frozenset[tuple[str, int]]
    domain: str = ""  # All of its subdomains belong too.

    @classmethod
    def of(cls, addresses: Iterable[str], domain: str = "") -> "Site":
        """`domain` counts only if one of the addresses lies in it."""
        origins = set()
        for address in addresses:
            if (origin := origin_of(address)) is None:
                raise ScrapeError(
                    '"{url}" is not a web address. It must start with http:// or https://.', url=shown(address)
                )
            origins.add(origin)
        is_home = domain and any(f".{host}".endswith(f".{domain}") for host, _ in origins)
        return cls(frozenset(origins), domain if is_home else "")

    def may_hold_rules(self, address: str) -> bool:
        """robots.txt may redirect to another host (RFC 9309), but not from the web into the user's own network."""
        if (origin := origin_of(address)) is None:
            return False
        return _reach(origin[0]) in ("web", *(_reach(host) for host, _ in self.origins))

    def __contains__(self, address: str) -> bool:
        """
        >>> site = Site.of(["https://www.jobs.example"], "jobs.example")
        >>> "https://it.jobs.example/a" in site, "https://jobs.example.test/" in site, "file:///etc/hosts" in site
        (True, False, False)
        """
        if (origin := origin_of(address)) is None:
            return False
        in_domain = bool(self.domain) and f".{origin[0]}".endswith(f".{self.domain}") and origin[1] in _PORTS.values()
        return in_domain or origin in self.origins
