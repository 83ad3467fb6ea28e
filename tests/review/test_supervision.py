import re
import zipfile

import pytest

from review import log
from review.search import search_links
from tests.review.test_queue import FIRST, choose
from tests.review.test_ui import drive
from tests.support import nip, regon, reviewer, write
from wakat.reviewing.review_store import SqliteReviewStore


def work_of(wakat, *names):
    return {each["clerk"]: [each[name] for name in names] for each in wakat.json("clerks")}


def test_clerks_counts_verdicts_undos_and_pace(doubtful, connect, monkeypatch):
    assert doubtful.json("clerks") == [] and "No clerk" in doubtful("clerks").out
    times = iter(f"2026-01-05T{each}+00:00" for each in ("09:00:00", "09:01:00", "09:01:10", "09:02:00", "13:00:00"))
    monkeypatch.setattr(log, "now", lambda: next(times))
    anna = reviewer(connect())
    choose(anna)
    anna.decide("absent")
    anna.undo()
    anna.decide("unsure")
    choose(anna, "reject")
    names = "accept", "reject", "absent", "unsure", "undos", "per_hour"
    assert work_of(doubtful, *names) == {"anna": [1, 1, 0, 1, 1, 60.0]}


def test_a_second_clerk_is_blind_and_their_agreement_is_counted(doubtful, connect):
    anna = reviewer(connect(), overlap=100)
    anna.note("the one in Płock")
    for _ in range(4):
        choose(anna)
    assert anna.link is None
    piotr = reviewer(connect(), "piotr", overlap=100)
    shown = drive(piotr)
    assert "4 left" in shown and "second opinion" in shown and not re.search("anna|%|linked|Last answer", shown)
    while piotr.link:
        if piotr.link.name in (FIRST, "Qwyjx"):
            piotr.decide("absent")
        else:
            piotr.decide("accept", piotr.workspace.entity(piotr.link.candidates[0].entity))
    assert work_of(doubtful, "compared", "agreed", "agreement", "disputes") == {
        "anna": [4, 3, 0.75, 1],
        "piotr": [4, 3, 0.75, 1],
    }
    assert doubtful.links().loc[FIRST, "status"] == "review"
    lead = reviewer(connect(), "lead", overlap=100)
    assert (lead.work.left(), lead.link.conflict) == (1, "disagreement")


def test_the_overlap_is_about_the_share_that_was_asked_for(linked, connect):
    employers = linked.links().query("status == 'linked'").head(400)
    linked.load("decisions", [{"employer": name, "verdict": "absent"} for name in employers.index], "--clerk", "anna")
    usual = reviewer(connect(), "piotr").work.left()
    assert (reviewer(connect(), "piotr", overlap=20).work.left() - usual) / len(employers) == pytest.approx(
        0.2, abs=0.08
    )
    assert reviewer(connect(), "anna", overlap=20).work.left() == usual


def test_the_workspace_remembers_the_overlap(doubtful, connect):
    anna = reviewer(connect())
    while anna.link:
        anna.decide("absent")
    assert "queue is empty" in doubtful("review", "--clerk", "anna", "--overlap", 100).out
    assert "needs a terminal" in doubtful.fails("review", "--clerk", "piotr")
    assert "queue is empty" in doubtful("review", "--clerk", "piotr", "--overlap", 0).out


def test_history_is_searched_by_clerk(doubtful, connect):
    for clerk, name in (("anna", FIRST), ("Piotr", "DUBLEX"), ("Piotr", "Qwyjx")):
        doubtful.load("decisions", [{"employer": name, "verdict": "absent"}], "--clerk", clerk)
    found = {
        text: [e.name for e in search_links(SqliteReviewStore(connect()), text)]
        for text in ("@pio", "dublex @piotr", "@ewa")
    }
    assert found == {"@pio": ["Qwyjx", "DUBLEX"], "dublex @piotr": ["DUBLEX"], "@ewa": []}


def test_an_import_says_when_it_contradicts_another_clerk(doubtful):
    doubtful.load("decisions", [{"employer": FIRST, "verdict": "accept", "regon": regon(7)}], "--clerk", "anna")
    rows = [{"employer": name, "verdict": "accept", "nip": nip(8)} for name in (FIRST, "DUBLEX")]
    said = doubtful("import", "decisions", write("piotr.csv", rows), "--clerk", "piotr")
    assert "contradicts another clerk on 1 employer" in said.err and f"{FIRST} (anna, piotr)" in said.err
    assert "contradicts" not in doubtful("import", "decisions", "piotr.csv", "--clerk", "piotr").err


def test_the_sheet_has_places_and_a_drop_down(doubtful):
    row = doubtful.table("export", "queue").iloc[0]
    assert {row["register_place"], row["place_2"]} == {"Płock, mazowieckie", "Siedlce, mazowieckie"}
    doubtful("export", "queue", "-o", "queue.xlsx")
    with zipfile.ZipFile("queue.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert re.search(r'<dataValidation type="list"[^>]* sqref="D2:D5"><formula1>"accept,reject,absent,unsure"', sheet)


def test_the_screen_and_status_say_when_the_rest_cannot_matter(linked, connect):
    clerk = reviewer(connect())
    assert "can move the estimate for" in " ".join(linked("status").out.split())
    while not clerk.work.outlook().is_settled:
        choose(clerk)
    assert clerk.work.left() and "the open items can no longer matter" in drive(clerk)
    said = " ".join(linked("status").out.split())
    assert "can no longer matter" in said and said.endswith("Next: wakat estimate")
