import json
from datetime import date, datetime
from itertools import permutations
from pathlib import Path

import pytest

from scrapers.cbop import service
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
     ("Niepoprawna autoryzacja", "WAKAT_CBOP_PARTNER"), ("Coś nowego", "Coś nowego")],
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
    monkeypatch.setattr(service, "snapshot_day", lambda moment: date(2018, 3, 30))
    for _ in range(20):
        assert "Brak danych" in wakat(*SCRAPE, "--province", "śląskie").out
    assert "used up" in wakat.fails(*SCRAPE) and len(web.paths("/oferta")) == 20
    assert b"<Wojewodztwo>24<" in web.requests[-1].body


def test_the_service_is_not_called_by_day(wakat, web, monkeypatch):
    hours = [hour for hour in range(24) if service.is_open(datetime(2018, 3, 31, hour))]
    assert hours == [*range(7), *range(17, 24)]
    assert service.snapshot_day(datetime(2018, 4, 1, 6)) == date(2018, 3, 31)
    monkeypatch.setattr(service, "is_open", lambda moment: False)
    assert "17:00 to 07:00" in wakat.fails("scrape", "cbop") and web.requests == []


def test_a_province_snapshot_ends_only_that_provinces_offers(wakat, web, monkeypatch):
    for day, province, web.offers in ((29, "14", OFFERS[:2]), (29, "30", OFFERS[2:]), (30, "14", OFFERS[:1])):
        monkeypatch.setattr(service, "snapshot_day", lambda moment, day=day: date(2018, 3, day))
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


def in_province(name, numbers):
    offers = [offer(number, "Kreskopol", nip(1)) for number in numbers]
    return [each | {"warunkiPracyIPlacy": each["warunkiPracyIPlacy"] | {"wojewodztwo": name}} for each in offers]


def test_a_zip_ends_only_the_offers_of_its_own_scope_and_day(wakat):
    west, east = in_province("dolnośląskie", range(3)), in_province("lubelskie", range(3, 12))
    for name, offers in (
        ("wszystkie_2018-03-28_18-00", west + east),
        ("02_2018-03-29_18-00", west),
        ("02_2018-03-31_06-10", west[:2]),
        ("02140_2018-03-31_18-00", west[:1]),
    ):
        Path(f"{name}.zip").write_bytes(zipped(offers))
        wakat("import", "cbop", f"{name}.zip")
    archived = ads(wakat)["archived"]
    assert archived[archived != ""].to_dict() == {"h2": "2018-03-29"}
    Path("06_2018-04-01.zip").write_bytes(zipped(west))
    assert "elsewhere" in wakat.fails("import", "cbop", "06_2018-04-01.zip")


def test_a_file_that_would_end_most_offers_needs_a_flag(wakat):
    offers = in_province("lubelskie", range(12))
    for day, own in ((28, offers), (29, offers[:3])):
        Path(f"2018-03-{day}.zip").write_bytes(zipped(own))
    wakat("import", "cbop", "2018-03-28.zip")
    assert "would end 9 of the 12" in wakat.fails("import", "cbop", "2018-03-29.zip")
    for flags, ended in ((("--scope", "part"), 0), (("--force",), 9)):
        wakat("import", "cbop", "2018-03-29.zip", *flags)
        assert (ads(wakat)["archived"] != "").sum() == ended


def test_only_an_active_offer_is_open_and_an_unknown_status_is_shown(wakat):
    Path("2018-03-29.json").write_text(
        json.dumps([offer(at, "Kreskopol", nip(1), statusOferty=s) for at, s in enumerate("APOX")])
    )
    assert 'status "X" is unknown' in wakat("import", "cbop", "2018-03-29.json").err
    assert ads(wakat)["reason"].tolist() == ["", "period", "period", "period"]
