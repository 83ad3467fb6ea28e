import json
from datetime import date, datetime
from itertools import permutations
from pathlib import Path

import pytest

from scrapers import cbop_service
from tests.sites.server import Response
from tests.sites.world import CONTACT, PARTNER, multipart, offer, zipped
from tests.support import REGISTER, nip

OFFERS = [offer(number, REGISTER[number - 1]["name"], nip(number)) for number in (1, 2, 5)]
SCRAPE = ("scrape", "cbop", "--any-hour")
ENTITIES = '<!DOCTYPE x [<!ENTITY s "Poprawny">]><Envelope><status>&s;</status></Envelope>'


def ads(wakat, *db):
    wakat(*db, "import", "register", "register.csv") if db else wakat.load("register", REGISTER)
    wakat(*db, "link")
    return wakat.table(*db, "export", "ads").set_index("id")


@pytest.mark.parametrize("in_base64", [False, True])
def test_offers_are_stored_without_contacts_or_the_partner_name(wakat, web, connect, in_base64):
    web.offers, web.in_base64 = OFFERS, in_base64
    assert "3 new, 0 known" in wakat(*SCRAPE).out
    assert "fetched before" in wakat(*SCRAPE).out and len(web.paths("/oferta")) == 1
    assert ads(wakat).loc["h2", ["published", "vacancies", "reason", "nip"]].tolist() == ["2018-03-20", "2", "", nip(2)]
    raw = "".join(offer for (offer,) in connect().execute("SELECT offer FROM kept_offers")).encode()
    stored = raw + b"".join(path.read_bytes() for path in Path().glob("wakat.db*"))
    assert b"Spawanie" in raw and CONTACT.encode() not in stored and PARTNER.encode() not in stored


@pytest.mark.parametrize(
    ("status", "words"),
    [("Usługa niedostępna", "17:00"), ("Przekroczono limit wywołań usługi", "tomorrow"),
     ("Niepoprawna autoryzacja", "WAKAT_CBOP_PARTNER"), ("Coś nowego", "no status")],
)  # fmt: skip
def test_each_status_is_explained(wakat, web, status, words):
    web.cbop_status = status
    assert words in wakat.fails(*SCRAPE)


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (lambda: multipart("<status>Poprawny</status>", zipped(OFFERS)[:-30]), "cut off"),
        (lambda: multipart("<status>Poprawny</status>", zipped(b" " * (70 << 20))), "limit"),
        (lambda: multipart("<status>Poprawny</status>", zipped([{"nowe": 1}])), "layout"),
        (lambda: Response(ENTITIES), "entities"),
        (lambda: Response("<E><Fault >bad urzad&amp;&lt;partner&gt;</Fault></E>", 500), "bad (hidden)"),
    ],
)
def test_a_bad_reply_is_refused(wakat, web, response, words):
    web.meddle = lambda request: response() if request.body else None
    assert words in wakat.fails(*SCRAPE)


def test_twenty_calls_a_night_are_counted_across_runs(wakat, web, monkeypatch):
    web.cbop_status = "Brak danych"
    monkeypatch.setattr(cbop_service, "snapshot_day", lambda moment: date(2018, 3, 30))
    for _ in range(20):
        assert "Brak danych" in wakat(*SCRAPE, "--province", "śląskie").out
    assert "used up" in wakat.fails(*SCRAPE) and len(web.paths("/oferta")) == 20
    assert b"<Wojewodztwo>24<" in web.requests[-2].body


def test_the_service_is_not_called_by_day(wakat, web, monkeypatch):
    hours = [hour for hour in range(24) if cbop_service.is_open(datetime(2018, 3, 31, hour))]
    assert hours == [*range(7), *range(17, 24)]
    assert cbop_service.snapshot_day(datetime(2018, 4, 1, 6)) == date(2018, 3, 31)
    monkeypatch.setattr(cbop_service, "is_open", lambda moment: False)
    assert "17:00 to 07:00" in wakat.fails("scrape", "cbop") and web.requests == []


def test_a_province_snapshot_ends_only_that_provinces_offers(wakat, web, monkeypatch):
    for day, province, web.offers in ((29, "14", OFFERS[:2]), (29, "30", OFFERS[2:]), (30, "14", OFFERS[:1])):
        monkeypatch.setattr(cbop_service, "snapshot_day", lambda moment, day=day: date(2018, 3, day))
        wakat(*SCRAPE, "--province", province)
    assert ads(wakat)["archived"].tolist() == ["", "2018-03-29", ""]


def test_daily_files_merge_into_one_history_in_any_order(wakat):
    ended = OFFERS[2] | {"statusOferty": "H"}
    Path("cbop-2018-03-29.zip").write_bytes(zipped(OFFERS[:1], OFFERS[1:]))
    Path("30.03.2018.json").write_text(json.dumps([OFFERS[1:2], [ended]]))
    Path("20180331.json").write_text(json.dumps([OFFERS[:1], [ended]]), encoding="utf-8-sig")
    wakat.load("register", REGISTER)
    for number, order in enumerate(permutations(["cbop-2018-03-29.zip", "30.03.2018.json", "20180331.json"])):
        for name in order:
            wakat("--db", f"{number}.db", "import", "cbop", name)
        table = ads(wakat, "--db", f"{number}.db")
        assert table["archived"].tolist() == ["", "2018-03-30", "2018-03-29"]
        assert table["reason"].tolist() == ["", "period", "period"]


def test_a_single_file_ends_no_offer_and_its_non_jobs_are_dropped(wakat):
    Path("2018-03-29.zip").write_bytes(zipped(OFFERS))
    others = [{"typOferty": "OFERTA_STAZU"}, {"zagranicznaEures": True}, {"czyWazna": False}, {"pozostaleDane": None}]
    Path("2018-03-30.json").write_text(
        json.dumps([offer(10 + at, "kontakt przez PUP", nip(1), **more) for at, more in enumerate([{}, *others])])
    )
    wakat("import", "cbop", ".")
    reasons = ads(wakat)["reason"].to_dict()
    assert reasons == dict.fromkeys(["h1", "h2", "h5", "h10"], "") | {
        "h11": "not a job",
        "h12": "not a job",
        "h13": "period",
        "h14": "fields",
    }


def test_a_cut_off_file_imports_nothing(wakat):
    Path("whole.json").write_text(json.dumps(OFFERS))
    Path("cut.json").write_text(json.dumps(OFFERS)[:-20])
    assert "cut.json" in wakat.fails("import", "cbop", "whole.json", "cut.json")
    assert "3 new" in wakat("import", "cbop", "whole.json").out
