import gzip
import signal
import subprocess
import time
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scrapers.errors import LayoutError
from scrapers.pracuj.ads import parse_ad
from tests.sites.pracuj import ad_page, address, archive_page, job, listing_page
from tests.sites.server import Response, serving
from tests.sites.world import World
from tests.support import REGISTER, command, nip, regon, unless_windows, wait_until

CHALLENGE = Response("<html><head><title>Just a moment...</title></head></html>", 403)


@pytest.fixture
def site(web):
    web.live = [job(number, f"Firma {number}") for number in range(7)]
    return web


def ads(wakat):
    wakat.load("register", REGISTER)
    return wakat.table("export", "ads").set_index("id")


def only(part, response):
    return lambda request: response if part in request.path else None


@pytest.mark.parametrize("layout", ["current", "2023", "posting"])
def test_every_layout_gives_the_same_ad_with_polish_dates(wakat, web, layout):
    web.live = [job(1, "Żak & Syn </script>", layout=layout)]
    wakat("scrape", "pracuj")
    ad = ads(wakat).loc["1001", ["employer", "published", "expires", "town", "province", "company_id", "reason"]]
    assert ad.tolist() == ["Żak & Syn", "2018-03-20", "2018-04-19", "Radom", "14", "501", "frame"]


def test_nothing_is_fetched_twice_and_a_limit_can_be_gone_on_from(wakat, site):
    assert "2 new, 0 known, 0 failed. The site's own total is 7" in wakat("scrape", "pracuj", "--limit", 2).out
    assert "5 new, 2 known" in wakat("scrape", "pracuj").out
    assert "0 new, 7 known" in wakat("scrape", "pracuj").out
    asked = [(each.path, str(each.query)) for each in site.requests if each.path != "/robots.txt"]
    assert len(asked) == len(set(asked)) and len(ads(wakat)) == 7
    assert all(each.headers["User-Agent"].startswith("wakat/") for each in site.requests)


def test_pages_are_kept_whole_and_can_be_parsed_again_offline(wakat, site, connect):
    wakat("scrape", "pracuj")
    db, before = connect(), len(site.requests)
    (body,) = db.execute("SELECT body FROM pages WHERE key = '1000'").fetchone()
    assert zlib.decompress(body).decode() == ad_page(site.live[0])
    db.execute("UPDATE ad_versions SET title = 'misread'")
    assert "7 ads" in wakat("scrape", "pracuj", "--reparse").out
    assert set(ads(wakat)["title"]) == {"Spawacz"} and len(site.requests) == before


def test_a_listing_that_shifts_is_noticed(wakat, site):
    site.meddle = lambda request: site.live.append(site.live.pop(0)) if request.query.get("pn") == "2" else None
    ran = wakat("scrape", "pracuj")
    assert "6 new" in ran.out and "--again" in ran.err
    site.meddle = lambda request: None
    assert "1 new, 6 known" in wakat("scrape", "pracuj", "--again").out


def test_a_profile_nip_links_a_brand_and_the_sites_own_does_not(wakat, web):
    web.live, web.profiles = [job(1, "Mediomania"), job(2, "Qwyjx")], {501: nip(5)}
    wakat.load("register", [*REGISTER, {"nip": "5260250995", "name": "PORTAL S.A."}])
    wakat("scrape", "pracuj")
    wakat("link")
    assert wakat.links()[["status", "regon"]].to_numpy().tolist() == [["linked", regon(5)], ["none", ""]]


def test_the_archive_with_old_new_and_missing_pages(wakat, web):
    web.archived = [
        job(n, f"Firma {n}", layout="old", published="2018-03-10", text="Oferujemy płatny staż.") for n in range(4)
    ]
    web.archived += [job(4, "Nowa", published="2018-02-27T10:00:00Z")]
    web.meddle = only(",1003", Response("", 404))
    assert "4 new, 0 known, 1 failed" in wakat("scrape", "archive", "--from", "2018-02", "--to", "2018-03").out
    table = ads(wakat)
    assert table["expires"].tolist() == ["2018-04-09"] * 4 + ["2018-04-19"]
    assert table["detail"].tolist() == ["internship"] * 3 + ["", ""]
    web.requests.clear()
    wakat("scrape", "archive", "--from", "2018-02", "--to", "2018-03")
    assert web.requests == []


@pytest.mark.parametrize(
    ("part", "response", "words", "kept"),
    [
        (",1004", CHALLENGE, "challenge", 4),
        (",1004", Response("no", 403), "refuses us", 4),
        ("/robots", Response("", 429, {"Retry-After": "86400"}), "wait 1,440 minutes", 0),
        ("/robots", Response("", 429), "ask too often", 0),
        (",1004", Response("x" * 100, is_cut=True), "cut off", 6),
        (",1004", Response("<p>Nowa strona</p>"), "layout", 6),
        (",oferta,", Response("<p>Nowa strona</p>"), "layout has changed", 0),
        ("/praca", Response("<p>Nowa strona</p>"), "not a listing", 0),
        ("/robots", Response("", 503), "robots.txt", 0),
    ],
)
def test_a_fault_ends_clearly_and_keeps_the_rest(wakat, site, connect, part, response, words, kept):
    site.meddle = only(part, response)
    assert words in wakat.fails("scrape", "pracuj", "--retries", 1)
    assert connect().execute("SELECT count(*) FROM ads").fetchone() == (kept,)


def test_robots_txt_and_the_size_cap_are_obeyed(wakat, site):
    site.robots = f"User-agent: wakat\nDisallow: {address(site.live[0])}\n"
    site.meddle = only(",1001", Response(gzip.compress(b" " * (11 << 20)), headers={"Content-Encoding": "gzip"}))
    ran = wakat("scrape", "pracuj")
    assert "2 failed" in ran.out and "robots.txt forbids" in ran.err and "limit of 10 MiB" in ran.err
    assert site.paths(",1000") == []


def test_requests_are_paced_and_retry_after_is_obeyed(wakat, site, monkeypatch):
    waits = []
    monkeypatch.setattr("scrapers.fetcher.time.sleep", waits.append)
    monkeypatch.setattr("scrapers.fetcher.time.monotonic", lambda: 0.0)
    site.meddle = lambda request: {2: Response("", 503, {"Retry-After": "120"}), 3: Response("", 500)}.get(
        len(site.requests)
    )
    wakat("scrape", "pracuj", "--delay", 2, "--limit", 1)
    assert waits[1:5] == [2, 120, 8, 2]


def test_a_silent_server_times_out(wakat, site):
    site.meddle = lambda request: time.sleep(1) if request.path == "/praca" else None
    assert "timed out" in wakat.fails("scrape", "pracuj", "--timeout", 0.3, "--retries", 0)


@pytest.mark.parametrize("flags", [(), ("--browser",)])
def test_links_and_redirects_stay_on_the_site(wakat, site, request, flags):
    if flags:
        request.getfixturevalue("chromium")
    with serving(World(live=site.live)) as other:
        site.live = [site.live[0] | {"site": other.url}, *site.live[1:3]]
        site.meddle = only(",1001", Response("", 302, {"Location": other.url + address(site.live[1])}))
        ran = wakat("scrape", "pracuj", *flags)
    assert "1 new, 0 known, 2 failed" in ran.out and ran.err.count("outside the site") == 2 and other.requests == []


def test_the_browser_retries_and_stops_at_a_challenge(wakat, site, chromium):
    def meddle(request):
        is_first = len(site.paths(",1000")) == 1 and ",1000" in request.path
        return Response("", 500) if is_first else only(",1001", CHALLENGE)(request)

    site.meddle = meddle
    assert "challenge" in wakat.fails("scrape", "pracuj", "--browser")
    assert ads(wakat).index.tolist() == ["1000"]
    assert site.requests[-1].headers["User-Agent"].startswith("wakat/")


def test_ctrl_c_keeps_what_was_fetched(wakat, site):
    unless_windows("way to send Ctrl-C to one process")
    site.meddle = lambda request: time.sleep(30) if ",1003" in request.path else None
    with subprocess.Popen(
        command("scrape", "pracuj"),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as scraper:
        wait_until(lambda: site.paths(",1003"))
        scraper.send_signal(signal.SIGINT)
        assert "Interrupted" in scraper.stderr.read()
    assert scraper.returncode == 1 and len(ads(wakat)) == 3


def test_saved_pages_import_singly_or_by_folder(wakat):
    Path("saved/x_files").mkdir(parents=True)
    Path("saved/x_files/frame.html").write_text("<p>ad frame</p>")
    for number, layout in enumerate(["current", "2023", "posting"] * 2):
        Path(f"saved/{number}.html").write_text(ad_page(job(number, "Żak", layout=layout)), encoding="utf-8")
    Path("saved/list.html").write_text(listing_page("https://pracuj.example", [job(1, "Żak")], 1))
    Path("old.html.gz").write_bytes(
        gzip.compress(
            archive_page("https://pracuj.example", [job(9, "Żak")], False)
            .encode("cp1250")
            .replace(b"utf-8", b"windows-1250")
        )
    )
    assert "1 new" in wakat("import", "pracuj", "saved/0.html").out
    ran = wakat("import", "pracuj", "saved")
    assert "5 new, 1 set aside" in ran.out and "list.html: it is a listing" in ran.err
    assert "--valid-days" in wakat.fails("import", "pracuj", "old.html.gz")
    wakat("import", "pracuj", "old.html.gz", "--valid-days", 30)
    assert ads(wakat)["employer"].to_dict() == {str(1000 + number): "Żak" for number in (*range(6), 9)}


@given(st.sampled_from(["current", "2023", "posting"]), st.data())
def test_a_damaged_page_is_an_ad_or_a_layout_error(layout, data):
    page = ad_page(job(1, "Żak", layout=layout))
    start = data.draw(st.integers(0, len(page)))
    page = (
        page[:start]
        + data.draw(st.sampled_from(["", "null", "[]", '"', "<"]))
        + page[start + data.draw(st.integers(0, 60)) :]
    )
    try:
        assert parse_ad(page)["published"]
    except LayoutError as error:
        assert "layout" in str(error)
