import sqlite3

import pytest

from tests.support import REGISTER, ad, nip, read, regon
from wakat.demo.market import PERIODS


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
    linked("link")
    assert linked("export", "links").out == before


def test_alias_links_a_brand_and_beats_an_identifier(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Medion Ekspres Sp. z o.o."), ad(2, "Sklepy Migotka", nip=nip(6))])
    wakat("link")
    wakat.load("aliases", [{"marka": "MEDION EKSPRES", "NIP": nip(5)}, {"marka": "Sklepy Migotka", "NIP": nip(2)}])
    assert "Next: wakat link" in wakat("status").out
    wakat("link")
    assert wakat.links()[["regon", "evidence"]].to_numpy().tolist() == [[regon(5), "alias"], [regon(2), "alias"]]
