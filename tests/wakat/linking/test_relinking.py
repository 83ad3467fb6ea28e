import sqlite3

import pytest

from tests.support import REGISTER, ad, nip, read, regon, reviewer
from wakat.demo.market import PERIODS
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
        "UPDATE index_parts SET stamp = 'old'",
        "UPDATE index_parts SET data = zeroblob(8)",
        "DELETE FROM index_parts WHERE name = 'scale'",
    ],
)
def test_stale_or_damaged_index_rebuilds_itself(linked, damage):
    before = linked("export", "links").out
    with sqlite3.connect("wakat.db") as db:
        db.execute(damage)
        db.execute("UPDATE links SET fingerprint = 0")
        db.execute("DELETE FROM settings WHERE name LIKE 'inputs %'")
    assert "Weighed 0 " not in linked("link").out
    assert linked("export", "links").out == before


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
