"""Proxies, all on loopback. A site behind one has a name that never resolves."""

import socket
from contextlib import closing

import pytest

from scrapers.browser import Browser
from scrapers.errors import NoPageError, RefusedError, UnavailableError
from scrapers.fetcher import Fetcher, FetchPolicy
from scrapers.proxies import proxy_for
from scrapers.sites import Site
from tests.sites.server import Response, serving
from tests.sites.world import World

SITE, MANNERS = "http://jobs.invalid", FetchPolicy("wakat/test", delay=0, retries=0)


@pytest.fixture
def proxy(monkeypatch):
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False), monkeypatch.delenv(name.upper(), raising=False)
    with serving(World()) as server:
        server.meddle = lambda request: Response("<p>Praca</p>")
        monkeypatch.setenv("http_proxy", server.url)
        yield server


@pytest.fixture
def dead_proxy(proxy, monkeypatch):
    with socket.socket() as bound:  # It holds the port, and never listens.
        bound.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", address := f"http://127.0.0.1:{bound.getsockname()[1]}")
        yield address


def ask(address):
    with closing(Fetcher(Site.of([address]), MANNERS)) as fetcher:
        return fetcher.ask(address).body


@pytest.mark.parametrize(
    ("entries", "host", "is_direct"),
    [
        ("localhost,::1,fd00::/8", "jobs.invalid", False),
        ("fd00::/8", "fd00::5", True),
        ("a.invalid, 192.0.2.0/24", "192.0.2.7", True),
        ("192.0.2.0/30", "192.0.2.7", False),
        ("*.INVALID", "jobs.invalid", True),
        ("jobs.invalid:81", "jobs.invalid", False),
        ("", "localhost", True),
    ],
)
def test_no_proxy_takes_names_addresses_and_ranges(proxy, monkeypatch, entries, host, is_direct):
    monkeypatch.setenv("no_proxy", entries)
    assert (proxy_for("http", host, 80) is None) == is_direct


def test_an_ipv6_entry_stops_nothing_and_a_local_service_is_reached_directly(proxy, monkeypatch):
    monkeypatch.setenv("no_proxy", "[::1],fd00::/8")
    with serving(World()) as local:
        local.meddle = lambda request: Response("local")
        assert (ask(SITE), ask(local.url)) == (b"<p>Praca</p>", b"local")
    assert len(proxy.requests) == 1


def test_a_proxy_that_wants_a_password_stops_the_run(proxy):
    proxy.meddle = lambda request: Response(status=407)
    with pytest.raises(RefusedError, match="password"):
        ask(SITE)


def test_a_dead_proxy_is_named_and_is_no_fault_of_the_page(chromium, dead_proxy):
    with pytest.raises(UnavailableError, match=dead_proxy):
        ask(SITE)
    with closing(Browser(Site.of([SITE]), MANNERS)) as browser, pytest.raises(ConnectionError):
        browser.load(f"{SITE}/praca")


def test_behind_a_local_proxy_the_browser_reaches_no_other_local_port(chromium, proxy):
    with serving(World()) as other, closing(Browser(Site.of([SITE]), MANNERS)) as browser:
        pages = {
            "/praca": Response(f'<p>Praca</p><img src="{other.url}/x.png">'),
            "/away": Response(status=302, headers={"Location": "http://other.invalid/"}),
            "/local": Response(status=302, headers={"Location": other.url}),
        }
        proxy.meddle = lambda request: pages.get(request.path, Response(status=404))
        assert b"Praca" in browser.load(f"{SITE}/praca").body
        for path in ("/away", "/local"):
            with pytest.raises(NoPageError):
                browser.load(SITE + path)
    assert other.requests == []
