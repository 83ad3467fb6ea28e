"""Listings, profiles and the archive, saved or scraped."""

import time
from datetime import datetime
from pathlib import Path

import pytest

from tests.scrapers.test_pracuj import CHALLENGE, ads, only
from tests.sites.pracuj import ad_page, archive_page, job, listing_page, profile_page
from tests.sites.server import Response, serving
from tests.sites.world import World
from tests.support import REGISTER, nip, regon

SITE = "https://pracuj.example"
JOBS = [job(number, f"Firma {number}") for number in range(4)]
LATER = [JOBS[0] | {"expires": "2018-05-19T21:59:59Z"}, *JOBS[1:3]]
DATES = [["2018-05-19", ""], ["2018-04-19", ""], ["2018-04-19", ""], ["2018-04-19", "2018-03-25"]]


@pytest.fixture
def on_day(monkeypatch):
    def set_day(day):
        class Clock(datetime):
            @classmethod
            def now(cls, zone=None):
                return datetime(2018, 3, day, 12, tzinfo=zone)

        for module in ("wakat.collecting.crawling", "review.log"):
            monkeypatch.setattr(f"{module}.datetime", Clock)

    return set_day


def test_saved_listings_give_ads_extensions_and_withdrawals(wakat):
    for day, jobs in ((25, JOBS), (27, LATER)):
        Path(folder := f"2018-03-{day}").mkdir()
        for page in (0, 2):
            Path(folder, f"{page}.html").write_text(listing_page(SITE, jobs[page : page + 2], len(jobs), True))
        wakat("import", "pracuj", folder)
    assert ads(wakat)[["expires", "archived"]].to_numpy().tolist() == DATES
    assert ads(wakat).loc["1001", ["employer", "published", "company_id"]].tolist() == ["Firma 1", "2018-03-20", "501"]


def test_a_listing_saved_in_part_ends_nothing(wakat):
    for day, jobs in ((25, JOBS), (27, JOBS[:3])):
        Path("page.html").write_text(listing_page(SITE, jobs, 4, True))
        wakat("import", "pracuj", "page.html", "--day", f"2018-03-{day}")
    assert set(ads(wakat)["archived"]) == {""}


@pytest.mark.parametrize("is_whole", [True, False])
def test_daily_scrapes_record_extensions_and_withdrawals(wakat, web, on_day, connect, is_whole):
    web.is_dated = True
    for day, web.live in ((25, JOBS), (27, LATER)):
        on_day(day)
        if day == 27 and not is_whole:  # The listing shifts, and loses an ad that is still open.
            short = Response(listing_page(web.url, LATER[:2], 3, True))
            web.meddle = lambda request, short=short: short if request.path == "/praca" else None
        wakat("scrape", "pracuj")
    assert ads(wakat)[["expires", "archived"]].to_numpy().tolist() == DATES
    assert connect().execute("SELECT count(*) FROM pages WHERE key LIKE '2018-03-25, page%'").fetchone() == (0,)


def test_a_refusal_points_to_saved_listings(wakat, web):
    web.meddle = only("/", CHALLENGE)
    assert "wakat import pracuj FOLDER" in wakat.fails("scrape", "pracuj")


@pytest.mark.parametrize("data", [{"nip": nip(5)}, {"fullName": "Tergolin Spółka Akcyjna"}])
@pytest.mark.parametrize("is_saved", [False, True])
def test_a_profiles_data_link_a_brand(wakat, web, data, is_saved):
    web.live, web.profiles = [job(1, "Mediomania", region="wielkopolskie", town="Złotów")], {501: data}
    wakat.load("register", REGISTER)
    Path("ad.html").write_text(ad_page(web.live[0]))
    Path("501.html").write_text(profile_page(data))
    wakat(*(("import", "pracuj", "ad.html", "501.html") if is_saved else ("scrape", "pracuj")))
    wakat("link")
    assert wakat.links().loc["Mediomania", "regon"] == regon(5)


def test_a_field_that_is_there_but_unreadable_is_reported(wakat):
    page = (
        ad_page(job(1, "Żak", layout="posting", expires="wkrótce"))
        .replace("addressLocality", "a")
        .replace("addressRegion", "b")
    )
    Path("ad.html").write_text(page.replace("addressCountry", "c"), encoding="utf-8")
    said = wakat("import", "pracuj", "ad.html").err
    assert 'ad.html: "wkrótce" is not a date' in said and "ad.html: place is there" in said


@pytest.mark.parametrize(("jobs", "times", "is_whole"), [(0, 1, True), (3, 1, True), (3, 99, True), (0, 99, False)])
def test_an_empty_page_or_a_missing_link_does_not_end_the_month(wakat, web, jobs, times, is_whole):
    web.archived = [job(n, f"Firma {n}", layout="old", published=f"2018-03-{1 + 4 * n:02}") for n in range(8)]

    def meddle(request):
        asked = [each for each in web.requests if each.query.get("PageNumber") == "2"]
        is_faulty = request.query.get("PageNumber") == "2" and len(asked) <= times
        return Response(archive_page(web.url, web.archived[3 : 3 + jobs], False)) if is_faulty else None

    web.meddle, scrape = meddle, ("scrape", "archive", "--from", "2018-03")
    if not is_whole:
        assert "2018-03 looks short" in wakat.fails(*scrape) and len(ads(wakat)) == 5
        web.meddle = lambda request: None
    assert "short" not in wakat(*scrape).err and len(ads(wakat)) == 8


def test_robots_txt_may_redirect_to_another_host(wakat, web):
    web.live = JOBS[:1]
    with serving(World(robots="User-agent: *\nDisallow: /praca/\n")) as other:
        web.meddle = only("/robots.txt", Response("", 301, {"Location": f"{other.url}/robots.txt"}))
        assert "robots.txt forbids" in wakat("scrape", "pracuj").err


def test_retry_after_may_be_an_asctime_date(wakat, web):
    web.meddle = only("/praca", Response("", 429, {"Retry-After": time.asctime(time.gmtime(time.time() + 7200))}))
    assert "wait 120 minutes" in wakat.fails("scrape", "pracuj")


@pytest.mark.parametrize(
    "address", ["ul. Polna 3, 08-110 Siedlce", {"street": "Polna 3", "zipCode": "08-110", "city": "Siedlce"}]
)
def test_a_profiles_address_tells_namesakes_apart(wakat, web, address):
    web.live, web.profiles = [job(1, "Dublex sp. z o.o.")], {501: {"addressContract": address}}
    wakat.load("register", REGISTER)
    wakat("scrape", "pracuj")
    wakat("link")
    assert wakat.links().iloc[0]["regon"] == regon(8)
