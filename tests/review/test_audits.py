from pytest import approx

from review.cards import card_of
from review.worklists.audits import exact_interval
from review.worklists.sample import AuditSample
from review.worklists.state import ReviewState
from tests.review.test_ui import drive
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_audit
from wakat.workspace.register.entities import entity_of


def auditor(db, sizes=(3, 4, 2), seed=0, audit=None):
    opened = ReviewState(
        SqliteReviewStore(db), "ewa", AuditSample(SqliteReviewStore(db), audit or open_audit(db, 2018 * 4, seed, sizes))
    )
    opened.advance()
    return opened


def test_the_sample_is_seeded_and_can_be_gone_on_with(linked, connect):
    db = connect()
    first = auditor(db).work.pending()
    assert len(first) == 9 and first != auditor(db, seed=1).work.pending()
    auditor(db).decide("unsure")
    assert auditor(db).work.pending() == first[1:]


def test_an_audit_hides_scores_and_status(linked, connect):
    shown = drive(auditor(connect(), (1, 0, 0)), size=(120, 30))
    assert "Audit of 2018Q1" in shown and "REGON" in shown
    assert not any(word in shown for word in ("%", "linked", "CBOP", "same name"))


def test_corrections_are_decisions_and_the_findings_stay(linked, connect):
    db = connect()
    reviewer = auditor(db, (3, 0, 0))
    wrong = reviewer.link
    reviewer.decide("absent")
    reviewer.decide("absent")
    reviewer.undo()
    while reviewer.link:
        reviewer.decide("accept", entity_of(db, reviewer.link.entity))
    linked("link")
    links = linked.links()
    assert links[links["clerk"] == "ewa"].index.tolist() == [wrong.name]
    both = linked.json("audit")[0]
    assert (both["checked"], both["errors"], both["low"], both["high"]) == approx((3, 1, 0.0084, 0.9057), abs=1e-4)
    assert "33.3%" in linked("audit", "--report").out


def test_a_missed_link_is_an_error_of_the_unlinked(linked, connect):
    db = connect()
    reviewer = auditor(db, (0, 0, 2))
    reviewer.decide("accept", card_of(SqliteReviewStore(db), reviewer.link, is_blind=True).choices[0].entity)
    reviewer.decide("absent")
    assert [(rate["checked"], rate["errors"]) for rate in linked.json("audit")] == [(0, 0), (0, 0), (2, 1)]


def test_no_error_in_the_papers_sample_still_allows_some():
    assert exact_interval(0, 200) == approx((0, 1 - 0.025 ** (1 / 200)))
