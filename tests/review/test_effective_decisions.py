import pytest

from tests.review.test_queue import FIRST, choose, conflicts
from tests.review.test_ui import drive
from tests.support import REGISTER, ad, entity, regon, reviewer

NEWCOMER = entity(9, "NOWITEX SPÓŁKA AKCYJNA")
IN_2019 = {"published": "2019-03-20", "expires": "2019-04-20"}


def regons(wakat, name):
    return wakat.links().loc[[name]].sort_values("register_from")["regon"].tolist()


def decide(wakat, verdict, number=None, *flags, employer=FIRST, **more):
    row = {"employer": employer, "verdict": verdict, "regon": regon(number) if number else ""}
    return wakat.load("decisions", [row | more], *flags)


def test_absent_speaks_of_one_edition(wakat):
    wakat.load("register", REGISTER)
    wakat.load(
        "pracuj",
        [ad(1, "Nowitex S.A."), ad(2, "Nowitex S.A.", **IN_2019), ad(3, "Migotka"), ad(4, "Migotka", **IN_2019)],
    )
    for name in ("Nowitex S.A.", "Migotka"):
        decide(wakat, "absent", employer=name)
    wakat.load("register", [*REGISTER, NEWCOMER], "--from", "2019Q1")
    wakat("link")
    decide(wakat, "accept", 9, employer="Migotka")
    assert regons(wakat, "Nowitex S.A.") == regons(wakat, "Migotka") == ["", regon(9)]
    assert wakat.links().loc["Migotka", "status"].tolist() == ["none", "linked"]


def test_absent_in_a_new_edition_leaves_the_old_quarters_and_the_card_names_its_edition(doubtful, connect):
    choose(reviewer(connect()))
    doubtful.load("pracuj", [ad(20, FIRST, **IN_2019)])
    doubtful.load("register", REGISTER[:6], "--from", "2019Q1")
    doubtful("link")
    assert "register edition from 2019Q1" in drive(reviewer(connect(), view="conflicts"), size=(120, 40))
    reviewer(connect(), view="conflicts").decide("absent")
    assert regons(doubtful, FIRST) == [regon(7), ""] and conflicts(connect()) == {}


def test_a_link_that_a_clerk_took_away_does_not_come_back_unseen(doubtful):
    decide(doubtful, "absent", employer="Kreskopol Sp. z o.o.")
    doubtful.load("register", [*REGISTER, NEWCOMER])
    doubtful("link")
    assert doubtful.links().loc["Kreskopol Sp. z o.o.", "status"] == "review"


@pytest.mark.parametrize("ids", [("", 7), (7, "")])
def test_a_decision_follows_ads_that_gain_or_lose_a_company_id(wakat, ids):
    wakat.load("register", REGISTER)
    for step, company in enumerate(ids):
        wakat.load("pracuj", [ad(1, FIRST, company_id=company)])
        wakat("link")
        if not step:
            decide(wakat, "accept", 8)
        assert regons(wakat, FIRST) == [regon(8)]


def test_the_last_sheet_stands_even_if_it_repeats_the_first(doubtful):
    for verdict, expected in (("accept", regon(8)), ("absent", ""), ("accept", regon(8))):
        assert "1 new" in decide(doubtful, verdict, 8).out and regons(doubtful, FIRST) == [expected]
    assert "0 new" in decide(doubtful, "accept", 8).out


@pytest.mark.parametrize("through_the_queue", [False, True])
def test_a_sheet_settles_accept_against_reject(doubtful, through_the_queue):
    decide(doubtful, "accept", 7, "--clerk", "anna")
    decide(doubtful, "reject", 7, "--clerk", "piotr")
    assert doubtful.links().loc[FIRST, "status"] == "review"
    row = doubtful.table("export", "queue").set_index("employer", drop=False).loc[FIRST].to_dict()
    decide(doubtful, "accept", 7, "--clerk", "ewa", **{"replaces": row["replaces"]} if through_the_queue else {})
    assert regons(doubtful, FIRST) == [regon(7)]


def test_polish_verdicts_lone_notes_and_unknown_words(doubtful):
    rows = [{"employer": FIRST, "verdict": word, "regon": regon(7)} for word in ("Odrzuć", "nie wiem", "TAK", "brak")]
    rows += [{"employer": "DUBLEX", "note": "zadzwonić"}, {"employer": "DUBLEX", "verdict": "b/d"}]
    assert '"b/d" is not one of' in doubtful.load("decisions", rows).err
    assert doubtful.table("export", "decisions")["verdict"].tolist() == ["reject", "unsure", "accept", "absent", "note"]


def test_undo_takes_back_all_that_one_key_did(wakat, connect):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(at, FIRST, province=code) for at, code in enumerate(("02", "14", "30"))])
    wakat("link")
    choose(clerk := reviewer(connect()), "reject")
    before = wakat("export", "links").out
    choose(clerk, everywhere=True)
    clerk.undo()
    assert wakat("export", "links").out == before
