"""What the services' own docs and source say, each on a loopback server."""

import json
import socket
import socketserver
import threading
from contextlib import closing, suppress
from pathlib import Path

import pytest

from linkage.text.places import parse_place
from scrapers import fetcher, registries
from scrapers.browser import Browser
from scrapers.errors import NoPageError, ScrapeError, UnavailableError
from scrapers.fetcher import Fetcher, FetchPolicy
from scrapers.pracuj import lists
from scrapers.pracuj.ads import parse_ad
from scrapers.pracuj.lists import parse_profile
from scrapers.sites import Site
from tests.scrapers.test_lookup import unfound, vat_error  # noqa: F401
from tests.scrapers.test_pracuj import ads, only
from tests.sites.pracuj import ad_page, job, listing_page, profile_page
from tests.sites.server import Response, serving
from tests.sites.world import KEY, World
from tests.support import nip

MANNERS = FetchPolicy("wakat/test", delay=0, retries=0)


@pytest.fixture
def waits(monkeypatch):
    """The clients' clock, which only sleeping moves."""

    class Clock:
        now = 1e6

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    for module in (fetcher, registries):
        monkeypatch.setattr(module, "time", clock := Clock() if module is fetcher else fetcher.time)
    return clock


def test_the_browser_reaches_the_site_through_a_proxy_and_its_driver_without_one(chromium, monkeypatch):
    with serving(World()) as proxy:
        proxy.meddle = lambda request: Response('<p>Praca</p><img src="http://tracker.invalid/x.png">')
        monkeypatch.setenv("http_proxy", proxy.url), monkeypatch.setenv("no_proxy", "")
        with closing(Browser(Site.of(["http://jobs.invalid"]), FetchPolicy("wakat/test", timeout=300))) as browser:
            assert b"Praca" in browser.load("http://jobs.invalid/praca").body
            assert browser.driver.command_executor.client_config.timeout > 300
            with pytest.raises(NoPageError):
                browser.load("http://other.invalid/")
    assert {request.headers["Host"] for request in proxy.requests} == {"jobs.invalid"}


def test_a_socks_proxy_is_used_and_one_of_another_kind_is_named(wakat, web, monkeypatch):
    class Socks(socketserver.BaseRequestHandler):
        """It leads to the test's own site, whatever is asked."""

        def handle(self):
            for answer in (b"\x05\x00", b"\x05\x00\x00\x01" + bytes(6)):
                self.request.recv(300), self.request.sendall(answer)
            with socket.create_connection(("127.0.0.1", int(web.url.rpartition(":")[2]))) as site, suppress(OSError):
                site.sendall(self.request.recv(1 << 16))
                relayed.append(self.request.sendall(site.makefile("rb").read()))

    web.live, relayed, site = [job(1, "Alfa")], [], "http://jobs.invalid"
    for name in ("no_proxy", "NO_PROXY", "http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Socks) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ALL_PROXY", f"socks4://127.0.0.1:{proxy.server_address[1]}")
        with pytest.raises(ScrapeError, match="socks5://"):
            Fetcher(Site.of([site]), FetchPolicy("wakat/test")).ask(site)
        for scheme in ("socks5", "socks5h"):
            monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{proxy.server_address[1]}")
            with closing(Fetcher(Site.of([site]), FetchPolicy("wakat/test"))) as client:
                assert b"Alfa" in client.ask(lists.listing_address(site, 1)).body
        proxy.shutdown()
    assert len(relayed) == len(web.requests) == 2


@pytest.mark.usefixtures("unfound")
def test_searxngs_limiter_is_named_and_gets_a_language(wakat, web):
    web.meddle = only("/search", Response("Too Many Requests", 429))
    said = wakat.fails("lookup")
    assert "pass_ip" in said and "--delay" not in said
    assert [request.headers["Accept-Language"][:2] for request in web.requests] == ["pl"]


def test_retry_after_outlasts_the_last_try(web, waits):
    web.meddle = only("/busy", Response("", 503, {"Retry-After": "120"}))
    with closing(Fetcher(Site.of([web.url]), MANNERS)) as client:
        with pytest.raises(UnavailableError):
            client.ask(f"{web.url}/busy")
        before = waits.now
        client.ask(f"{web.url}/robots.txt")
    assert waits.now - before == 120


def test_regons_limits_count_each_nip(web, waits):
    calls = []
    web.meddle = lambda request: calls.append((waits.now, max(1, request.body.count(b",") + 1)))
    with closing(Fetcher(Site.of([web.url]), MANNERS)) as client:
        regon = registries.Regon(client, f"{web.url}/bir", KEY)
        for _batch in range(30):
            regon.firms([nip(at) for at in range(20)])
    for seconds, most, cost in ((1, 3, lambda _count: 1), (60, 6000 // 60, int)):
        assert max(sum(cost(n) for at, n in calls if start <= at < start + seconds) for start, _n in calls) <= most
    assert sum(count for _at, count in calls) == 601


@pytest.mark.usefixtures("unfound")
def test_a_server_error_of_the_vat_list_is_retried_though_it_has_a_code(wakat, web):
    failures = [vat_error("WL-100", 503)] * 2
    web.meddle = lambda request: failures.pop() if failures and "/api/" in request.path else None
    assert "1 outside the register" in wakat("lookup").out and not failures


@pytest.mark.usefixtures("unfound")
def test_the_vat_lists_update_is_waited_for_and_an_entrys_error_is_no_answer(wakat, web):
    web.meddle = only("/api/", vat_error("WL-196", 400))
    assert "being updated" in wakat.fails("lookup", "--retries", 2) and len(web.paths("/api/")) == 3
    entries = [{"identifier": nip(at), "error": {"code": "WL-100", "message": "Błąd"}} for at in (77, 78, 79)]
    web.meddle = only("/api/", Response(json.dumps({"result": {"entries": entries}})))
    assert "2 left" in wakat("lookup").out
    web.meddle = lambda request: None
    assert "1 outside the register" in wakat("lookup").out


@pytest.mark.parametrize("code", ["6bmfsg3", "6123453"])
def test_the_code_in_a_profiles_address_is_no_company_id(wakat, code):
    link = f'<link rel="canonical" href="https://pracodawcy.pracuj.example/profile/alfa,{code},pl">'
    Path(name := f"alfa,{code},pl.html").write_text(page := profile_page({"nip": nip(1)}) + link)
    assert parse_profile(page).company_id == "" and "company's id" in wakat.fails("import", "pracuj", name)


def test_an_ad_of_2023_may_be_terminated_or_for_a_trainee(wakat, web):
    web.live = [job(1, "Alfa", layout="2023", level="trainee")]
    wakat("scrape", "pracuj")
    assert ads(wakat).loc["1001", "detail"] == "internship"
    pages = (ad_page(job(2, "Beta", layout="2023", terminated=each)) for each in (False, True))
    assert [parse_ad(each).get("withdrawn") for each in pages] == [None, "yes"]


def test_pages_follow_the_count_of_groups(wakat, web):
    def listing(request):
        start = 2 * int(request.query["pn"]) - 2
        page = listing_page(web.url, web.live[start : start + 2], 5)
        return Response(page.replace('"offersTotalCount"', '"groupedOffersTotalCount": 5, "offersTotalCount"'))

    web.live, web.meddle = [job(at, "Alfa") for at in range(5)], lambda e: listing(e) if e.path == "/praca" else None
    assert "5 new" in wakat("scrape", "pracuj").out
    assert [request.query["pn"] for request in web.requests if request.query] == ["1", "2", "3"]


@pytest.mark.parametrize(
    "country", ["Bośnia i Hercegowina", "Wietnam", "Republika Południowej Afryki", "Hongkong", "Kenya"]
)
def test_every_country_is_abroad_unless_a_province_follows(country):
    assert parse_place(f"Miasto, {country}").country == country and not parse_place(f"{country}, śląskie").country
