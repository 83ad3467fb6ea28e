import json
from datetime import date, timedelta
from pathlib import Path

import pytest

from scrapers.cbop import service
from tests.sites.pracuj import job
from tests.sites.world import offer
from tests.support import REGISTER, ad, entity, nip, regon

KRESKOPOL, ZAWIMEX, TERGOLIN = "Kreskopol Sp. z o.o.", "Zawimex S.A.", "Tergolin S.A."
JUNE = {"published": "2018-06-20", "expires": "2018-07-20"}


@pytest.fixture
def office(wakat):
    wakat.load("register", REGISTER)
    return wakat


def listed(wakat, *columns):
    wakat("link")
    return wakat.table("export", "entities")[["period", *(columns or ["regon"])]].to_numpy().tolist()


def snapshot(wakat, day, *offers):
    Path(name := f"{day}.json").write_text(json.dumps([[offer(99, TERGOLIN, nip(5)), *offers]]))
    return wakat("import", "cbop", name)


def terms(vacancies=2, expires="19.04.2018"):
    rest = {"lWolnychMiejsc": vacancies, "dataPrzyjZglosz": "20.03.2018", "ofertaWaznaDo": expires}
    return offer(1, KRESKOPOL, nip(1), pozostaleDane=rest)


def test_a_refreshed_ad_is_another_run(office):
    office.load("pracuj", [ad(1, ZAWIMEX)])
    office.load("pracuj", [ad(1, ZAWIMEX, **JUNE)])
    assert listed(office) == [["2018Q1", regon(2)], ["2018Q2", regon(2)]]


def test_two_runs_that_reach_one_quarters_end_are_one_ad(office):
    office.load("pracuj", [ad(1, ZAWIMEX), ad(1, ZAWIMEX, published="2018-03-28")])
    assert listed(office, "pracuj_ads") == [["2018Q1", "1"]]


def test_ids_that_start_again_are_other_ads_and_a_correction_is_not(office):
    office.load("pracuj", [ad(1, ZAWIMEX), ad(2, "Qwyjx")])
    assert "1 new" in office.load("pracuj", [ad(1, KRESKOPOL, title="Kucharz"), ad(2, TERGOLIN)]).out
    assert [each for _, each in listed(office)] == [regon(1), regon(2), regon(5)]


def test_the_first_file_again_undoes_a_wrong_version(office):
    for name in (ZAWIMEX, KRESKOPOL, ZAWIMEX):
        office.load("pracuj", [ad(1, name)])
    assert listed(office) == [["2018Q1", regon(2)]]


@pytest.mark.parametrize(
    ("history", "vacancies"),
    [
        ({"03-31": terms(2), "04-05": terms(9)}, "2"),
        ({"04-05": terms(9), "03-31": terms(2)}, "2"),
        ({"03-31": terms(2), "04-05": terms(2, "30.03.2018")}, "2"),
        ({"03-31": terms(2), "04-05": terms() | {"statusOferty": "H"}}, "2"),
        ({"03-22": terms(2, "25.03.2018"), "04-02": terms(9)}, "2"),
        ({"03-29": terms(2), "03-30": terms(3), "03-31": terms(2), "04-01": terms(3)}, "2"),
        ({"04-05": terms(9)}, "9"),
        ({"03-29": terms(), "03-31": None, "04-05": terms()}, None),
        ({"03-31": None, "04-05": terms()}, None),
    ],
)
def test_an_offer_counts_as_it_was_on_the_quarters_last_day(office, history, vacancies):
    for day, own in history.items():
        snapshot(office, f"2018-{day}", *filter(None, [own]))
    assert {own: count for _, own, count in listed(office, "regon", "vacancies")}.get(regon(1)) == vacancies


def test_withdrawing_a_snapshot_opens_the_offers_that_it_ended(office):
    snapshot(office, "2018-03-29", terms())
    office("link")
    assert "earlier quarters" in snapshot(office, "2018-03-30").err and len(listed(office)) == 1
    office("withdraw", 3)
    assert len(listed(office)) == 2


def test_daily_snapshots_of_unchanged_offers_take_little_room(office, web, connect, monkeypatch):
    web.offers, sizes, db = [offer(number, KRESKOPOL, nip(1)) for number in range(1_500)], [], connect()
    for day in range(12):
        sizes.append(db.execute("PRAGMA page_count").fetchone()[0])
        monkeypatch.setattr(service, "snapshot_day", lambda _, day=day: date(2018, 3, 25) + timedelta(day))
        office("scrape", "cbop", "--any-hour")
    assert sizes[-1] - sizes[2] < (sizes[1] - sizes[0]) / 4


def test_later_ads_that_move_an_open_quarter_say_so(office):
    office.load("pracuj", [ad(1, "Medion Ekspres", province="30")])
    office("link")
    office.load("cbop", [ad(1, "MEDION EKSPRES", nip=nip(5), province="30", **JUNE)])
    assert "2018Q1 is open, and this changed 1 link" in office("link").err


def test_a_second_nip_under_one_company_id_leaves_the_earlier_ads_alone(office):
    office.load("pracuj", [ad(1, "Sklepy Migotka", company_id=7, nip=nip(5)), ad(2, "Sklepy Migotka", company_id=7)])
    office.load("pracuj", [ad(3, "Sklepy Migotka", company_id=7, nip=nip(1), **JUNE)])
    assert listed(office, "regon", "pracuj_ads") == [["2018Q1", regon(5), "2"], ["2018Q2", regon(1), "1"]]


def test_a_file_of_the_other_source_is_noticed_and_can_be_withdrawn(linked, market):
    views = [("export", name) for name in ("ads", "links", "counts", "set-aside")]
    before = [linked(*view).out for view in views]
    assert "wakat withdraw 5" in linked("import", "pracuj", market[0] / "cbop.csv").err
    linked("link")
    assert linked("export", "counts").out != before[2]
    linked("withdraw", 5)
    assert [linked(*view).out for view in views] == before
    assert linked.table("export", "imports")["state"].tolist() == ["active"] * 4 + ["withdrawn"]
    assert "already" in linked.fails("withdraw", 5) and "no import 9" in linked.fails("withdraw", 9)
    assert " 0 new" not in linked("import", "pracuj", market[0] / "cbop.csv").out


def test_every_kind_of_import_shows_again_what_it_covered(office):
    office.load("pracuj", [ad(1, "Migotka")])
    for number in (1, 2):
        office.load("aliases", [{"name": "Migotka", "regon": regon(number)}])
    office.load("register", [entity(1, "INNA S.A.")])
    office.load("decisions", [{"employer": "Qwyjx", "verdict": "absent"}])
    office("link")
    for number in (5, 4):
        office("withdraw", number)
    assert office.table("export", "entities")["name"].tolist() == [REGISTER[0]["name"]]
    assert "never withdrawn" in office.fails("withdraw", 6)


def test_a_scrape_can_be_withdrawn_and_made_again(office, web):
    web.live = [job(1, ZAWIMEX)]
    office("scrape", "pracuj")
    assert office.table("export", "imports").iloc[-1][["kind", "rows"]].tolist() == ["scrape pracuj", "1"]
    office("withdraw", 2)
    assert "no ads" in office.fails("export", "ads") and "1 new" in office("scrape", "pracuj").out
    assert listed(office) == [["2018Q1", regon(2)]]
