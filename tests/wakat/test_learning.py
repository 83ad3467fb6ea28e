import sqlite3

import pytest

from tests.support import REGISTER, ad, nip, read, regon
from wakat.demo.market import PERIODS


def answers(market, count):
    ads = read(market[0] / "pracuj.csv").merge(read(market[0] / "answers.csv"))
    sure = ads.groupby("employer")["regon"].agg(lambda regons: regons.iloc[0] if regons.nunique() == 1 else "")
    return [
        {"employer": name, "verdict": "accept", "regon": regon} for name, regon in sure[sure != ""].head(count).items()
    ]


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


def test_clerks_answer_teaches_other_spellings_of_the_brand(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Medion Ekspres"), ad(2, "MedionEkspres Polska")])
    wakat.load("decisions", [{"employer": "Medion Ekspres", "verdict": "accept", "nip": nip(5)}])
    wakat("link")
    link = wakat.links().loc["MedionEkspres Polska"]
    assert link["evidence"] == "known name" and link["status"] != "none"


def test_evaluate_lists_the_worst_errors(linked, market):
    assert "wakat review" in linked.fails("evaluate")
    rows = answers(market, 60)
    rows[7]["regon"] = rows[8]["regon"]
    linked.load("decisions", rows)
    result = linked.json("evaluate")
    assert 0.85 < result["top1"] < 1 and 0 < result["calibration_error"] < 0.2
    assert rows[7]["employer"].strip() in [each["employer"] for each in result["worst"]]
    assert linked.json("evaluate", "--against", "cbop")["precision"] > 0.98


def test_training_keeps_a_better_model_and_only_a_better_one(linked, market):
    assert "wakat review" in linked.fails("train")
    # This office's clerks hold that no name without a legal form is in the register, which the model can learn.
    rows = [row if "." in row["employer"] else row | {"verdict": "absent"} for row in answers(market, 400)]
    linked.load("decisions", rows)
    shipped = set(linked.links()["model"])
    assert "Kept the new model" in linked("train").out
    assert "no better" in linked("train").out
    linked("link")
    assert set(linked.links()["model"]).isdisjoint(shipped)
    assert linked.json("evaluate")["queries"] < len(rows) / 2
    linked("train", "--reset")
    linked("link")
    assert set(linked.links()["model"]) == shipped
