import sqlite3
import subprocess
from pathlib import Path

import pytest

from tests.support import REGISTER, ad, command, entity, nip, read, regon, reviewer
from wakat.demo.market import PERIODS, Market, write_market
from wakat.linking import relinking


def test_quarter_by_quarter_gives_the_links_of_all_at_once(linked, market):
    at_once = linked("export", "links").out
    db = ("--db", "stepwise.db")
    linked(*db, "import", "register", market[0] / "register.csv")
    for number, period in enumerate(PERIODS):
        for source in ("pracuj", "cbop"):
            ads = read(market[0] / f"{source}.csv")
            ads[(ads["published"].str[5:7].astype(int) - 1) // 3 == number].to_csv("ads.csv", index=False)
            linked(*db, "import", source, "ads.csv")
        linked(*db, "link")
        assert period in linked(*db, "export", "counts").out
    assert linked(*db, "export", "links").out == at_once


def test_a_new_share_of_absent_employers_reweighs_the_earlier_ones(wakat):
    early, strangers = (
        [ad(0, "Zawimex")],
        [ad(n, f"Obcaspolka{n} Bis", published="2018-06-20", expires="2018-07-20") for n in range(1, 260)],
    )
    wakat.load("register", REGISTER)
    probabilities = []
    for ads in (early, [each | {"employer": f"Kreskol {each['employer']}"} for each in strangers]):
        wakat.load("pracuj", ads)
        wakat("link")
        probabilities.append(float(wakat.links().loc["Zawimex", "probability"]))
    assert probabilities[1] < probabilities[0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.rename("wakat.db-index-4-old"),
        lambda path: path.write_bytes(bytes(64) + path.read_bytes()[64:]),
        lambda path: path.write_bytes(path.read_bytes()[:-3]),
        lambda path: path.write_bytes((data := path.read_bytes())[64:128] + data[:64] + data[128:]),
        lambda path: path.write_bytes(b""),
        lambda path: path.unlink(),
    ],
)
def test_stale_or_damaged_index_rebuilds_itself(linked, damage):
    before = linked("export", "links").out
    damage(*Path().glob("wakat.db-index-*"))
    with sqlite3.connect("wakat.db") as db:
        db.execute("UPDATE links SET fingerprint = 0")
        db.execute("DELETE FROM settings WHERE name LIKE 'inputs %'")
    assert "Weighed 0 " not in linked("link").out
    assert linked("export", "links").out == before
    assert len(list(Path().glob("wakat.db-index-*"))) == 1


def test_alias_links_a_brand_and_beats_an_identifier(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Medion Ekspres Sp. z o.o."), ad(2, "Sklepy Migotka", nip=nip(6))])
    wakat("link")
    wakat.load("aliases", [{"marka": "MEDION EKSPRES", "NIP": nip(5)}, {"marka": "Sklepy Migotka", "NIP": nip(2)}])
    assert "Next: wakat link" in wakat("status").out
    wakat("link")
    assert wakat.links()[["regon", "evidence"]].to_numpy().tolist() == [[regon(5), "alias"], [regon(2), "alias"]]


def test_link_reads_no_employer_unless_something_has_changed(doubtful, connect, monkeypatch):
    runs, gather = [], relinking.gather_cases
    monkeypatch.setattr(relinking, "gather_cases", lambda *given: runs.append(1) or gather(*given))
    changes = [
        lambda: doubtful.load("pracuj", [ad(99, "Zawimex S.A.")]),
        lambda: reviewer(connect()).decide("absent"),
        lambda: doubtful("withdraw", 3) and doubtful.load("aliases", [{"name": "Qwyjx", "nip": nip(5)}]),
    ]
    for change in changes:
        doubtful("link")
        assert not runs
        change()
        doubtful("link")
        assert runs
        runs.clear()
    assert "probability 0.5." in doubtful("link", "--link-at", 0.5).out and runs


def test_a_company_is_one_question_until_it_has_ads_at_two_namesakes_seats(wakat):
    name = "MARWITEX LOGISTYKA SPÓŁKA AKCYJNA"
    wakat.load("register", [entity(1, name, "02", town="Legnica"), entity(2, name, "30", town="Kalisz")])
    places = [("02", "Legnica"), ("22", "Słupsk")]
    wakat.load("pracuj", [ad(at, name, province=code, town=town) for at, (code, town) in enumerate(places)])
    wakat("link")
    assert wakat.links()[["status", "regon"]].to_numpy().tolist() == [["linked", regon(1)]]
    wakat.load("pracuj", [ad(2, name, province="30", town="Kalisz")])
    wakat("link")
    assert wakat.links().sort_values("province")["regon"].tolist() == [regon(1), "", regon(2)]
    card = wakat.table("export", "queue").iloc[0]
    assert "has namesakes" in card["reasons"] and {card["regon"], card["regon_2"]} == {regon(1), regon(2)}


def test_a_chain_is_not_linked_to_the_namesake_in_one_of_its_provinces(wakat):
    name = "MARWITEX LOGISTYKA SPÓŁKA AKCYJNA"
    wakat.load("register", [entity(1, name, "02"), entity(2, name, "30")])
    wakat.load("pracuj", [ad(at, name, province=f"{at:02}") for at in range(2, 33, 2)])
    wakat("link")
    assert set(wakat.links()["status"]) == {"review"}


def test_the_frame_is_favoured_among_namesakes_if_that_is_where_advertisers_are(wakat):
    write_market(
        Path(), 3, Market(entities=1_500, outside_frame=6_000, outside_advertisers=10, stray_ads=0, p2=(0.2, 0.5))
    )
    sisters = [entity(number, "KWALMET SPÓŁKA AKCYJNA", code) for number, code in ((1, "02"), (2, "04"))]
    wakat.load("register", [*read("register.csv").to_dict("records"), *sisters])
    wakat.load("frame", [*read("frame.csv").to_dict("records"), {"regon": regon(2), "size": "small", "nace": "C"}])
    wakat.load("pracuj", [*read("pracuj.csv").to_dict("records"), ad(1, "Kwalmet S.A.")])
    wakat("link")
    link = wakat.links().loc["Kwalmet S.A."]
    assert regon(2) in (link["regon"], link["candidate_regon"]) and float(link["probability"]) > 0.75


def test_two_register_imports_at_once_both_succeed(wakat, market):
    rows = read(market[0] / "register.csv")
    wakat("import", "register", market[0] / "register.csv")
    running = []
    for year in range(2019, 2023):
        rows.assign(name=rows["name"].mask(rows.index % 50 == year % 50, "NOWA")).to_csv(f"{year}.csv", index=False)
        running.append(subprocess.Popen(command("import", "register", f"{year}.csv", "--from", f"{year}Q1")))
    assert [each.wait() for each in running] == [0] * 4
    assert len(wakat.table("export", "imports")) == 5


def test_link_with_a_quarter_leaves_the_other_quarters_employers_for_later(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Zawimex S.A."), ad(2, "Tergolin S.A.", published="2018-06-20", expires="2018-07-20")])
    assert wakat.json("link", "--quarter", "2018Q2")["weighed"] == 1 and list(wakat.links().index) == ["Tergolin S.A."]
    assert wakat.table("export", "entities", "--quarter", "2018Q2")["regon"].tolist() == [regon(5)]
    assert (
        "2018Q1 have not been linked" in wakat.fails("export", "entities")
        and wakat.json("status")["next"] == "wakat link"
    )
    assert wakat.json("link")["weighed"] == 1 and wakat.links()["regon"].tolist() == [regon(5), regon(2)]
