import json
from pathlib import Path

import pytest

from review.cards import card_of
from scrapers.registries import VatList
from tests.scrapers.test_pracuj import only
from tests.sites.server import Response
from tests.sites.world import KEY
from tests.support import REGISTER, ad, nip, regon, reviewer

NAMES = ["Mediomania & Ska", "Dublex", "Obcomex S.A.", "Qwyjx", "Workolux"]


@pytest.fixture
def unfound(wakat, web):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(f"{at}-{copy}", name) for at, name in enumerate(NAMES) for copy in range(9 - at)])
    wakat("link", "--link-at", 1)
    web.firms = {nip(77): (regon(77), "OBCOMEX SPÓŁKA AKCYJNA"), nip(78): (regon(78), "KATALOG FIRM S.A.")}
    web.results = {
        "Mediomania & Ska NIP mazowieckie": [f"Sklepy Mediomania prowadzi Tergolin, NIP {nip(5)}", f"Zawimex {nip(2)}"],
        "Dublex": [f"Dublex, Siedlce, NIP: {nip(8)[:3]}-{nip(8)[3:]}, tel. 5260250996"],
        "Obcomex": [f"Obcomex NIP {nip(77)}", f"Katalog, NIP {nip(78)}"],
        "Qwyjx": [f"Kreskopol NIP {nip(1)}", f"Qwyjx NIP {nip(79)}"],
        "Workolux": [f"Workolux Agencja Pracy, NIP {nip(6)}"],
    }
    return web


@pytest.mark.parametrize("key", ["", KEY])
def test_each_kind_of_result_gets_its_status(wakat, unfound, connect, monkeypatch, key):
    monkeypatch.setenv("WAKAT_REGON_KEY", key)
    assert "1 linked, 2 to review, 1 outside the register, 1 not found" in wakat("lookup").out
    links = wakat.links().loc[NAMES]
    assert links["status"].tolist() == ["review", "linked", "none", "none", "review"]
    assert links["evidence"].tolist() == ["lookup", "lookup", "not in register", "name", "lookup"]
    assert links.loc["Dublex", "regon"] == regon(8) and bool(unfound.paths("/bir")) == bool(key)
    clerk = reviewer(connect())
    card = card_of(clerk.workspace, next(each for each in clerk.work.links.values() if each.name == NAMES[0]))
    assert card.choices[0].entity.nip == nip(5) and card.pages == ["https://katalog.example/0"]
    assert KEY.encode() not in b"".join(path.read_bytes() for path in Path().glob("wakat.db*"))


def test_the_most_influential_go_first_and_nothing_is_asked_twice(wakat, unfound):
    assert "4 left" in wakat("lookup", "--limit", 1).out and wakat.links().loc[NAMES[0], "status"] == "review"
    wakat("lookup")
    unfound.requests.clear()
    assert "Looked up 0" in wakat("lookup").out and unfound.requests == []


def test_the_vat_quota_stops_the_run_and_the_searches_are_kept(wakat, unfound, monkeypatch):
    monkeypatch.setattr(VatList, "CALLS_A_DAY", 1)
    wakat("lookup", "--limit", 3)
    assert "used up" in wakat.fails("lookup")
    monkeypatch.setattr(VatList, "CALLS_A_DAY", 2)
    assert "0 left" in wakat("lookup").out
    assert [len(unfound.paths(part)) for part in ("/api/", "/search")] == [2, 2 + len(NAMES)]


def test_an_expired_regon_session_is_renewed_and_a_bad_key_is_told(wakat, unfound, monkeypatch):
    monkeypatch.setenv("WAKAT_REGON_KEY", "wrong-key")
    message = wakat.fails("lookup")
    assert "WAKAT_REGON_KEY" in message and "wrong-key" not in message

    def expire(request):
        if b"Nipy" in request.body and unfound.sessions == 2:
            unfound.sessions += 1

    monkeypatch.setenv("WAKAT_REGON_KEY", KEY)
    unfound.meddle = expire
    assert "1 outside the register" in wakat("lookup").out and unfound.sessions == 4


@pytest.mark.parametrize(
    ("body", "words"), [("<html>Wyniki</html>", "JSON"), ('{"results": [], "unresponsive_engines": [["a"]]}', "later")]
)
def test_a_failed_search_is_never_taken_for_no_result(wakat, unfound, body, words):
    unfound.meddle = lambda request: Response(body) if request.path == "/search" else None
    assert words in wakat.fails("lookup")
    unfound.meddle = lambda request: None
    assert "Looked up 5" in wakat("lookup").out


def vat_error(code, status):
    return Response(json.dumps({"code": code, "message": "Treść błędu."}), status)


def test_the_vat_lists_errors_are_shown_and_one_is_repeated(wakat, unfound):
    for code, status, words in (("WL-191", 429, "tomorrow"), ("WL-115", 400, "Treść błędu")):
        unfound.requests.clear()
        unfound.meddle = only("/api/", vat_error(code, status))
        message = wakat.fails("lookup")
        assert code in message and words in message and len(unfound.paths("/api/")) == 1
    unfound.requests.clear()
    unfound.meddle = lambda request: vat_error("WL-195", 400) if unfound.paths("/api/") == [request.path] else None
    assert "1 outside the register" in wakat("lookup").out


def test_searxng_works_despite_its_robots_txt_and_a_dead_engine(wakat, unfound):
    unfound.robots, unfound.meddle = "User-agent: *\nDisallow: /\n", only("/search", Response("Forbidden", 403))
    assert "JSON is off" in wakat.fails("lookup")
    nothing = Response(json.dumps({"results": [], "unresponsive_engines": [["a", "timeout"]]}))
    unfound.meddle = lambda request: nothing if request.query.get("q", "").startswith("Mediomania") else None
    ran = wakat("lookup")
    assert "Looked up 4" in ran.out and "1 left" in ran.out and "next run" in ran.err
