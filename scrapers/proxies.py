"""Which proxy leads to an address. The plain client and the browser both ask here."""

import re
from ipaddress import ip_address, ip_network
from urllib.request import getproxies, getproxies_environment, proxy_bypass

import httpx

from scrapers.errors import ScrapeError
from scrapers.sites import is_loopback

_SCHEMES = ("http", "https", "socks5", "socks5h")


def proxy_for(scheme: str, host: str, port: int) -> httpx.URL | None:
    """This machine's own services are never reached through one."""
    proxies = getproxies()
    given = proxies.get(scheme) or proxies.get("all")
    if not given or is_loopback(host):
        return None
    if getproxies_environment():
        is_exempt = any(_exempts(entry, host, port) for entry in re.split(r"[,\s]+", proxies.get("no", "")))
    else:  # The settings of Windows or macOS.
        is_exempt = bool(proxy_bypass(host))
    return None if is_exempt else _parsed(given)


def _parsed(address: str) -> httpx.URL:
    try:
        url = httpx.URL(address if "://" in address else f"http://{address}")
        if url.scheme in _SCHEMES and url.host:
            return url
    except (ValueError, httpx.InvalidURL):
        pass
    raise ScrapeError(
        "A proxy in http_proxy, https_proxy or all_proxy cannot be used. Its address must start with "
        "http://, https:// or socks5://."
    )


def _exempts(entry: str, host: str, port: int) -> bool:
    """An entry of no_proxy is a domain, an address or a range of addresses, with a port or without; or *.

    >>> _exempts("10.0.0.0/8", "10.1.2.3", 80), _exempts("[fd00::1]:80", "fd00::1", 80), _exempts("::1", "gov.pl", 80)
    (True, True, False)
    >>> _exempts(".gov.pl", "a.gov.pl", 80), _exempts("gov.pl:81", "gov.pl", 80), _exempts("gov.pl", "xgov.pl", 80)
    (True, False, False)
    """
    entry = entry.lower().rpartition("://")[2]
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):(\d{1,5})", entry):
        if int(with_port[2]) != port:
            return False
        entry = with_port[1]
    try:
        return ip_address(host) in ip_network(re.sub(r"[\[\]]", "", entry), strict=False)
    except ValueError:
        domain = entry.strip("*.")
        return entry == "*" or (bool(domain) and f".{host.rstrip('.')}".endswith(f".{domain}"))
