import shutil

import pytest

from tests.support import dump, read


@pytest.fixture
def second_year(wakat, market, built_once):
    """The first half of the year is closed, and the second has an edition of its own."""

    def build():
        for name in ("cbop", "pracuj"):
            read(market[0] / f"{name}.csv").to_csv(f"{name}.csv", index=False)
        ads = read("pracuj.csv")
        is_late = ads["published"].between("2018-03-01", "2018-03-31") & (ads.index % 4 == 0)
        ads[is_late].to_csv("late.csv", index=False), ads[~is_late].to_csv("pracuj.csv", index=False)
        wakat("import", "register", market[0] / "register.csv")
        wakat("import", "register", market[0] / "register.csv", "--from", "2018Q3")
        wakat("import", "cbop", "cbop.csv"), wakat("import", "pracuj", "pracuj.csv"), wakat("link")
        for quarter in ("2018Q1", "2018Q2"):
            wakat("close", quarter, "--draws", 0)
        wakat("import", "pracuj", "late.csv")

    shutil.copytree(built_once("second-year", build)[0], ".", dirs_exist_ok=True)
    return wakat


def first_editions_links(db):
    return db.execute("SELECT * FROM links WHERE edition = 1 ORDER BY id").fetchall()


def test_link_leaves_the_past_alone_and_nothing_says_that_it_agrees(second_year, connect):
    before = first_editions_links(connect())
    second_year("link")
    assert first_editions_links(connect()) == before and second_year.json("status")["links_are_current"]
    assert "not compared with today's data: 2018Q1, 2018Q2" in second_year("estimate", "--draws", 0).err
    assert second_year.json("diff", "2018Q1")["changes"]
    notices = second_year("estimate", "--draws", 0).err
    assert (
        "2018Q1 is closed, and this is revision 1. Today's data would differ" in notices and "not comp" not in notices
    )


def test_todays_view_of_a_closed_quarter_is_that_of_a_workspace_with_none_closed(second_year, read_only, connect):
    shutil.copy("wakat.db", "open.db")
    (db := connect("open.db")).execute("ALTER TABLE revisions RENAME TO closed")
    db.execute("CREATE TABLE revisions AS SELECT * FROM closed WHERE 0")
    second_year("--db", "open.db", "link")
    asked = ("estimate", "--quarter", "2018Q1", "--draws", 20)
    expected, before = second_year.json("--db", "open.db", *asked), dump()
    with read_only():
        assert second_year.json(*asked, "--live") == expected
    assert dump() == before
    second_year("close", "2018Q1", "--draws", 20)
    assert second_year.json(*asked)[0]["estimate"] == expected[0]["estimate"]


def test_the_same_facts_in_another_order_give_the_same_json(wakat, market):
    read(market[0] / "register.csv").head(50).to_csv("wrong.csv", index=False)
    wakat("import", "register", "wrong.csv")
    for name in ("register", "pracuj", "cbop"):
        read(market[0] / f"{name}.csv").sample(frac=1, random_state=1).to_csv(f"{name}.csv", index=False)
        wakat("import", name, f"{name}.csv")
    wakat("link")
    usual = wakat("--db", market[0] / "wakat.db", "estimate", "--json", "--draws", 100).out
    assert wakat("estimate", "--json", "--draws", 100).out == usual and '"with_undecided": {' in usual
