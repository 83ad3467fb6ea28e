"""From ads alone to linked tables, and through the office's reply to a figure."""

import json
from pathlib import Path

import pytest

from linkage.deciding.outcome import Thresholds
from review.search import entities_with_number
from tests.sites.world import KEY
from tests.support import REGISTER, ad, call, entity, nip, read, regon, reviewer, write


@pytest.fixture
def gathered(wakat, web):
    cbop = [ad(1, "Kreskopol Sp. z o.o.", nip=nip(1), regon=regon(1)), ad(2, "kontakt przez PUP", regon=regon(2))]
    wakat.load("cbop", cbop)
    wakat.load("pracuj", [ad(1, "Zawimex S.A."), ad(2, "Tergolin S.A."), ad(3, "Qwyjx")])
    web.firms = {row["nip"]: (row["regon"], row["name"]) for row in REGISTER}
    web.results = {"Zawimex": [f"Zawimex NIP {nip(2)}"], "Tergolin": [f"Tergolin NIP {nip(5)}"]}
    assert "if you have none: wakat link" in wakat("status").out
    assert "one was gathered" in wakat("link").out
    return web


def accept_nip(db, name, number):
    clerk = reviewer(db)
    clerk.open(next(link.id for link in clerk.work.links.values() if link.name == name))
    (typed,) = entities_with_number(clerk.workspace, clerk.link.edition, number)
    clerk.decide("accept", typed)


def test_look_ups_grow_the_register_and_join_a_nip_to_cbops_regon(wakat, gathered):
    assert "wakat lookup" in wakat.json("status")["next"]
    assert "2 linked" in wakat("lookup").out
    assert wakat.links()["regon"].to_dict() == {"Qwyjx": "", "Tergolin S.A.": regon(5), "Zawimex S.A.": regon(2)}
    assert wakat.table("export", "counts").iloc[0, 2:].tolist() == ["1", "1", "1"]
    assert wakat.table("export", "identifiers").to_dict("list") == {
        "nip": [nip(1), nip(2), nip(5)],
        "regon": [regon(1), regon(2), regon(5)],
    }
    assert "only the statistical office has" in wakat.fails("estimate")


def test_what_regon_says_of_a_firm_is_kept(wakat, gathered, monkeypatch, connect):
    monkeypatch.setenv("WAKAT_REGON_KEY", KEY)
    seat = {"Wojewodztwo": "WIELKOPOLSKIE", "Miejscowosc": "Złotów", "Ulica": "ul. Długa", "NrNieruchomosci": "7"}
    gathered.details = {nip(5): seat | {"Typ": "P"}, nip(2): {"DataZakonczeniaDzialalnosci": "2018-02-01"}}
    wakat("lookup")
    assert wakat.table("export", "entities").set_index("regon")["province"].to_dict() == {
        regon(1): "14",
        regon(5): "30",
    }
    assert connect().execute("SELECT town, house_number FROM entities WHERE street != ''").fetchall() == [
        ("Złotów", "7")
    ]


@pytest.mark.parametrize("in_sheet", [False, True])
def test_a_clerks_nip_counts_once_it_is_confirmed(wakat, gathered, connect, in_sheet):
    if in_sheet:
        wakat.load("decisions", [{"employer": "Qwyjx", "verdict": "accept", "nip": nip(6)}], "--clerk", "anna")
    else:
        accept_nip(connect(), "Qwyjx", nip(6))
    assert wakat.links().loc["Qwyjx", ["status", "nip", "clerk"]].tolist() == ["none", nip(6), "anna"]
    assert "Qwyjx" not in set(wakat.table("export", "queue")["employer"])
    wakat("lookup")
    assert wakat.links().loc["Qwyjx", ["status", "regon", "evidence"]].tolist() == ["linked", regon(6), "clerk"]


def test_a_nip_that_no_firm_has_goes_back_to_the_clerk(wakat, gathered, connect):
    accept_nip(connect(), "Qwyjx", nip(99))
    wakat("lookup")
    assert wakat.links().loc["Qwyjx", "status"] == "review"
    assert nip(99) not in set(wakat.table("export", "identifiers")["nip"])


def test_decisions_outlast_the_growth_and_earlier_states_are_deleted(wakat, gathered, connect):
    wakat.load("decisions", [{"employer": "Qwyjx", "verdict": "absent"}], "--clerk", "anna")
    for number in range(20, 27):
        wakat.load("cbop", [ad(number, f"Firma {number}", nip=nip(number))])
        wakat("link")
    assert wakat.links().loc["Qwyjx", "evidence"] == "clerk"
    assert connect().execute(
        "SELECT count(*), sum(entities) = (SELECT count(*) FROM entities) FROM editions"
    ).fetchone() == (5, 1)
    wakat("withdraw", wakat.table("export", "imports")["number"].iloc[-1])
    wakat("link")
    assert wakat.json("status")["editions"] == [{"from": None, "entities": 8, "gathered": True}]
    wakat.load("register", REGISTER)
    wakat("link")
    assert wakat.links().loc["Zawimex S.A.", "regon"] == regon(2) and wakat.links().loc["Qwyjx", "evidence"] != "clerk"


def test_pracujs_ads_alone_are_enough_to_start(wakat, web):
    wakat.load("pracuj", [ad(1, "Zawimex S.A.")])
    web.firms, web.results = {nip(2): (regon(2), "ZAWIMEX SPÓŁKA AKCYJNA")}, {"Zawimex": [f"Zawimex NIP {nip(2)}"]}
    assert "1 linked" in wakat("lookup").out


def test_a_nip_that_a_whole_register_lacks_is_exported_and_does_not_count(wakat, gathered, connect):
    wakat.load("register", REGISTER[:2])
    wakat("link")
    accept_nip(connect(), "Qwyjx", nip(6))
    wakat("lookup")
    rows = wakat.links().loc[["Tergolin S.A.", "Qwyjx"], ["status", "nip", "regon"]]
    assert rows.to_numpy().tolist() == [["none", nip(5), regon(5)], ["none", nip(6), regon(6)]]
    assert regon(5) not in set(wakat.table("export", "entities")["regon"])


def test_each_link_by_name_must_hold_on_its_own_in_a_gathered_register():
    chances = [0.999] * 100 + [0.97]
    assert Thresholds().for_job(chances).link < 0.97 < Thresholds().for_job(chances, True).link == 0.99


FIRMS = [entity(n, f"FIRMA {n}", size="large" if n % 2 else "small", sector="private") for n in range(100, 500)]


@pytest.fixture
def market(wakat):
    def ads(firms):
        return [
            ad(at, row["name"], nip=row["nip"], published=f"2018-03-{1 + at % 31:02}", contract="umowa o pracę")
            for at, row in enumerate(firms)
        ]

    Path("in").mkdir()
    write("in/cbop.csv", ads(FIRMS[:250]))
    write(
        "in/pracuj.csv",
        [
            row | {"id": f"p{row['id']}", "title": "Kasjer"}
            for row in ads(FIRMS[150:250:2] + FIRMS[151:250:4] + FIRMS[250:391:2] + FIRMS[251:391:4])
        ],
    )
    sources = (f'[[source]]\nkind = "{kind}"\nfiles = "in/{kind}.csv"\n' for kind in ("cbop", "pracuj"))
    Path("wakat.toml").write_text('quarter = "2018Q1"\n[estimate]\ndraws = 0\n' + "".join(sources))
    ran = call("run")
    assert ran.code == 3 and "only the statistical office has" in ran.out
    assert {path.name for path in Path("out").rglob("*.csv")} == {
        f"{each}-2018Q1.csv" for each in ("links", "entities", "counts")
    }
    assert "export identifiers" in wakat.json("status")["next"]
    wakat("export", "identifiers", "-o", "sent.csv")
    sent = set(read("sent.csv")["nip"])
    write(
        "reply.csv",
        [{key: row[key] for key in ("regon", "nip", "size", "sector")} for row in FIRMS[10:] if row["nip"] in sent],
    )
    return wakat


def checks(wakat):
    return [check["check"] for check in wakat.json("estimate")[0]["failed_checks"]]


def test_the_offices_reply_gives_a_figure_and_no_share_of_the_frame(market):
    with Path("wakat.toml").open("a") as settings:
        settings.write('[[source]]\nkind = "frame"\nfiles = "reply.csv"\nasked = "sent.csv"\n')
    call("run")
    assert checks(market) == [] and market.json("estimate")[0]["seen"] == len(read("reply.csv"))
    assert set(market.table("export", "estimates", "--domain", "sector")["in_frame"]) == {""}
    assert "sent.csv" in market.fails("export", "identifiers", "-o", "sent.csv")
    market("close", "2018Q1")
    assert call("run").code == 0 and "gathered" in Path("out/report-2018Q1.html").read_text(encoding="utf-8")


def test_an_entity_that_was_never_sent_fails_a_check_until_a_reply_covers_it(market):
    market("import", "frame", "reply.csv", "--asked", "sent.csv")
    market.load("cbop", [ad(900, "Nowa", nip=nip(499))])
    market("link")
    assert checks(market) == ["not sent"] and nip(499) in set(market.table("export", "identifiers")["nip"])
    assert "never asked about 1 entity" in market.fails("close", "2018Q1")
    write("second.csv", [{"nip": nip(499), "size": "small"}])
    market("import", "frame", "second.csv", "--asked", "second.csv")
    market("link")
    assert checks(market) == [] and market.json("estimate")[0]["seen"] == len(read("reply.csv")) + 1
    market("withdraw", 3)
    assert "not sent" in [check["check"] for check in json.loads(call("check", "--json").out)[0]["failed_checks"]]


def test_a_reply_without_its_list_is_not_taken_for_the_whole_frame(market):
    market("import", "frame", "reply.csv")
    market("link")
    assert checks(market) == ["not sent"]
    write("other.csv", [{"nip": nip(7)}])
    assert "none of the entities in other.csv" in market.fails("import", "frame", "reply.csv", "--asked", "other.csv")


@pytest.mark.parametrize(("unidentified", "failed"), [(2, []), (40, ["unidentified"])])
def test_the_unidentified_fail_a_check_while_they_can_move_the_figure(market, unidentified, failed):
    market("import", "frame", "reply.csv", "--asked", "sent.csv")
    names = [f"Qwyjx{'abcdefgh'[at % 8]}z{'abcdefgh'[at // 8]}" for at in range(unidentified)]
    market.load("pracuj", [ad(f"u{at}", name, contract="umowa o pracę") for at, name in enumerate(names)])
    market("link")
    assert checks(market) == failed
