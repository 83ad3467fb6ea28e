"""Pracuj.pl as it behaves today: pages without their offers, a limit on ads' pages, and what people save."""

import json
from collections import Counter
from pathlib import Path

import pytest

from tests.scrapers.test_listings import DATES, JOBS, LATER, SITE, on_day  # noqa: F401
from tests.scrapers.test_pracuj import ads, only
from tests.sites.pracuj import counter_page, job, listing_page, listing_reply
from tests.sites.server import Response
from tests.support import REGISTER, nip


@pytest.fixture
def site(web):
    web.live, web.is_dated = [job(number, f"Firma {number}") for number in range(7)], True
    return web


def test_a_page_that_came_without_its_offers_is_asked_for_again(wakat, site):
    tries = Counter()

    def meddle(request):
        tries[page := request.query.get("pn")] += 1
        return Response(counter_page()) if page == "2" and tries[page] < 9 else None

    site.meddle = meddle
    assert "7 new" in wakat("scrape", "pracuj").out and tries["2"] == 9
    paths = [request.path for request in site.requests if request.path != "/robots.txt"]
    assert paths == sorted(paths, key=lambda path: (path != "/praca", ",oferta," in path))
    assert {request.query["rop"] for request in site.requests if request.path == "/praca"} == {"100"}


def test_a_page_that_never_has_its_offers_fails_the_night_and_blames_no_parser(wakat, site):
    site.meddle = lambda request: Response(counter_page()) if request.query.get("pn") == "2" else None
    assert "came without its offers 20 times" in wakat.fails("scrape", "pracuj")
    site.meddle = lambda request: None
    assert "4 new, 3 known" in wakat("scrape", "pracuj").out


def test_a_429_ends_the_ads_pages_until_the_next_night_and_loses_nothing(wakat, site, on_day):  # noqa: F811
    on_day(25)
    site.meddle = lambda request: Response("", 429) if len(site.paths(",oferta,")) > 2 else None
    assert "2 fetched, 5 left" in wakat("scrape", "pracuj").out and len(site.paths(",oferta,")) == 3
    site.meddle = lambda request: None
    wakat("scrape", "pracuj")
    assert len(site.paths(",oferta,")) == 3
    on_day(26)
    assert "5 fetched, 0 left" in wakat("scrape", "pracuj").out
    assert len(site.paths("/company/")) == len(ads(wakat)) == 7


def test_only_a_few_ads_of_unlinked_employers_are_fetched_within_the_nights_budget(wakat, site, monkeypatch):
    names = ["Zawimex S.A.", "Mediomania", "Qwyjx", *["Wyrtex"] * 5]
    site.live = [job(at, name, company=500 + names.index(name), title=f"Praca {at}") for at, name in enumerate(names)]
    site.profiles = {501: nip(5)}
    wakat.load("register", REGISTER)
    monkeypatch.setattr("wakat.collecting.nightly.ADS_A_NIGHT", 3)
    for _run in range(2):
        wakat("scrape", "pracuj")
    assert [path[-1] for path in site.paths(",oferta,")] == ["3", "2", "4"]
    monkeypatch.setattr("wakat.collecting.nightly.ADS_A_NIGHT", 100)
    wakat("scrape", "pracuj")
    assert [path[-1] for path in site.paths(",oferta,")] == ["3", "2", "4", "5"]


def test_ads_pages_have_their_own_slow_pace(wakat, site, monkeypatch):
    waits = []
    monkeypatch.setattr("scrapers.fetcher.time.sleep", waits.append)
    monkeypatch.setattr("scrapers.fetcher.time.monotonic", lambda: 0.0)
    wakat("scrape", "pracuj", "--delay", 1)
    assert set(waits[1:-7]) == {1} and waits[-7:] == [8] * 7


def test_a_refusal_after_a_whole_listing_does_not_fail_the_night(wakat, site):
    site.meddle = only(",oferta,", Response("no", 403))
    assert "refuses us" in wakat("scrape", "pracuj").err and len(ads(wakat)) == 7


@pytest.mark.parametrize("as_json", [False, True])
def test_a_listing_saved_at_100_a_page_or_as_json_ends_a_withdrawn_ad(wakat, as_json):
    Path("2018-03-25.html").write_text(listing_page(SITE, JOBS, len(JOBS), True, pn=1))
    Path(later := "2018-03-27." + ("json" if as_json else "html")).write_text(
        json.dumps(listing_reply(SITE, LATER, len(LATER)))
        if as_json
        else listing_page(SITE, LATER, len(LATER), True, pn=1, rop=100)
    )
    for name in ("2018-03-25.html", later):
        wakat("import", "pracuj", name)
    table = ads(wakat)
    assert table[["expires", "archived"]].to_numpy().tolist() == DATES and set(table["town"]) == {"Radom"}


def test_an_import_names_the_pages_that_are_missing(wakat):
    Path(folder := "2018-03-25").mkdir()
    for page in (1, 4, 6):
        jobs = [job(2 * page + at, "Firma") for at in range(2)]
        Path(folder, f"Praca ({page}).html").write_text(listing_page(SITE, jobs, 14, True, pn=page, rop=2))
    Path(folder, "empty.html").write_text(counter_page())
    said = " ".join(wakat("import", "pracuj", folder).err.split())
    assert "6 of its 14 ads" in said and "missing: 2-3, 5, 7." in said and "without its offers" in said


def test_epracas_reply_for_one_offer_has_the_listings_id(wakat):
    dates = {"dataDodania": "20.03.2018", "dataWaznosci": "19.04.2018", "liczbaWolnychMiejsc": 3}
    offer = {"danePodstawowe": {"id": "ab12", "stanowisko": "Spawacz", "status": "A"}, "danePozostale": dates}
    offer |= {
        "pracodawca": {"nazwa": "Zawimex S.A.", "osobaDoKontaktu": "Kontaktowska"},
        "urzad": {"id": 7, "nazwa": "PUP"},
    }
    offer |= {"warunki": {"miejscePracySkrot": "Radom, mazowieckie", "rodzajUmowy": "Umowa o pracę"}}
    offer |= {"wymagania": {"konieczne": {"zawod": [{"id": 1, "nazwa": "Spawacz", "stanowisko": "x"}]}}}
    Path("offer.json").write_text(json.dumps({"status": 200, "payload": offer}))
    wakat("import", "cbop", "offer.json", "--by-name")
    row = ads(wakat).loc["ab12", ["employer", "town", "province", "vacancies", "expires"]]
    assert row.tolist() == ["Zawimex S.A.", "Radom", "14", "3", "2018-04-19"]
