import json
import re
from pathlib import Path

import pytest
from pytest import approx

from tests.review.test_audits import auditor
from tests.support import call
from tests.wakat.running.support import configure, needs, run
from wakat.workspace.register.entities import entity_of

SECOND = ("--quarter", "2018Q2")


def test_close_freezes_the_figure_that_run_drafted(configured):
    usual = configured.json("estimate", *SECOND)[0]["estimate"]
    configure("max-age = 10")
    draft = run()
    closing = configured("close", "2018Q2")
    assert "From wakat.toml: max-age = 10, draws = 50." in closing.err
    assert configured.json("estimate", *SECOND)[0]["estimate"] == draft["estimate"]["estimate"] != usual
    outlook = re.search(r"The clerks' queue.*?\d\. Its standard error is [\d,]+", needs(draft))[0]
    assert outlook in " ".join(closing.err.split())


def test_a_flag_beats_the_file_and_the_file_never_changes_a_revision(configured):
    configure("max-age = 10")
    ran = configured("close", "2018Q2", "--max-age", 30)
    assert "max-age" not in ran.err
    closed = configured("estimate", *SECOND, "--json").out
    configure('by = "sector"', 'dependence = "none"', "max-age = 20")
    assert configured("estimate", *SECOND, "--json").out == closed
    assert "closed with --dependence=negative --by=large --max-age=30" in run()["notes"][0]


@pytest.mark.parametrize("keys", ["max-age = 10", 'by = "sector"', 'dependence = "none"', "max-age = 100"])
def test_the_queue_weighs_by_the_same_settings_as_the_estimate(configured, connect, keys):
    from estimation.settings import Settings
    from wakat.reviewing.outlook import review_outlook

    name, value = keys.replace("-", "_").split(" = ")
    configure(keys)
    (found,) = configured.json("estimate", *SECOND)
    reach = review_outlook(connect(), Settings(**{name: json.loads(value)}), 2018 * 4 + 1).reach
    if found["se"] and not found["on_bound"]:
        assert reach.estimate == approx(found["estimate"])
    assert keys.replace('"', "") in configured("status").err


def test_an_audit_corrects_the_figure_of_the_settings_that_it_was_drawn_under(configured, connect):
    from estimation.settings import Settings
    from wakat.reviewing.worklists import open_audit

    db = connect()
    checker = auditor(db, (40, 60, 0), 0, open_audit(db, 2018 * 4, 0, (40, 60, 0), Settings(max_age=20)))
    while checker.link:
        checker.decide("accept", entity_of(db, checker.link.entity))
    assert configured.json("estimate", "--quarter", "2018Q1")[0]["audited"] is None
    configure("max-age = 20")
    (found,) = configured.json("estimate", "--quarter", "2018Q1")
    assert found["audited"]["estimate"] == approx(found["estimate"])


def test_a_threshold_holds_in_every_command_and_only_while_it_is_in_the_file(configured):
    usual = configured.json("estimate", *SECOND)
    configure("[link]", "link-at = 0.999")
    assert configured.json("status")["next"] == "wakat link"
    assert configured.json("estimate", *SECOND)[0]["awaiting_review"] > usual[0]["awaiting_review"]
    assert "link-at = 0.999" in configured("link").err
    configure()
    assert [run()["estimate"]] == usual


@pytest.mark.parametrize("has_file", [True, False])
def test_a_flag_of_link_can_be_looked_at_and_reaches_no_figure(configured, has_file):
    if not has_file:
        Path("wakat.toml").unlink()
    usual, queue = configured.json("estimate", *SECOND), configured("export", "queue").out
    assert "No figure uses these thresholds" in configured("link", "--link-at", 0.999).err
    assert len(configured("export", "queue").out) > len(queue)
    ran = configured("estimate", *SECOND, "--json")
    assert json.loads(ran.out) == usual and "other thresholds" in ran.err
    assert configured("export", "queue").out == queue


def test_every_command_finds_the_workspace_that_the_file_names(configured):
    Path("wakat.db").rename("own.db")
    configure(text='db = "own.db"')
    assert configured.json("status")["workspace"] == "own.db"
    configure(text="db = ")
    assert "wakat.toml is not valid TOML" in configured.fails("close", "2018Q1")
    assert call("close", "--help").code == 0
